//! The options for trials, the runs of the user's program that fftfit makes at small sizes.

use std::time::Duration;

use crate::{
    error::Error,
    process::{PROGRAM_TIME, PeakSource, Template},
};

/// The options of a `Calibrator` that apply only when it runs a program.
#[derive(Debug, Clone, Default)]
pub(crate) struct TrialOptions {
    pub(super) time: Option<Duration>,
    pub(super) prove: bool,
    pub(super) template: Option<Template>,
}

impl TrialOptions {
    /// Returns an error if `--prove` or `--peak` is set. It is called for past runs, which have no program to run.
    pub(crate) fn require_none(&self) -> Result<(), Error> {
        if self.prove || self.template.is_some() {
            let option = if self.prove { "--prove" } else { "--peak" };
            return Err(Error::option(
                option,
                "needs a command, and past runs start none; give one of them",
            ));
        }
        Ok(())
    }

    pub(super) fn peak_source(&self) -> PeakSource<'_> {
        self.template.as_ref().map_or(PeakSource::Watched, PeakSource::Printed)
    }

    pub(super) fn allowed(&self) -> Duration {
        self.time.unwrap_or(PROGRAM_TIME)
    }
}
