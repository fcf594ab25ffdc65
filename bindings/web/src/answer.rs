//! Calls the library with the web page's form, and turns the result into what the page shows.
//!
//! There are two kinds of table. The *good jobs* are alternative jobs for one grid, of which the user may choose one. A
//! request for several grids gives a table with one job for each grid.

use fftfit::{
    Error, Job, Request,
    options::{Answer, Options, Picture, cells_of, requests_as_cells},
};
use serde::Serialize;

use crate::{
    command,
    fault::Fault,
    form::{Choice, Form, Question},
    grids,
    headline::Headline,
    past_jobs::Report,
    validation,
    words::{in_the_forms_words, label_of, reworded},
};

/// An answer, or at least one fault (an error in the form). A table of grids has both if only some of them fail.
#[derive(Default, Serialize)]
pub(crate) struct Outcome {
    shown: Option<Shown>,
    faults: Vec<Fault>,
    /// Whether the good jobs no longer include the one that the user chose.
    is_choice_gone: bool,
}

#[derive(Serialize)]
struct Shown {
    headline: Headline,
    /// Whether the grid does not fit, or has no job.
    is_no: bool,
    /// What the memory use includes.
    counted: String,
    /// Whether memory is reserved for gathering a whole array on one rank, which --no-gather turns off.
    asks_about_a_gather: bool,
    /// Labelled rows that suggest other grids, or that say which grids of a table are slow or have no job.
    other_grids: Vec<(String, String)>,
    warnings: Vec<String>,
    /// What the command prints.
    report: String,
    picture: Option<Picture>,
    /// The cells of the table for several grids, with its heading first.
    grids: Vec<Vec<String>>,
    /// That table as CSV.
    csv: String,
    good_jobs: Vec<GoodJob>,
    job: Option<Submission>,
}

#[derive(Serialize)]
struct GoodJob {
    /// Nodes, ranks, pencils, memory, the share of cores used, and whether the blocks are equal.
    cells: [String; 6],
    /// What `Form::chosen` becomes when the user picks this row. It is `None` for the recommended job.
    choice: Option<Choice>,
    is_shown: bool,
}

/// What to give a scheduler.
#[derive(Serialize)]
struct Submission {
    script: String,
    sbatch: String,
    notes: Vec<String>,
    pbs_script: String,
    pbs: String,
}

pub(crate) fn outcome_of(form: &Form) -> Outcome {
    let report = Report::of(form);
    let faults = validation::before_asking(form, &report);
    if !faults.is_empty() {
        return failure(form, faults);
    }
    // Asking for a chosen job gives only that job, so the other rows come from asking without it.
    let without_choice = Form { chosen: None, ..form.clone() };
    let all_jobs = match ask(&without_choice, &report) {
        Ok(answer) => answer,
        Err(error) => {
            let whole = || failure(form, vec![fault_for(&error, &without_choice)]);
            return partial_table(&without_choice, &report).unwrap_or_else(whole);
        }
    };
    let good_jobs = good_jobs(&all_jobs, form.choice());
    let is_choice_gone = form.choice().is_some() && !good_jobs.iter().any(|row| row.is_shown);
    let answer = if form.choice().is_some() { ask(form, &report) } else { Ok(all_jobs) };
    match answer {
        Ok(answer) => {
            let shown = Shown { good_jobs, ..shown(&answer, form) };
            Outcome { shown: Some(shown), faults, is_choice_gone }
        }
        Err(error) => Outcome { is_choice_gone, ..failure(form, vec![fault_for(&error, form)]) },
    }
}

fn ask(form: &Form, report: &Report) -> Result<Answer, Error> {
    let mut options = Options::new(form.task());
    options.set_grid(form.grid_words());
    for (flag, text) in command::options(form, report) {
        options.set(flag, &text)?;
    }
    if let Some(accounting) = report.accounting() {
        options.paste(accounting.clone());
    }
    options.answer()
}

/// The outcome for some known `faults`, with any other wrong fields added.
fn failure(form: &Form, mut faults: Vec<Fault>) -> Outcome {
    let mut others = validation::faults_of_single_fields(form);
    others.retain(|other| faults.iter().all(|fault| fault.field != other.field));
    faults.extend(others);
    Outcome { faults, ..Outcome::default() }
}

/// If no grid fits only because of the reserve or the overhead, blames that field instead of the memory.
fn fault_for(error: &Error, form: &Form) -> Fault {
    let is_the_cause = |flag: &&str| {
        let mut without = form.clone();
        matches!(error, Error::BudgetTooSmall { .. })
            && without.options.remove(*flag).is_some()
            && ask(&without, &Report::of(form)).is_ok()
    };
    let Some(flag) = ["--reserve", "--overhead"].into_iter().find(is_the_cause) else {
        return Fault::of(error, form);
    };
    let label = label_of(flag);
    Fault::wrong(
        flag,
        format!("{label} leaves no room for any grid. Lower it, or give more memory."),
    )
}

/// The table of the grids that have an answer on their own, and a fault that names each of the others.
fn partial_table(form: &Form, report: &Report) -> Option<Outcome> {
    if form.question != Question::Job || !grids::is_a_list(&form.grid) {
        return None;
    }
    let ask_about = |grid: &str| ask(&Form { grid: grid.into(), ..form.clone() }, report);
    let mut answered = Vec::new();
    let mut errors = Vec::new();
    for word in form.grid_words() {
        match ask_about(word) {
            Ok(_) => answered.push(word),
            Err(error) => errors.push((word, error)),
        }
    }
    // An error that every grid has is not about any of them.
    let (_, first) = errors.first()?;
    if answered.is_empty() && errors.iter().all(|(_, error)| error == first) {
        return None;
    }
    let naming_its_grid = |(word, error): &(&str, Error)| {
        let mut fault = Fault::of(error, form);
        fault.message.insert_str(0, &format!("{word} has no answer yet. "));
        fault
    };
    let faults: Vec<_> = errors.iter().map(naming_its_grid).collect();
    let Ok(answer) = ask_about(&answered.join(" ")) else { return Some(failure(form, faults)) };
    let shown = table(&answer, form, &faults);
    Some(Outcome { shown: Some(shown), faults, is_choice_gone: false })
}

fn shown(answer: &Answer, form: &Form) -> Shown {
    if answer.requests().len() > 1 {
        return table(answer, form, &[]);
    }
    // The row "Largest" is skipped, since the headline names the largest grid that fits.
    let rows = answer.other_grids().into_iter().filter(|(label, _)| label != "Largest");
    let other_grids = rows.map(|(label, text)| (label, reworded(&text))).collect();
    let of_a_check = || answer.check().map(Picture::of_check);
    let of_a_job = || answer.job().map(Picture::of_job);
    Shown {
        other_grids,
        picture: answer.plan().map(Picture::of_plan).or_else(of_a_check).or_else(of_a_job),
        job: answer.job().map(submission),
        ..common_parts(answer, form, Headline::of_one_grid(answer, form))
    }
}

/// A table of jobs. It has no row for the grids with these `faults`.
fn table(answer: &Answer, form: &Form, faults: &[Fault]) -> Shown {
    let requests = answer.requests();
    let headline = Headline::of_a_table(&requests, faults.len())
        .with_details(faults.iter().map(|fault| fault.message.clone()));
    Shown {
        other_grids: requests.iter().copied().flat_map(remarks_on).collect(),
        grids: requests_as_cells(&requests),
        csv: answer.requests_as_csv(),
        ..common_parts(answer, form, headline)
    }
}

fn common_parts(answer: &Answer, form: &Form, headline: Headline) -> Shown {
    let warnings = answer.warnings();
    let is_assumed = form.applies("--arrays") && !form.has_an_array_count();
    let assumption =
        if is_assumed { " The link gives no number of arrays, so this assumes 3." } else { "" };
    Shown {
        headline,
        is_no: answer.is_no(),
        counted: format!("This counts {}.{assumption}", answer.counted()),
        asks_about_a_gather: warnings.iter().any(|warning| warning.contains("--no-gather")),
        warnings: warnings.iter().map(|warning| in_the_forms_words(warning)).collect(),
        report: answer.to_string(),
        other_grids: Vec::new(),
        picture: None,
        grids: Vec::new(),
        csv: String::new(),
        good_jobs: Vec::new(),
        job: None,
    }
}

/// A labelled row if a table's grid has no job, and one if it is slow.
fn remarks_on(request: &Request) -> impl Iterator<Item = (String, String)> {
    let name = grids::name(request.shape());
    let no_job = (request.why_no_job()).map(|reason| {
        ("No job".into(), format!("{name} has none. {}", in_the_forms_words(reason)))
    });
    let slow = (!request.fast()).then(|| {
        ("Slow".into(), format!("{name} is slow. Ask for it alone to see the nearest fast grids."))
    });
    no_job.into_iter().chain(slow)
}

fn good_jobs(answer: &Answer, chosen: Option<&Choice>) -> Vec<GoodJob> {
    let jobs = match answer.requests()[..] {
        [request] => request.jobs().iter().collect(),
        _ => Vec::from_iter(answer.job()),
    };
    let row = |job: &Job| {
        let cells = cells_of(job);
        // A cell such as "slabs" or "any" stands for an option that is left out.
        let as_an_option = |cell: &String| {
            if cell.starts_with(char::is_numeric) { cell.clone() } else { String::new() }
        };
        let [nodes, ranks, pencil] = [&cells[0], &cells[1], &cells[2]].map(as_an_option);
        let choice = Choice { nodes, ranks, pencil };
        let is_recommended = Some(job) == answer.job();
        let is_shown = chosen.map_or(is_recommended, |chosen| *chosen == choice);
        GoodJob { cells, choice: (!is_recommended).then_some(choice), is_shown }
    };
    jobs.into_iter().map(row).collect()
}

fn submission(job: &Job) -> Submission {
    Submission {
        script: job.script(),
        sbatch: job.sbatch(),
        notes: job.srun_notes(),
        pbs_script: job.pbs_script(),
        pbs: job.pbs(),
    }
}
