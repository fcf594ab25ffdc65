//! The options that describe a cluster, as the user gave them. `site.rs` works out what they mean.

use super::{layout::Pencil, parallel_fft::ParallelFft};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct ClusterOptions {
    pub(crate) ranks: Option<u32>,
    pub(crate) nodes: Option<u32>,
    pub(crate) ranks_per_node: Option<u32>,
    pub(crate) cores: Option<u32>,
    pub(crate) pencils: Option<Pencils>,
    /// Whether only ranks that divide the grid will do.
    pub(crate) even: bool,
    /// Whether the job is to take the fewest nodes, however few cores it uses.
    pub(crate) fewest_nodes: bool,
    pub(crate) buffers: Option<u32>,
    pub(crate) library: Option<ParallelFft>,
}

/// The two counts of ranks among which a grid is cut along two axes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Pencils {
    Stated(Pencil),
    /// fftfit chooses them.
    Auto,
}
