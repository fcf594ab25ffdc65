//! `Measurement` records how grid sizes were timed: the plan, the mode, the processor and any warnings.

use std::time::Duration;

use super::settings::{Effort, Mode};
use crate::{
    memory::host::cpu_name,
    plan::GridPlan,
    timing::warnings::Advice,
    warning::{Warning, Warnings},
};

/// The conditions of a measurement. [`Verification`](crate::measure::Verification) and
/// [`Tuning`](crate::measure::Tuning) dereference to it.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Measurement {
    plan: GridPlan,
    mode: Mode,
    mode_reason: String,
    cpu: String,
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    effort: Option<Effort>,
    /// The sides N that did best when parts of a transform were timed, and were then timed as whole transforms too.
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Vec::is_empty"))]
    finalists: Vec<u64>,
    /// The user's program, if that was timed.
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    command: Option<String>,
    /// The start-up time that was subtracted from each of its runs.
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    startup_seconds: Option<f64>,
    /// The number of ranks, if FFTW-MPI was timed.
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    mpi_ranks: Option<u32>,
    warnings: Warnings,
}

impl Measurement {
    pub(crate) fn new(plan: &GridPlan, mode: Mode, mode_reason: impl Into<String>) -> Self {
        Self {
            plan: plan.clone(),
            mode,
            mode_reason: mode_reason.into(),
            cpu: cpu_name(),
            effort: None,
            finalists: Vec::new(),
            command: None,
            startup_seconds: None,
            mpi_ranks: None,
            warnings: Warnings::default(),
        }
    }

    /// For runs of a `command`, from each of which `startup_seconds` were taken off.
    pub(super) fn of_program(
        plan: &GridPlan,
        command: String,
        startup_seconds: f64,
        reason: String,
    ) -> Self {
        Self {
            command: Some(command),
            startup_seconds: Some(startup_seconds),
            ..Self::new(plan, Mode::Command, reason)
        }
    }

    #[cfg(feature = "mpi")]
    pub(super) fn on_ranks(plan: &GridPlan, ranks: u32) -> Self {
        let reason = "FFTW-MPI's, transposes included, each by its slowest rank";
        Self { mpi_ranks: Some(ranks), ..Self::new(plan, Mode::Full, reason) }
    }

    pub(super) fn set_effort(&mut self, effort: Option<Effort>) {
        self.effort = effort;
    }

    pub(super) fn set_finalists(&mut self, sides: Vec<u64>) {
        self.finalists = sides;
    }

    pub(crate) fn warn(&mut self, warning: impl Into<Warning>) {
        self.warnings.add(warning);
    }

    pub(crate) fn finalists(&self) -> &[u64] {
        &self.finalists
    }

    pub(crate) fn command(&self) -> Option<&str> {
        self.command.as_deref()
    }

    pub(crate) fn startup_seconds(&self) -> Option<f64> {
        self.startup_seconds
    }

    pub(crate) fn mpi_ranks(&self) -> Option<u32> {
        self.mpi_ranks
    }

    /// Warns if the measurement `took` well over the seconds `allowed`.
    pub(super) fn note_overrun(&mut self, took: f64, allowed: f64) {
        const SLACK_SHARE: f64 = 0.25;
        const SLACK_SECONDS: f64 = 0.1;
        if took - allowed > SLACK_SHARE * allowed + SLACK_SECONDS {
            let [took, allowed] = [took, allowed].map(Duration::from_secs_f64);
            self.warn(Advice::Overrun { took, allowed });
        }
    }

    /// The plan that was measured.
    pub fn plan(&self) -> &GridPlan {
        &self.plan
    }

    /// What was timed, which is never [`Mode::Auto`].
    pub fn mode(&self) -> Mode {
        self.mode
    }

    /// The reason for the [`mode`](Self::mode), in words.
    pub fn mode_reason(&self) -> &str {
        &self.mode_reason
    }

    /// The processor's name.
    pub fn cpu(&self) -> &str {
        &self.cpu
    }

    /// FFTW's planner flag, if FFTW was timed.
    pub fn effort(&self) -> Option<Effort> {
        self.effort
    }

    /// Warnings about the timings. The plan has warnings of its own.
    pub fn warnings(&self) -> &[String] {
        self.warnings.sentences()
    }

    pub(crate) fn warning_values(&self) -> &Warnings {
        &self.warnings
    }
}
