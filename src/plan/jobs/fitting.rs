//! Whether a layout holds a grid. Every search for a job asks here, and this asks `Grid::cost`.

use super::splits::Splits;
use crate::{
    error::Error,
    grid::{cluster_options::Pencils, fixed::Grid, layout::Layout},
};

/// `grid` on its own ranks. Under `--pencil auto` it has the squarest pencils that a job can hold, or
/// the lightest if there are none.
pub(crate) fn with_pencils_chosen(grid: Grid) -> Result<Grid, Error> {
    let Some(lightest) = grid.layout().filter(|_| grid.site().pencils == Some(Pencils::Auto))
    else {
        return Ok(grid);
    };
    let on_lightest = grid.with_layout(lightest)?;
    if !on_lightest.cost().fits_as_a_job() {
        return Ok(on_lightest);
    }
    for choice in grid.pencil_choices(lightest) {
        let on_choice = grid.with_layout(choice)?;
        if on_choice.cost().fits_as_a_job() {
            return Ok(on_choice);
        }
    }
    Ok(on_lightest)
}

/// One grid, and the program that runs on it.
pub(super) struct Fitting<'a> {
    pub(super) grid: &'a Grid,
    pub(super) splits: Splits,
    counted_shape: Vec<u64>,
}

impl<'a> Fitting<'a> {
    pub(super) fn new(grid: &'a Grid) -> Self {
        Self { grid, splits: Splits::new(grid), counted_shape: grid.counted_shape() }
    }

    /// The grid on `layout`, unless its memory overflows.
    pub(super) fn on(&self, layout: Layout) -> Option<Grid> {
        self.grid.with_layout(layout).ok()
    }

    pub(super) fn fits(&self, layout: Layout) -> bool {
        self.on(layout).is_some_and(|grid| grid.cost().fits_as_a_job())
    }

    /// The values that the fullest rank of a `split` holds of one array.
    pub(super) fn load(&self, split: &Layout) -> crate::wide::Wide {
        split.fullest_rank(&self.counted_shape)
    }

    /// The ways in which the ranks of `layout` may cut the grid, the squarest first.
    pub(super) fn choices(&self, layout: Layout) -> Vec<Layout> {
        if self.grid.site().pencils == Some(Pencils::Auto) {
            self.grid.pencil_choices(layout)
        } else {
            vec![layout]
        }
    }

    /// The ranks and nodes of `layout`, with the pencils that leave the fullest rank the least.
    pub(super) fn lightest_choice(&self, layout: Layout) -> Option<Layout> {
        self.choices(layout).into_iter().min_by_key(|choice| self.load(choice))
    }

    /// The ranks and nodes of `layout`, with the squarest pencils that fit, if any do.
    pub(super) fn squarest(&self, layout: Layout) -> Option<Layout> {
        self.choices(layout).into_iter().find(|&choice| self.fits(choice))
    }
}
