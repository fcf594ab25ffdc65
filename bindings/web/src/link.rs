//! Fills the web page's form from a *link*: a URL whose fragment is an fftfit command line. What cannot be read is
//! reported in `link_errors`, and the rest is kept.

use fftfit::options::{Setting, Task};

use crate::{
    axes,
    command::{REPORT_ENDS, REPORT_STARTS},
    fields,
    form::{Evidence, Form, ON, PastJob, PastRun, Question},
    normal_form::normalized,
};

/// The flags that only choose how the command prints its answer.
const OUTPUT_FLAGS: [&str; 8] =
    ["--json", "--verbose", "-v", "--quiet", "-q", "--sbatch", "--pbs", "--script"];

/// A `check` with any of these flags opens as the question "What job do I request?".
const JOB_FLAGS: [&str; 9] = [
    "--cores",
    "--partition",
    "--ranks",
    "--nodes",
    "--ranks-per-node",
    "--pencil",
    "--sbatch",
    "--pbs",
    "--script",
];

/// Reads a command `line`, with or without its `fftfit`.
pub(crate) fn read(line: &str) -> Form {
    let (line, report) = line.split_once(REPORT_STARTS).unwrap_or((line, ""));
    let report = report.strip_suffix(REPORT_ENDS).unwrap_or(report);
    let report = report.strip_suffix('\n').unwrap_or(report);
    let mut form = Form { report: report.into(), ..Form::default() };
    if let Err(error) = fill(&mut form, line) {
        form.link_errors.push(error);
    }
    if !form.runs.is_empty() || !form.jobs.is_empty() || !report.is_empty() {
        form.evidence = Evidence::Past;
    }
    // The runs alone would give an answer that silently ignores the jobs.
    if !form.runs.is_empty() && !form.jobs.is_empty() && report.is_empty() {
        form.link_errors.push("The link names past jobs, but has no report of them.".into());
    }
    form.link_errors.extend(axes::count_mismatch(&form));
    form.assumes_arrays =
        !form.uses_past_runs() && form.link_errors.is_empty() && !form.has_an_array_count();
    normalized(form)
}

/// Fills the `form` from a `line`, or says why the line is not for this page at all.
fn fill(form: &mut Form, line: &str) -> Result<(), String> {
    let words =
        shlex::split(line).ok_or("The link has a quote that is not closed. Copy all of it.")?;
    let mut words =
        words.iter().map(String::as_str).skip_while(|word| *word == "fftfit").peekable();
    let needs_the_command =
        |what: &str| format!("{what} needs the fftfit command. Run `fftfit {line}`.");
    let task = match words.next().unwrap_or_default() {
        "plan" => Task::Plan,
        "calibrate" => Task::Calibrate,
        "check" => Task::Check,
        "request" => Task::Request,
        "verify" | "tune" => return Err(needs_the_command("Timing a transform")),
        "memory" => return Err(needs_the_command("Detecting memory")),
        other => {
            return Err(format!(
                "This page answers plan, calibrate, check and request, and not {other:?}. The fftfit command does the rest."
            ));
        }
    };
    if words.clone().any(|word| word == "--") {
        return Err(needs_the_command("Running a program"));
    }

    let mut grid = Vec::new();
    let mut wants_a_job = task == Task::Request;
    while let Some(word) = words.next() {
        let (name, attached) =
            word.split_once('=').map_or((word, None), |(name, text)| (name, Some(text)));
        let mut value = || attached.or_else(|| words.next_if(|word| !word.starts_with("--")));
        if OUTPUT_FLAGS.contains(&word) {
            wants_a_job |= JOB_FLAGS.contains(&word);
            form.is_for_pbs |= word == "--pbs";
        } else if !word.starts_with("--") && task.takes_a_grid() {
            grid.push(word);
        } else if !word.starts_with("--") {
            form.link_errors.push(format!("The link has {word:?}, which is not an option."));
        } else if let Ok(setting) = task.setting(name) {
            if fields::label(setting.flag).is_none() && !setting.is_of_the_past() {
                return Err(needs_the_command(&format!("The link's `{name}`")));
            }
            wants_a_job |= JOB_FLAGS.contains(&setting.flag);
            match if setting.value.is_empty() { Some(ON) } else { value() } {
                Some(text) => add(form, &setting, text),
                None => form.link_errors.push(format!("The link has `{name}` with no value.")),
            }
        } else {
            let unread = [name].into_iter().chain(value()).collect::<Vec<_>>().join(" ");
            form.link_errors.push(format!(
                "The link has `{unread}`, but `{}` has no such option.",
                task.name()
            ));
        }
    }
    form.grid = grid.join(" ");
    form.question = match task {
        _ if !task.takes_a_grid() => Question::Largest,
        _ if wants_a_job => Question::Job,
        _ => Question::Fits,
    };
    Ok(())
}

fn add(form: &mut Form, setting: &Setting, text: &str) {
    let flag = setting.flag;
    let (grid, rest) = text.rsplit_once('=').unwrap_or((text, ""));
    let (value, ranks) = rest.split_once('@').unwrap_or((rest, ""));
    let [grid, value, ranks] = [grid, value, ranks].map(String::from);
    match form.options.get_mut(flag) {
        // The page reads no files, so a report is always the pasted one.
        _ if flag == "--accounting" => {}
        _ if flag == "--job" => form.jobs.push(PastJob { id: value, grid, ranks }),
        _ if setting.is_of_the_past() => {
            form.runs.push(PastRun {
                flag: flag.into(),
                grid,
                memory: value,
                scope: String::new(),
                ranks,
            });
        }
        Some(texts) if setting.may_repeat() => *texts += &format!(", {text}"),
        Some(_) => form
            .link_errors
            .push(format!("The link has `{flag}` twice, and the form uses the first.")),
        None => {
            let is_per_axis = axes::PER_AXIS.iter().any(|&(per_axis, _)| per_axis == flag);
            form.options
                .insert(flag.into(), if is_per_axis { comma_list(text) } else { text.into() });
        }
    }
}

/// A list such as `[3/2 1]` as the form stores it, which is `3/2,1`.
fn comma_list(text: &str) -> String {
    let items = text.split(|c: char| c.is_whitespace() || ",()[]'\"".contains(c));
    items.filter(|item| !item.is_empty()).collect::<Vec<_>>().join(",")
}
