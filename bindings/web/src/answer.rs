//! The answer to a form, in the words and the figures that the page shows.

use fftfit::{
    Error, Factors, GridPlan, Job, Request,
    options::{Answer, Options, Picture, cells_of, requests_as_cells},
};
use serde::Serialize;

use crate::{
    command,
    fault::Fault,
    form::{Choice, Form},
    past_jobs::Report,
    words::in_the_forms_words,
};

#[derive(Serialize)]
pub(crate) struct Shown {
    headline: String,
    /// A line under the headline, or nothing.
    detail: String,
    /// Whether the grid does not fit, or has no job.
    is_no: bool,
    /// What the answer has counted.
    counted: String,
    /// Whether it leaves room for a gathered field that the user could rule out.
    asks_about_a_gather: bool,
    /// Rows that name other grids, each with its label.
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
    /// Nodes, ranks, pencils, memory, the use of cores and the blocks.
    cells: [String; 6],
    /// What the form's `chosen` is for this row.
    choice: Option<Choice>,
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

pub(crate) fn to(form: &Form) -> Result<Shown, Fault> {
    let report = Report::of(form);
    if let Some(fault) = Fault::before_asking(form, &report) {
        return Err(fault);
    }
    shown(form, &report).map_err(|error| {
        let culprit = matches!(error, Error::BudgetTooSmall { .. })
            .then(|| too_large_a_figure(form, &report));
        culprit.flatten().map_or_else(|| Fault::of(&error, form), Fault::taking_all_the_memory)
    })
}

/// The flag of a field without which a grid would fit, if there is one.
fn too_large_a_figure(form: &Form, report: &Report) -> Option<&'static str> {
    ["--reserve", "--overhead"].into_iter().find(|flag| {
        let mut without = form.clone();
        without.options.remove(*flag).is_some() && ask(&without, report).is_ok()
    })
}

fn ask(form: &Form, report: &Report) -> Result<Answer, Error> {
    let mut options = Options::new(form.task());
    options.set_grid(form.grid_words());
    for (flag, text) in command::options(form, report) {
        options.set(&flag, &text)?;
    }
    if let Some(Ok(accounting)) = &report.accounting {
        options.paste(accounting.clone());
    }
    options.answer()
}

fn shown(form: &Form, report: &Report) -> Result<Shown, Error> {
    let answer = ask(form, report)?;
    // A chosen job is the only one that its own question has, so the list is that of the open question.
    let good_jobs = match form.choice() {
        Some(_) => good_jobs(&ask(&Form { chosen: None, ..form.clone() }, report)?),
        None => good_jobs(&answer),
    };
    let requests = answer.requests();
    let (headline, detail) = match (answer.plan(), answer.verdict()) {
        (Some(plan), _) => of_a_plan(plan),
        (_, Some(verdict)) => (verdict, about_a_request(&answer)),
        _ => (of_several_grids(&requests), String::new()),
    };
    let warnings = answer.warnings();
    let is_assumed =
        form.applies("--arrays") && !form.has("--arrays") && !form.has("--bytes-per-point");
    let assumption =
        if is_assumed { " The link does not count your arrays, so this assumes 3." } else { "" };
    Ok(Shown {
        headline,
        detail,
        is_no: answer.is_no(),
        other_grids: [answer.other_grids(), about_each_grid(&answer)].concat(),
        counted: format!("This counts {}.{assumption}", answer.counted()),
        asks_about_a_gather: warnings.iter().any(|warning| warning.contains("--no-gather")),
        warnings: warnings.iter().map(|warning| in_the_forms_words(warning)).collect(),
        csv: answer.requests_as_csv(),
        report: answer.to_string(),
        picture: picture_of(&answer),
        grids: if requests.len() > 1 { requests_as_cells(&requests) } else { Vec::new() },
        good_jobs,
        job: answer.job().map(submission),
    })
}

fn of_a_plan(plan: &GridPlan) -> (String, String) {
    let headline = format!("The largest fast grid that fits is {}.", as_a_product(plan.shape()));
    (headline, format!("N = {} = {}", plan.n(), with_raised_powers(plan.factors())))
}

fn of_several_grids(requests: &[&Request]) -> String {
    let grids = requests.len();
    match requests.iter().filter(|request| request.job().is_none()).count() {
        0 => format!("The table has a job for each of the {grids} grids."),
        without => format!("There is no job for {without} of the {grids} grids."),
    }
}

/// Why the one grid of a request has no job, or that it is slow.
fn about_a_request(answer: &Answer) -> String {
    let [request] = answer.requests()[..] else { return String::new() };
    let slow = (!request.fast()).then(|| "This grid is slow.".into());
    request
        .why_no_job()
        .map(in_the_forms_words)
        .into_iter()
        .chain(slow)
        .collect::<Vec<_>>()
        .join(" ")
}

/// For several grids, a row for each that has no job or is slow.
fn about_each_grid(answer: &Answer) -> Vec<(String, String)> {
    let requests = answer.requests();
    let mut rows = Vec::new();
    for request in requests.iter().filter(|_| requests.len() > 1) {
        let name = as_a_product(request.shape());
        let reason = request.why_no_job().map(in_the_forms_words);
        rows.extend(reason.map(|reason| ("No job".into(), format!("{name} has none. {reason}"))));
        rows.extend((!request.fast()).then(|| {
            (
                "Slow".into(),
                format!("{name} is slow. Ask for it alone to see the fast grids beside it."),
            )
        }));
    }
    rows
}

fn picture_of(answer: &Answer) -> Option<Picture> {
    let of_a_check = || answer.check().map(Picture::of_check);
    answer
        .plan()
        .map(Picture::of_plan)
        .or_else(of_a_check)
        .or_else(|| answer.job().map(Picture::of_job))
}

fn good_jobs(answer: &Answer) -> Vec<GoodJob> {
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
        GoodJob {
            cells,
            choice: (Some(job) != answer.job()).then_some(Choice { nodes, ranks, pencil }),
        }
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

fn as_a_product(lengths: &[u64]) -> String {
    lengths.iter().map(u64::to_string).collect::<Vec<_>>().join(" × ")
}

/// Some `factors` as in 2 × 3 × 5³.
fn with_raised_powers(factors: &Factors) -> String {
    const RAISED: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    let power = |&(prime, exponent): &(u64, u32)| {
        let digits = if exponent > 1 { exponent.to_string() } else { String::new() };
        let raised: String =
            digits.bytes().map(|digit| RAISED[usize::from(digit - b'0')]).collect();
        format!("{prime}{raised}")
    };
    let powers: Vec<_> = factors.powers().iter().map(power).collect();
    if powers.is_empty() { "1".into() } else { powers.join(" × ") }
}
