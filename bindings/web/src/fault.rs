//! Why a form has no answer, in the form's own words.

use fftfit::Error;
use serde::Serialize;

use crate::{
    form::{Evidence, Form, NOT_CHOSEN, PastRun, Question},
    past_jobs::Report,
    words::{in_the_forms_words, label_of},
};

#[derive(Serialize)]
pub(crate) struct Fault {
    kind: Kind,
    /// The id of the field that is at fault, or nothing. That of an option is its flag without dashes.
    pub(crate) field: &'static str,
    message: String,
}

#[derive(Serialize)]
#[serde(rename_all = "snake_case")]
enum Kind {
    /// Something is still to be given.
    Missing,
    /// Something that was given cannot be used.
    Wrong,
    /// Some of a link could not be read.
    Slip,
}

impl Fault {
    /// What stops the `form` from being asked at all, if anything does.
    pub(crate) fn before_asking(form: &Form, report: &Report) -> Option<Self> {
        if !form.slips.is_empty() {
            return Some(Self { kind: Kind::Slip, field: "", message: form.slips.join(" ") });
        }
        if let Some(Err(error)) = &report.accounting {
            return Some(Self { field: "report", ..Self::of(error, form) });
        }
        let (field, message) = first_missing(form, report)?;
        Some(Self { kind: Kind::Missing, field, message: message.into() })
    }

    /// For a field with this `flag` whose figure leaves no room for any grid.
    pub(crate) fn taking_all_the_memory(flag: &'static str) -> Self {
        let message = format!(
            "{} leaves no room for any grid. Lower it, or give more memory.",
            label_of(flag)
        );
        Self { kind: Kind::Wrong, field: flag.trim_start_matches('-'), message }
    }

    pub(crate) fn of(error: &Error, form: &Form) -> Self {
        let has_a_grid = form.question != Question::Largest;
        let field = match error {
            Error::InvalidOption { option: "the shape", .. } => "grid",
            Error::InvalidOption { option: "--run" | "--ran" | "--killed", .. } => "runs",
            Error::InvalidOption { option: "--job" | "--accounting", .. }
            | Error::Scheduler { .. } => "report",
            Error::InvalidOption { option: "--pad" | "--transform", .. } => "axes",
            Error::InvalidOption { option, .. } => option.trim_start_matches('-'),
            Error::Parse { .. } | Error::Overflow { .. } if has_a_grid => "grid",
            Error::BudgetTooSmall { .. } => "ram",
            Error::NotPrime { .. } | Error::TooMuchWork { .. } => "primes",
            Error::ImpossibleRule { .. } => "multiple-of",
            _ => "",
        };
        let message = unit_to_offer(error, form);
        let message = message.unwrap_or_else(|| in_the_forms_words(&error.with_flags()));
        Self { kind: Kind::Wrong, field, message }
    }
}

/// Offers a unit for a memory that was typed as a small bare number. The command takes such a number for
/// one that Slurm printed, in MiB, but someone who fills in a form mostly means GiB.
fn unit_to_offer(error: &Error, form: &Form) -> Option<String> {
    let Error::InvalidOption { option: flag @ ("--ram" | "--ram-per-rank"), .. } = error else {
        return None;
    };
    let number = form.text(flag);
    let is_small = number.parse::<f64>().is_ok_and(|number| (0.1..1e6).contains(&number));
    let label = label_of(flag);
    is_small
        .then(|| format!("{label} needs a unit. Write {number}G for GiB, or {number}M for MiB."))
}

/// The first field that the question needs and that is empty, with a request for it.
fn first_missing(form: &Form, report: &Report) -> Option<(&'static str, &'static str)> {
    let runs = || form.runs.iter().filter(|run| form.uses_runs() && !run.is_empty());
    let is_partial = |run: &PastRun| run.grid.trim().is_empty() || run.memory.trim().is_empty();
    let counts_arrays = form.has("--arrays")
        || form.has("--bytes-per-point")
        || (form.assumes_arrays && !form.has_a_job());
    let has_no_owner = |run: &PastRun| run.whose == NOT_CHOSEN && !run.ranks.trim().is_empty();
    let needs = [
        (
            form.question != Question::Largest && form.grid.trim().is_empty(),
            "grid",
            "Give your grid, such as 1024^3.",
        ),
        (
            !form.has("--ram") && !form.has("--ram-per-rank"),
            "ram",
            "Give the memory, such as 64G. On your machine, `fftfit memory` prints it.",
        ),
        (
            form.evidence == Evidence::Arrays && !counts_arrays,
            "arrays",
            "Give the count of arrays that your program holds, or choose past runs.",
        ),
        (
            form.uses_a_report() && report.accounting.is_none(),
            "report",
            "Paste what sacct, seff or qstat printed about your past jobs.",
        ),
        (
            form.uses_a_report() && report.counted_jobs(form).is_empty(),
            "report",
            "Give the grid of at least one of the report's jobs.",
        ),
        (
            form.uses_runs() && runs().next().is_none(),
            "runs",
            "Give the grid and the memory of a past run.",
        ),
        (
            runs().any(is_partial),
            "runs",
            "Give both the grid and the memory of each past run, or remove its row.",
        ),
        (
            runs().any(has_no_owner),
            "runs",
            "Choose whose memory you gave for each run: a rank's, a node's or the job's.",
        ),
    ];
    needs
        .into_iter()
        .find_map(|(is_missing, field, request)| is_missing.then_some((field, request)))
}
