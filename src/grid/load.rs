//! What one budget has to carry of a grid.

use crate::wide::{Wide, product, wide};

/// All that the cost of a grid depends on besides the grid itself. It is that of a single process, unless the
/// `cluster` layer has worked out that of a node.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Load {
    /// The processes that share the budget.
    pub(crate) processes: u32,
    /// The values by which the memory use of each is counted: grid points, or the values of one array.
    pub(crate) counted_values: Wide,
    /// The values that each stores of one array.
    pub(crate) stored_values: Wide,
    /// The further arrays of that size that each keeps as buffers.
    pub(crate) buffers: u32,
    /// The bytes of any arrays that are not split among the processes, and how many copies of them count.
    pub(crate) unsplit_bytes: Wide,
    pub(crate) unsplit_copies: u32,
    /// What each process uses on any grid, if more than a plain process is assumed.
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
