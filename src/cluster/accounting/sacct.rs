//! Works out a job's peak memory use, its ranks and how it ended, from its rows in `sacct`.
//!
//! A job has a row of its own, which has no MaxRSS, and a row for each *step*. Its script is the step `batch`, and each
//! `srun` in the script starts a numbered step. MaxRSS, called the *figure* here, is the highest peak of any task in a
//! step. What a task is depends on what launched the ranks:
//!
//! | The step | A task is |
//! |---|---|
//! | Has the program's name | A rank, which `srun` started |
//! | `hydra_pmi_proxy`, `hydra_bstrap_proxy`, `pmi_proxy` | All the ranks on a node, under MPICH or Intel MPI |
//! | `orted`, `prted` | The same under Open MPI, whose first node is in the step `batch` |
//! | Has another name, and one task on each node of a job with many CPUs | Taken for all the ranks on a node |
//!
//! The *solver*, the user's main program, is taken to be the step that used the most memory. A large serial step beside
//! it, such as a script that post-processes the output, is recorded too.

use super::{
    ending::Ending,
    fields::no_peak,
    job_id::JobId,
    job_record::{JobRecord, Launcher, SerialStep, StatedRanks},
    sacct_step::{Fault, SacctStep},
    sacct_table::{COLUMNS, Column, Row},
    slurm_states::{CANCELLED, COMPLETED, OUT_OF_MEMORY, ending_of, is},
};
use crate::{
    cluster::accounting::warnings::ReportRisk,
    input::{Figure, FigureScope},
    text::join,
};

/// Slurm allows a job 40,000 steps unless it is set up otherwise.
const MOST_ROWS: usize = 50_000;

/// Slurm may count a core as two CPUs, so a task with at most two CPUs is taken to be one rank.
const CPUS_OF_A_CORE: u32 = 2;

/// A table that lacks any of these is read only if the user has stated the ranks, as in `--job 512^3=8812@2x64`.
const DESCRIBING_COLUMNS: [Column; 3] = [Column::JobName, Column::State, Column::Tasks];

/// A serial step counts if it used more than this. Shells, `srun` and small scripts stay below it.
const LARGE_SERIAL_BYTES: u64 = 128 << 20;

/// A parallel step is taken for the solver, unless a serial step used more than this many times its total.
const SERIAL_OVER_SOLVER: u128 = 10;

/// The columns to ask `sacct` for. ExitCode is left out, since it adds nothing to State.
pub(super) fn format() -> String {
    let columns = COLUMNS.into_iter().map(|(column, _)| column);
    join(columns.filter(|&column| column != Column::ExitCode).map(Column::name), ",")
}

/// Reads the job with this `id` from its `rows`, once for each table. Each row comes with a key for its table.
pub(super) fn read<'a, K: PartialEq>(
    id: &JobId,
    rows: impl Iterator<Item = (K, Row<'a>)>,
    stated: StatedRanks,
) -> Vec<Result<JobRecord, String>> {
    let key = id.key();
    let steps: Vec<_> =
        rows.take(MOST_ROWS + 1).map(|(table, row)| (table, SacctStep::of(row))).collect();
    if steps.len() > MOST_ROWS {
        return vec![Err(format!(
            "has more than {MOST_ROWS} rows; save only the steps of your program"
        ))];
    }
    // `sstat` prints a table with no states, which has the peaks of the steps that still run.
    let from_sstat: Vec<_> =
        steps.iter().map(|(_, step)| step).filter(|step| step.state().is_none()).collect();
    let read = |table: &[(_, SacctStep)]| {
        let steps = table.iter().map(|(_, step)| step).collect();
        let table = Table { id, steps, from_sstat: &from_sstat, stated };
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
    steps: Vec<&'a SacctStep<'a>>,
    from_sstat: &'a [&'a SacctStep<'a>],
    stated: StatedRanks,
}

/// Whether a step's figure is that of one rank or of one node, and how many ranks, nodes and CPUs the step stands for.
struct Coverage {
    launcher: Launcher,
    scope: FigureScope,
    ranks: Option<u32>,
    nodes: Option<u32>,
    cpus: Option<u32>,
}

impl<'a> Table<'a> {
    fn own_row(&self) -> Option<&'a SacctStep<'a>> {
        self.steps.iter().copied().rfind(|step| step.name.is_empty())
    }

    fn script(&self) -> Option<&'a SacctStep<'a>> {
        self.steps.iter().copied().find(|step| step.is_the_script())
    }

    fn lacks(&self, column: Column) -> bool {
        self.steps[0].row.cell(column).is_none()
    }

    /// The job's state. If the table has neither State nor ExitCode, the job is taken to have completed.
    fn state(&self) -> &'a str {
        self.own_row().or(self.script()).unwrap_or(self.steps[0]).state().unwrap_or(COMPLETED)
    }

    fn read(&self) -> Result<JobRecord, Fault> {
        self.require_a_usable_table()?;
        let job_ending = ending_of(self.state()).map_err(Fault::OfTheJob)?;
        let is_killed = self.steps.iter().any(|step| step.was_killed());
        let killed_step = self.programs().find(|step| step.was_killed() && !step.is_the_script());
        let solver = self.solver_step()?;
        let Some(step) = killed_step.or(solver).or(self.programs().last()) else {
            return Err(self.why_no_peak(job_ending));
        };
        let Coverage { launcher, scope, ranks, nodes, cpus } = self.coverage_of(step)?;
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
        let of_the_job = self.own_row().and_then(|job| job.memory_limit(nodes));
        let record = JobRecord {
            id: self.id.clone(),
            step: Some(if launcher == Launcher::OpenMpi {
                format!("{} or batch", step.name)
            } else {
                step.name.into()
            }),
            launcher,
            state: if self.lacks(Column::State) && ending == Ending::Finished {
                "taken to have finished"
            } else {
                state
            }
            .into(),
            ending,
            seconds: step.seconds(),
            figure: self.figure_of(step, scope)?.filter(|_| !self.hides_the_program(step)),
            scope,
            nodes,
            ranks: self.stated.ranks.or(ranks),
            cpus,
            // A step may have been given less than its job.
            memory_limit: killed_step.and_then(|step| step.memory_limit(nodes)).or(of_the_job),
            serial_step: self.serial_step_beside(step, scope)?,
            risks: self.risks(ranks),
        };
        if record.figure.is_none() && record.exceeded_limit().is_none() {
            return Err(self.why_no_peak(ending));
        }
        Ok(record)
    }

    fn require_a_usable_table(&self) -> Result<(), Fault> {
        let of_the_table = |fault: &str| Err(Fault::OfTheTable(fault.into()));
        if self.steps.iter().any(|step| step.row.is_garbled) {
            return of_the_table("has a row whose cells do not stand under the heading");
        }
        if self.lacks(Column::MaxRss) {
            return Err(Fault::no_column(Column::MaxRss));
        }
        if self.stated.ranks.is_some() {
            return Ok(());
        }
        if let Some(column) = DESCRIBING_COLUMNS.into_iter().find(|&column| self.lacks(column)) {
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

    fn programs(&self) -> impl Iterator<Item = &'a SacctStep<'a>> {
        self.steps.iter().copied().filter(|step| step.may_be_the_program())
    }

    fn peak_of(&self, step: &SacctStep) -> Result<Option<Figure>, Fault> {
        let sampled =
            || self.from_sstat.iter().rfind(|other| other.name == step.name)?.peak().ok()?;
        Ok(step.peak()?.or_else(sampled))
    }

    /// The step with the largest MaxRSS times tasks. A large serial step yields to a parallel step of `srun` that used
    /// at least a tenth as much.
    fn solver_step(&self) -> Result<Option<&'a SacctStep<'a>>, Fault> {
        let mut totals = Vec::new();
        for step in self.programs() {
            let usual = if step.is_the_script() { None } else { self.stated.ranks };
            let tasks = step.count(Column::Tasks)?.or(usual).unwrap_or(1);
            // Open MPI runs the first node's ranks in the step `batch`. Counting that node as one more task keeps Open
            // MPI's step from losing to the script, which is part of the same program.
            let tasks = u128::from(tasks) + u128::from(step.launcher() == Launcher::OpenMpi);
            totals.extend(self.peak_of(step)?.map(|peak| (u128::from(peak.bytes) * tasks, step)));
        }
        totals.sort_by_key(|&(total, _)| total);
        let Some(&(most, fullest)) = totals.last() else { return Ok(None) };
        let outranks_it = |&(total, step): &(u128, &SacctStep)| {
            fullest.is_serial()
                && !step.is_serial()
                && step.launcher() == Launcher::Srun
                && SERIAL_OVER_SOLVER * total >= most
                && most > LARGE_SERIAL_BYTES.into()
        };
        Ok(Some(totals.into_iter().rfind(outranks_it).map_or(fullest, |(_, step)| step)))
    }

    /// The largest serial step that the figure of the `solver` step, which has this `scope`, does not cover.
    fn serial_step_beside(
        &self,
        solver: &SacctStep,
        scope: FigureScope,
    ) -> Result<Option<SerialStep>, Fault> {
        let is_covered = |step: &SacctStep| {
            step.name == solver.name || step.is_the_script() && scope == FigureScope::Node
        };
        let mut large = Vec::new();
        for step in self.programs().filter(|step| step.is_serial() && !is_covered(step)) {
            let peak = self.peak_of(step)?.filter(|peak| peak.bytes > LARGE_SERIAL_BYTES);
            large.extend(peak.map(|peak| SerialStep {
                job: self.id.clone(),
                name: step.name.into(),
                peak_bytes: peak.bytes,
            }));
        }
        Ok(large.into_iter().max_by_key(|step| step.peak_bytes))
    }

    /// Whether the program more likely ran in a step that has no figure than in the `chosen` one.
    fn hides_the_program(&self, chosen: &SacctStep) -> bool {
        let is_unsampled =
            |step: &&SacctStep| !step.is_the_script() && matches!(self.peak_of(step), Ok(None));
        self.programs()
            .filter(is_unsampled)
            .any(|step| chosen.is_the_script() || step.seconds() > chosen.seconds())
    }

    /// The figure of a `step`. If that is a node's, it is the maximum over this step, the script and Hydra's proxies,
    /// since each of those may cover other nodes.
    fn figure_of(&self, step: &SacctStep, scope: FigureScope) -> Result<Option<Figure>, Fault> {
        let Some(mut figure) = self.peak_of(step)? else { return Ok(None) };
        let covers_a_node =
            |other: &&SacctStep| other.is_the_script() || other.launcher() == Launcher::Hydra;
        for other in self.programs().filter(covers_a_node).filter(|_| scope == FigureScope::Node) {
            figure = figure.max(self.peak_of(other)?.unwrap_or(figure));
        }
        Ok(Some(figure))
    }

    fn coverage_of(&self, step: &SacctStep) -> Result<Coverage, Fault> {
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
                let nodes = self.stated.nodes.or(step_nodes);
                return Ok(Coverage {
                    launcher,
                    scope: FigureScope::Rank,
                    ranks: tasks,
                    nodes,
                    cpus: None,
                });
            }
            launcher => launcher,
        };
        // A script may start ranks on other nodes without Slurm's knowledge, and Intel MPI may start its proxies in
        // several steps. So the job's node count is used, unless Hydra has just one step, on fewer nodes.
        let proxies = self.programs().filter(|step| step.launcher() == Launcher::Hydra).count();
        let job_nodes = self.own_row().map(|job| job.count(Column::Nodes)).transpose()?.flatten();
        let has_its_own = launcher == Launcher::Hydra && proxies == 1 && step_nodes < job_nodes;
        let whole = if has_its_own { Some(step) } else { self.own_row() };
        let nodes = self.stated.nodes.or(if has_its_own { step_nodes } else { job_nodes });
        if nodes.is_none() {
            let id = self.id.as_str();
            let fault = format!(
                "has a node's figure but no NNodes of its own, so it needs its nodes and the ranks on each, as in {id}@2x64"
            );
            return Err(Fault::OfTheTable(fault));
        }
        let cpus = whole.and_then(|whole| whole.count(Column::Cpus).ok()?);
        Ok(Coverage { launcher, scope: FigureScope::Node, ranks: None, nodes, cpus })
    }

    /// Whether a `step` has one task on each node, in a job that seems to have more ranks than that.
    fn has_more_ranks_than_its_lone_tasks(&self, step: &SacctStep) -> Result<bool, Fault> {
        let Some(tasks) = step.count(Column::Tasks)? else { return Ok(false) };
        let cpus = self.own_row().unwrap_or(step).count(Column::Cpus).ok().flatten();
        let has_more = match self.stated.ranks {
            Some(ranks) => ranks > tasks,
            None => cpus > Some(tasks.saturating_mul(CPUS_OF_A_CORE)),
        };
        Ok(has_more && step.count(Column::Nodes)?.or(self.stated.nodes) == Some(tasks))
    }

    /// Warnings about what had to be assumed. `reported` is the number of ranks in the table, if it has one.
    fn risks(&self, reported: Option<u32>) -> Vec<ReportRisk> {
        let mut risks = Vec::new();
        let missing = DESCRIBING_COLUMNS.into_iter().filter(|&column| self.lacks(column));
        let columns: Vec<_> = missing.map(Column::name).collect();
        if !columns.is_empty() {
            risks.push(ReportRisk::MissingColumns { columns, format: format() });
        }
        if let Some((stated, read)) = self.stated.ranks.zip(reported)
            && stated != read
        {
            let id = self.id.as_str().into();
            risks.push(ReportRisk::OtherRanksThanReported { id, stated, read });
        }
        risks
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
