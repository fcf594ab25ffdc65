//! The verdict on a grid that the user already has.

use std::ops::Deref;

use super::{
    advice,
    footprint::Footprint,
    jobs::{
        cores::about_the_cores,
        fitting::{HoldingOn, filled},
        job::Job,
        remedy::Stuck,
        search::Search,
    },
    offers,
    request::Request,
};
use crate::{
    error::Error,
    grid::{fixed::Grid, site::Nodes},
    message::Message,
    smooth::Factors,
    text::{bytes, counted},
    warning::{Risk, Warnings},
    wide::narrow,
};

/// Whether a given grid fits and is fast, what to use if not, and the [`Job`] that holds it.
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
    fast: bool,
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    n: Option<u64>,
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    factors: Option<Factors>,
    slow_axes: Vec<SlowAxis>,
    smaller: Option<Vec<u64>>,
    larger: Option<Vec<u64>>,
    largest_fitting: Option<Vec<u64>>,
    request_bytes: u64,
    nodes_needed: Option<u32>,
    /// The job in words, or why there is none.
    nodes_reason: String,
    #[cfg_attr(feature = "serde", serde(skip))]
    why_no_job: Option<Message>,
    #[cfg_attr(feature = "serde", serde(flatten))]
    request: Request,
    /// The grids that are offered in place of this one, with what the program holds on each.
    #[cfg_attr(feature = "serde", serde(skip))]
    offered: Vec<Grid>,
    #[cfg_attr(feature = "serde", serde(flatten))]
    footprint: Footprint,
}

#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
struct SlowAxis {
    index: usize,
    reason: String,
}

impl GridCheck {
    pub(crate) fn new(grid: &Grid, holding_on: HoldingOn) -> Result<Self, Error> {
        let search = Search::new(grid, holding_on);
        let request = search.choice().map_or_else(Request::default, Request::from);
        let job = request.job.as_ref();
        let given = as_given(grid, holding_on, job)?;
        let cost = given.cost();
        let lengths = grid.unpadded();
        let n = Some(lengths[0]).filter(|first| lengths.iter().all(|length| length == first));
        let slow_axes = grid.slow_axes().into_iter();
        let slow_axes: Vec<_> =
            slow_axes.map(|(index, reason)| SlowAxis { index, reason }).collect();

        let fits =
            |grid| filled(grid, holding_on).is_ok_and(|grid| grid.cost().fits_with_workspace());
        let largest_fitting =
            if cost.fits_with_workspace() { None } else { offers::largest_fitting(grid, &fits) };
        let smaller = offers::smaller(grid)?;
        let larger = offers::larger(grid)?;
        let offered = [&smaller, &larger].into_iter().flatten();
        let offered =
            offered.filter_map(|lengths| filled(grid.with_lengths(lengths), holding_on).ok());

        let mut warnings = warnings_of(&given, job);
        let mut why_no_job = None;
        let nodes_reason = if let Some(job) = job {
            if may_want_a_job(grid) {
                warnings.extend(&about_the_cores(grid, holding_on, job));
            }
            in_words(job)
        } else {
            let stuck = Stuck { grid, holding_on };
            if may_want_a_job(grid) {
                warnings.extend(stuck.assumed_buffers());
            }
            Risk::NoJob { reason: why_no_job.insert(stuck.reason()).clone() }.to_string()
        };
        let nodes_needed =
            if grid.is_on_gpu() { search.fewest_cards() } else { search.fewest_nodes() };
        Ok(Self {
            fits: cost.fits(),
            fits_with_workspace: cost.fits_with_workspace(),
            fast: slow_axes.is_empty(),
            n,
            factors: n.map(Factors::of),
            slow_axes,
            offered: offered.collect(),
            smaller,
            larger,
            largest_fitting,
            request_bytes: narrow(cost.request()),
            nodes_needed,
            nodes_reason,
            why_no_job,

            footprint: Footprint::new(given, warnings)?,
            request,
        })
    }

    /// This check, with some more warnings before its own.
    #[cfg(feature = "runs")]
    pub(crate) fn after_warnings(self, first: Warnings) -> Self {
        let warnings = first.and(self.warning_values());
        Self { footprint: self.footprint.with_warnings(warnings), ..self }
    }

    /// The job, unless the user only checks a grid on their own machine.
    pub(crate) fn wanted_job(&self) -> Option<&Job> {
        self.job().filter(|_| may_want_a_job(self.grid()))
    }

    pub(crate) fn why_no_job(&self) -> Option<&Message> {
        self.why_no_job.as_ref()
    }

    /// The offered grid with these `lengths`.
    pub(super) fn offered(&self, lengths: &[u64]) -> Option<&Grid> {
        self.offered.iter().find(|grid| grid.unpadded() == lengths)
    }

    /// The job that holds this grid on nodes with this budget. If there is none,
    /// [`nodes_reason`](Self::nodes_reason) says why.
    ///
    /// Stated nodes, ranks and pencils are kept. No node gets more ranks than its
    /// [`cores`](crate::Planner::cores) or [`ranks_per_node`](crate::Planner::ranks_per_node) allow. If
    /// nothing is said of ranks, a node has one.
    pub fn job(&self) -> Option<&Job> {
        self.request.job.as_ref()
    }

    /// Some good jobs by rising nodes, with the [`job`](Self::job) among them. The others are on fewer
    /// nodes, or have equal blocks. There are no others if ranks or nodes were stated.
    pub fn jobs(&self) -> &[Job] {
        &self.request.jobs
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
        self.nodes_needed
    }

    /// The job in words, or why there is none and what would help.
    pub fn nodes_reason(&self) -> &str {
        &self.nodes_reason
    }

    /// Whether every axis is fast.
    pub fn fast(&self) -> bool {
        self.fast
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
        self.slow_axes.iter().map(|axis| (axis.index, axis.reason.as_str()))
    }

    /// The nearest fast shape with no longer axis. Equal axes stay equal, and a fast shape is its
    /// own nearest.
    pub fn smaller(&self) -> Option<&[u64]> {
        self.smaller.as_deref()
    }

    /// The nearest fast shape with no shorter axis, found as [`smaller`](Self::smaller) is.
    pub fn larger(&self) -> Option<&[u64]> {
        self.larger.as_deref()
    }

    /// If the grid does not fit with its workspace, the largest fast one of the same proportions that
    /// does, or of nearly the same if the axes share too few factors.
    pub fn largest_fitting(&self) -> Option<&[u64]> {
        self.largest_fitting.as_deref()
    }
}

pub(super) fn may_want_a_job(grid: &Grid) -> bool {
    grid.site().ranks != crate::grid::site::Ranks::OneProcess || !grid.budget().is_detected()
}

/// The grid on the ranks and nodes that the user stated, which is one node if they stated none. Cores
/// alone leave the ranks on those nodes to the `job`.
fn as_given(grid: &Grid, holding_on: HoldingOn, job: Option<&Job>) -> Result<Grid, Error> {
    let site = grid.site();
    match job.filter(|job| site.cores.is_some() && job.nodes() == site.nodes_in_question()) {
        Some(job) => Ok(job.grid().clone()),
        None => filled(grid.clone(), holding_on),
    }
}

fn in_words(job: &Job) -> String {
    let grid = job.grid();
    let budget = bytes(grid.budget().bytes());
    if grid.is_on_gpu() {
        return format!("the job takes {} of {budget}", counted(job.ranks(), "card"));
    }
    if grid.site().nodes == Nodes::LeftToTheScheduler {
        return format!("the job takes {} of {budget}", counted(job.ranks(), "rank"));
    }
    let nodes = counted(job.nodes(), "node");
    format!("the job takes {nodes} of {budget}, with {} in all", counted(job.ranks(), "rank"))
}

/// The warnings about a grid as it was `given`, and about the layout that it would run on.
fn warnings_of(given: &Grid, job: Option<&Job>) -> Warnings {
    let running = job.filter(|_| may_want_a_job(given)).map_or(given, Job::grid);
    advice::about_the_grid(given).and(&advice::about_the_layout(running))
}

impl Deref for GridCheck {
    type Target = Footprint;

    fn deref(&self) -> &Footprint {
        &self.footprint
    }
}
