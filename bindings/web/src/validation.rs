//! Checks each field of the web page's form on its own. The library stops at its first error, but the page marks every
//! wrong field at once, even while required ones are empty. A `Fault` is an error message and the field to mark.

use std::str::FromStr;

use fftfit::{
    Error, Pad, Shape, Transform,
    calibrate::Run,
    options::{Options, Task},
    parse_length,
};

use crate::{
    axes, command,
    fault::Fault,
    fields,
    form::{Evidence, Form, NOT_CHOSEN, PastRun, Question, argument},
    past_jobs::Report,
    words::{in_the_forms_words, without_a_syntax_summary},
};

/// Options that can be out of range whatever the other options are.
const INDEPENDENT: [&str; 10] = [
    "--dims",
    "--arrays",
    "--bytes-per-point",
    "--root-bytes-per-point",
    "--threads",
    "--cores",
    "--nodes",
    "--ranks",
    "--ranks-per-node",
    "--primes",
];

/// The faults that must be fixed before the library is called: every unreadable field, and then the
/// first missing one.
pub(crate) fn before_asking(form: &Form, report: &Report) -> Vec<Fault> {
    if !form.link_errors.is_empty() {
        return vec![Fault::in_the_link(&form.link_errors)];
    }
    let mut faults = unreadable_options(form);
    faults.extend(unreadable_axes(form));
    faults.extend(form.counted_runs().flat_map(|(row, run)| unreadable_run(row, run)));
    faults.extend(report.error().map(|error| Fault::of(error, form)));
    for job in &report.typed_jobs {
        let row = format!("job-{}", job.id);
        faults.extend(unreadable_part(&row, Part::Grid, &job.grid));
        faults.extend(unreadable_part(&row, Part::Ranks, &job.ranks));
    }
    faults.extend(first_missing(form, report).map(Fault::missing));
    faults
}

/// Further wrong fields of a `form` that has no answer: a mistyped grid, and values such as 0 threads. The library
/// finds those only while it answers, so each option is tried alone, in a `check` of a one-point grid with 1 TiB.
pub(crate) fn faults_of_single_fields(form: &Form) -> Vec<Fault> {
    let mut faults = Vec::from_iter(unreadable_grid(form));
    for (flag, text) in command::field_options(form) {
        let trial = || {
            let dims = if flag == "--dims" { "" } else { "dims=3" };
            let mut options = Options::from_line(Task::Check, &format!("ram=1T {dims}"))?;
            options.set_grid(["1"]);
            options.set(flag, &text)?;
            options.answer()
        };
        if INDEPENDENT.contains(&flag)
            && let Err(error) = trial()
        {
            faults.extend(Some(Fault::of(&error, form)).filter(|fault| fault.field == flag[2..]));
        }
    }
    faults
}

fn unreadable_grid(form: &Form) -> Option<Fault> {
    let is_readable = |word: &&str| word.parse::<Shape>().is_ok() || parse_length(word).is_ok();
    if form.grid.trim().is_empty() || form.grid_words().iter().all(is_readable) {
        return None;
    }
    form.grid.parse::<Shape>().err().map(|error| Fault::of(&error, form))
}

fn unreadable_options(form: &Form) -> Vec<Fault> {
    let mut options = command::field_options(form);
    options.retain(|(flag, _)| axes::PER_AXIS.iter().all(|(per_axis, _)| per_axis != flag));
    let errors = options.iter().map(|(flag, text)| Options::new(form.task()).set(flag, text));
    errors.filter_map(Result::err).map(|error| Fault::of(&error, form)).collect()
}

fn unreadable_axes(form: &Form) -> Vec<Fault> {
    let mut faults = Vec::new();
    for option @ (flag, _) in axes::PER_AXIS {
        let label = fields::label(flag).unwrap_or(flag);
        let fault = if flag == "--pad" { unreadable::<Pad> } else { unreadable::<Transform> };
        for (axis, text) in (1..).zip(axes::values(form, option)) {
            faults.extend(fault(&format!("{flag}-{axis}"), label, text, text));
        }
    }
    faults
}

fn unreadable_run(row: usize, run: &PastRun) -> Vec<Fault> {
    let row = format!("run-{row}");
    let parts = [(Part::Grid, &run.grid), (Part::Memory, &run.memory), (Part::Ranks, &run.ranks)];
    let mut faults: Vec<_> =
        parts.into_iter().filter_map(|(part, text)| unreadable_part(&row, part, text)).collect();
    let lacks_nodes = argument("2", "1G/node", &run.ranks).parse::<Run>().is_err();
    if faults.is_empty() && run.scope == "/node" && lacks_nodes {
        let message =
            "For memory per node, “Ranks” needs the nodes and the ranks on each, such as 2x64.";
        faults.push(Fault::wrong(&format!("{row}-ranks"), message.into()));
    }
    faults
}

/// A text field in the row of a past run or job.
#[derive(Clone, Copy)]
enum Part {
    Grid,
    Memory,
    Ranks,
}

/// The fault in one `part` of a `row`. The library only parses whole runs, so valid stand-ins fill the rest.
fn unreadable_part(row: &str, part: Part, text: &str) -> Option<Fault> {
    let text = Some(text.trim()).filter(|text| !text.is_empty())?;
    let (label, run) = match part {
        Part::Grid => ("Grid", argument(text, "1G", "")),
        Part::Memory => ("Memory", argument("2", text, "1x1")),
        Part::Ranks => ("Ranks", argument("2", "1G", text)),
    };
    unreadable::<Run>(&format!("{row}-{}", label.to_lowercase()), label, text, &run)
}

/// The fault in a `field` with this `label` and `text`, if `input` is not a valid `T`.
fn unreadable<T>(field: &str, label: &str, text: &str, input: &str) -> Option<Fault>
where
    T: FromStr<Err = Error>,
{
    let reason = match input.parse::<T>().err()? {
        Error::Parse { reason, .. } => without_a_syntax_summary(&reason).into(),
        other => other.with_flags(),
    };
    Some(Fault::wrong(
        field,
        in_the_forms_words(&format!("“{label}” cannot be {text:?}: {reason}")),
    ))
}

/// The message that asks the user to fill in the first empty field that the question needs.
fn first_missing(form: &Form, report: &Report) -> Option<&'static str> {
    let runs = || form.counted_runs().map(|(_, run)| run);
    let has_arrays = form.has_an_array_count() || (form.assumes_arrays && !form.has_a_job());
    let lacks_the_past =
        form.uses_past_runs() && runs().next().is_none() && report.counted_jobs().is_empty();
    let needs = [
        (
            form.question != Question::Largest && form.grid.trim().is_empty(),
            "Give your grid, such as 1024^3.",
        ),
        (
            !form.has("--ram") && !form.has("--ram-per-rank"),
            "Give the memory, such as 64G. On your machine, `fftfit memory` prints it.",
        ),
        (
            form.evidence == Evidence::Arrays && !has_arrays,
            "Give the number of arrays that your program allocates, or choose “Past runs”.",
        ),
        (
            lacks_the_past && report.accounting().is_some(),
            "Give the grid of at least one of the report's jobs.",
        ),
        (
            lacks_the_past,
            "Give the grid and the memory of a past run, or paste the output of sacct, seff or qstat.",
        ),
        (
            runs().any(|run| run.grid.trim().is_empty() || run.memory.trim().is_empty()),
            "Give both the grid and the memory of each past run, or remove its row.",
        ),
        (
            runs().any(|run| run.scope == NOT_CHOSEN && !run.ranks.trim().is_empty()),
            "Choose whether each run's memory is per rank, per node or for the whole job.",
        ),
    ];
    needs.into_iter().find_map(|(is_missing, request)| is_missing.then_some(request))
}
