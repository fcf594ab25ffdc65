//! The jobs of the pasted report, and which of them count.

use std::collections::BTreeSet;

use fftfit::{Error, accounting::Accounting, calibrate};
use serde::Serialize;

use crate::{
    form::{Form, PastJob, as_an_option},
    words::in_the_forms_words,
};

/// The page lists at most so many of a report's jobs, the latest ones, beside any that have a grid.
const MOST_JOBS: usize = 200;

/// Of a longer report than this, an address holds only the jobs that count.
const MOST_BYTES_KEPT_WHOLE: usize = 32 << 10;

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
    /// Whether it was killed for its memory, and yet does not count.
    #[serde(skip)]
    is_a_kill_left_out: bool,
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
        // A job of tasks may be named by its number alone. That is an error, which names the tasks.
        let names: BTreeSet<_> =
            self.ids().into_iter().flat_map(|id| [name_of(id), number_of(id)]).collect();
        let with_a_grid = form.jobs.iter().filter(|job| !job.grid.trim().is_empty());
        with_a_grid.partition(|job| names.contains(name_of(&job.id)))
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
        let listed = |id: &str| {
            let typed = form.jobs.iter().find(|job| job.id == id);
            let ranks = typed.map_or("", |job| &job.ranks);
            let has_a_grid = typed.is_some_and(|job| !job.grid.trim().is_empty());
            // What is read of a job does not depend on its grid.
            let job = as_an_option("2", id, ranks).parse::<calibrate::PastJob>();
            let read = job.and_then(|job| job.reading_in(accounting));
            let (reading, was_killed) =
                read.unwrap_or_else(|error| (in_the_forms_words(&error.with_flags()), false));
            Listed { id: id.into(), reading, is_a_kill_left_out: was_killed && !has_a_grid }
        };
        others.chain(latest.iter().copied()).map(listed).collect()
    }

    /// Word of the jobs that are left out.
    pub(crate) fn notes(&self, form: &Form, listed: &[Listed]) -> Vec<String> {
        let mut notes = Vec::new();
        let killed: Vec<_> =
            listed.iter().filter(|job| job.is_a_kill_left_out).map(|job| job.id.as_str()).collect();
        if !killed.is_empty() {
            notes.push(format!(
                "These jobs were killed for their memory, but have no grid, so they are left out: {}.",
                killed.join(", ")
            ));
        }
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

    /// The report for an address or a command. A long one keeps its headings and the jobs that count.
    pub(crate) fn to_keep(form: &Form) -> String {
        if form.report.len() <= MOST_BYTES_KEPT_WHOLE {
            return form.report.clone();
        }
        let with_a_grid = form.jobs.iter().filter(|job| !job.grid.trim().is_empty());
        let numbers: BTreeSet<_> = with_a_grid.map(|job| number_of(&job.id)).collect();
        let names_one = |line: &str| {
            line.split([' ', '|', ',', '\t']).any(|word| numbers.contains(number_of(word)))
        };
        // seff and qstat give each job a block of lines, and sacct gives it rows of a table.
        let mut is_in_a_wanted_block = false;
        let is_wanted = |line: &&str| {
            let lowered = line.trim().to_lowercase();
            if lowered.starts_with("job id:") {
                is_in_a_wanted_block = names_one(line);
            }
            let is_a_heading = lowered.contains("jobid") || lowered.starts_with("---");
            is_a_heading || is_in_a_wanted_block || (is_a_row(line) && names_one(line))
        };
        form.report.lines().filter(is_wanted).collect::<Vec<_>>().join("\n")
    }
}

/// A line of a block has a name and then `: ` or ` = `.
fn is_a_row(line: &str) -> bool {
    !line.contains(": ") && !line.contains(" = ")
}

/// A job's `id` without its step or its server.
fn name_of(id: &str) -> &str {
    id.trim().split('.').next().unwrap_or_default()
}

/// The digits that a job's `id` starts with, which all its spellings share.
fn number_of(id: &str) -> &str {
    id.trim().split(|c: char| !c.is_ascii_digit()).next().unwrap_or_default()
}
