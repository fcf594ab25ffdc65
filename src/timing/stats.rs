//! Compares the times of several grid sizes, as medians and ratios with 95% confidence intervals.
//!
//! The sizes are timed in rounds, each of which times a size at most once. A `size` here is an index into their list.

use std::ops::Range;

/// No ratio is trusted to better than this. More samples do not average out a steady bias, such
/// as where a table happens to lie in memory.
const LEAST_UNCERTAINTY: f64 = 0.01;

/// The standard deviation of normal noise, divided by its median absolute deviation.
const DEVIATIONS_PER_MEDIAN_DEVIATION: f64 = 1.4826;

/// After this many rounds, a clear result needs no more.
pub(super) const AMPLE_ROUNDS: usize = 64;

/// One size's time in each round, if it ran in that round. Every size runs in the first.
pub(super) type Samples = Vec<Option<f64>>;

/// The sizes' times so far.
///
/// Sizes are compared within rounds, so that a change in the machine's speed cancels. The size with the most
/// samples is the anchor. Each size's time is the anchor's median, times the median of its ratios to the anchor.
pub(crate) struct Comparison {
    samples: Vec<Samples>,
    times: Vec<f64>,
    /// The finalists, and their own comparison. They are the few fastest sizes by timings of parts of a
    /// transform, which were then timed again as whole transforms.
    finals: Option<(Vec<usize>, Box<Self>)>,
}

impl Comparison {
    pub(crate) fn new(samples: Vec<Samples>) -> Self {
        let anchor = samples.iter().max_by_key(|size| taken(size).len()).expect("N is a size");
        let scale = median(taken(anchor));
        let times = samples.iter().map(|size| scale * median(ratios(size, anchor))).collect();
        Self { samples, times, finals: None }
    }

    /// Takes the times of the `finalists` from `finals`, and scales the others' to match.
    pub(super) fn refined(mut self, finalists: Vec<usize>, finals: Self) -> Self {
        let logs =
            finalists.iter().zip(&finals.times).map(|(&size, t)| (t / self.times[size]).ln());
        let scale = (logs.sum::<f64>() / finalists.len() as f64).exp();
        self.times.iter_mut().for_each(|time| *time *= scale);
        self.samples.iter_mut().flatten().flatten().for_each(|sample| *sample *= scale);
        finalists.iter().zip(&finals.times).for_each(|(&size, &time)| self.times[size] = time);
        Self { finals: Some((finalists, Box::new(finals))), ..self }
    }

    /// The samples of `size` in the finals, if it was in them.
    fn final_samples(&self, size: usize) -> Option<&Samples> {
        let (finalists, finals) = self.finals.as_ref()?;
        Some(&finals.samples[finalists.iter().position(|&finalist| finalist == size)?])
    }

    /// The samples of `size` from the finals if it was in them, and otherwise its ordinary ones.
    fn truest_samples(&self, size: usize) -> Vec<f64> {
        taken(self.final_samples(size).unwrap_or(&self.samples[size]))
    }

    pub(crate) fn sizes(&self) -> Range<usize> {
        0..self.times.len()
    }

    pub(crate) fn time(&self, size: usize) -> f64 {
        self.times[size]
    }

    pub(crate) fn count(&self, size: usize) -> usize {
        self.truest_samples(size).len()
    }

    pub(crate) fn spread(&self, size: usize) -> f64 {
        spread(&self.truest_samples(size))
    }

    pub(crate) fn ratio(&self, size: usize, reference: usize) -> Ratio {
        let value = self.times[size] / self.times[reference];
        let in_finals = self.final_samples(size).zip(self.final_samples(reference));
        let (samples, others) =
            in_finals.unwrap_or((&self.samples[size], &self.samples[reference]));
        let share = uncertainty(&ratios(samples, others));
        Ratio { value, uncertainty: if size == reference { 0.0 } else { value * share } }
    }

    /// Whether a clear result may end the measurement now. This is tested only when the number of
    /// rounds has doubled, since a test after every round would sooner or later pass by chance.
    pub(crate) fn at_checkpoint(&self) -> bool {
        let rounds = self.samples[0].len();
        rounds >= AMPLE_ROUNDS && rounds.is_power_of_two()
    }
}

/// The ratio of two times. `uncertainty` is half the width of its 95% interval.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Ratio {
    pub(crate) value: f64,
    pub(crate) uncertainty: f64,
}

impl Ratio {
    pub(crate) fn surely_above_one(self) -> bool {
        self.value - self.uncertainty > 1.0
    }

    pub(crate) fn surely_below_one(self) -> bool {
        self.value + self.uncertainty < 1.0
    }
}

fn taken(samples: &Samples) -> Vec<f64> {
    samples.iter().flatten().copied().collect()
}

/// The ratio of the two times, in each round in which both sizes ran.
fn ratios(size: &Samples, reference: &Samples) -> Vec<f64> {
    size.iter().zip(reference).filter_map(|(&a, &b)| Some(a? / b?)).collect()
}

/// The median absolute deviation, scaled to match a standard deviation.
fn spread(values: &[f64]) -> f64 {
    DEVIATIONS_PER_MEDIAN_DEVIATION * median(deviations(values))
}

/// Half the width of the median's 95% interval, as a fraction of the median.
fn uncertainty(values: &[f64]) -> f64 {
    let count = values.len() as f64;
    let half_width = match values.len() {
        // There are too few samples for a robust spread, so the interval is their range, widened for
        // the smallest counts.
        ..=5 => deviations(values).into_iter().fold(0.0, f64::max) * (5.0 / count).powi(2),
        // A median's standard error is 1.25 times a mean's. The first factor follows Student's t,
        // widened because the spread is itself a rough estimate.
        _ => (1.96 + 8.0 / count) * 1.25 * spread(values) / count.sqrt(),
    };
    (half_width / median(values.to_vec())).max(LEAST_UNCERTAINTY)
}

fn deviations(values: &[f64]) -> Vec<f64> {
    let middle = median(values.to_vec());
    values.iter().map(|value| (value - middle).abs()).collect()
}

pub(super) fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    (values[(values.len() - 1) / 2] + values[values.len() / 2]) / 2.0
}

#[cfg(test)]
mod tests {
    use super::Comparison;

    #[test]
    fn an_outlier_moves_neither_median_nor_spread() {
        let comparison = Comparison::new(vec![[10., 11., 9., 12., 8., 10., 500.].map(Some).into()]);
        assert_eq!((comparison.time(0), comparison.spread(0)), (10.0, 1.4826));
    }

    #[test]
    fn a_change_in_the_machines_speed_cancels() {
        let always = [1.0, 1.0, 3.0, 3.0, 3.0, 3.0, 3.0].map(Some);
        let early = [Some(1.1), Some(1.1), Some(3.3), None, None, None, None];
        let ratio = Comparison::new(vec![always.into(), early.into()]).ratio(1, 0);
        assert!((ratio.value - 1.1).abs() < 1e-12 && ratio.surely_above_one());
    }

    #[test]
    fn equal_sizes_are_told_apart_about_one_time_in_twenty() {
        let mut rng = fastrand::Rng::with_seed(1);
        for count in [3, 4, 5, 6, 10, 40] {
            let mut noisy = || Some(4.0 + (0..12).map(|_| rng.f64()).sum::<f64>());
            let mut size = || (0..count).map(|_| noisy()).collect();
            let ratios = (0..2000).map(|_| Comparison::new(vec![size(), size()]).ratio(0, 1));
            let parted = ratios.filter(|r| r.surely_above_one() || r.surely_below_one()).count();
            assert!((10..160).contains(&parted), "{parted} of 2000 with {count} samples");
        }
    }
}
