//! What the rows of `sacct` say of a job.
//!
//! A job has a row of its own, which has no memory, and a row for each *step*. Its script is the step
//! `batch`, and each `srun` in that starts a numbered one. MaxRSS is the peak of a step's fullest task,
//! and what a task is depends on who started the ranks:
//!
//! | The step | A task is |
//! |---|---|
//! | Has the program's name | A rank, which `srun` started |
//! | `hydra_pmi_proxy`, `hydra_bstrap_proxy`, `pmi_proxy` | All the ranks on a node, under MPICH or Intel MPI |
//! | `orted`, `prted` | The same under Open MPI, whose first node is in the step `batch` |
//! | Has another name, and one task on each node of a job with many CPUs | Taken for all the ranks on a node |

use super::{
    ending::Ending,
    fields::no_peak,
    job_id::JobId,
    reading::{Launcher, Place, Reading},
    sacct_step::{Fault, Step},
    sacct_table::{COLUMNS, Column, Row, rows},
    slurm_states::{CANCELLED, COMPLETED, OUT_OF_MEMORY, ending_of, is},
};
use crate::{
    cluster::accounting::warnings::ReportRisk,
    input::{Figure, FigureScope},
    text::join,
};

/// Slurm allows a job 40,000 steps unless it is set up otherwise.
const MOST_ROWS: usize = 50_000;

/// A core may count as two CPUs, so a task with no more than that is taken for one rank.
const CPUS_OF_A_CORE: u32 = 2;

/// Without these, a table is read only if the user has written the ranks after `@`.
const TELLING_COLUMNS: [Column; 3] = [Column::JobName, Column::State, Column::Tasks];

/// The columns to ask `sacct` for.
pub(super) fn format() -> String {
    join(COLUMNS.map(|(column, _)| column.name()), ",")
}

/// The number of the job of each row in a report.
pub(super) fn ids(text: &str) -> impl Iterator<Item = &str> {
    rows(text, |_| true).filter_map(|row| job_in(&row, Column::JobId))
}

fn job_in<'a>(row: &Row<'a>, column: Column) -> Option<&'a str> {
    row.cell(column)?.split('.').next()
}

/// What each table of some `reports` says of the job with this `id`.
pub(super) fn accounts(
    reports: &[String],
    id: &JobId,
    typed: Place,
) -> Vec<Result<Reading, String>> {
    let key = id.key();
    // The last task of an array has the array's own number as its plain one, so that names no task.
    let is_its_plain_number = |row: &Row| {
        job_in(row, Column::RawId) == Some(&key)
            && !job_in(row, Column::JobId).is_some_and(|id| id.starts_with(&format!("{key}_")))
    };
    let mut steps = Vec::new();
    for (report, text) in reports.iter().enumerate() {
        let its_rows = rows(text, |line| line.contains(&key))
            .filter(|row| job_in(row, Column::JobId) == Some(&key) || is_its_plain_number(row));
        steps.extend(
            its_rows
                .take(MOST_ROWS + 1 - steps.len())
                .map(|row| ((report, row.table), Step::of(row))),
        );
    }
    if steps.len() > MOST_ROWS {
        return vec![Err(format!(
            "has more than {MOST_ROWS} rows; save only the steps of your program"
        ))];
    }
    // `sstat` prints a table with no states, which has the peaks of the steps that still run.
    let from_sstat: Vec<_> =
        steps.iter().map(|(_, step)| step).filter(|step| step.state().is_none()).collect();
    let read = |table: &[(_, Step)]| {
        let steps = table.iter().map(|(_, step)| step).collect();
        let table = Table { id, steps, from_sstat: &from_sstat, typed };
        table.read().map_err(|fault| match fault {
            Fault::OfTheTable(fault) => {
                format!("{fault}; save the output of `sacct -P -j {key} -o {}`", format())
            }
            Fault::OfTheJob(fault) => fault,
        })
    };
    steps.chunk_by(|(a, _), (b, _)| a == b).map(read).collect()
}

/// The rows of one job in one table.
struct Table<'a> {
    id: &'a JobId,
    steps: Vec<&'a Step<'a>>,
    from_sstat: &'a [&'a Step<'a>],
    typed: Place,
}

/// What a step's figure covers.
struct Coverage {
    launcher: Launcher,
    whose: FigureScope,
    ranks: Option<u32>,
    nodes: Option<u32>,
    cpus: Option<u32>,
}

impl<'a> Table<'a> {
    fn own_row(&self) -> Option<&'a Step<'a>> {
        self.steps.iter().copied().rfind(|step| step.name.is_empty())
    }

    fn script(&self) -> Option<&'a Step<'a>> {
        self.steps.iter().copied().find(|step| step.is_the_script())
    }

    fn lacks(&self, column: Column) -> bool {
        self.steps[0].row.cell(column).is_none()
    }

    /// The job's state. A table without one is taken to be of a job that ended well.
    fn state(&self) -> &'a str {
        self.own_row().or(self.script()).unwrap_or(self.steps[0]).state().unwrap_or(COMPLETED)
    }

    fn read(&self) -> Result<Reading, Fault> {
        self.require_a_usable_table()?;
        let job_ending = ending_of(self.state()).map_err(Fault::OfTheJob)?;
        let is_killed = self.steps.iter().any(|step| step.was_killed());
        let killed_step = self.programs().find(|step| step.was_killed() && !step.is_the_script());
        let fullest = self.fullest_step()?;
        let Some(step) = killed_step.or(fullest).or(self.programs().last()) else {
            return Err(self.why_no_peak(job_ending));
        };
        let Coverage { launcher, whose, ranks, nodes, cpus } = self.coverage_of(step)?;
        let (state, ending) = match step.state().unwrap_or(COMPLETED) {
            _ if is_killed => (OUT_OF_MEMORY, Ending::KilledForMemory),
            // Open MPI's own processes are often cancelled as the job ends.
            state
                if is(state, COMPLETED)
                    || launcher == Launcher::OpenMpi && is(state, CANCELLED) =>
            {
                (self.state(), job_ending)
            }
            state if is(self.state(), COMPLETED) => (state, Ending::Failed),
            _ => (self.state(), job_ending),
        };
        let of_the_job = self.own_row().and_then(|job| job.granted(nodes));
        let reading = Reading {
            id: self.id.clone(),
            step: Some(if launcher == Launcher::OpenMpi {
                format!("{} or batch", step.name)
            } else {
                step.name.into()
            }),
            launcher,
            state: if self.lacks(Column::State) { "taken to have finished" } else { state }.into(),
            ending,
            seconds: step.seconds(),
            figure: self.figure_of(step, whose)?.filter(|_| !self.hides_the_program(step)),
            whose,
            nodes,
            ranks: self.typed.ranks.or(ranks),
            cpus,
            // A step may have been given less than its job.
            granted: killed_step.and_then(|step| step.granted(nodes)).or(of_the_job),
            doubt: self.doubt(ranks),
        };
        if reading.figure.is_none() && reading.fatal_grant().is_none() {
            return Err(self.why_no_peak(ending));
        }
        Ok(reading)
    }

    fn require_a_usable_table(&self) -> Result<(), Fault> {
        let of_the_table = |fault: &str| Err(Fault::OfTheTable(fault.into()));
        if self.steps.iter().any(|step| step.row.is_garbled) {
            return of_the_table("has a row whose cells do not stand under the heading");
        }
        if self.lacks(Column::MaxRss) {
            return Err(Fault::no_column(Column::MaxRss));
        }
        if self.typed.ranks.is_some() {
            return Ok(());
        }
        if let Some(column) = TELLING_COLUMNS.into_iter().find(|&column| self.lacks(column)) {
            let (column, id) = (column.name(), self.id.as_str());
            return of_the_table(&format!(
                "is in a table without the column {column}, so it needs its nodes and the ranks on each, as in {id}@2x64"
            ));
        }
        if self.programs().any(|step| step.launcher() == Launcher::Unknown) {
            return of_the_table(
                "has a step with an empty JobName, which tells who started the ranks",
            );
        }
        Ok(())
    }

    fn programs(&self) -> impl Iterator<Item = &'a Step<'a>> {
        self.steps.iter().copied().filter(|step| step.may_be_the_program())
    }

    fn peak_of(&self, step: &Step) -> Result<Option<Figure>, Fault> {
        let sampled =
            || self.from_sstat.iter().rfind(|other| other.name == step.name)?.peak().ok()?;
        Ok(step.peak()?.or_else(sampled))
    }

    /// The step that held most in all.
    fn fullest_step(&self) -> Result<Option<&'a Step<'a>>, Fault> {
        let mut held = Vec::new();
        for step in self.programs() {
            let usual = if step.is_the_script() { None } else { self.typed.ranks };
            let tasks = step.count(Column::Tasks)?.or(usual).unwrap_or(1);
            // Open MPI's step may be smaller than the script's, and is still the same program's.
            let tasks = u128::from(tasks) + u128::from(step.launcher() == Launcher::OpenMpi);
            held.extend(self.peak_of(step)?.map(|peak| (u128::from(peak.bytes) * tasks, step)));
        }
        Ok(held.into_iter().max_by_key(|&(total, _)| total).map(|(_, step)| step))
    }

    /// Whether the program more likely ran in a step that has no figure than in the `chosen` one.
    fn hides_the_program(&self, chosen: &Step) -> bool {
        let is_unsampled =
            |step: &&Step| !step.is_the_script() && matches!(self.peak_of(step), Ok(None));
        self.programs()
            .filter(is_unsampled)
            .any(|step| chosen.is_the_script() || step.seconds() > chosen.seconds())
    }

    /// The figure of a `step`. If it is a node's, other nodes may be in the script or in other proxies.
    fn figure_of(&self, step: &Step, whose: FigureScope) -> Result<Option<Figure>, Fault> {
        let Some(mut figure) = self.peak_of(step)? else { return Ok(None) };
        let holds_a_node =
            |other: &&Step| other.is_the_script() || other.launcher() == Launcher::Hydra;
        for other in self.programs().filter(holds_a_node).filter(|_| whose == FigureScope::Node) {
            figure = figure.max(self.peak_of(other)?.unwrap_or(figure));
        }
        Ok(Some(figure))
    }

    fn coverage_of(&self, step: &Step) -> Result<Coverage, Fault> {
        let tasks = step.count(Column::Tasks)?;
        let step_nodes = step.count(Column::Nodes)?;
        let launcher = match step.launcher() {
            Launcher::Srun | Launcher::Unknown
                if self.has_more_ranks_than_its_lone_tasks(step)? =>
            {
                Launcher::Unknown
            }
            named @ (Launcher::Srun | Launcher::Unknown) => {
                let launcher = if tasks.is_some() { named } else { Launcher::Unknown };
                let nodes = self.typed.nodes.or(step_nodes);
                return Ok(Coverage {
                    launcher,
                    whose: FigureScope::Rank,
                    ranks: tasks,
                    nodes,
                    cpus: None,
                });
            }
            launcher => launcher,
        };
        // A script may start ranks on other nodes out of Slurm's sight, and Intel MPI may start its proxies
        // in several steps. So the nodes are the job's, unless a single step of proxies has its own.
        let proxies = self.programs().filter(|step| step.launcher() == Launcher::Hydra).count();
        let job_nodes = self.own_row().map(|job| job.count(Column::Nodes)).transpose()?.flatten();
        let has_its_own = launcher == Launcher::Hydra && proxies == 1 && step_nodes < job_nodes;
        let whole = if has_its_own { Some(step) } else { self.own_row() };
        let nodes = self.typed.nodes.or(if has_its_own { step_nodes } else { job_nodes });
        if nodes.is_none() {
            let id = self.id.as_str();
            let fault = format!(
                "has a node's figure but no NNodes of its own, so it needs its nodes and the ranks on each, as in {id}@2x64"
            );
            return Err(Fault::OfTheTable(fault));
        }
        let cpus = whole.and_then(|whole| whole.count(Column::Cpus).ok()?);
        Ok(Coverage { launcher, whose: FigureScope::Node, ranks: None, nodes, cpus })
    }

    /// Whether a `step` has one task on each node, in a job that seems to have more ranks than that.
    fn has_more_ranks_than_its_lone_tasks(&self, step: &Step) -> Result<bool, Fault> {
        let Some(tasks) = step.count(Column::Tasks)? else { return Ok(false) };
        let cpus = self.own_row().unwrap_or(step).count(Column::Cpus).ok().flatten();
        let has_more = match self.typed.ranks {
            Some(ranks) => ranks > tasks,
            None => cpus > Some(tasks.saturating_mul(CPUS_OF_A_CORE)),
        };
        Ok(has_more && step.count(Column::Nodes)?.or(self.typed.nodes) == Some(tasks))
    }

    /// What was assumed, if the step has so many `tasks` that are ranks.
    fn doubt(&self, tasks: Option<u32>) -> Option<ReportRisk> {
        let missing = TELLING_COLUMNS.into_iter().filter(|&column| self.lacks(column));
        let columns: Vec<_> = missing.map(Column::name).collect();
        if !columns.is_empty() {
            return Some(ReportRisk::MissingColumns { columns, format: format() });
        }
        let (typed, read) = self.typed.ranks.zip(tasks).filter(|(typed, read)| typed != read)?;
        Some(ReportRisk::OtherRanksThanReported { id: self.id.as_str().into(), typed, read })
    }

    fn why_no_peak(&self, ending: Ending) -> Fault {
        match ending {
            Ending::StillRunning => Fault::OfTheJob(format!(
                "still runs, so sacct has no MaxRSS yet; wait for it, or add the output of `sstat -a -P -j {} -o JobID,MaxRSS` to the report",
                self.id.as_str()
            )),
            _ if self.programs().next().is_none() => Fault::OfTheTable(
                "has no steps in the report, and so no MaxRSS, as under `sacct -X` or if it never started".into(),
            ),
            _ => Fault::OfTheJob(no_peak("MaxRSS")),
        }
    }
}
