//! Times a user's own program at several sides N, for `fftfit tune -- COMMAND {N}`. The time of a run
//! on a tiny grid is taken as its start-up time, and is subtracted from every other run.

use super::{
    measurement::Measurement,
    settings::{Mode, Settings},
    stats::median,
    stopwatch::{LEAST_ROUNDS, Stopwatch},
    timer::{Candidates, Timer, Timings},
};
use crate::{
    error::Error,
    memory::free_resident_memory,
    plan::GridPlan,
    process::{Ending, Limits, PROGRAM_TIME, Program, Usage},
    text::bytes,
    timing::warnings::Advice,
    warning::Warning,
};

/// The tiny grid should have at most this fraction of the points of the smallest grid that is compared.
const STARTUP_SHARE: f64 = 1.0 / 256.0;

/// At least this fraction of a run counts after the start-up is subtracted, since noise can make the rest negative.
const LEAST_NET_SHARE: f64 = 0.01;

const REMEDY: &str = "narrow --within, lower --ram, or make the program take fewer steps";

pub(crate) struct ProgramTimer<'a> {
    pub(crate) plan: &'a GridPlan,
    pub(crate) program: &'a Program,
    pub(crate) stopwatch: Stopwatch<'a>,
}

/// The seconds after which a run is taken to hang, if the largest size took `first` seconds.
fn hang_limit(first: f64) -> f64 {
    10.0 * first + 5.0
}

/// Runs a program within the memory that is free and the seconds that are `allowed`.
struct Runner<'a> {
    program: &'a Program,
    stopwatch: &'a Stopwatch<'a>,
    start: f64,
    allowed: f64,
}

impl Runner<'_> {
    fn spent(&self) -> f64 {
        self.stopwatch.now() - self.start
    }

    fn left(&self) -> f64 {
        self.allowed - self.spent()
    }

    /// Fails unless there is time for `seconds` more of runs.
    fn require(&self, seconds: f64) -> Result<(), Error> {
        let needed_seconds = self.spent() + seconds;
        let allowed_seconds = self.allowed;
        if needed_seconds > allowed_seconds {
            return Err(Error::out_of_time(needed_seconds, allowed_seconds, REMEDY));
        }
        Ok(())
    }

    /// One run at N = `n`, which is stopped after `seconds`.
    fn run(&self, n: u64, seconds: f64) -> Result<Usage, Error> {
        // Other programs take memory too, so this is asked before every run.
        let limits = Limits::new(free_resident_memory()? / 10 * 9, seconds);
        let tick = || self.stopwatch.listener.report("timing", self.spent() / self.allowed);
        let outcome = self.program.run(n, limits, &tick)?;
        let reason = match outcome.ending {
            Ending::Finished => return Ok(outcome.usage),
            Ending::Failed(status) => {
                return Err(self.program.failure(n, status, &outcome.last_lines));
            }
            Ending::TooSlow => format!(
                "the run at N = {n} had not ended after {seconds:.1} s, and was stopped; raise \
                 --time, or make the program take fewer steps"
            ),
            Ending::TooLarge => format!(
                "the program passed {} at N = {n}, nearly all that is free here, and was stopped; \
                 `fftfit calibrate` gives the options with which its plan fits",
                bytes(limits.bytes)
            ),
        };
        Err(self.program.error(reason, ""))
    }

    /// The median time of three runs at the side `tiny`. Fails if `runs` more of even these would exceed the time left.
    fn startup(&self, tiny: u64, runs: usize) -> Result<f64, Error> {
        let mut startups = Vec::new();
        for _ in 0..LEAST_ROUNDS {
            startups.push(self.run(tiny, self.left())?.seconds);
            // The first run may be slow because the disk cache is cold.
            if startups.len() > 1 {
                self.require(runs as f64 * startups.iter().copied().fold(f64::MAX, f64::min))?;
            }
        }
        Ok(median(startups))
    }
}

impl Timer for ProgramTimer<'_> {
    fn plan(&self) -> &GridPlan {
        self.plan
    }

    fn time(&self, settings: &Settings, candidates: &Candidates) -> Result<Timings, Error> {
        if settings.effort.is_some() || !matches!(settings.mode, Mode::Auto | Mode::Command) {
            let option = if settings.effort.is_some() { "--effort" } else { "--mode" };
            return Err(Error::option(option, "does not apply to a command; leave it out"));
        }
        let allowed = settings.time.unwrap_or(PROGRAM_TIME).as_secs_f64();
        let sides = candidates.sides;
        let program = self.program;
        let stopwatch = &self.stopwatch;
        let runner = Runner { program, stopwatch, start: stopwatch.now(), allowed };
        let runs = LEAST_ROUNDS * sides.len();
        let largest = sides[sides.len() - 1];
        let points = |n: u64| self.plan.model().points(n).to_f64();

        let tiny = self
            .plan
            .model()
            .small_side(self.plan.fast_sides(), STARTUP_SHARE * points(sides[0]))?;
        let startup = runner.startup(tiny, runs)?;
        let Usage { seconds: first, peak_bytes: peak, .. } =
            runner.run(largest, runner.left() / (LEAST_ROUNDS + 1) as f64)?;
        let expected =
            |&n: &u64| startup + (first - startup).max(0.0) * points(n) / points(largest);
        let cost = LEAST_ROUNDS as f64 * sides.iter().map(expected).sum::<f64>();
        runner.require(cost)?;
        stopwatch.listener.announce(runs, cost)?;

        let limit = hang_limit(first);
        let end = runner.start + allowed;
        let comparison = stopwatch.rounds(sides.len(), end, candidates.select, |size, _| {
            let n = sides[size];
            let seconds = runner.run(n, limit)?.seconds;
            Ok((seconds - startup).max(LEAST_NET_SHARE * seconds) / points(n))
        })?;

        let reason = format!("a run at N = {tiny} gave its start-up");
        let mut measurement =
            Measurement::of_program(self.plan, program.to_string(), startup, reason);
        measurement.note_overrun(runner.spent(), allowed);
        if comparison.time(sides.len() - 1) * points(largest) < startup / 2.0 {
            measurement.warn(Advice::MostlyStartUp);
        }
        if peak > self.plan.budget_bytes() && !self.plan.gpu() {
            measurement.warn(Warning::risk(format!(
                "the program used {} at N = {largest}, more than the budget; `fftfit calibrate` finds the N at \
                 which it fits",
                crate::text::bytes(peak)
            )));
        }
        Ok(Timings { measurement, comparison })
    }
}
