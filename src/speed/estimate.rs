//! Estimates the time per point of a grid from its prime factors. It covers periodic grids of up to 3
//! dimensions on one CPU process.

use std::ops::RangeInclusive;

use super::{terms::Terms, weights::weights_of};
use crate::{
    grid::{Grid, model::Model},
    smooth::Backend,
};

/// A grid has an estimate if its longest axis is in this range. Shorter ones take only one or two FFT passes,
/// which the terms do not describe.
const LONGEST_AXES: RangeInclusive<u64> = 64..=1 << 32;

const MOST_DIMENSIONS: usize = 3;

/// Estimates the speed of grids that share the library, precision and other options of one `Model`.
#[derive(Clone, Copy)]
pub(crate) struct Speeds<'a> {
    model: &'a Model,
    weights: &'static Terms,
}

impl<'a> Speeds<'a> {
    /// The estimator for grids of about the size that these `lengths` give, if there is one.
    ///
    /// There is none for a GPU, for a DCT, a DST or a batch axis, or for MPI ranks, whose transposes take much of the
    /// time. Nor is there one if `--primes` is given without `--backend`, since the library is then unknown.
    pub(crate) fn near(model: &'a Model, lengths: &[u64]) -> Option<Self> {
        let description = model.description();
        let is_known_by_primes = description.primes.is_some() && description.backend.is_none();
        let is_distributed = model.is_distributed();
        let is_a_plain_box = model.is_periodic() && model.axes().len() <= MOST_DIMENSIONS;
        if is_known_by_primes || is_distributed || model.is_on_gpu() || !is_a_plain_box {
            return None;
        }
        let points = model.with_lengths(lengths).points().to_f64();
        let weights = weights_of(model.backend(), model.precision(), model.is_real(), points)?;
        Some(Self { model, weights })
    }

    pub(crate) fn of(grid: &'a Grid) -> Option<Self> {
        Self::near(grid, &grid.unpadded())
    }

    /// Whether the library is FFTW. The estimate then applies only to `FFTW_MEASURE` plans.
    pub(crate) fn is_of_fftw(&self) -> bool {
        self.model.backend() == Backend::Fftw
    }

    /// The time per point of the grid with these `lengths`, in an arbitrary unit. Compare only grids of similar size.
    pub(crate) fn time(&self, lengths: &[u64]) -> Option<f64> {
        let axes = self.model.axes().iter().zip(lengths);
        let padded: Vec<_> = axes.clone().map(|(axis, &typed)| axis.padded(typed)).collect();
        // FFTW has many algorithms for non-smooth lengths, and a third of the estimates for those were far off.
        let is_slow_in_fftw =
            self.is_of_fftw() && axes.into_iter().any(|(axis, &typed)| !axis.is_fast(typed));
        if is_slow_in_fftw || !LONGEST_AXES.contains(padded.iter().max()?) {
            return None;
        }
        let figures = Terms::of_grid(&padded, self.model.is_real(), self.model.precision());
        let terms = figures.iter().zip(self.weights.named());
        Some(terms.map(|(figure, (_, weight))| figure * weight).sum::<f64>().exp())
    }

    /// The time per point of the grid with these `lengths` over that of the `reference`, to two decimals.
    pub(crate) fn ratio(&self, lengths: &[u64], reference: &[u64]) -> Option<f64> {
        Some((100.0 * self.time(lengths)? / self.time(reference)?).round() / 100.0)
    }

    /// The choice whose grid has the least time per point. `lengths_of` gives the grid of each of the `choices`.
    pub(crate) fn fastest<T>(
        &self,
        choices: Vec<T>,
        lengths_of: impl Fn(&T) -> Vec<u64>,
    ) -> Option<T> {
        let timed = |choice| Some((self.time(&lengths_of(&choice))?, choice));
        let best = choices.into_iter().filter_map(timed).min_by(|a, b| a.0.total_cmp(&b.0));
        best.map(|(_, choice)| choice)
    }
}
