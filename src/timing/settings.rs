//! The options of a measurement: its mode, its time budget and FFTW's planning effort.

use std::time::Duration;

use crate::{
    error::Error,
    fft::alloc::fits_in_memory,
    input::named_enum,
    plan::GridPlan,
    smooth::Backend,
    wide::{narrow, product, wide},
};

/// The time allowed for timing transforms, unless `--time` says otherwise.
const USUAL_SECONDS: f64 = 10.0;

/// The extra time allowed to touch the array, that is, to fill it for the first time and fault in its pages.
/// With `USUAL_SECONDS` it makes a minute. A large array gets the rate per GiB instead, if that is more.
const TOUCH_SECONDS: f64 = 50.0;
const TOUCH_SECONDS_PER_GIB: f64 = 6.0;

/// The extra time grows with the array up to this size, a little over a third of a machine with 64 GiB.
const LARGEST_TOUCHED_ARRAY: u64 = 24 << 30;

named_enum! {
    /// What is timed.
    #[derive(Default)]
    pub enum Mode as "a mode" {
        /// Whole transforms if there is time, else samples, and lines if the grid does not fit.
        #[default]
        Auto = "auto",
        /// Whole transforms.
        Full = "full",
        /// Contiguous 1-D lines of each axis's length, which miss the cost of strides.
        Lines = "lines",
        /// A part of the pass along each axis, at its true strides and with cold caches, in an array of the true size.
        Sample = "sample",
        /// Runs of a user's program. This is reported, and cannot be asked for.
        Command = "command",
    }
}

named_enum! {
    /// How FFTW makes its plans.
    pub enum Effort as "an effort" {
        /// `FFTW_ESTIMATE`.
        Estimate = "estimate" | "fftw_estimate",
        /// `FFTW_MEASURE`.
        Measure = "measure" | "fftw_measure",
    }
}

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Settings {
    pub(crate) mode: Mode,
    pub(crate) time: Option<Duration>,
    pub(crate) effort: Option<Effort>,
    /// The seconds allowed for touching the array of `Mode::Sample`, on top of the time budget.
    pub(super) extra_touch_seconds: f64,
}

impl Settings {
    /// The seconds allowed for timing transforms.
    pub(super) fn time_budget(&self) -> f64 {
        self.time.map_or(USUAL_SECONDS, |time| time.as_secs_f64())
    }

    /// These settings, with time to touch an array of the true size, unless a time was stated.
    pub(crate) fn with_time_to_touch(self, plan: &GridPlan) -> Self {
        let gibibytes = array_bytes(plan).min(LARGEST_TOUCHED_ARRAY) as f64 / f64::from(1 << 30);
        let extra_touch_seconds = TOUCH_SECONDS.max(TOUCH_SECONDS_PER_GIB * gibibytes).ceil();
        Self {
            extra_touch_seconds: if self.time.is_none() { extra_touch_seconds } else { 0.0 },
            ..self
        }
    }

    /// As `with_time_to_touch`, but only for an array of at most 24 GiB and half of the available
    /// memory, which leaves the machine usable for other work.
    pub(crate) fn with_time_to_touch_if_small(self, plan: &GridPlan) -> Self {
        let array = array_bytes(plan);
        let is_small = array <= LARGEST_TOUCHED_ARRAY && fits_in_memory(wide(2 * array));
        if is_small { self.with_time_to_touch(plan) } else { self }
    }

    /// Work that would take longer than this is refused.
    pub(super) fn hard_limit(&self) -> f64 {
        2.0 * self.time_budget() + USUAL_SECONDS
    }

    /// Checks the settings for timing the transforms of `plan`.
    pub(crate) fn validate(&self, plan: &GridPlan) -> Result<(), Error> {
        if self.time_budget() == 0.0 {
            return Err(Error::option("--time", "must be more than 0 seconds"));
        } else if self.mode == Mode::Command {
            return Err(Error::option(
                "--mode",
                "is auto, full, sample or lines; give a command after --",
            ));
        } else if self.effort.is_some() && plan.backend() != Backend::Fftw {
            return Err(Error::option("--effort", "is for FFTW's planner; add --backend fftw"));
        }
        Ok(())
    }
}

fn array_bytes(plan: &GridPlan) -> u64 {
    narrow(product(plan.grid().stored()) * wide(plan.grid().value_bytes()))
}
