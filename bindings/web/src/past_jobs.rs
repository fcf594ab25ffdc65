//! Handles the *report*: output of `sacct`, `seff` or `qstat` that the user has pasted into the web page.
//!
//! The page lists its jobs, each with fields for a grid and ranks. A job *counts* towards the answer once it has a
//! grid. A *link* is the page's URL, which stores the report, or a part of a long one.

use std::{cell::OnceCell, collections::BTreeSet};

use fftfit::{Error, accounting::Accounting, calibrate};
use serde::Serialize;

use crate::{
    form::{Form, PastJob, argument},
    words::in_the_forms_words,
};

/// The number of a report's latest jobs that the page lists.
const MOST_JOBS: usize = 200;

/// A longer report is cut down for a link.
const MOST_BYTES_KEPT_WHOLE: usize = 32 << 10;

/// A form's report, parsed. It is empty unless the user has chosen "Past runs", since the form then hides the report.
pub(crate) struct Report<'a> {
    form: &'a Form,
    text: &'a str,
    parsed: Option<Result<Accounting, Error>>,
    /// The jobs of this report that the user has typed something for.
    pub(crate) typed_jobs: Vec<&'a PastJob>,
    // These two are only computed on demand, since each row takes a pass over the whole report.
    rows: OnceCell<Vec<Listed>>,
    shortened: OnceCell<String>,
}

/// A job that has a row in the form.
#[derive(Clone, Serialize)]
pub(crate) struct Listed {
    id: String,
    /// A sentence on how the job ended and what memory it used, or on why it cannot be read.
    reading: String,
    #[serde(skip)]
    ran_out_of_memory: bool,
}

impl<'a> Report<'a> {
    pub(crate) fn of(form: &'a Form) -> Self {
        let text = if form.uses_past_runs() { &form.report } else { "" };
        let parsed = (!text.trim().is_empty()).then(|| Accounting::new().with_report(text));
        let ids = parsed.iter().flatten().flat_map(Accounting::job_ids);
        // A link may name a job array by its number alone. The library's error then lists the tasks.
        let names: BTreeSet<_> = ids.flat_map(|id| [name_of(id), number_of(id)]).collect();
        let typed_jobs = form.jobs.iter().filter(|job| names.contains(name_of(&job.id))).collect();
        Self { form, text, parsed, typed_jobs, rows: OnceCell::new(), shortened: OnceCell::new() }
    }

    pub(crate) fn accounting(&self) -> Option<&Accounting> {
        self.parsed.as_ref()?.as_ref().ok()
    }

    pub(crate) fn error(&self) -> Option<&Error> {
        self.parsed.as_ref()?.as_ref().err()
    }

    pub(crate) fn is_from_pbs(&self) -> bool {
        self.text.contains("resources_used")
    }

    fn ids(&self) -> Vec<&str> {
        self.accounting().map(Accounting::job_ids).unwrap_or_default()
    }

    /// The jobs that the answer uses, which are those with a grid.
    pub(crate) fn counted_jobs(&self) -> Vec<&'a PastJob> {
        self.typed_jobs.iter().copied().filter(|job| job.has_a_grid()).collect()
    }

    /// A row for each of the latest jobs, and for any earlier one that counts or is marked `OUT_OF_MEMORY`.
    pub(crate) fn rows(&self) -> &[Listed] {
        self.rows.get_or_init(|| {
            let Some(accounting) = self.accounting() else { return Vec::new() };
            let ids = self.ids();
            let (earlier, latest) = ids.split_at(ids.len().saturating_sub(MOST_JOBS));
            // sacct may cut the state short.
            let kills = self.text.lines().filter(|line| line.contains("OUT_OF_ME"));
            let killed: BTreeSet<_> = kills.flat_map(words_of).map(name_of).collect();
            let mut others: BTreeSet<_> = earlier
                .iter()
                .copied()
                .rev()
                .filter(|id| killed.contains(id))
                .take(MOST_JOBS)
                .collect();
            let counted = self.counted_jobs().into_iter().map(|job| job.id.as_str());
            others.extend(counted.filter(|id| !latest.contains(id)));
            others.iter().chain(latest).map(|id| self.row(id, accounting)).collect()
        })
    }

    fn row(&self, id: &str, accounting: &Accounting) -> Listed {
        let typed = self.form.jobs.iter().find(|job| job.id == id).map(|job| job.ranks.as_str());
        // Unreadable ranks get an error at their own field.
        let ranks =
            typed.filter(|ranks| argument("2", "1G", ranks).parse::<calibrate::Run>().is_ok());
        // The job's description does not depend on its grid, so "2" stands in for that.
        let job = argument("2", id, ranks.unwrap_or_default()).parse::<calibrate::PastJob>();
        let (reading, ran_out_of_memory) = (job.and_then(|job| job.reading_in(accounting)))
            .unwrap_or_else(|error| (in_the_forms_words(&error.with_flags()), false));
        Listed { id: id.into(), reading, ran_out_of_memory }
    }

    fn killed_ids(&self) -> impl Iterator<Item = &str> {
        self.rows().iter().filter(|row| row.ran_out_of_memory).map(|row| row.id.as_str())
    }

    /// Notes on what the answer, the list or the link leaves out.
    pub(crate) fn notes(&self) -> Vec<String> {
        let mut notes = Vec::new();
        let counted = self.counted_jobs();
        let is_left_out = |id: &&str| counted.iter().all(|job| job.id != *id);
        let killed = self.killed_ids().filter(is_left_out).collect::<Vec<_>>().join(", ");
        if !killed.is_empty() {
            notes.push(format!(
                "Jobs that ran out of memory are left out until they have a grid: {killed}."
            ));
        }
        let count = self.ids().len();
        let with_a_grid = self.form.jobs.iter().filter(|job| job.has_a_grid());
        let absent: Vec<_> = with_a_grid.map(|job| job.id.as_str()).filter(is_left_out).collect();
        if count > 0 && !absent.is_empty() {
            let absent = absent.join(", ");
            notes.push(format!(
                "These jobs are not in this report, so they do not count: {absent}."
            ));
        }
        if count > self.rows().len() {
            notes.push(format!(
                "The report has {count} jobs, and the page lists the last {MOST_JOBS} and any that ran out \
                 of memory. To use another, paste a shorter report."
            ));
        }
        if self.is_cut_for_a_link() {
            notes.push(format!(
                "The report is over {} KiB, so a link or a reload keeps only the jobs that have a grid or \
                 ran out of memory.",
                MOST_BYTES_KEPT_WHOLE >> 10
            ));
        }
        notes
    }

    pub(crate) fn is_cut_for_a_link(&self) -> bool {
        self.text_for_a_link() != self.text
    }

    /// The report for the URL and the command. A long one keeps only its headings, the jobs with a grid and
    /// the killed jobs.
    pub(crate) fn text_for_a_link(&self) -> &str {
        if self.text.len() <= MOST_BYTES_KEPT_WHOLE {
            return self.text;
        }
        self.shortened.get_or_init(|| {
            let counted = self.counted_jobs().into_iter().map(|job| job.id.as_str());
            lines_about(self.text, &counted.chain(self.killed_ids()).map(number_of).collect())
        })
    }
}

/// The headings of a `report`, and its lines about the jobs with these `numbers`.
fn lines_about(report: &str, numbers: &BTreeSet<&str>) -> String {
    let names_one = |line| words_of(line).any(|word| numbers.contains(number_of(word)));
    // seff and qstat print a block of `name: value` or `name = value` lines for each job, and sacct a table.
    let mut is_in_a_wanted_block = false;
    let mut kept = Vec::new();
    for line in report.lines() {
        let lowered = line.trim().to_lowercase();
        if lowered.starts_with("job id:") {
            is_in_a_wanted_block = names_one(line);
        }
        let is_a_heading = lowered.contains("jobid") || lowered.starts_with("---");
        let is_a_table_row = !line.contains(": ") && !line.contains(" = ");
        if is_a_heading || is_in_a_wanted_block || (is_a_table_row && names_one(line)) {
            kept.push(line);
        }
    }
    kept.join("\n")
}

fn words_of(line: &str) -> impl Iterator<Item = &str> {
    line.split([' ', '|', ',', '\t'])
}

/// A job's `id` without its step or its PBS server.
fn name_of(id: &str) -> &str {
    id.trim().split('.').next().unwrap_or_default()
}

/// The digits that a job's `id` starts with, which all its steps and tasks share.
fn number_of(id: &str) -> &str {
    id.trim().split(|c: char| !c.is_ascii_digit()).next().unwrap_or_default()
}
