//! The measured time of one grid size, as `fftfit verify` and `fftfit tune` report it.

use crate::{
    smooth::Factors,
    timing::{settings::Mode, timer::Timings, workload::line_counts},
};

/// The time of a forward transform at one size.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Timing {
    n: u64,
    factors: Factors,
    smooth: bool,
    seconds: f64,
    spread: f64,
    seconds_per_point: f64,
    ratio: f64,
    ratio_uncertainty: f64,
    samples: usize,
}

impl Timing {
    /// The timing of `sides[size]`, with its ratio to `sides[reference]`.
    pub(super) fn new(timings: &Timings, sides: &[u64], size: usize, reference: usize) -> Self {
        let n = sides[size];
        let Timings { measurement, comparison } = timings;
        let plan = timings.measurement.plan();
        let ratio = comparison.ratio(size, reference);
        let mut points = plan.model().points(n).to_f64();
        if measurement.mode() == Mode::Lines {
            points /=
                line_counts(plan.model(), n).iter().map(|&(.., lines)| lines as f64).sum::<f64>();
        }
        Self {
            n,
            factors: Factors::of(n),
            smooth: plan.fast_sides().is_smooth(n),
            seconds: comparison.time(size) * points,
            spread: comparison.spread(size) * points,
            seconds_per_point: comparison.time(size),
            ratio: ratio.value,
            ratio_uncertainty: ratio.uncertainty,
            samples: comparison.count(size),
        }
    }

    /// N, the number of points along a side.
    pub fn n(&self) -> u64 {
        self.n
    }

    /// The prime factors of N.
    pub fn factors(&self) -> &Factors {
        &self.factors
    }

    /// Whether every FFT length that follows from N has only the allowed prime factors.
    pub fn smooth(&self) -> bool {
        self.smooth
    }

    /// The median time of one whole transform. In [`Mode::Lines`] it is that of an average 1-D
    /// transform, and for a user's program that of a run less its start-up. It is corrected for changes
    /// in the machine's speed during the measurement.
    pub fn seconds(&self) -> f64 {
        self.seconds
    }

    /// The scatter of [`seconds`](Self::seconds): a standard deviation that ignores outliers.
    pub fn spread(&self) -> f64 {
        self.spread
    }

    /// The time per grid point, over all axes.
    pub fn seconds_per_point(&self) -> f64 {
        self.seconds_per_point
    }

    /// The ratio of its time per point to that of the plan's size in a verification, or the recommended
    /// size in a tuning.
    pub fn ratio(&self) -> f64 {
        self.ratio
    }

    /// Half the width of the ratio's 95% interval.
    pub fn ratio_uncertainty(&self) -> f64 {
        self.ratio_uncertainty
    }

    /// How many samples were taken.
    pub fn samples(&self) -> usize {
        self.samples
    }
}
