//! Times each method of finding the largest product of primes within a bound D, and compares its answer
//! with the exact one.

use std::{hint::black_box, time::Instant};

use super::problem::{Method, Problem};
use crate::{error::Error, smooth::Factors};

/// The number of runs in a timed batch doubles until the batch lasts this long.
const BATCH_SECONDS: f64 = 0.005;

/// A method that takes longer than this is run only once.
const SLOW_SECONDS: f64 = 0.1;

/// One method's answer, judged and timed.
///
/// ```
/// use fftfit::methods::{Method, Problem};
///
/// let trial = Problem::new("28", &[2, 3, 5, 7, 11])?.trial(Method::LpTrunc)?;
/// assert!(!trial.optimal() && !trial.exceeds_bound());
/// # Ok::<(), fftfit::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Trial {
    method: Method,
    n: u128,
    factors: Factors,
    optimal: bool,
    exceeds_bound: bool,
    checks: u64,
    seconds: f64,
}

impl Trial {
    /// The method.
    pub fn method(&self) -> Method {
        self.method
    }

    /// Its answer.
    pub fn n(&self) -> u128 {
        self.n
    }

    /// The answer's prime factors.
    pub fn factors(&self) -> &Factors {
        &self.factors
    }

    /// Whether that is the exact answer.
    pub fn optimal(&self) -> bool {
        self.optimal
    }

    /// Whether it is above D.
    pub fn exceeds_bound(&self) -> bool {
        self.exceeds_bound
    }

    /// The number of candidate products that it checked, or of linear programs that it solved.
    pub fn checks(&self) -> u64 {
        self.checks
    }

    /// The time of one solve: the median of five batches, or one run of a slow method.
    pub fn seconds(&self) -> f64 {
        self.seconds
    }
}

impl Problem {
    /// Runs and times one method, and judges its answer.
    ///
    /// # Errors
    /// As [`solve`](Self::solve), for this method or the exact one.
    pub fn trial(&self, method: Method) -> Result<Trial, Error> {
        self.require_affordable(method)?;
        let exact = self.run(Method::Exact)?;
        let start = Instant::now();
        let solution = self.run(method)?;
        let first = start.elapsed().as_secs_f64();
        Ok(Trial {
            method,
            n: solution.n(),
            factors: Factors::over(solution.n(), self.primes()),
            optimal: solution.n() == exact.n(),
            exceeds_bound: solution.n() > self.floor().into(),
            checks: solution.checks(),
            seconds: if first > SLOW_SECONDS { first } else { self.median_seconds(method) },
        })
    }

    fn median_seconds(&self, method: Method) -> f64 {
        let batch = |runs: u32| {
            let start = Instant::now();
            (0..runs).for_each(|_| drop(black_box(black_box(self).run(method))));
            start.elapsed().as_secs_f64()
        };
        let mut runs = 1;
        while batch(runs) < BATCH_SECONDS {
            runs *= 2;
        }
        let mut times = [(); 5].map(|()| batch(runs) / f64::from(runs));
        times.sort_by(f64::total_cmp);
        times[2]
    }
}
