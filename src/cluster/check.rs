//! Checks whether a given grid fits in memory on the ranks and nodes that the user stated.

use std::sync::Arc;

use super::{jobs::JobSearch, site::Ranks};
use crate::{error::Error, extension::Extension, grid::Grid, plan::GridCheck, wide::narrow};

/// Marks a check whose report has rows about ranks.
#[derive(Debug, PartialEq)]
pub(crate) struct ClusterCheck;

pub(crate) fn check(grid: &Grid) -> Result<GridCheck, Error> {
    grid.require_known_buffers()?;
    let mut check = GridCheck::new(grid, as_given)?;
    check.footprint.add_ranks();
    check.extension = Extension(Some(Arc::new(ClusterCheck)));
    Ok(check)
}

/// Places the grid on the user's ranks and nodes, or on one node if none were given. With `--cores` but no
/// `--ranks`, it takes the ranks of the best job on those nodes.
fn as_given(grid: Grid) -> Result<Grid, Error> {
    let site = grid.site();
    let are_ranks_open = site.cores.is_some() && site.ranks == Ranks::Free;
    match are_ranks_open.then(|| JobSearch::new(&grid).job_on(site.planned_nodes())).flatten() {
        Some(job) => Ok(job.grid().clone()),
        None => grid.with_pencils_chosen(),
    }
}

/// # On a cluster
impl GridCheck {
    /// The bytes to request per node for the stated ranks and nodes, rounded to whole MiB. If the grid does not
    /// fit, this exceeds the budget.
    pub fn request_bytes(&self) -> u64 {
        narrow(self.grid().request_bytes())
    }

    /// This check, with the warnings `first` put before its own.
    #[cfg(feature = "runs")]
    pub(crate) fn after_warnings(mut self, first: crate::warning::Warnings) -> Self {
        self.footprint.warnings = first.and(self.warning_values());
        self
    }

    /// Returns an error if the number of arrays was assumed or the input is ambiguous. A job script that tests
    /// the exit status of `check --quiet` would not see a warning.
    #[cfg(feature = "cli")]
    pub(crate) fn require_no_doubt(&self) -> Result<(), Error> {
        self.grid().require_known_arrays()?;
        self.warning_values().require_no_doubt()
    }
}
