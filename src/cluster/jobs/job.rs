//! `Job`: the nodes, ranks and memory to request from a scheduler for one grid.

use crate::{
    cluster::{
        layout::{Layout, Pencil},
        parallel_fft::reordered,
    },
    grid::Grid,
    wide::narrow,
};

/// The nodes, ranks and memory to request for a grid. A rank is one MPI process, and in a GPU job each rank has
/// one GPU.
///
/// It is the job that an experienced user would submit: it cuts the grid into equal blocks if it can, takes few nodes,
/// and keeps most of their cores busy. No node gets more ranks or memory than it has room for. docs/clusters.md gives
/// the rule.
///
/// ```
/// let planner = fftfit::Planner::new().real(true).arrays(25).cores(64);
/// let request = planner.request(&[2048, 2048, 2048], 187 << 30)?;
/// let job = request.job().expect("the grid fits");
/// assert_eq!(job.sbatch(), "--nodes=10 --ntasks=512 --ntasks-per-node=52 --mem=180G");
/// # Ok::<(), fftfit::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Job {
    nodes: u32,
    ranks: u32,
    ranks_per_node: u32,
    request_bytes: u64,
    pencil: Option<Pencil>,
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    pencil_setting: Option<String>,
    core_use: f64,
    /// The grid on these ranks.
    #[cfg_attr(feature = "serde", serde(skip))]
    grid: Grid,
    /// The user's own script, resized for this job.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(super) resized: Option<NewScript>,
}

/// The user's script resized for a new job, and notes on what changed.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct NewScript {
    pub(crate) text: String,
    pub(crate) notes: Vec<String>,
}

impl Job {
    /// The job that puts `grid` on `layout`.
    pub(crate) fn new(layout: Layout, core_use: f64, grid: Grid) -> Self {
        let Layout { ranks, nodes, ranks_per_node, pencil } = layout;
        let request_bytes = narrow(grid.request_bytes());
        let pencil_setting = grid
            .site()
            .library
            .zip(pencil)
            .and_then(|(library, pencil)| library.setting_for(pencil));
        Self {
            nodes,
            ranks,
            ranks_per_node,
            request_bytes,
            pencil,
            pencil_setting,
            core_use,
            grid,
            resized: None,
        }
    }

    /// What changed in the user's own script, if this job has one.
    #[cfg(feature = "cli")]
    pub(crate) fn notes_on_the_script(&self) -> Vec<String> {
        self.resized.iter().flat_map(|script| script.notes.clone()).collect()
    }

    pub(crate) fn grid(&self) -> &Grid {
        &self.grid
    }

    /// The number of nodes to request. With a memory limit per rank and no description of a node, the scheduler
    /// chooses the nodes, and this is the most that it can use.
    pub fn nodes(&self) -> u32 {
        self.nodes
    }

    /// The ranks on all nodes together.
    pub fn ranks(&self) -> u32 {
        self.ranks
    }

    /// The most ranks on any one node.
    pub fn ranks_per_node(&self) -> u32 {
        self.ranks_per_node
    }

    /// The bytes to request per node, rounded to whole MiB. For a GPU job, it is the memory needed per GPU.
    pub fn request_bytes(&self) -> u64 {
        self.request_bytes
    }

    /// The memory of all its nodes together, or of all its GPUs.
    #[cfg(feature = "runs")]
    pub(crate) fn total_bytes(&self) -> u64 {
        let count = if self.grid.is_on_gpu() { self.ranks } else { self.nodes };
        self.request_bytes.saturating_mul(count.into())
    }

    /// The process grid of the pencil decomposition, or `None` for slabs.
    pub fn pencil(&self) -> Option<Pencil> {
        self.pencil
    }

    /// The process grid in the syntax of the planner's [`parallel_fft`](crate::Planner::parallel_fft), such as
    /// `p_row=32, p_col=64`.
    pub fn pencil_setting(&self) -> Option<&str> {
        self.pencil_setting.as_deref()
    }

    /// The process grid as the user would type it, in the order of their FFT library.
    pub(crate) fn typed_pencil(&self) -> Option<Pencil> {
        self.pencil.map(|pencil| reordered(self.grid.site().library, pencil))
    }

    /// Whether its ranks divide the grid into equal blocks.
    pub fn has_equal_blocks(&self) -> bool {
        self.grid.layout().is_some_and(|layout| self.grid.decomposition().is_equal(layout))
    }

    /// The fraction of its nodes' cores or GPUs that does useful work, from 0 to 1. Idle cores lower it. So do
    /// unequal blocks, since every rank waits for the one with the largest block.
    pub fn core_use(&self) -> f64 {
        self.core_use
    }
}
