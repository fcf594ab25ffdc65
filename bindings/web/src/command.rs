//! The command that asks what a form asks.

use fftfit::options::command_line;

use crate::{
    axes, fields,
    form::{Form, NOT_CHOSEN, as_an_option},
    past_jobs::Report,
};

/// A pasted report follows the command as a shell's here-document, between these two lines.
pub(crate) const REPORT_STARTS: &str = " <<'END_OF_REPORT'\n";
pub(crate) const REPORT_ENDS: &str = "END_OF_REPORT";

/// Each option that applies, with its text, which is empty for a switch.
pub(crate) fn options(form: &Form, report: &Report) -> Vec<(String, String)> {
    let mut options =
        Vec::from_iter(axes::proportions(form).map(|shape| ("--shape".into(), shape)));
    for field in fields::all().into_iter().filter(|field| form.applies(field.flag)) {
        let of_axes = axes::RULES.into_iter().find(|(flag, _)| *flag == field.flag);
        let text = match (field.flag, form.choice(), of_axes) {
            ("--nodes", Some(choice), _) => choice.nodes.clone(),
            ("--ranks", Some(choice), _) => choice.ranks.clone(),
            ("--pencil", Some(choice), _) => choice.pencil.clone(),
            (.., Some(rule)) => axes::option(form, rule),
            (flag, ..) => form.text(flag).into(),
        };
        if !text.is_empty() {
            options.push((field.flag.into(), if field.is_a_switch { String::new() } else { text }));
        }
    }
    for run in form.runs.iter().filter(|run| form.uses_runs() && !run.is_empty()) {
        let figure = format!("{}{}", run.memory.trim(), run.whose.replace(NOT_CHOSEN, ""));
        options.push((run.flag.clone(), as_an_option(&run.grid, &figure, &run.ranks)));
    }
    for job in report.counted_jobs(form) {
        options.push(("--job".into(), as_an_option(&job.grid, &job.id, &job.ranks)));
    }
    options.extend(form.uses_a_report().then(|| ("--accounting".into(), "-".into())));
    options
}

/// The command line, without its `fftfit`.
pub(crate) fn line(form: &Form, report: &Report) -> String {
    let leading = [form.task().name()].into_iter().chain(form.grid_words());
    let options = options(form, report);
    let line =
        command_line(leading, options.iter().map(|(flag, text)| (flag.as_str(), text.as_str())));
    if !form.uses_a_report() {
        return line;
    }
    // A shell would run whatever followed a line like the last.
    let text = Report::to_keep(form).replace(REPORT_ENDS, "end of report");
    format!("{line}{REPORT_STARTS}{text}\n{REPORT_ENDS}")
}
