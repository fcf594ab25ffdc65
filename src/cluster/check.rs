//! The check of a grid on the ranks and nodes that the user stated.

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

/// The grid on the ranks and nodes that the user stated, which is one node if they stated none. Cores
/// alone leave the ranks open, so those are the ranks that a job on these nodes would have.
fn as_given(grid: Grid) -> Result<Grid, Error> {
    let site = grid.site();
    let are_ranks_open = site.cores.is_some() && site.ranks == Ranks::Free;
    match are_ranks_open.then(|| JobSearch::new(&grid).job_on(site.nodes_in_question())).flatten() {
        Some(job) => Ok(job.grid().clone()),
        None => grid.with_pencils_chosen(),
    }
}

/// # On a cluster
impl GridCheck {
    /// The memory that each node of the stated layout would have to be asked for, in whole MiB. It
    /// is more than a node has if the grid does not fit.
    pub fn request_bytes(&self) -> u64 {
        narrow(self.grid().request_bytes())
    }

    /// This check, with some more warnings before its own.
    #[cfg(feature = "runs")]
    pub(crate) fn after_warnings(mut self, first: crate::warning::Warnings) -> Self {
        self.footprint.warnings = first.and(self.warning_values());
        self
    }

    /// Refuses to let a script's guard depend on an assumed number of arrays, or on input with two readings.
    #[cfg(feature = "cli")]
    pub(crate) fn require_no_doubt(&self) -> Result<(), Error> {
        self.grid().require_known_arrays()?;
        self.warning_values().require_no_doubt()
    }
}
