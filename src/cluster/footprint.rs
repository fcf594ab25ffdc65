//! Adds the figures about MPI ranks to `Footprint`, the memory summary that every plan and every check has.

use super::{advice::about_the_layout, decomposition::counts_dividing, layout::Pencil};
use crate::{
    grid::{Grid, memory_use::Amount},
    plan::Footprint,
    wide::narrow,
};

/// # On MPI ranks
impl Footprint {
    /// Adds the warnings and the figures that depend on the ranks.
    pub(super) fn add_ranks(&mut self) {
        self.warnings.extend(&about_the_layout(self.grid()));
        *self.extension.make_mut() = dividing_ranks(self.grid());
    }

    /// The extra bytes on the root rank per point of the whole grid, as when it gathers a field for output.
    pub fn root_bytes_per_point(&self) -> Option<f64> {
        self.grid().root_bytes().map(Amount::get)
    }

    /// With MPI ranks, the bytes of the arrays on the rank that has the most.
    pub fn rank_array_bytes(&self) -> Option<u64> {
        let grid = self.grid();
        grid.ranks_on_nodes().map(|_| narrow(grid.rank_arrays() + grid.root_arrays()))
    }

    /// With MPI ranks, the number of them that get no data.
    pub fn idle_ranks(&self) -> Option<u32> {
        self.grid().layout().map(|layout| self.grid().decomposition().idle_ranks(layout))
    }

    /// The process grid of the pencil decomposition, whether it was stated or chosen. `None` for slabs.
    pub fn pencil(&self) -> Option<Pencil> {
        self.grid().layout()?.pencil
    }

    /// If the ranks do not divide the grid into equal slabs, the nearest numbers of ranks that do: the one below, and
    /// the one above if there is one.
    pub fn dividing_ranks(&self) -> Option<&[u32]> {
        self.extension.downcast::<Option<Vec<u32>>>()?.as_deref()
    }
}

/// The nearest numbers of ranks, below and above the current one, that give equal slabs. It is `None` for pencils, or
/// if the slabs are equal already.
fn dividing_ranks(grid: &Grid) -> Option<Vec<u32>> {
    let ranks = grid.ranks_on_nodes().filter(|layout| layout.pencil.is_none())?.ranks;
    let [length, _] = grid.decomposition().lengths_to_divide;
    if length.is_multiple_of(ranks.into()) {
        return None;
    }
    let counts = counts_dividing(length);
    let below = counts.iter().filter(|&&count| count < ranks).max();
    let above = counts.iter().filter(|&&count| count > ranks).min();
    Some(below.into_iter().chain(above).copied().collect())
}
