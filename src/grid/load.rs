//! The part of a grid that counts against one memory budget: all of it for a single process, or one node's part on a
//! cluster.

use crate::wide::{Wide, product, wide};

/// The processes that share one budget, and the data that each has. The `cluster` layer computes it for a node.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Load {
    /// The processes that share the budget.
    pub(crate) processes: u32,
    /// The size of each process's part: in grid points for `--bytes-per-point`, or in stored values for
    /// `--arrays`.
    pub(crate) counted_values: Wide,
    /// The number of values in each process's part of one array.
    pub(crate) stored_values: Wide,
    /// The number of buffers of that size that each process keeps for MPI transposes.
    pub(crate) buffers: u32,
    /// The bytes of any arrays that one rank alone allocates, as when it gathers a field for output.
    pub(crate) unsplit_bytes: Wide,
    /// How many times those bytes count: once, or once for each rank if every rank must have room for them.
    pub(crate) unsplit_copies: u32,
    /// The assumed fixed memory use of each MPI rank. It replaces the smaller allowance for a plain process.
    pub(crate) process_bytes: Option<u64>,
    /// Any other bytes that do not depend on the grid, such as those of a batch job's shell and `slurmstepd`.
    pub(crate) fixed_bytes: Wide,
}

impl Load {
    /// One process with whole arrays of the `stored` shape.
    pub(crate) fn of_one_process(counted: Vec<u64>, stored: Vec<u64>) -> Self {
        Self {
            processes: 1,
            counted_values: product(counted),
            stored_values: product(stored),
            buffers: 0,
            unsplit_bytes: wide(0),
            unsplit_copies: 0,
            process_bytes: None,
            fixed_bytes: wide(0),
        }
    }
}
