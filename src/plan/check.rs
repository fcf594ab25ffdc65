//! The verdict on a grid that the user already has.

use std::ops::Deref;

use super::{
    advice,
    fastness::Fastness,
    footprint::Footprint,
    jobs::{fitting::with_pencils_chosen, job::Job, outcome::Outcome},
    offers,
};
use crate::{
    error::Error,
    grid::{fixed::Grid, site::Ranks},
    smooth::Factors,
    speed::Faster,
    warning::{Risk, Warnings},
    wide::narrow,
};

/// Whether a given grid fits where it was put and is fast, and what to use if not.
///
/// Printing it gives a short report, and `{:#}` a full one. Its sizes and warnings are those of its [`Footprint`].
///
/// ```
/// let check = fftfit::Planner::new().check(&[2512, 64], 1 << 30)?;
/// assert!(check.fits() && !check.fast());
/// assert_eq!(check.smaller(), Some(&[2500, 64][..]));
/// assert_eq!(check.larger(), Some(&[2520, 64][..]));
/// # Ok::<(), fftfit::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct GridCheck {
    fits: bool,
    fits_with_workspace: bool,
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    n: Option<u64>,
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    factors: Option<Factors>,
    #[cfg_attr(feature = "serde", serde(flatten))]
    pub(super) fastness: Fastness,
    faster: Option<Faster>,
    slowdown: Option<f64>,
    largest_fitting: Option<Vec<u64>>,
    request_bytes: u64,
    #[cfg_attr(feature = "serde", serde(flatten))]
    outcome: Outcome,
    /// The grids that are offered in place of this one, with what the program holds on each.
    #[cfg_attr(feature = "serde", serde(skip))]
    offered: Vec<Grid>,
    #[cfg_attr(feature = "serde", serde(flatten))]
    footprint: Footprint,
}

impl GridCheck {
    pub(crate) fn new(grid: &Grid) -> Result<Self, Error> {
        let outcome = Outcome::of(grid);
        let given = as_given(grid, outcome.job())?;
        let cost = given.cost();
        let lengths = grid.unpadded();
        let n = offers::common_side(&lengths);

        let fits =
            |grid| with_pencils_chosen(grid).is_ok_and(|grid| grid.cost().fits_with_workspace());
        let largest_fitting =
            if cost.fits_with_workspace() { None } else { offers::largest_fitting(grid, &fits) };
        let fastness = Fastness::of(grid)?;
        let offered = [&fastness.smaller, &fastness.larger].into_iter().flatten();
        let offered =
            offered.filter_map(|lengths| with_pencils_chosen(grid.with_lengths(lengths)).ok());
        let warnings = warnings_of(&given, &outcome);
        Ok(Self {
            fits: cost.fits(),
            fits_with_workspace: cost.fits_with_workspace(),
            n,
            factors: n.map(Factors::of),
            offered: offered.collect(),
            faster: offers::faster(&given),
            slowdown: fastness.slowdown(&given),
            fastness,
            largest_fitting,
            request_bytes: narrow(cost.request()),
            outcome,
            footprint: Footprint::new(given, warnings)?,
        })
    }

    /// This check, with some more warnings before its own.
    #[cfg(feature = "runs")]
    pub(crate) fn after_warnings(self, first: Warnings) -> Self {
        let warnings = first.and(self.warning_values());
        Self { footprint: self.footprint.with_warnings(warnings), ..self }
    }

    /// The offered grid with these `lengths`.
    pub(super) fn offered(&self, lengths: &[u64]) -> Option<&Grid> {
        self.offered.iter().find(|grid| grid.unpadded() == lengths)
    }

    /// The job that [`Request::job`](crate::Request::job) gives for this grid. It may have more nodes than
    /// the check is about.
    pub fn job(&self) -> Option<&Job> {
        self.outcome.job()
    }

    /// As [`Request::jobs`](crate::Request::jobs).
    pub fn jobs(&self) -> &[Job] {
        &self.outcome.submission.jobs
    }

    /// Whether the arrays and the reserve fit in the budget.
    pub fn fits(&self) -> bool {
        self.fits
    }

    /// Whether they fit, and the FFT's workspace does too, even if it is no part of the reserve.
    pub fn fits_with_workspace(&self) -> bool {
        self.fits_with_workspace
    }

    /// The memory that each node of the stated layout would have to be asked for, in whole MiB. It
    /// may be more than a node has. The [`job`](Self::job)'s own request never is.
    pub fn request_bytes(&self) -> u64 {
        self.request_bytes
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

    /// The side, if all axes are equal.
    pub fn n(&self) -> Option<u64> {
        self.n
    }

    /// The side's prime factors, if all axes are equal.
    pub fn factors(&self) -> Option<&Factors> {
        self.factors.as_ref()
    }

    /// The index of each slow axis, from 0, and why it is slow.
    pub fn slow_axes(&self) -> impl Iterator<Item = (usize, &str)> {
        self.fastness.slow_axes.iter().map(|axis| (axis.index, axis.reason.as_str()))
    }

    /// The nearest fast shape with no longer axis. Equal axes stay equal, and a fast shape is its
    /// own nearest.
    pub fn smaller(&self) -> Option<&[u64]> {
        self.fastness.smaller.as_deref()
    }

    /// The nearest fast shape with no shorter axis, found as [`smaller`](Self::smaller) is.
    pub fn larger(&self) -> Option<&[u64]> {
        self.fastness.larger.as_deref()
    }

    /// A slightly smaller fast grid that is expected to be much faster, if there is one and the library
    /// has an estimate.
    pub fn faster(&self) -> Option<&Faster> {
        self.faster.as_ref()
    }

    /// For a slow grid, its expected time per point over that of the [`larger`](Self::larger) one, if the
    /// library has an estimate.
    pub fn slowdown(&self) -> Option<f64> {
        self.slowdown
    }

    /// If the grid does not fit with its workspace, the largest fast one of the same proportions that
    /// does, or of nearly the same if the axes share too few factors.
    pub fn largest_fitting(&self) -> Option<&[u64]> {
        self.largest_fitting.as_deref()
    }
}

/// The grid on the ranks and nodes that the user stated, which is one node if they stated none. Cores
/// alone leave the ranks on those nodes to the `job`.
fn as_given(grid: &Grid, job: Option<&Job>) -> Result<Grid, Error> {
    let site = grid.site();
    match job.filter(|job| site.cores.is_some() && job.nodes() == site.nodes_in_question()) {
        Some(job) => Ok(job.grid().clone()),
        None => with_pencils_chosen(grid.clone()),
    }
}

/// The warnings about a grid as it was `given`. Whoever describes a cluster also gets those of its job.
fn warnings_of(given: &Grid, outcome: &Outcome) -> Warnings {
    let warnings = advice::about_the_grid(given).and(no_room_for_a_job(given, outcome));
    match (given.site().ranks, outcome.job()) {
        (Ranks::OneProcess, _) => warnings.and(&advice::about_the_layout(given)),
        (_, Some(_)) => warnings.and(&outcome.warnings),
        (_, None) => warnings.and(&advice::about_the_layout(given)).and(&outcome.warnings),
    }
}

/// Says so if the grid fits, but a job with the stated memory would not hold it.
fn no_room_for_a_job(given: &Grid, outcome: &Outcome) -> Option<Risk> {
    /// In less memory than this, the job's own processes leave little room for any grid.
    const LEAST_MEMORY_OF_A_JOB: u64 = 256 << 20;
    let cost = given.cost();
    let budget = given.budget();
    // A detected budget is what is left once any job has started.
    let could_be_a_jobs = !budget.is_detected() && budget.bytes() >= LEAST_MEMORY_OF_A_JOB;
    let holds_a_job =
        cost.fits_as_a_job() && (outcome.job().is_some() || given.site().needs_equal_blocks);
    // If the workspace alone has no room, another warning says so.
    (could_be_a_jobs && cost.fits_with_workspace() && !holds_a_job).then_some(Risk::NoRoomForAJob)
}

impl Deref for GridCheck {
    type Target = Footprint;

    fn deref(&self) -> &Footprint {
        &self.footprint
    }
}
