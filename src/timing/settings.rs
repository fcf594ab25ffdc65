//! What a measurement is asked to do.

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

/// What a patient measurement may spend on touching its array, so that all ends within a minute. A
/// large array gets so many seconds for each GiB, if that is more.
const PATIENT_SECONDS: f64 = 50.0;
const PATIENT_SECONDS_PER_GIB: f64 = 6.0;

/// The time grows with the array up to this size, a little over a third of a machine with 64 GiB.
const LARGEST_PATIENT_ARRAY: u64 = 24 << 30;

named_enum! {
    /// What is timed.
    #[derive(Default)]
    pub enum Mode as "a mode" {
        /// Whole transforms if there is time, else samples, and lines if the grid cannot be held.
        #[default]
        Auto = "auto",
        /// Whole transforms.
        Full = "full",
        /// Contiguous 1-D lines of each axis's length, which miss the cost of strides.
        Lines = "lines",
        /// A part of each pass, at its true strides and cold, in an array of the true size.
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
    /// The seconds for touching the array for samples, which come on top of the time allowed.
    pub(super) patience: f64,
}

impl Settings {
    /// The seconds allowed for timing transforms.
    pub(super) fn allowed(&self) -> f64 {
        self.time.map_or(USUAL_SECONDS, |time| time.as_secs_f64())
    }

    /// These settings, with time to touch an array of the true size, unless a time was stated.
    pub(crate) fn patient_with(self, plan: &GridPlan) -> Self {
        let gibibytes = array_bytes(plan).min(LARGEST_PATIENT_ARRAY) as f64 / f64::from(1 << 30);
        let patience = PATIENT_SECONDS.max(PATIENT_SECONDS_PER_GIB * gibibytes).ceil();
        Self { patience: if self.time.is_none() { patience } else { 0.0 }, ..self }
    }

    /// The same, but only if that array leaves the machine usable for other work.
    pub(crate) fn patient_if_modest(self, plan: &GridPlan) -> Self {
        let array = array_bytes(plan);
        let is_modest = array <= LARGEST_PATIENT_ARRAY && fits_in_memory(wide(2 * array));
        if is_modest { self.patient_with(plan) } else { self }
    }

    /// Work that would take longer than this is refused.
    pub(super) fn tolerated(&self) -> f64 {
        2.0 * self.allowed() + USUAL_SECONDS
    }

    /// Checks the settings for timing the transforms of `plan`.
    pub(crate) fn validate(&self, plan: &GridPlan) -> Result<(), Error> {
        if self.allowed() == 0.0 {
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
