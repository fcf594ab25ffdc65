//! Chooses the sizes of the trials, the small runs from which fftfit estimates a program's memory use.
//!
//! The largest runs tell the most. So the trials start at N = 32 or less, and grow for as long as a cautious
//! extrapolation stays within their limits of memory and time. Further trials then fill the gaps below the largest,
//! until the fit has enough runs.

use super::record::{Sample, Trials, reading};
use crate::{
    calibrate::{
        fit::observation::NOISE_BYTES,
        need::{MIB, RUNS_TO_TEST_A_LINE, TRIAL_WINDOW},
    },
    error::Error,
    grid::fast_sides::FastSides,
    process::{Ending, Limits, Usage},
    wide::largest_where,
};

/// The bytes per point that are assumed of a program before it has run: 256 complex f64 arrays.
const PESSIMISTIC_BYTES: f64 = 4096.0;

/// Trials stop growing once the peak has risen by `AMPLE_BYTES`. If the program prints its peak with few digits, the
/// rise must also be `AMPLE_DIGITS` times the rounding error.
const AMPLE_BYTES: f64 = 2048.0 * MIB;
const AMPLE_DIGITS: f64 = 400.0;

/// A program is taken to ignore N if its peak has not grown on a grid where one array alone would take twice that peak
/// plus this many bytes.
const NO_GROWTH_BYTES: f64 = 64.0 * MIB;

/// A trial aims to use this fraction of the memory between the smallest trial's peak and the limit.
const AIM: f64 = 0.9;

/// The least and the most factor between the points of one trial and of the next larger.
const SHORTEST_STEP: f64 = 1.3;
const LONGEST_STEP: f64 = 16.0;

/// The time for a larger trial and the trials that then fill in below it, as a multiple of its own time.
const TIME_WITH_FILLING: f64 = 2.5;

/// The fit gets `USUAL_RUNS` trials, or up to `MOST_RUNS` while one misses the line by `OFF_THE_LINE` of its peak.
const USUAL_RUNS: usize = 4;
const MOST_RUNS: usize = 8;
const OFF_THE_LINE: f64 = 0.01;

/// What kept the trials from growing further.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Obstacle {
    Memory,
    Time,
}

enum NextTrial {
    To(u64),
    Blocked(Obstacle),
}

/// Runs the program at a side. A failure is an error.
pub(super) type Execute<'a> = &'a dyn Fn(u64, Limits) -> Result<(Ending, Usage), Error>;

/// Climbs to the largest safe size, and then fills in below it. Returns what ended the climb.
pub(super) fn climb(trials: &mut Trials, execute: Execute) -> Result<Obstacle, Error> {
    let sides = &trials.model().fast_sides()?;
    let run = |trials: &mut Trials, n| {
        let (ending, usage) = execute(n, trials.limits(n))?;
        trials.add(n, ending, usage);
        Ok::<(), Error>(())
    };
    run(
        trials,
        trials.model().small_side(sides, trials.quarter() as f64 / 2.0 / PESSIMISTIC_BYTES)?,
    )?;
    if let Some(first) = trials.stopped().first() {
        return Ok(if first.ending == Ending::TooSlow { Obstacle::Time } else { Obstacle::Memory });
    }
    if let Some(n) = (Ladder { trials, sides }).step_down()? {
        run(trials, n)?;
    }
    let obstacle = loop {
        match (Ladder { trials, sides }).step_up()? {
            NextTrial::To(n) => run(trials, n)?,
            NextTrial::Blocked(obstacle) => break obstacle,
        }
    };
    while let Some(n) = (Ladder { trials, sides }).step_between()? {
        if trials.seconds_at(n) > trials.seconds_left() {
            return Ok(Obstacle::Time);
        }
        run(trials, n)?;
    }
    Ok(obstacle)
}

/// The most grid points to try while the peaks show no growth. Memory that fftfit cannot see, as on a GPU, may be
/// growing all the same, so one array must stay within a trial's limit.
pub(super) fn most_blind_points(trials: &Trials) -> f64 {
    let conclusive = 2.0 * trials.smallest().peak() as f64 + NO_GROWTH_BYTES;
    let conclusive = if trials.growth() < NOISE_BYTES / 2.0 { conclusive } else { f64::MAX };
    conclusive.min(trials.most_bytes() as f64) / trials.array_bytes()
}

/// Decides the next side from the trials so far, of which at least one has finished.
struct Ladder<'a> {
    trials: &'a Trials,
    sides: &'a FastSides,
}

impl Ladder<'_> {
    /// The largest N, fast or not, whose grid has at most `points` points.
    fn side_for(&self, points: f64) -> u64 {
        largest_where(u64::MAX, |n| self.trials.points(n) <= points)
    }

    /// A side below the first trial's, if memory seems to allow no larger one. With a second run, a measured slope
    /// replaces `PESSIMISTIC_BYTES`, and may leave room to grow.
    fn step_down(&self) -> Result<Option<u64>, Error> {
        let NextTrial::Blocked(Obstacle::Memory) = self.step_up()? else { return Ok(None) };
        let first = self.trials.smallest();
        let smaller = self.sides.prev(self.side_for(first.points / 4.0))?;
        Ok(smaller.filter(|n| (self.sides.least()..first.n).contains(n)))
    }

    /// The most points at which a cautious extrapolation of `series` stays under `most_bytes`. With `may_hide`, a
    /// flat series may be a start-up peak that hides growing arrays.
    fn points_within(&self, series: &[Sample], most_bytes: u64, may_hide: bool) -> f64 {
        let smallest = series[0];
        let last = series[series.len() - 1];
        let largest = Sample { bytes: last.bytes + last.rounding, ..last };
        let slope_from = |from: Sample| {
            (largest.bytes + NOISE_BYTES - (from.bytes - from.rounding))
                / (largest.points - from.points)
        };
        // Nothing grows faster than it would if all of the largest run grew with the grid.
        let steepest = largest.bytes / largest.points;
        let mut slope = match series {
            [.., previous, _] => slope_from(smallest).max(slope_from(*previous)).max(1.0),
            _ => PESSIMISTIC_BYTES.min(steepest),
        };
        // A run that has not grown where one array would show is on a plateau, which hides the slope.
        let is_on_plateau = |run: &Sample| {
            let array_growth = (run.points - smallest.points) * self.trials.array_bytes();
            array_growth > 2.0 * NOISE_BYTES && run.bytes < smallest.bytes + NOISE_BYTES
        };
        if may_hide && series.iter().rev().take(2).any(is_on_plateau) {
            slope = slope.max(steepest);
        }
        let target = smallest.bytes
            + AMPLE_BYTES
                .max(AMPLE_DIGITS * last.rounding)
                .min(AIM * (most_bytes as f64 - smallest.bytes));
        largest.points + (target - largest.bytes) / slope
    }

    /// The most points that the next trial is safe at.
    fn most_points(&self) -> f64 {
        let trials = self.trials;
        let mut most = self.points_within(&trials.peaks(), trials.most_bytes(), true);
        for (gauge, room) in trials.other_limits() {
            most = most.min(self.points_within(
                &trials.series(|usage| reading(gauge, usage)),
                room,
                false,
            ));
        }
        for stopped in trials.stopped() {
            most = most.min((stopped.points * trials.largest().points).sqrt());
        }
        if trials.shows_growth() { most } else { most.min(most_blind_points(trials)) }
    }

    fn step_up(&self) -> Result<NextTrial, Error> {
        let reached = self.trials.largest().points;
        let most = self.most_points();
        let mut safe = self.side_for(most);
        if most > LONGEST_STEP * reached {
            // The largest safe size is too far for one step. Stop at a third of it or less, so that the last step is
            // worth taking. But go to a fast side with over twice the points, which with many axes may be further.
            let least = self.sides.next_nearby(self.side_for(2.0 * reached) + 1)?.unwrap_or(0);
            let step = self.side_for((LONGEST_STEP * reached).min(most / 3.0));
            safe = step.max(least).min(safe);
        }
        let is_worthwhile = |n: &u64| self.trials.points(*n) >= SHORTEST_STEP * reached;
        if self.sides.prev(safe)?.filter(is_worthwhile).is_none() {
            return Ok(NextTrial::Blocked(Obstacle::Memory));
        }
        let is_timely =
            |n| TIME_WITH_FILLING * self.trials.seconds_at(n) <= self.trials.seconds_left();
        let timely = self.sides.prev(largest_where(safe, is_timely))?.filter(is_worthwhile);
        Ok(timely.map_or(NextTrial::Blocked(Obstacle::Time), NextTrial::To))
    }

    /// An untried side below the largest, if the fit needs another run.
    fn step_between(&self) -> Result<Option<u64>, Error> {
        let trials = self.trials;
        let window_start = (TRIAL_WINDOW * trials.largest().points).max(trials.smallest().points);
        let mut runs = trials.peaks();
        runs.retain(|run| run.points >= window_start);
        let is_bent = !is_straight(&runs);
        if !trials.shows_growth() || runs.len() >= if is_bent { MOST_RUNS } else { USUAL_RUNS } {
            return Ok(None);
        }
        let edges: Vec<_> =
            [window_start].into_iter().chain(runs.iter().map(|run| run.points)).collect();
        let mut gaps: Vec<_> = edges.windows(2).map(|pair| pair[0]..pair[1]).collect();
        if is_straight(&runs[runs.len().saturating_sub(RUNS_TO_TEST_A_LINE)..]) {
            gaps.sort_by(|a, b| (b.end / b.start).total_cmp(&(a.end / a.start)));
        } else {
            // The curve bends among the largest runs, so fill in there first.
            gaps.reverse();
        }
        for gap in gaps {
            let middle = self.side_for((gap.start * gap.end).sqrt());
            let is_untried = |&n: &u64| {
                let was_run =
                    trials.finished().iter().chain(trials.stopped()).any(|trial| trial.n == n);
                gap.contains(&trials.points(n)) && !was_run
            };
            let nearest = [self.sides.prev(middle)?, self.sides.next_nearby(middle)?];
            if let Some(n) = nearest.into_iter().flatten().find(is_untried) {
                return Ok(Some(n));
            }
        }
        Ok(None)
    }
}

/// Whether all the `runs` lie on the line from the first to the last.
fn is_straight(runs: &[Sample]) -> bool {
    let [first, between @ .., last] = runs else { return true };
    let slope = (last.bytes - first.bytes) / (last.points - first.points);
    between.iter().all(|run| {
        let on_the_line = first.bytes + slope * (run.points - first.points);
        (run.bytes - on_the_line).abs()
            <= NOISE_BYTES + 2.0 * run.rounding + OFF_THE_LINE * run.bytes
    })
}
