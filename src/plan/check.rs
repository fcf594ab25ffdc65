//! The result of checking a given grid: whether it fits in memory, whether it is *fast* (every axis has a smooth
//! length), and which grids to use instead.

use std::ops::Deref;

use super::{advice, alternatives, fastness::Fastness, footprint::Footprint, report::Report};
use crate::{error::Error, extension::Extension, grid::Grid, smooth::Factors, speed::Faster};

/// Whether a given grid fits in a budget and is fast, and what to use if not.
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
pub struct GridCheck {
    fits: bool,
    fits_with_workspace: bool,
    n: Option<u64>,
    factors: Option<Factors>,
    pub(crate) fastness: Fastness,
    faster: Option<Faster>,
    slowdown: Option<f64>,
    largest_fitting: Option<Vec<u64>>,
    /// The nearest smaller and larger fast grids.
    offered: Vec<Grid>,
    pub(crate) footprint: Footprint,
    pub(crate) extension: Extension<dyn Report<Self>>,
}

impl GridCheck {
    /// Checks `grid`. `as_given` distributes a grid over the MPI ranks that the user stated, and is applied to `grid`
    /// and to each alternative. For a single process it is just `Ok`.
    pub(crate) fn new(
        grid: &Grid,
        as_given: fn(Grid) -> Result<Grid, Error>,
    ) -> Result<Self, Error> {
        let given = as_given(grid.clone())?;
        let cost = given.cost();
        let n = alternatives::common_side(&grid.unpadded());

        let fits = |other: Grid| as_given(other).is_ok_and(|other| other.fits());
        let largest_fitting = alternatives::largest_fitting(grid, &fits);
        let fastness = Fastness::of(grid)?;
        let offered = [&fastness.smaller, &fastness.larger].into_iter().flatten();
        let offered = offered.filter_map(|lengths| as_given(grid.with_lengths(lengths)).ok());
        let warnings = advice::about_the_grid(&given);
        Ok(Self {
            fits: cost.fits() && given.refusal().is_none(),
            fits_with_workspace: given.runs(),
            n,
            factors: n.map(Factors::of),
            offered: offered.collect(),
            faster: alternatives::faster(&given),
            slowdown: fastness.slowdown(&given),
            fastness,
            largest_fitting,
            extension: Extension::default(),
            footprint: Footprint::new(given, warnings)?,
        })
    }

    /// The nearest smaller or larger fast grid, if it has these `lengths`.
    pub(super) fn offered(&self, lengths: &[u64]) -> Option<&Grid> {
        self.offered.iter().find(|grid| grid.unpadded() == lengths)
    }

    /// Whether the needed memory fits in the budget, and the FFT libraries accept the grid.
    pub fn fits(&self) -> bool {
        self.fits
    }

    /// Whether the grid fits with the FFT's workspace and the process counted. It differs from
    /// [`fits`](Self::fits) only under [`Reserve::None`](crate::Reserve::None).
    pub fn fits_with_workspace(&self) -> bool {
        self.fits_with_workspace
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

    /// The nearest fast shape, with each slow axis rounded down. Equal axes stay equal, and a fast shape is
    /// returned unchanged.
    pub fn smaller(&self) -> Option<&[u64]> {
        self.fastness.smaller.as_deref()
    }

    /// The nearest fast shape, with each slow axis rounded up.
    pub fn larger(&self) -> Option<&[u64]> {
        self.fastness.larger.as_deref()
    }

    /// A slightly smaller fast grid that is expected to be much faster, if there is one and the library
    /// has an estimate.
    pub fn faster(&self) -> Option<&Faster> {
        self.faster.as_ref()
    }

    /// For a slow grid, the ratio of its expected time per point to that of the [`larger`](Self::larger) grid.
    /// `None` if the library has no speed estimate.
    pub fn slowdown(&self) -> Option<f64> {
        self.slowdown
    }

    /// The largest fast grid of nearly the same proportions that fits, whether this one does or not. An axis of
    /// up to 3 points keeps its length.
    pub fn largest_fitting(&self) -> Option<&[u64]> {
        self.largest_fitting.as_deref()
    }
}

impl Deref for GridCheck {
    type Target = Footprint;

    fn deref(&self) -> &Footprint {
        &self.footprint
    }
}
