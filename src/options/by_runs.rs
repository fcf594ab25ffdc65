//! The tasks that learn what a program holds from past runs.

use std::io::Read;

use super::{setting::OF_THE_PAST, tasks::Options};
use crate::{
    accounting::Accounting,
    calibrate::{CalibratedCheck, Calibration, Run},
    error::Error,
    flag::{ACCOUNTING, ARRAYS, BYTES_PER_POINT, JOB, OVERHEAD, RUN, TIME},
    message::message,
};

impl Options {
    /// Whether past runs are among the options.
    pub fn has_runs(&self) -> bool {
        self.flag_of_runs().is_some()
    }

    pub(super) fn flag_of_runs(&self) -> Option<&'static str> {
        OF_THE_PAST.into_iter().find(|flag| self.has(flag))
    }

    /// Has `--accounting -` stand for these jobs, where there is no standard input.
    pub fn paste(&mut self, accounting: Accounting) {
        self.given.pasted = Some(accounting);
    }

    /// The runs that were typed, and those of the jobs.
    fn runs(&self) -> Result<Vec<Run>, Error> {
        let mut runs = self.given.runs.clone();
        if self.has(JOB) || self.has(ACCOUNTING) {
            let accounting = self.accounting()?;
            if !self.has(JOB) {
                let example = accounting.job_ids().first().copied().unwrap_or_default();
                let reason = message!(
                    "does not know the jobs' grids; name each job that counts, as in {JOB} 512^3={example}"
                );
                return Err(Error::option(ACCOUNTING, reason));
            }
            for job in &self.given.jobs {
                runs.push(job.look_up(&accounting)?);
            }
        }
        Ok(runs)
    }

    fn accounting(&self) -> Result<Accounting, Error> {
        if !self.has(ACCOUNTING) {
            return self.ask_the_scheduler();
        }
        let mut accounting = self.given.pasted.clone().unwrap_or_default();
        for file in self
            .given
            .report_files
            .iter()
            .filter(|&file| file != "-" || self.given.pasted.is_none())
        {
            let unread =
                |why: String| Error::option(ACCOUNTING, format!("cannot read {file}: {why}"));
            let report = contents(file)
                .map_err(|error| unread(format!("{error}; check the file's name")))?;
            accounting =
                accounting.with_report(report).map_err(|error| unread(error.to_string()))?;
        }
        Ok(accounting)
    }

    #[cfg(feature = "measure")]
    fn ask_the_scheduler(&self) -> Result<Accounting, Error> {
        Accounting::ask(&self.given.jobs.iter().map(|job| job.id()).collect::<Vec<_>>())
    }

    #[cfg(not(feature = "measure"))]
    fn ask_the_scheduler(&self) -> Result<Accounting, Error> {
        let reason = message!(
            "asks the scheduler, which only the fftfit command on your cluster can do; give its report with {ACCOUNTING}"
        );
        Err(Error::option(JOB, reason))
    }

    /// Plans from the past runs among the options.
    ///
    /// # Errors
    /// As [`Calibrator::from_runs`](crate::calibrate::Calibrator::from_runs).
    pub fn calibrate_from_runs(&self) -> Result<Calibration, Error> {
        self.require_runs()?;
        let runs = self.runs()?;
        let (planner, budget) = self.setup()?;
        self.given.calibrator.from_runs(&runs, &planner, budget)
    }

    /// Judges the grid that `shape` spells by the past runs among the options.
    ///
    /// # Errors
    /// As [`Calibrator::check_from_runs`](crate::calibrate::Calibrator::check_from_runs).
    pub fn check_from_runs(mut self, shape: &str) -> Result<CalibratedCheck, Error> {
        self.require_runs()?;
        self.require_nothing_counted()?;
        let lengths = self.read_grid(shape)?;
        let runs = self.runs()?;
        let (planner, budget) = self.setup()?;
        self.given.calibrator.check_from_runs(&runs, &planner, &lengths, budget)
    }

    fn require_runs(&self) -> Result<(), Error> {
        if !self.has_runs() {
            let reason =
                message!("needs a command to run after --, or past runs with {JOB} or {RUN}");
            return Err(Error::option("calibrate", reason));
        }
        if self.has(TIME) {
            return Err(Error::option(
                TIME,
                "is for a command, and past runs start none; leave it out",
            ));
        }
        Ok(())
    }

    pub(super) fn require_nothing_counted(&self) -> Result<(), Error> {
        let counted = [ARRAYS, BYTES_PER_POINT, OVERHEAD];
        match counted.into_iter().find(|flag| self.has(flag)) {
            Some(flag) => Err(Error::option(flag, "is found from the runs here; leave it out")),
            None => Ok(()),
        }
    }
}

/// The bytes of the `file` that `--accounting` names, up to one more than a report may have.
fn contents(file: &str) -> std::io::Result<Vec<u8>> {
    let source: Box<dyn Read> =
        if file == "-" { Box::new(std::io::stdin()) } else { Box::new(std::fs::File::open(file)?) };
    let mut bytes = Vec::new();
    source.take(Accounting::MOST_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}
