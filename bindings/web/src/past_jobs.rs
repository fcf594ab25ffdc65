//! The jobs of the pasted report, and which of them count.

use std::collections::BTreeSet;

use fftfit::{Error, accounting::Accounting, options::Message};
use serde::Serialize;

use crate::{
    fields::in_the_forms_words,
    form::{Form, PastJob},
};

/// The page lists at most so many of a report's jobs, the latest ones, beside any that have a grid.
const MOST_JOBS: usize = 200;

/// The report of a form, once read.
pub(crate) struct Report {
    /// `None` if the form uses no report, or none has been pasted.
    pub(crate) accounting: Option<Result<Accounting, Error>>,
}

/// A job that has a row in the form.
#[derive(Serialize)]
pub(crate) struct Listed {
    id: String,
    /// What was read of it.
    reading: String,
}

impl Report {
    pub(crate) fn of(form: &Form) -> Self {
        let is_given = form.uses_a_report() && !form.report.trim().is_empty();
        Self { accounting: is_given.then(|| Accounting::new().with_report(&form.report)) }
    }

    fn read(&self) -> Option<&Accounting> {
        self.accounting.as_ref()?.as_ref().ok()
    }

    fn ids(&self) -> Vec<&str> {
        self.read().map(Accounting::job_ids).unwrap_or_default()
    }

    /// The jobs of the `form` that have a grid: those that this report has, and those that it lacks.
    fn jobs_with_a_grid<'a>(&self, form: &'a Form) -> (Vec<&'a PastJob>, Vec<&'a PastJob>) {
        let numbers: BTreeSet<_> = self.ids().into_iter().map(number_of).collect();
        let with_a_grid = form.jobs.iter().filter(|job| !job.grid.trim().is_empty());
        with_a_grid.partition(|job| numbers.contains(number_of(&job.id)))
    }

    /// The jobs that the answer rests on.
    pub(crate) fn counted_jobs<'a>(&self, form: &'a Form) -> Vec<&'a PastJob> {
        self.jobs_with_a_grid(form).0
    }

    /// A row for each of the latest jobs, and for any other that counts.
    pub(crate) fn list(&self, form: &Form) -> Vec<Listed> {
        let Some(accounting) = self.read() else { return Vec::new() };
        let ids = self.ids();
        let latest = &ids[ids.len().saturating_sub(MOST_JOBS)..];
        let counted = self.counted_jobs(form).into_iter().map(|job| job.id.as_str());
        let others = counted.filter(|id| !latest.contains(id));
        let listed = |id: &str| Listed {
            id: id.into(),
            reading: accounting
                .describe(id)
                .unwrap_or_else(|error| in_the_forms_words(&Message::of(&error))),
        };
        others.chain(latest.iter().copied()).map(listed).collect()
    }

    /// Word of the jobs that are not listed.
    pub(crate) fn notes(&self, form: &Form) -> Vec<String> {
        let mut notes = Vec::new();
        let count = self.ids().len();
        if count > MOST_JOBS {
            notes.push(format!(
                "The report has {count} jobs, and only the last {MOST_JOBS} are listed. To use an earlier one, paste a shorter report."
            ));
        }
        let absent: Vec<_> =
            self.jobs_with_a_grid(form).1.iter().map(|job| job.id.as_str()).collect();
        if count > 0 && !absent.is_empty() {
            notes.push(format!(
                "These jobs have a grid, but are not in this report, so they do not count: {}.",
                absent.join(", ")
            ));
        }
        notes
    }
}

/// The digits that a job's `id` starts with, which all its spellings share.
fn number_of(id: &str) -> &str {
    id.trim().split(|c: char| !c.is_ascii_digit()).next().unwrap_or_default()
}
