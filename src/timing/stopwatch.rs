//! A measurement's clock, and its loop of rounds. A round times each of several grid sizes once, so
//! that a change in the machine's speed affects them all alike. Tests replace the clock.

use std::time::Instant;

use super::stats::{AMPLE_ROUNDS, Comparison, Samples};
use crate::{error::Error, progress::Listener};

/// The fewest rounds from which the scatter of the times can be estimated. They run even if the time is up.
pub(super) const LEAST_ROUNDS: usize = 3;

/// More rounds than this change nothing that matters.
const MOST_ROUNDS: usize = 1024;

/// One round in this many takes every size, so that one that fell behind by bad luck can return.
const FULL_ROUND_PERIOD: usize = 8;

/// A sample repeats a short transform until it has lasted up to this long.
const SAMPLE_SECONDS: f64 = 0.01;

/// Picks the indices of the sizes that need another round, from the results so far. An empty list ends the measurement.
pub(super) type Select<'a> = &'a dyn Fn(&Comparison) -> Vec<usize>;

pub(crate) struct Stopwatch<'a> {
    /// Seconds since some fixed moment.
    pub(crate) clock: Box<dyn Fn() -> f64 + 'a>,
    pub(crate) listener: Listener<'a>,
}

impl<'a> Stopwatch<'a> {
    pub(crate) fn real(listener: Listener<'a>) -> Self {
        let start = Instant::now();
        Self { clock: Box::new(move || start.elapsed().as_secs_f64()), listener }
    }

    pub(crate) fn now(&self) -> f64 {
        (self.clock)()
    }

    /// The seconds that `work` takes, which is never 0.
    pub(crate) fn time(&self, work: impl FnOnce()) -> f64 {
        let start = self.now();
        work();
        (self.now() - start).max(1e-9)
    }

    /// Samples `count` sizes in interleaved rounds until `deadline`. After the first few, most
    /// rounds take only the sizes that `select` picks.
    ///
    /// `sample` gets the index of a size and about how many seconds to spend, and returns the seconds per grid point.
    pub(super) fn rounds(
        &self,
        count: usize,
        deadline: f64,
        select: Select,
        mut sample: impl FnMut(usize, f64) -> Result<f64, Error>,
    ) -> Result<Comparison, Error> {
        let start = self.now();
        let sample_seconds = SAMPLE_SECONDS.min((deadline - start) / (count * AMPLE_ROUNDS) as f64);
        let mut samples = vec![Samples::new(); count];
        let mut last_cost = vec![0.0; count];
        for round in 0..MOST_ROUNDS {
            let mut chosen: Vec<_> = (0..count).collect();
            if round >= LEAST_ROUNDS {
                let selected = select(&Comparison::new(samples.clone()));
                let now = self.now();
                let fits = |round: &[usize]| {
                    now + round.iter().map(|&size| last_cost[size]).sum::<f64>() <= deadline
                };
                if selected.is_empty() || !fits(&selected) {
                    break;
                } else if round % FULL_ROUND_PERIOD != 0 || !fits(&chosen) {
                    chosen = selected;
                }
            }
            // Alternate rounds run backwards, so that a drift favours neither end.
            if round % 2 == 1 {
                chosen.reverse();
            }
            for size in &mut samples {
                size.push(None);
            }
            for size in chosen {
                let before = self.now();
                let done = (before - start) / (deadline - start).max(f64::EPSILON);
                self.listener.report("timing", done)?;
                samples[size][round] = Some(sample(size, sample_seconds)?);
                last_cost[size] = self.now() - before;
            }
        }
        Ok(Comparison::new(samples))
    }
}
