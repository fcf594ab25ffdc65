//! What the rows of `sacct` say of a job.
//!
//! A job has a row of its own, which has no memory, and a row for each *step*. Its script is the step
//! `batch`, and each `srun` in that starts a numbered one. MaxRSS is the peak of a step's fullest task,
//! and what a task is depends on who started the ranks:
//!
//! | The step's name | A task is |
//! |---|---|
//! | The program's | A rank, which `srun` started |
//! | `hydra_pmi_proxy`, `hydra_bstrap_proxy` | All the ranks on a node, under MPICH or Intel MPI |
//! | `orted`, `prted` | The same under Open MPI, whose first node is in the step `batch` |

use super::{
    job_id::JobId,
    reading::{self, Launcher, Reading, no_peak, not_ended},
    sacct_table::{COLUMNS, Column, Row, rows},
};
use crate::{
    input::{Figure, Whose},
    message::{Message, message},
    text::join,
};

/// The states of a job that has not ended.
const UNFINISHED: [&str; 9] = [
    "PENDING",
    "RUNNING",
    "SUSPENDED",
    "COMPLETING",
    "CONFIGURING",
    "REQUEUED",
    "RESIZING",
    "SIGNALING",
    "STAGE_OUT",
];

/// Simulations often run until their time is up, and have then shown their peak.
const TIMEOUT: &str = "TIMEOUT";
const COMPLETED: &str = "COMPLETED";
const OUT_OF_MEMORY: &str = "OUT_OF_MEMORY";

/// The columns to ask `sacct` for.
pub(super) fn format() -> String {
    join(COLUMNS.map(|(column, _)| column.name()), ",")
}

/// Each job in the tables of a report, with its reading or why it has none. A job that is in several
/// tables comes several times.
pub(super) fn jobs(text: &str) -> Vec<(JobId, Result<Reading, Message>)> {
    let mut all: Vec<_> = rows(text).into_iter().filter_map(Step::of).collect();
    // The steps of a job need not be next to each other, if the rows were sorted.
    all.sort_by(|a, b| (a.row.table, a.job).cmp(&(b.row.table, b.job)));
    let by_job = all.chunk_by(|a, b| (a.row.table, a.job) == (b.row.table, b.job));
    let read = |steps: &[Step]| {
        let id = JobId::read(steps[0].job).ok()?;
        let remedy = |fault: String| {
            message!("{fault}; save the output of `sacct -P -j {} -o {}`", id.as_str(), format())
        };
        let reading = read(&id, steps).map_err(|fault| match fault {
            Fault::OfTheTable(fault) => remedy(fault),
            Fault::OfTheJob(fault) => fault,
        });
        Some((id, reading))
    };
    by_job.filter_map(read).collect()
}

/// Each completes "job 8812".
enum Fault {
    /// Another table would tell.
    OfTheTable(String),
    OfTheJob(Message),
}

struct Step<'a> {
    job: &'a str,
    /// It is empty in the job's own row.
    name: &'a str,
    row: Row<'a>,
}

/// Whether a `cell` is this `word`, or is its start and was cut.
fn is(cell: &str, word: &str) -> bool {
    match cell.strip_suffix('+') {
        Some(start) => {
            !start.is_empty() && word.starts_with(start.split(' ').next().unwrap_or(start))
        }
        None => cell.split(' ').next() == Some(word),
    }
}

impl<'a> Step<'a> {
    fn of(row: Row<'a>) -> Option<Self> {
        let id = row.cell(Column::JobId)?;
        let (job, name) = id.split_once('.').unwrap_or((id, ""));
        Some(Self { job, name, row })
    }

    fn cell(&self, column: Column) -> Result<&'a str, Fault> {
        let missing =
            || Fault::OfTheTable(format!("is in a table without the column {}", column.name()));
        self.row.cell(column).ok_or_else(missing)
    }

    /// A cell that holds a number, which it does not if the table has cut it short.
    fn number<T>(
        &self,
        column: Column,
        read: impl Fn(&str) -> Result<Option<T>, String>,
    ) -> Result<Option<T>, Fault> {
        let cell = self.cell(column)?;
        let fault = |why: &str| {
            Fault::OfTheTable(format!("has the {} {cell:?}, which {why}", column.name()))
        };
        match cell {
            "" => Ok(None),
            _ if cell.ends_with('+') => Err(fault("the table has cut short")),
            _ => read(cell).map_err(|_| fault("cannot be read")),
        }
    }

    fn count(&self, column: Column) -> Result<Option<u32>, Fault> {
        self.number(column, |cell| {
            if cell == "0" {
                Ok(None)
            } else {
                reading::count(cell).map(Some).ok_or_else(String::new)
            }
        })
    }

    fn is_named(&self, name: &str) -> bool {
        is(self.name, name) || self.name == "+" && self.row.cell(Column::JobName) == Some(name)
    }

    fn launcher(&self) -> Result<Launcher, Fault> {
        let program = self.cell(Column::JobName)?;
        Ok(match program {
            _ if self.is_named("batch") => Launcher::Script,
            "" => {
                return Err(Fault::OfTheTable(
                    "has a step with an empty JobName, which tells who started the ranks".into(),
                ));
            }
            _ if is(program, "hydra_pmi_proxy") || is(program, "hydra_bstrap_proxy") => {
                Launcher::Hydra
            }
            _ if is(program, "orted") || is(program, "prted") => Launcher::OpenMpi,
            _ => Launcher::Srun,
        })
    }
}

/// The step that held most in all, and its MaxRSS.
fn program_of<'a>(steps: &'a [Step<'a>]) -> Result<(&'a Step<'a>, Figure), Fault> {
    let mut held = Vec::new();
    for step in steps.iter().filter(|step| !step.name.is_empty() && !step.is_named("extern")) {
        if let Some(figure) = step.number(Column::MaxRss, reading::size)? {
            let tasks = step.count(Column::Tasks)?.unwrap_or(1);
            // Open MPI's step may be smaller than the script's, and is still the same program's.
            let first_node = u32::from(step.launcher()? == Launcher::OpenMpi);
            held.push((
                u128::from(figure.bytes) * (u128::from(tasks) + u128::from(first_node)),
                step,
                figure,
            ));
        }
    }
    match held.into_iter().max_by_key(|&(total, ..)| total) {
        Some((_, step, figure)) => Ok((step, figure)),
        None if steps.iter().all(|step| step.name.is_empty()) && steps[0].cell(Column::MaxRss).is_ok() => {
            Err(Fault::OfTheTable("has no steps in the report, and so no MaxRSS, as under `sacct -X` or if it never started".into()))
        }
        None => steps[0].cell(Column::MaxRss).and(Err(Fault::OfTheJob(no_peak("MaxRSS")))),
    }
}

fn read(id: &JobId, steps: &[Step]) -> Result<Reading, Fault> {
    if steps.iter().any(|step| step.row.is_garbled) {
        return Err(Fault::OfTheTable(
            "has a row whose cells do not stand under the heading".into(),
        ));
    }
    let batch = steps.iter().find(|step| step.is_named("batch"));
    let job = steps.iter().rfind(|step| step.name.is_empty());
    let state = job.or(batch).unwrap_or(&steps[0]).cell(Column::State)?;
    if !is(state, COMPLETED) && UNFINISHED.iter().any(|unfinished| is(state, unfinished)) {
        return Err(Fault::OfTheJob(not_ended(state).into()));
    }

    let (step, mut figure) = program_of(steps)?;
    let launcher = step.launcher()?;
    if let (Launcher::OpenMpi, Some(batch)) = (launcher, batch) {
        figure = figure.max(batch.number(Column::MaxRss, reading::size)?.unwrap_or(figure));
    }
    // A script may start ranks on other nodes out of Slurm's sight, so its node is one of the job's.
    let (ranks, nodes, cpus) = match (launcher, job) {
        (Launcher::Srun, _) => {
            (step.count(Column::Tasks)?, step.count(Column::Nodes).ok().flatten(), None)
        }
        (_, None) => {
            return Err(Fault::OfTheTable("has no row of its own, which gives its nodes".into()));
        }
        (Launcher::Hydra, Some(job))
            if step.count(Column::Nodes)? < job.count(Column::Nodes)? =>
        {
            (None, step.count(Column::Nodes)?, step.count(Column::Cpus).ok().flatten())
        }
        (_, Some(job)) => (None, job.count(Column::Nodes)?, job.count(Column::Cpus).ok().flatten()),
    };

    let step_state = step.cell(Column::State)?;
    let was_killed = [Some(step), batch]
        .into_iter()
        .flatten()
        .any(|step| step.cell(Column::State).is_ok_and(|state| is(state, OUT_OF_MEMORY)));
    // Open MPI's own processes are often cancelled as the job ends.
    let step_ended_well =
        is(step_state, COMPLETED) || launcher == Launcher::OpenMpi && is(step_state, "CANCELLED");
    let has_finished =
        !was_killed && (is(state, TIMEOUT) || is(state, COMPLETED) && step_ended_well);
    let state = if was_killed {
        OUT_OF_MEMORY
    } else if is(state, COMPLETED) && !has_finished {
        step_state
    } else {
        state
    };
    Ok(Reading {
        id: id.clone(),
        step: Some(if launcher == Launcher::OpenMpi {
            format!("{} or batch", step.name)
        } else {
            step.name.into()
        }),
        launcher,
        state: state.into(),
        has_finished,
        seconds: step.row.cell(Column::Elapsed).and_then(reading::seconds),
        figure,
        whose: if launcher == Launcher::Srun { Whose::Rank } else { Whose::Node },
        nodes,
        ranks,
        cpus,
    })
}

/// Whether a job in this `state` has ended and, if so, whether it showed its peak.
pub(super) fn has_finished(state: &str) -> Result<bool, String> {
    if UNFINISHED.contains(&state) {
        return Err(not_ended(state));
    }
    Ok([COMPLETED, TIMEOUT].contains(&state))
}
