//! The part of a grid that counts against one budget: all of it for a single process, or one node's part on a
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
    /// The values that each stores of one array.
    pub(crate) stored_values: Wide,
    /// The further arrays of that size that each keeps as buffers.
    pub(crate) buffers: u32,
    /// The bytes of any arrays that are not split among the processes, and how many copies of them count.
    pub(crate) unsplit_bytes: Wide,
    pub(crate) unsplit_copies: u32,
    /// The assumed fixed memory use of each process, if it exceeds that of a plain process, as an MPI rank's
    /// does.
    pub(crate) process_bytes: Option<u64>,
    /// Any other bytes that do not depend on the grid.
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
