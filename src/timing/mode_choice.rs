//! Chooses what to time: whole transforms (`Full`), a part of each pass in an array of the true size (`Sample`), or
//! contiguous 1-D lines (`Lines`). To touch an array is to fill it for the first time, which faults in its pages.
//!
//! A cost estimate chooses first. If it chooses samples under `--mode auto`, measurements may change
//! that: to lines if the array is slow to touch, or to whole transforms if there is time for them.
//! Nothing here allocates an array or runs a transform.

use super::{
    problems,
    settings::{Mode, Settings},
    stopwatch::LEAST_ROUNDS,
    workload::{Estimate, line_counts},
};
use crate::{error::Error, fft::problem::Problem, plan::GridPlan, text::bytes, wide::narrow};

/// Whole transforms are chosen only if there is time for this many rounds. A round times every size once.
const WANTED_ROUNDS: usize = 5;

/// Whole transforms are chosen without sampling first if their estimate is under this fraction of the time allowed.
const AMPLY_QUICK_SHARE: f64 = 0.1;

/// Touching the array may take this share of the time allowed, and a second more.
const TOUCH_SHARE: f64 = 0.6;

/// The time of `rounds` rounds of one size, in units of one transform. It includes refilling the input
/// for each round, and one run whose result is checked.
pub(super) fn cost_in_transforms(rounds: usize) -> f64 {
    const WITH_FRESH_INPUT: f64 = 1.2;
    const CHECKED_RUN: f64 = 2.0;
    WITH_FRESH_INPUT * rounds as f64 + CHECKED_RUN
}

/// How many of these `sides`, from the first on, the time allowed can compare with some confidence.
pub(crate) fn sizes_in_the_time(plan: &GridPlan, settings: &Settings, sides: &[u64]) -> usize {
    /// With fewer rounds than this, noise often hides a gain of 10%.
    const TELLING_ROUNDS: usize = 10;
    let mode = match settings.mode {
        Mode::Auto if plan.shape().len() == 1 => Mode::Full,
        Mode::Auto => Mode::Sample,
        stated => stated,
    };
    let mut seconds = 0.0;
    let is_in_time = |&&side: &&u64| {
        let estimate = Estimate::of(plan, &[side], mode);
        seconds += estimate.seconds(TELLING_ROUNDS) - estimate.touch_seconds;
        seconds <= settings.time_budget()
    };
    sides.iter().take_while(is_in_time).count()
}

/// The seconds that touching the array may take.
pub(super) fn touch_limit(settings: &Settings) -> f64 {
    (TOUCH_SHARE * settings.time_budget() + 1.0).max(settings.extra_touch_seconds)
}

#[derive(Debug)]
pub(super) struct ModeChoice {
    pub(super) mode: Mode,
    pub(super) reason: String,
}

impl ModeChoice {
    fn new(mode: Mode, reason: impl Into<String>) -> Self {
        Self { mode, reason: reason.into() }
    }

    fn whole_transforms() -> Self {
        Self::new(Mode::Full, "they fit in memory and in the time allowed")
    }

    /// The choice before anything has run. `fits` tells whether there is memory for a mode.
    pub(super) fn by_estimate(
        plan: &GridPlan,
        settings: &Settings,
        sides: &[u64],
        fits: impl Fn(Mode) -> bool,
    ) -> Result<Self, Error> {
        let Ok(problem) = problems::whole(plan.grid()) else {
            if line_counts(plan.model(), plan.n()).is_empty() {
                return Err(Error::option("--transform", "leaves no FFT to time"));
            }
            let reason = if Problem::of_grid(plan.grid()).is_ok() {
                "this backend has no DCT or DST to time, so these are the FFT lengths behind them"
            } else {
                "the last axis is not periodic, so these are the FFT lengths behind each axis"
            };
            return Ok(Self::new(Mode::Lines, reason));
        };
        if settings.mode != Mode::Auto {
            return Ok(Self::new(settings.mode, format!("--mode {} was asked for", settings.mode)));
        }
        if problem.lengths.len() == 1 {
            return Ok(Self::new(Mode::Full, "a 1-D grid is a single line"));
        }
        let full = Estimate::of(plan, sides, Mode::Full);
        if full.seconds(WANTED_ROUNDS) < AMPLY_QUICK_SHARE * settings.time_budget()
            && fits(Mode::Full)
        {
            return Ok(Self::whole_transforms());
        }
        let sample = Estimate::of(plan, sides, Mode::Sample);
        if !fits(Mode::Sample) {
            let needed = bytes(narrow(sample.bytes));
            let reason =
                format!("an array of the true size needs {needed}, more than is free here");
            return Ok(Self::new(Mode::Lines, reason));
        }
        if sample.touch_seconds > touch_limit(settings) {
            return Ok(Self::for_slow_touch(sample.touch_seconds));
        }
        Ok(Self::new(Mode::Sample, ""))
    }

    /// The choice for an array that would take `seconds` to touch, which is too long.
    pub(super) fn for_slow_touch(seconds: f64) -> Self {
        let needed = seconds / TOUCH_SHARE;
        let reason =
            format!("touching an array of the true size needs a --time of about {needed:.0} s");
        Self::new(Mode::Lines, reason)
    }

    /// The choice once samples have estimated each size's whole transform at `whole_seconds`, `spent`
    /// seconds into the time allowed. `whole_fits` tells whether there is memory for whole transforms.
    pub(super) fn after_samples(
        settings: &Settings,
        spent: f64,
        whole_seconds: &[f64],
        whole_fits: bool,
    ) -> Self {
        let needed = spent + cost_in_transforms(WANTED_ROUNDS) * whole_seconds.iter().sum::<f64>();
        if needed <= settings.time_budget() && whole_fits {
            return Self::whole_transforms();
        }
        let needed = needed.ceil();
        Self::new(
            Mode::Sample,
            format!("whole transforms of all sizes need a --time of about {needed:.0} s"),
        )
    }

    /// The words for an out-of-memory error in this mode: what could not be allocated, and the remedy.
    pub(super) fn smallest_unit(&self, plan: &GridPlan) -> (&'static str, &'static str) {
        if self.mode == Mode::Lines || plan.shape().len() == 1 {
            ("even one line", "plan a smaller grid with --ram, or time fewer sizes")
        } else {
            ("a whole grid", "use --mode lines")
        }
    }

    /// Refuses work whose `estimate` is far beyond the time allowed.
    pub(super) fn require_time(
        &self,
        plan: &GridPlan,
        settings: &Settings,
        estimate: &Estimate,
    ) -> Result<(), Error> {
        let needed_seconds = estimate.seconds(LEAST_ROUNDS);
        if needed_seconds
            <= settings.hard_limit() + estimate.touch_seconds.min(settings.extra_touch_seconds)
        {
            return Ok(());
        }
        let (_, mut remedy) = self.smallest_unit(plan);
        if self.mode == Mode::Full && plan.shape().len() > 1 {
            remedy = "use --mode sample or --mode lines";
        }
        Err(Error::out_of_time(needed_seconds, settings.time_budget(), remedy))
    }
}

#[cfg(test)]
mod tests {
    use super::{Mode, ModeChoice, Settings};

    #[test]
    fn the_estimate_goes_by_the_size_and_by_the_memory_that_is_free() {
        let mode = |ram: u64, fits: bool| {
            let plan = crate::plan_grid(ram, 3, 2).unwrap();
            ModeChoice::by_estimate(&plan, &Settings::default(), &[plan.n()], |_| fits)
                .unwrap()
                .mode
        };
        assert_eq!(mode(1 << 20, true), Mode::Full);
        assert_eq!(mode(1 << 20, false), Mode::Lines);
        assert_eq!(mode(4 << 30, true), Mode::Sample);
        assert_eq!(mode(1 << 40, true), Mode::Lines);
    }

    #[test]
    fn samples_lead_to_whole_transforms_only_with_time_and_room_for_them() {
        let mode = |spent, whole_fits| {
            ModeChoice::after_samples(&Settings::default(), spent, &[0.5, 0.5], whole_fits).mode
        };
        assert_eq!(mode(1.0, true), Mode::Full);
        assert_eq!(mode(3.0, true), Mode::Sample);
        assert_eq!(mode(1.0, false), Mode::Sample);
    }
}
