//! The answer to a form, in the words and the figures that the page shows.

use fftfit::{
    Error, GridCheck, GridPlan, Job,
    accounting::Accounting,
    options::{Options, Picture, Task},
};
use serde::Serialize;

use crate::form::{Form, Question};

/// The page lists at most so many of a report's jobs, the latest ones.
const MOST_JOBS: usize = 40;

#[derive(Serialize)]
pub(crate) struct Reply {
    /// The command line that asks the same, without its `fftfit`.
    line: String,
    /// The number of each job in the pasted report, and what was read of it.
    listed: Vec<(String, String)>,
    outcome: Result<Answer, Fault>,
}

#[derive(Serialize)]
struct Fault {
    /// The flag of the field that is at fault, or `grid`.
    field: &'static str,
    message: String,
}

#[derive(Serialize)]
struct Answer {
    /// A sentence to go before the report's first line, if that is none.
    lead: String,
    report: String,
    warnings: Vec<String>,
    picture: Picture,
    jobs: Vec<JobRow>,
}

#[derive(Serialize)]
struct JobRow {
    is_chosen: bool,
    /// Nodes, ranks, pencils, memory, the use of cores and the blocks.
    cells: [String; 6],
    sbatch: String,
    notes: Vec<String>,
    pbs: String,
}

pub(crate) fn to(form: &Form) -> Reply {
    let accounting =
        form.has_a_report().then(|| Accounting::new().with_report(&form.report)).transpose();
    let listed = accounting.iter().flatten().flat_map(list).collect();
    let outcome = accounting.and_then(|accounting| answer(form, accounting));
    Reply { line: form.line(), listed, outcome: outcome.map_err(|error| fault(&error, form)) }
}

fn list(accounting: &Accounting) -> Vec<(String, String)> {
    let ids = accounting.job_ids();
    let latest = &ids[ids.len().saturating_sub(MOST_JOBS)..];
    let described =
        |&id: &&str| (id.into(), accounting.describe(id).unwrap_or_else(|error| error.to_string()));
    latest.iter().map(described).collect()
}

fn fault(error: &Error, form: &Form) -> Fault {
    let field = match error {
        Error::InvalidOption { option: "the shape", .. } => "grid",
        Error::InvalidOption { option, .. } => option,
        Error::Parse { .. } | Error::Overflow { .. } if form.question != Question::Largest => {
            "grid"
        }
        Error::BudgetTooSmall { .. } => "--ram",
        Error::NotPrime { .. } | Error::TooMuchWork { .. } => "--primes",
        Error::ImpossibleRule { .. } => "--multiple-of",
        Error::Scheduler { .. } => "--accounting",
        _ => "",
    };
    Fault { field, message: error.to_string() }
}

fn answer(form: &Form, accounting: Option<Accounting>) -> Result<Answer, Error> {
    let mut options = Options::new(form.task());
    for (flag, value) in form.options() {
        options.set(flag, &value)?;
    }
    if let Some(accounting) = accounting {
        options.paste(accounting);
    }
    Ok(match form.task() {
        Task::Plan => of_plan(&options.plan()?),
        Task::Calibrate => {
            let found = options.calibrate_from_runs()?;
            Answer {
                report: found.to_string(),
                warnings: found.all_warnings(),
                ..of_plan(found.plan())
            }
        }
        _ if options.has_runs() => {
            let found = options.check_from_runs(&form.grid)?;
            Answer { report: found.to_string(), ..of_check(&found, form.question) }
        }
        _ => of_check(&options.check(&form.grid)?, form.question),
    })
}

fn of_plan(plan: &GridPlan) -> Answer {
    let lengths: Vec<_> = plan.shape().iter().map(u64::to_string).collect();
    Answer {
        lead: format!("The largest fast grid that fits is {}.", lengths.join(" × ")),
        report: plan.to_string(),
        warnings: plan.warnings().into(),
        picture: Picture::of_plan(plan),
        jobs: plan.job().map(|job| row(job, job)).into_iter().collect(),
    }
}

fn of_check(check: &GridCheck, question: Question) -> Answer {
    let wants_a_job = question == Question::Job || !check.fits();
    let no_job = (wants_a_job && check.job().is_none()).then(|| check.nodes_reason().to_owned());
    let chosen = check.job().filter(|_| wants_a_job);
    let does_not_fit = question == Question::Fits && !check.fits() && chosen.is_some();
    Answer {
        lead: if does_not_fit {
            "This grid does not fit in that memory, but several nodes of that size hold it.".into()
        } else {
            String::new()
        },
        report: check.to_string(),
        warnings: no_job.into_iter().chain(check.warnings().iter().cloned()).collect(),
        picture: Picture::of_check(check),
        jobs: chosen
            .iter()
            .flat_map(|chosen| check.jobs().iter().map(|job| row(job, chosen)))
            .collect(),
    }
}

fn row(job: &Job, chosen: &Job) -> JobRow {
    JobRow {
        is_chosen: job == chosen,
        cells: fftfit::options::cells_of(job),
        sbatch: job.sbatch(),
        notes: job.srun_notes(),
        pbs: job.pbs(),
    }
}
