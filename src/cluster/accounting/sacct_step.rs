//! Interprets one row of `sacct`, which is a job or one of its steps: its peak, its state, its launcher and its memory
//! limit.

use super::{
    fields,
    job_record::Launcher,
    sacct_table::{Column, Row},
    slurm_states::{OUT_OF_MEMORY, OUT_OF_MEMORY_CODE, is, state_of_exit_code},
};
use crate::input::Figure;

/// The JobNames of the proxies of Hydra (MPICH and Intel MPI) and of Open MPI. Slurm sees one proxy on each node as a
/// task, and that node's ranks are its children.
const HYDRA: [&str; 3] = ["hydra_pmi_proxy", "hydra_bstrap_proxy", "pmi_proxy"];
const OPEN_MPI: [&str; 2] = ["orted", "prted"];

/// Why a job cannot be read. Each text continues a sentence that starts with "job 8812".
pub(super) enum Fault {
    /// A table with other columns or options would have the answer.
    OfTheTable(String),
    OfTheJob(String),
}

impl Fault {
    pub(super) fn no_column(column: Column) -> Self {
        Self::OfTheTable(format!("is in a table without the column {}", column.name()))
    }
}

pub(super) struct SacctStep<'a> {
    /// The part of the JobID after the dot, such as `batch` or `0`. It is empty in the job's own row.
    pub(super) name: &'a str,
    pub(super) row: Row<'a>,
}

impl<'a> SacctStep<'a> {
    pub(super) fn of(row: Row<'a>) -> Self {
        let id = row.cell(Column::JobId).unwrap_or_default();
        Self { name: id.split_once('.').map_or("", |(_, name)| name), row }
    }

    /// The number in `column`. It is `None` if the cell is empty or 0, or if there is no such column, and an error
    /// if the table has truncated it.
    fn number<T>(
        &self,
        column: Column,
        read: impl Fn(&str) -> Result<Option<T>, String>,
    ) -> Result<Option<T>, Fault> {
        let cell = self.row.cell(column).unwrap_or_default();
        let fault = |why: &str| {
            Fault::OfTheTable(format!("has the {} {cell:?}, which {why}", column.name()))
        };
        match cell {
            "" | "0" => Ok(None),
            _ if cell.ends_with('+') => Err(fault("the table has cut short")),
            _ => read(cell).map_err(|_| fault("cannot be read")),
        }
    }

    pub(super) fn count(&self, column: Column) -> Result<Option<u32>, Fault> {
        self.number(column, |cell| fields::count(cell).map(Some).ok_or_else(String::new))
    }

    pub(super) fn peak(&self) -> Result<Option<Figure>, Fault> {
        self.number(Column::MaxRss, fields::size)
    }

    pub(super) fn seconds(&self) -> Option<u64> {
        self.row.cell(Column::Elapsed).and_then(fields::seconds)
    }

    /// Its State or, in a table without one, the state that its ExitCode implies.
    pub(super) fn state(&self) -> Option<&'a str> {
        let code = || self.row.cell(Column::ExitCode).filter(|code| code.contains(':'));
        self.row.cell(Column::State).or_else(|| code().map(state_of_exit_code))
    }

    /// Whether it was killed for lack of memory.
    pub(super) fn was_killed(&self) -> bool {
        self.state().is_some_and(|state| is(state, OUT_OF_MEMORY))
            || self.row.cell(Column::ExitCode) == Some(OUT_OF_MEMORY_CODE)
    }

    /// Whether the step has this `name`. A narrow table may truncate the name to `+`, and the JobName is then used.
    fn is_named(&self, name: &str) -> bool {
        is(self.name, name)
            || self.name == "+" && self.row.cell(Column::JobName).is_some_and(|cell| is(cell, name))
    }

    /// Whether it is the job's script, or the shell of `salloc`.
    pub(super) fn is_the_script(&self) -> bool {
        self.is_named("batch") || self.is_named("interactive")
    }

    /// Whether the user's program can have run in this step. The job's own row has no MaxRSS, and the step `extern` has
    /// only the processes that came in over `ssh`.
    pub(super) fn may_be_the_program(&self) -> bool {
        !self.name.is_empty() && !self.is_named("extern")
    }

    /// Whether it is a single task that is no MPI launcher's proxy. The job's script always is.
    pub(super) fn is_serial(&self) -> bool {
        let is_a_proxy = matches!(self.launcher(), Launcher::Hydra | Launcher::OpenMpi);
        self.is_the_script() || !is_a_proxy && matches!(self.count(Column::Tasks), Ok(Some(1)))
    }

    /// What launched its tasks, judged only by the step's name and its JobName.
    pub(super) fn launcher(&self) -> Launcher {
        let program = self.row.cell(Column::JobName).unwrap_or_default();
        let is_any = |names: &[&str]| names.iter().any(|name| is(program, name));
        match program {
            _ if self.is_the_script() => Launcher::Script,
            "" => Launcher::Unknown,
            _ if is_any(&HYDRA) => Launcher::Hydra,
            _ if is_any(&OPEN_MPI) => Launcher::OpenMpi,
            _ => Launcher::Srun,
        }
    }

    /// Its memory limit per node, in bytes. `nodes` is used if its row does not give their number.
    pub(super) fn memory_limit(&self, nodes: Option<u32>) -> Option<u64> {
        let resources = self.row.cell(Column::AllocTres).unwrap_or_default();
        let resource = |name: &str| resources.split(',').find_map(|part| part.strip_prefix(name));
        let nodes =
            resource("node=").and_then(fields::count).or(self.count(Column::Nodes).ok()?).or(nodes);
        let on_each = |total: u64| Some(total / u64::from(nodes?));
        if let Some(total) = resource("mem=").and_then(fields::bytes_of) {
            return on_each(total);
        }
        // Before Slurm 21.08, ReqMem ended in `n` (per node) or `c` (per CPU). Without either, it is the job's total.
        let asked = self.row.cell(Column::ReqMem)?;
        if let Some(on_a_node) = asked.strip_suffix('n') {
            return fields::bytes_of(on_a_node);
        }
        match asked.strip_suffix('c') {
            Some(on_a_cpu) => on_each(
                fields::bytes_of(on_a_cpu)?.checked_mul(self.count(Column::Cpus).ok()??.into())?,
            ),
            None => on_each(fields::bytes_of(asked)?),
        }
    }
}
