//! The job to ask a cluster for, so that a given grid runs.

use super::{
    advice,
    fastness::Fastness,
    jobs::{fitting::with_pencils_chosen, job::Job, outcome::Outcome},
};
use crate::{error::Error, grid::fixed::Grid, warning::Warnings};

/// The [`Job`] that holds a given grid, or why there is none.
///
/// Printing it gives a short report, and `{:#}` a full one.
///
/// ```
/// let planner = fftfit::Planner::new().real(true).arrays(25).cores(128);
/// let request = planner.request(&[2048, 2048, 2048], 240 << 30)?;
/// let job = request.job().expect("a job holds this grid");
/// assert_eq!((job.nodes(), job.ranks()), (8, 1024));
/// # Ok::<(), fftfit::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Request {
    shape: Vec<u64>,
    #[cfg_attr(feature = "serde", serde(flatten))]
    pub(super) fastness: Fastness,
    #[cfg_attr(feature = "serde", serde(flatten))]
    outcome: Outcome,
    warnings: Warnings,
    /// The grid before any ranks were chosen for it.
    #[cfg_attr(feature = "serde", serde(skip))]
    asked: Grid,
}

impl Request {
    pub(crate) fn new(grid: &Grid) -> Result<Self, Error> {
        let asked = with_pencils_chosen(grid.clone())?;
        let outcome = Outcome::of(grid);
        let running = outcome.job().map_or(&asked, Job::grid);
        Ok(Self {
            shape: grid.unpadded(),
            fastness: Fastness::of(grid)?,
            warnings: advice::about_the_grid(running).and(&outcome.warnings),
            outcome,
            asked,
        })
    }

    /// This request, with some more warnings before its own.
    #[cfg(feature = "runs")]
    pub(crate) fn after_warnings(self, first: Warnings) -> Self {
        Self { warnings: first.and(&self.warnings), ..self }
    }

    /// The grid on the job's ranks or, if there is no job, on those that were asked about.
    pub(crate) fn grid(&self) -> &Grid {
        self.job().map_or(&self.asked, Job::grid)
    }

    #[doc(hidden)]
    pub fn why_no_job(&self) -> Option<&String> {
        self.outcome.why_no_job.as_ref()
    }

    pub(crate) fn warning_values(&self) -> &Warnings {
        &self.warnings
    }

    /// The length of each axis, before any padding.
    pub fn shape(&self) -> &[u64] {
        &self.shape
    }

    /// The job to submit. If there is none, [`nodes_reason`](Self::nodes_reason) says why.
    ///
    /// Stated nodes, ranks and pencils are kept. No node gets more ranks than its
    /// [`cores`](crate::Planner::cores) or [`ranks_per_node`](crate::Planner::ranks_per_node) allow. If
    /// nothing is said of ranks, a node has one.
    pub fn job(&self) -> Option<&Job> {
        self.outcome.job()
    }

    /// Some good jobs by rising nodes, with the [`job`](Self::job) among them. There are no others if ranks
    /// or nodes were stated.
    pub fn jobs(&self) -> &[Job] {
        &self.outcome.submission.jobs
    }

    /// The fewest nodes that hold the grid, which may be fewer than the [`job`](Self::job)'s. For a GPU,
    /// it is the fewest cards.
    pub fn nodes_needed(&self) -> Option<u32> {
        self.outcome.nodes_needed
    }

    /// The job in words, or why there is none and what would help.
    pub fn nodes_reason(&self) -> &str {
        &self.outcome.nodes_reason
    }

    /// Whether every axis is fast.
    pub fn fast(&self) -> bool {
        self.fastness.fast
    }

    /// What to know before submitting the job. The printed report leaves these out.
    pub fn warnings(&self) -> &[String] {
        self.warnings.sentences()
    }
}
