//! The page's address, which holds the whole form.
//!
//! It is the command line that asks the question. If the form has more than that line tells, such as a
//! grid that the present question has no use for, the form follows as a comment in JSON.

use crate::{
    command,
    form::{Evidence, FEWEST_RUNS, Form, PastRun},
    link,
    past_jobs::Report,
};

const COMMENT: &str = "\n# form: ";

/// The address of a `form`, whose command is this `line`.
pub(crate) fn of(form: &Form, line: &str) -> String {
    let told = link::read(line);
    let kept = Form { report: Report::to_keep(form), ..form.clone() };
    if told == kept {
        return line.into();
    }
    // A report is not repeated.
    let report = if told.report == kept.report { String::new() } else { kept.report.clone() };
    let rest = serde_json::to_string(&Form { report, ..kept }).expect("keys are text");
    format!("{line}{COMMENT}{rest}")
}

pub(crate) fn read(address: &str) -> Form {
    if address.trim().is_empty() {
        return Form { runs: vec![PastRun::empty(); FEWEST_RUNS], ..Form::default() };
    }
    let commented = address.rsplit_once(COMMENT).filter(|(_, rest)| !rest.contains('\n'));
    let (line, rest) = commented.unwrap_or((address, ""));
    let told = link::read(line);
    let Ok(mut whole) = serde_json::from_str(rest).map(Form::tidied) else { return told };
    if whole.report.is_empty() {
        whole.report.clone_from(&told.report);
    }
    // A stored link may have a grid that its largest grid does not follow, and not say so.
    let unfollowed = Form { ignores_the_grid: true, ..whole.clone() };
    // Whoever has changed the command in an address means the command.
    let has_that_command =
        |form: &Form| question_of(&link::read(&line_of(form))) == question_of(&told);
    [whole, unfollowed].into_iter().find(has_that_command).unwrap_or(told)
}

fn line_of(form: &Form) -> String {
    command::line(form, &Report::of(form))
}

/// What a `form` asks, however it is spelt. A stored link with runs may have an overhead that its command lacks.
fn question_of(form: &Form) -> String {
    let mut form = form.clone();
    if form.evidence != Evidence::Arrays {
        form.options.remove("--overhead");
    }
    line_of(&form)
}
