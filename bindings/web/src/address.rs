//! The page's address, which holds the whole form.
//!
//! It is the command line that asks the question. If the form has more than that line tells, such as a
//! grid that the present question has no use for, the form follows as a comment in JSON.

use crate::{command, form::Form, link, past_jobs::Report};

const COMMENT: &str = "\n# form: ";

/// What the page starts with if its address has no question.
const EXAMPLE: &str = "plan --ram 64G --dims 3 --real --arrays 12 --reserve auto";

pub(crate) fn example() -> Form {
    link::read(EXAMPLE)
}

/// The address of a `form`, whose command is this `line`.
pub(crate) fn of(form: &Form, line: &str) -> String {
    let told = link::read(line);
    if told == *form {
        return line.into();
    }
    // A report may be long, so it is not repeated.
    let report = if told.report == form.report { String::new() } else { form.report.clone() };
    let rest = serde_json::to_string(&Form { report, ..form.clone() }).expect("keys are text");
    format!("{line}{COMMENT}{rest}")
}

pub(crate) fn read(address: &str) -> Form {
    if address.trim().is_empty() {
        return example();
    }
    let commented = address.rsplit_once(COMMENT).filter(|(_, rest)| !rest.contains('\n'));
    let (line, rest) = commented.unwrap_or((address, ""));
    let told = link::read(line);
    let Ok(mut whole) = serde_json::from_str::<Form>(rest) else { return told };
    if whole.report.is_empty() {
        whole.report.clone_from(&told.report);
    }
    // Whoever has changed the command in an address means the command.
    let is_unchanged = command::line(&whole, &Report::of(&whole)) == line;
    if is_unchanged { whole } else { told }
}
