//! A reason why the web page's form has no answer, and the field to mark for it.

use fftfit::Error;
use serde::Serialize;

use crate::{
    form::{Form, Question},
    words::{in_the_forms_words, label_of},
};

#[derive(Serialize)]
pub(crate) struct Fault {
    kind: Kind,
    /// The id of the element to mark, or nothing. An option's id is its flag without the dashes.
    pub(crate) field: String,
    pub(crate) message: String,
}

#[derive(Serialize)]
#[serde(rename_all = "snake_case")]
enum Kind {
    /// A required field is empty.
    Missing,
    /// A field's text cannot be used.
    Wrong,
    /// Part of the URL that the form came from could not be read.
    Link,
}

impl Fault {
    pub(crate) fn missing(request: &str) -> Self {
        Self { kind: Kind::Missing, field: String::new(), message: request.into() }
    }

    pub(crate) fn wrong(field: &str, message: String) -> Self {
        Self { kind: Kind::Wrong, field: field.trim_start_matches('-').into(), message }
    }

    pub(crate) fn in_the_link(errors: &[String]) -> Self {
        Self { kind: Kind::Link, field: String::new(), message: errors.join(" ") }
    }

    /// The fault for an `error` that the library gave for this `form`.
    pub(crate) fn of(error: &Error, form: &Form) -> Self {
        let has_a_grid = form.question != Question::Largest;
        let field = match error {
            Error::InvalidOption { option: "--run" | "--ran" | "--killed", .. } => "runs",
            Error::InvalidOption { option: "--job" | "--accounting", .. }
            | Error::Scheduler { .. } => "report",
            Error::InvalidOption { option: "--transform", .. } if !form.has("--transform") => {
                "axis-rows"
            }
            Error::InvalidOption { option: "--pad" | "--transform", .. } => "axes",
            Error::InvalidOption { option, .. } if option.starts_with("--") => option,
            Error::InvalidOption { .. } | Error::Parse { .. } | Error::Overflow { .. }
                if has_a_grid =>
            {
                "grid"
            }
            Error::BudgetTooSmall { .. } => "ram",
            Error::NotPrime { .. } | Error::TooMuchWork { .. } => "primes",
            Error::ImpossibleRule { .. } => "multiple-of",
            _ => "",
        };
        let message = missing_unit(error, form);
        Self::wrong(field, message.unwrap_or_else(|| in_the_forms_words(&error.with_flags())))
    }
}

/// The message for a memory size that is a small number with no unit. The command suggests MiB, which Slurm
/// prints, but someone who fills in a form usually means GiB.
fn missing_unit(error: &Error, form: &Form) -> Option<String> {
    let Error::InvalidOption { option: flag @ ("--ram" | "--ram-per-rank"), .. } = error else {
        return None;
    };
    let number = form.text(flag);
    let is_small = number.parse::<f64>().is_ok_and(|number| (0.1..1e6).contains(&number));
    let label = label_of(flag);
    is_small
        .then(|| format!("{label} needs a unit. Write {number}G for GiB, or {number}M for MiB."))
}
