//! Builds the fftfit command line that is equivalent to the web page's form.

use fftfit::options::command_line;

use crate::{axes, fields, form::Form, past_jobs::Report};

/// Pasted output of `sacct`, `seff` or `qstat` (the *report*) follows the command as a here-document, between these.
pub(crate) const REPORT_STARTS: &str = " <<'END_OF_REPORT'\n";
pub(crate) const REPORT_ENDS: &str = "END_OF_REPORT";

/// The flag and the text of each field that applies and is filled in. A switch's text is empty.
pub(crate) fn field_options(form: &Form) -> Vec<(&'static str, String)> {
    let mut options = Vec::new();
    for field in fields::all().into_iter().filter(|field| form.applies(field.flag)) {
        let per_axis = axes::PER_AXIS.into_iter().find(|(flag, _)| *flag == field.flag);
        let text = match (field.flag, form.choice(), per_axis) {
            ("--nodes", Some(choice), _) => choice.nodes.clone(),
            ("--ranks", Some(choice), _) => choice.ranks.clone(),
            ("--pencil", Some(choice), _) => choice.pencil.clone(),
            ("--dims", ..) if let Some(dims) = axes::inherited_dims(form) => dims.to_string(),
            (.., Some(option)) => axes::argument(form, option),
            (flag, ..) => form.text(flag).into(),
        };
        if !text.is_empty() {
            options.push((field.flag, if field.is_a_switch { String::new() } else { text }));
        }
    }
    options
}

/// The [`field_options`], followed by the past runs and jobs.
pub(crate) fn options<'a>(form: &'a Form, report: &Report) -> Vec<(&'a str, String)> {
    let mut options = field_options(form);
    options.extend(form.counted_runs().map(|(_, run)| (run.flag.as_str(), run.argument())));
    let jobs = report.counted_jobs();
    options.extend(jobs.iter().map(|job| ("--job", job.argument())));
    options.extend((!jobs.is_empty()).then(|| ("--accounting", "-".into())));
    options
}

/// The command line, without its leading `fftfit`. An `output_flag` is a switch such as `--pbs`.
pub(crate) fn line(form: &Form, report: &Report, output_flag: Option<&str>) -> String {
    let leading = [form.task().name()].into_iter().chain(form.grid_words());
    let options = options(form, report);
    let options = options.iter().map(|(flag, text)| (*flag, text.as_str()));
    let line = command_line(leading, options.chain(output_flag.map(|flag| (flag, ""))));
    if report.counted_jobs().is_empty() {
        return line;
    }
    // A line like the delimiter would end the here-document, and a shell would run the rest of the report.
    let text = report.text_for_a_link().replace(REPORT_ENDS, "end of report");
    format!("{line}{REPORT_STARTS}{text}\n{REPORT_ENDS}")
}
