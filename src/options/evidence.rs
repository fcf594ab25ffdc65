//! The past runs among the options, with those that a scheduler's report tells of.

use std::io::Read;

use super::reading::Options;
use crate::{
    accounting::Accounting,
    calibrate::Run,
    error::Error,
    flag::{ACCOUNTING, JOB},
    message::{Message, message},
};

impl Options {
    /// Has `--accounting -` stand for these jobs, where there is no standard input.
    pub fn paste(&mut self, accounting: Accounting) {
        self.given.pasted = Some(accounting);
    }

    /// The runs that were typed, and those of the jobs.
    pub(super) fn runs(&self) -> Result<Vec<Run>, Error> {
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
                |why: Message| Error::option(ACCOUNTING, message!("cannot read {file}: {why}"));
            let report = contents(file)
                .map_err(|error| unread(message!("{error}; check the file's name")))?;
            accounting =
                accounting.with_report(report).map_err(|error| unread(Message::of(&error)))?;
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
}

/// The bytes of the `file` that `--accounting` names, up to one more than a report may have.
fn contents(file: &str) -> std::io::Result<Vec<u8>> {
    let source: Box<dyn Read> =
        if file == "-" { Box::new(std::io::stdin()) } else { Box::new(std::fs::File::open(file)?) };
    let mut bytes = Vec::new();
    source.take(Accounting::MOST_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}
