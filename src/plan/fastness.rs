//! Whether a given grid is *fast*, with a smooth length on every axis, and the nearest fast grids below and above it.

use super::alternatives;
use crate::{error::Error, grid::Grid, speed::Speeds};

#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub(crate) struct Fastness {
    pub(crate) fast: bool,
    pub(crate) slow_axes: Vec<SlowAxis>,
    pub(crate) smaller: Option<Vec<u64>>,
    pub(crate) larger: Option<Vec<u64>>,
}

#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub(crate) struct SlowAxis {
    pub(crate) index: usize,
    pub(crate) reason: String,
}

impl Fastness {
    pub(crate) fn of(grid: &Grid) -> Result<Self, Error> {
        let slow_axes = grid.slow_axes().into_iter();
        let slow_axes: Vec<_> =
            slow_axes.map(|(index, reason)| SlowAxis { index, reason }).collect();
        Ok(Self {
            fast: slow_axes.is_empty(),
            slow_axes,
            smaller: alternatives::smaller(grid)?,
            larger: alternatives::larger(grid)?,
        })
    }

    /// For a slow `grid`, the ratio of its expected time per point to that of the next larger fast grid.
    pub(crate) fn slowdown(&self, grid: &Grid) -> Option<f64> {
        let larger = self.larger.as_ref().filter(|_| !self.fast)?;
        Speeds::of(grid)?.ratio(&grid.unpadded(), larger)
    }

    pub(crate) fn in_a_word(&self) -> &'static str {
        if self.fast { "fast" } else { "slow" }
    }
}
