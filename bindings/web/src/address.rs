//! Stores the web page's form in the URL's fragment, called its *address*, and reads it back.
//!
//! An address is the fftfit command line for the form. Fields that cannot be rebuilt from that command
//! follow as JSON in a comment:
//!
//! ```text
//! plan --ram 64G --arrays 6
//! # form: {"grid":"600x500"}
//! ```
//!
//! A comment that has the whole form, as in older links, is read in the same way.

use std::collections::BTreeMap;

use serde_json::{Map, Value};

use crate::{
    axes, command,
    form::{Evidence, Form, Question},
    link,
    normal_form::normalized,
    past_jobs::Report,
};

const COMMENT: &str = "\n# form: ";

/// The comment's key for the options that differ from the command's. An empty text removes an option.
const OTHER_OPTIONS: &str = "other_options";

pub(crate) fn of(form: &Form, report: &Report) -> String {
    // A link for "Does my grid fit?" omits --pbs, or it would reopen as a request for a job.
    let wants_pbs = form.is_for_pbs && form.question != Question::Fits;
    let line = command::line(form, report, wants_pbs.then_some("--pbs"));
    let differences = differences(&to_store(form, report), &link::read(&line));
    if differences.is_empty() {
        return line;
    }
    format!("{line}{COMMENT}{}", Value::Object(differences))
}

/// The part of a `form` to store in the URL. A pasted accounting report that the page is not showing is
/// left out, so that nobody shares one unknowingly.
fn to_store(form: &Form, report: &Report) -> Form {
    let mut stored = Form { report: report.text_for_a_link().into(), ..form.clone() };
    stored.jobs.retain(|job| form.uses_past_runs() && !job.is_empty());
    stored.runs.retain(|run| !run.is_empty());
    normalized(stored)
}

fn differences(form: &Form, base: &Form) -> Map<String, Value> {
    let base_parts = parts_of(base);
    let mut parts = parts_of(form);
    parts.retain(|key, value| key != "options" && base_parts.get(key) != Some(value));
    let options: Map<_, _> = (form.options.keys().chain(base.options.keys()))
        .filter(|&flag| form.options.get(flag) != base.options.get(flag))
        .map(|flag| (flag.clone(), form.options.get(flag).cloned().unwrap_or_default().into()))
        .collect();
    if !options.is_empty() {
        parts.insert(OTHER_OPTIONS.into(), options.into());
    }
    parts
}

fn parts_of(form: &Form) -> Map<String, Value> {
    match serde_json::to_value(form) {
        Ok(Value::Object(parts)) => parts,
        _ => unreachable!("a form is a struct"),
    }
}

pub(crate) fn read(address: &str) -> Form {
    if address.trim().is_empty() {
        return normalized(Form::default());
    }
    let commented = address.rsplit_once(COMMENT).filter(|(_, comment)| !comment.contains('\n'));
    let (line, comment) = commented.unwrap_or((address, ""));
    let linked = link::read(line);
    let Ok(whole) = with_comment(&linked, comment) else { return linked };
    // The comment is used only if the form then asks the same question as the command. They can disagree if someone has
    // edited the command, or if an older link derived other axes from the same form.
    let with_linked_axes = axes::with_axes_of(&linked, whole.clone());
    let asks_the_same =
        |form: &Form| canonical_line(&link::read(&line_of(form))) == canonical_line(&linked);
    [whole, with_linked_axes].into_iter().find(asks_the_same).unwrap_or(linked)
}

fn with_comment(linked: &Form, comment: &str) -> serde_json::Result<Form> {
    let mut changes: Map<String, Value> = serde_json::from_str(comment)?;
    // An old link may have both typed runs and a report, of which it used only the one that `evidence` names.
    let hidden: &[&str] = match changes.get("evidence").and_then(Value::as_str) {
        Some("runs") => &["report", "jobs"],
        Some("report") => &["runs"],
        _ => &[],
    };
    changes.retain(|key, _| !hidden.contains(&key.as_str()));
    let other_options: Option<BTreeMap<String, String>> =
        serde_json::from_value(changes.remove(OTHER_OPTIONS).unwrap_or_default())?;
    let mut parts = parts_of(linked);
    parts.extend(changes);
    let mut form: Form = serde_json::from_value(parts.into())?;
    form.options.extend(other_options.unwrap_or_default());
    form.options.retain(|_, text| !text.is_empty());
    if form.report.is_empty() {
        form.report.clone_from(&linked.report);
    }
    Ok(normalized(form))
}

fn line_of(form: &Form) -> String {
    command::line(form, &Report::of(form), None)
}

/// A command line that is the same for all forms that ask the same question.
fn canonical_line(form: &Form) -> String {
    // This adds the --dims that a form may leave implicit.
    let mut form = axes::with_axes_of(form, form.clone());
    // An old link may store an overhead beside past runs, and yet leave it out of its command.
    if form.evidence == Evidence::Past {
        form.options.remove("--overhead");
    }
    line_of(&form)
}
