//! The parsed options of one subcommand (a `Task`), whether they came from the command, a binding or the web page.

use std::ffi::OsString;

use crate::{
    calibrate::{Calibrator, PastJob, Run},
    cluster::accounting::Accounting,
    settings::{inputs::Inputs, setting::Task},
};

/// The error for an option that belongs to `sbatch`, such as `--account`.
pub(crate) const FOR_THE_SCHEDULER: &str = "is a scheduler option, since fftfit chooses neither a job's \
    time limit nor its account; give it to sbatch or qsub when you submit the job, as in \
    `sbatch --time=24:00:00 --account=NAME job.sh`";

/// The options that have been given for one task.
#[derive(Default)]
pub struct Options {
    pub(super) task: Task,
    /// Each option's flag and its text, as it was typed. A switch that is on has no text.
    pub(super) typed: Vec<(&'static str, String)>,
    /// The arguments that give the grid of a check, or the grids of a request.
    pub(super) grid_words: Vec<String>,
    /// The user's program and its arguments, which fftfit runs to measure its memory use or its speed.
    pub(super) program: Vec<OsString>,
    pub(super) inputs: Inputs,
    /// Past runs of that program, from `--run`, `--ran` and `--killed`. `jobs` has those from `--job`.
    pub(super) runs: Vec<Run>,
    pub(super) jobs: Vec<PastJob>,
    /// The files that `--accounting` names.
    pub(super) report_files: Vec<String>,
    pub(super) calibrator: Calibrator,
    #[cfg(feature = "measure")]
    pub(super) verifier: crate::measure::Verifier,
    #[cfg(feature = "measure")]
    pub(super) tuner: crate::measure::Tuner,
    /// What the scheduler has reported of the `jobs`.
    pub(super) accounting: Option<Accounting>,
    /// The flag, such as `--sbatch`, that asks for a job's options or script in place of the report.
    pub(super) job_output_flag: Option<&'static str>,
    /// Whether this process has yet to import NumPy.
    pub(super) awaits_numpy: bool,
    /// Whether the caller is a Python program, whose interpreter shares the budget with the grid.
    pub(super) is_from_python: bool,
}

impl Options {
    /// Each text that was given for this `flag`.
    pub(super) fn texts_of(&self, flag: &str) -> impl Iterator<Item = &str> {
        self.typed.iter().filter(move |(typed, _)| *typed == flag).map(|(_, text)| text.as_str())
    }

    pub(crate) fn has(&self, flag: &str) -> bool {
        self.texts_of(flag).next().is_some()
    }

    /// The first of these `flags` that has been given.
    pub(super) fn first_of(&self, flags: &[&'static str]) -> Option<&'static str> {
        flags.iter().copied().find(|flag| self.has(flag))
    }
}
