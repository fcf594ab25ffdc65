//! The verdict on a grid that the user already has.

use std::ops::Deref;

use super::{advice, fastness::Fastness, footprint::Footprint, offers};
use crate::{
    cluster::jobs::Search,
    error::Error,
    grid::{Grid, site::Ranks},
    smooth::Factors,
    speed::Faster,
    warning::Warnings,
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
    /// The grids that are offered in place of this one, with what the program holds on each.
    #[cfg_attr(feature = "serde", serde(skip))]
    offered: Vec<Grid>,
    #[cfg_attr(feature = "serde", serde(flatten))]
    footprint: Footprint,
}

impl GridCheck {
    pub(crate) fn new(grid: &Grid) -> Result<Self, Error> {
        grid.require_known_buffers()?;
        let given = as_given(grid.clone())?;
        let cost = given.cost();
        let n = offers::common_side(&grid.unpadded());

        let fits = |other: Grid| as_given(other).is_ok_and(|other| other.cost().fits());
        let largest_fitting = if cost.fits() { None } else { offers::largest_fitting(grid, &fits) };
        let fastness = Fastness::of(grid)?;
        let offered = [&fastness.smaller, &fastness.larger].into_iter().flatten();
        let offered = offered.filter_map(|lengths| as_given(grid.with_lengths(lengths)).ok());
        let warnings = advice::about_the_grid(&given).and(&advice::about_the_layout(&given));
        Ok(Self {
            fits: cost.fits() && given.refusal().is_none(),
            fits_with_workspace: given.runs_as_a_job(),
            n,
            factors: n.map(Factors::of),
            offered: offered.collect(),
            faster: offers::faster(&given),
            slowdown: fastness.slowdown(&given),
            fastness,
            largest_fitting,
            request_bytes: narrow(cost.request()),
            footprint: Footprint::new(given, warnings)?,
        })
    }

    /// This check, with some more warnings before its own.
    pub(crate) fn after_warnings(self, first: Warnings) -> Self {
        let warnings = first.and(self.warning_values());
        Self { footprint: self.footprint.with_warnings(warnings), ..self }
    }

    /// Refuses to let a guard in a script rest on an assumed count of arrays, or on one of two readings.
    pub(crate) fn require_no_doubt(&self) -> Result<(), Error> {
        self.grid().require_known_arrays()?;
        self.warning_values().require_no_doubt()
    }

    /// The offered grid with these `lengths`.
    pub(super) fn offered(&self, lengths: &[u64]) -> Option<&Grid> {
        self.offered.iter().find(|grid| grid.unpadded() == lengths)
    }

    /// Whether all that the program needs fits in the budget, and no library refuses the grid on its ranks.
    pub fn fits(&self) -> bool {
        self.fits
    }

    /// The same, even under [`Reserve::None`](crate::Reserve::None), with which `fits` counts the arrays alone.
    pub fn fits_with_workspace(&self) -> bool {
        self.fits_with_workspace
    }

    /// The memory that each node of the stated layout would have to be asked for, in whole MiB. It
    /// is more than a node has if the grid does not fit.
    pub fn request_bytes(&self) -> u64 {
        self.request_bytes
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

    /// If the grid does not fit, the largest fast one of nearly the same proportions that does.
    pub fn largest_fitting(&self) -> Option<&[u64]> {
        self.largest_fitting.as_deref()
    }
}

/// The grid on the ranks and nodes that the user stated, which is one node if they stated none. Cores
/// alone leave the ranks open, so those are the ranks that a job on these nodes would have.
fn as_given(grid: Grid) -> Result<Grid, Error> {
    let site = grid.site();
    let are_ranks_open = site.cores.is_some() && site.ranks == Ranks::Free;
    match are_ranks_open.then(|| Search::new(&grid).job_on(site.nodes_in_question())).flatten() {
        Some(job) => Ok(job.grid().clone()),
        None => grid.with_pencils_chosen(),
    }
}

impl Deref for GridCheck {
    type Target = Footprint;

    fn deref(&self) -> &Footprint {
        &self.footprint
    }
}
