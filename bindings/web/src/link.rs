//! The form that a command line fills in. What cannot be read of it is named, and the rest is kept.

use fftfit::options::{Setting, Task};

use crate::{
    axes,
    command::{REPORT_ENDS, REPORT_STARTS},
    form::{Evidence, FEWEST_RUNS, Form, ON, PastJob, PastRun, Question},
    words::NEED_A_MACHINE,
};

/// The flags that only choose how the command prints its answer.
const OF_THE_OUTPUT: [&str; 8] =
    ["--json", "--verbose", "-v", "--quiet", "-q", "--sbatch", "--pbs", "--script"];

/// A link to a check with any of these asks for a job.
const OF_A_JOB: [&str; 9] = [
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
    if let Err(slip) = fill(&mut form, line) {
        form.slips.push(slip);
    }
    form.evidence = match (!form.runs.is_empty(), !form.jobs.is_empty() || !report.is_empty()) {
        (false, false) => Evidence::Arrays,
        (true, false) => Evidence::Runs,
        (false, true) => Evidence::Report,
        (true, true) => Evidence::RunsAndReport,
    };
    form.slips.extend(axes::miscount(&form));
    form.assumes_arrays = form.evidence == Evidence::Arrays
        && form.slips.is_empty()
        && !form.has("--arrays")
        && !form.has("--bytes-per-point");
    form.runs.resize(form.runs.len().max(FEWEST_RUNS), PastRun::empty());
    form.tidied()
}

/// Fills the `form` from a `line`, or says why the line is not for this page at all.
fn fill(form: &mut Form, line: &str) -> Result<(), String> {
    let words =
        shlex::split(line).ok_or("The link has a quote that is not closed. Copy all of it.")?;
    let mut words =
        words.iter().map(String::as_str).skip_while(|word| *word == "fftfit").peekable();
    let needs_a_machine =
        |what: &str| format!("{what} needs your own machine. There, run `fftfit {line}`.");
    let task = match words.next().unwrap_or_default() {
        "plan" => Task::Plan,
        "calibrate" => Task::Calibrate,
        "check" => Task::Check,
        "request" => Task::Request,
        "verify" | "tune" => return Err(needs_a_machine("Timing a transform")),
        "memory" => return Err(needs_a_machine("Detecting memory")),
        other => {
            return Err(format!(
                "This page answers plan, calibrate, check and request, and not {other:?}. The fftfit command does the rest."
            ));
        }
    };
    if words.clone().any(|word| word == "--") {
        return Err(needs_a_machine("Running a program"));
    }
    let mut names = words.clone().filter_map(|word| word.split('=').next());
    if let Some(flag) = names.find(|name| NEED_A_MACHINE.contains(name)) {
        return Err(needs_a_machine(&format!("The link's {flag}")));
    }

    let mut grid = Vec::new();
    let mut wants_a_job = task == Task::Request;
    while let Some(word) = words.next() {
        let (name, attached) =
            word.split_once('=').map_or((word, None), |(name, text)| (name, Some(text)));
        let mut value = || attached.or_else(|| words.next_if(|word| !word.starts_with("--")));
        if OF_THE_OUTPUT.contains(&word) {
            wants_a_job |= OF_A_JOB.contains(&word);
            form.is_for_pbs |= word == "--pbs";
        } else if !word.starts_with("--") && task.takes_a_grid() {
            grid.push(word);
        } else if !word.starts_with("--") {
            form.slips.push(format!("The link has {word:?}, which is not an option."));
        } else if let Ok(setting) = task.setting(name) {
            wants_a_job |= OF_A_JOB.contains(&setting.flag);
            match if setting.value.is_empty() { Some(ON) } else { value() } {
                Some(text) => add(form, &setting, text),
                None => form.slips.push(format!("The link has {name} with no value.")),
            }
        } else {
            let unread = [name].into_iter().chain(value()).collect::<Vec<_>>().join(" ");
            form.slips
                .push(format!("The link has {unread}, but {} has no such option.", task.name()));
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
    let (figure, ranks) = rest.split_once('@').unwrap_or((rest, ""));
    let [grid, figure, ranks] = [grid, figure, ranks].map(String::from);
    match form.options.get_mut(flag) {
        // The page reads no files, so a report is always the pasted one.
        _ if flag == "--accounting" => {}
        _ if flag == "--job" => form.jobs.push(PastJob { id: figure, grid, ranks }),
        _ if setting.is_of_the_past() => {
            form.runs.push(PastRun {
                flag: flag.into(),
                grid,
                memory: figure,
                whose: String::new(),
                ranks,
            });
        }
        Some(texts) if setting.may_repeat() => *texts += &format!(", {text}"),
        Some(_) => {
            form.slips.push(format!("The link has {flag} twice, and the form has the first."))
        }
        None => {
            form.options.insert(flag.into(), text.into());
        }
    }
}
