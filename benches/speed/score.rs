//! Judges some weights by timings: is the size that they name truly faster, and by as much as they say?

use std::fmt::{self, Display, Formatter};

use fftfit::speed::{LARGEST_RATIO, ten_percent_below};

use crate::{
    fit::Weights,
    timings::{Time, TimedRange},
};

/// A slow size's estimate is right if it is within this factor of its measured cost.
const SLOW_TOLERANCE: f64 = 1.5;

pub(crate) const HEADING: &str = "\
| Library | Windows | Named | Truly faster | Over the best | Largest size over the best | Error of the ratio | Slow sizes within 1.5 | Most over the best |
|---|---|---|---|---|---|---|---|---|";

/// A window is the fast sizes within 10% below one of them. Each list has a value for each case.
#[derive(Default)]
pub(crate) struct Score {
    windows: usize,
    /// These four are for the windows in which a size is named.
    is_truly_faster: Vec<f64>,
    over_the_best: Vec<f64>,
    largest_over_the_best: Vec<f64>,
    ratio_errors: Vec<f64>,
    slow_is_right: Vec<f64>,
}

impl Score {
    /// Adds every window and every slow size of `range`.
    pub(crate) fn add(&mut self, range: &TimedRange, weights: &Weights) {
        let expected = |time: &Time| {
            let terms = range.figures(time.n).into_iter().zip(weights);
            terms.map(|(figure, weight)| figure * weight).sum::<f64>().exp()
        };
        let fast: Vec<_> = range.times.iter().filter(|time| time.is_fast).collect();
        for &largest in fast.iter().filter(|time| ten_percent_below(time.n) >= range.smallest()) {
            let sides = ten_percent_below(largest.n)..=largest.n;
            let window = || fast.iter().filter(|time| sides.contains(&time.n));
            let named = window().min_by(|a, b| expected(a).total_cmp(&expected(b)));
            let named = named.expect("the largest is in its window");
            let best = window().map(|time| time.nanoseconds).fold(f64::MAX, f64::min);
            let stated = expected(named) / expected(largest);
            let measured = named.nanoseconds / largest.nanoseconds;
            self.windows += 1;
            if stated <= LARGEST_RATIO {
                self.is_truly_faster.push((measured < 1.0).into());
                self.over_the_best.push(named.nanoseconds / best - 1.0);
                self.largest_over_the_best.push(largest.nanoseconds / best - 1.0);
                self.ratio_errors.push((stated / measured - 1.0).abs());
            }
        }
        for slow in range.times.iter().filter(|time| !time.is_fast) {
            if let Some(larger) = fast.iter().find(|time| time.n > slow.n) {
                let error =
                    expected(slow) / expected(larger) / (slow.nanoseconds / larger.nanoseconds);
                self.slow_is_right.push((error.max(error.recip()) < SLOW_TOLERANCE).into());
            }
        }
    }
}

impl Display for Score {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{} | {} |", self.windows, self.is_truly_faster.len())?;
        for values in [
            &self.is_truly_faster,
            &self.over_the_best,
            &self.largest_over_the_best,
            &self.ratio_errors,
            &self.slow_is_right,
        ] {
            match values.len() {
                0 => write!(f, " |")?,
                count => write!(f, " {:.0}% |", 100.0 * values.iter().sum::<f64>() / count as f64)?,
            }
        }
        write!(f, " {:.0}% |", 100.0 * self.over_the_best.iter().copied().fold(0.0, f64::max))
    }
}
