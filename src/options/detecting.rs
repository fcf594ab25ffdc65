//! Fills in missing options from the local machine: its available memory, and the layout of the running Slurm
//! job.

use super::given::Options;
use crate::{
    cluster::{model::node_memory_unknown, options::ClusterOptions, running_job::running_job},
    error::Error,
    grid::choices::Reserve,
    input::ByteSize,
    memory::{Budget, Gauge},
    plan::Planner,
    settings::setting::Task,
    warning::Warning,
};

/// The default overhead of a Python process. CPython 3.11 on Linux peaks at 25 MiB with NumPy 2.4 imported, and at
/// 51 MiB with `scipy.fft` too.
const PYTHON_BYTES: u64 = 64 << 20;

impl Options {
    /// Fills in the ranks under `--this-job`, and the memory if none was stated.
    ///
    /// # Errors
    /// Those of [`Planner::this_job`] and [`Budget::detect`].
    pub fn detect(mut self) -> Result<Self, Error> {
        if self.inputs.is_for_this_job {
            self.refuse_options_set_by_the_job()?;
            if self.task == Task::Check {
                // A Slurm task's CPUs may have been requested only for their memory. Counting them as threads could
                // make the check fail for a grid that fits.
                let threads = running_job()?.threads.or(Some(1));
                self.inputs.description.threads = self.inputs.description.threads.or(threads);
            }
            self.inputs.description =
                Planner::described(self.inputs.description).this_job()?.description().clone();
        }
        if self.inputs.budget.is_none() && !self.inputs.description.gpu {
            // A job needs a compute node's memory, not this machine's. That is refused before the user's program runs.
            let has_cores = self.inputs.description.cluster().options.cores.is_some();
            if self.task == Task::Request || has_cores && self.task != Task::Check {
                return Err(node_memory_unknown());
            }
            // NumPy's address space matters only if this same process will allocate the grid.
            let allocates_it_here =
                matches!(self.task, Task::Plan | Task::Check) && !self.has_runs();
            let budget = Budget::detect()?;
            self.inputs.budget = Some(if self.awaits_numpy && allocates_it_here {
                budget.before_numpy()
            } else {
                budget
            });
        }
        self.inputs.description.overhead =
            self.inputs.description.overhead.or(self.python_overhead());
        Ok(self)
    }

    fn has_runs(&self) -> bool {
        !self.runs.is_empty() || !self.jobs.is_empty() || !self.program.is_empty()
    }

    /// The default overhead, if a single Python process is to allocate the grid in main memory.
    ///
    /// MPI ranks and GPUs have larger defaults of their own, and runs measure the overhead.
    fn python_overhead(&self) -> Option<u64> {
        let (description, budget) = (&self.inputs.description, self.inputs.budget.as_ref()?);
        let cluster = description.cluster().options;
        let several = |count: Option<u32>| count.filter(|&count| count > 1);
        let is_one_process = ClusterOptions {
            ranks: several(cluster.ranks),
            nodes: several(cluster.nodes),
            buffers: None,
            ..cluster
        } == ClusterOptions::default();
        // A detected budget excludes what this process uses already.
        let is_already_counted = budget.is_detected() && !self.awaits_numpy;
        let applies = self.is_from_python
            && self.task != Task::Request
            && is_one_process
            && !description.needs_a_gpu()
            && !self.has_runs()
            && description.reserve != Some(Reserve::None)
            && !is_already_counted;
        // As with `SMALL_BUDGET` in `grid/cost.rs`, the overhead is at most half of the budget, so small examples work.
        applies.then(|| PYTHON_BYTES.min(budget.bytes() / 2))
    }

    fn refuse_options_set_by_the_job(&self) -> Result<(), Error> {
        // Slurm does not report a GPU's memory, so `--gpu` still needs `--ram`.
        let memory =
            self.first_of(&["--ram", "--ram-per-rank"]).filter(|_| !self.inputs.description.gpu);
        match memory.or(self.first_of(&["--ranks", "--nodes", "--cores", "--partition"])) {
            Some(flag) => Err(Error::option(
                flag,
                "cannot be combined with --this-job, which takes that from the job; leave one out",
            )),
            None => Ok(()),
        }
    }
}

impl Budget {
    /// This budget, less the address space that importing NumPy will take: its libraries, and a
    /// stack and a buffer for each thread of its BLAS. Little of that becomes resident.
    fn before_numpy(self) -> Self {
        const LIBRARY_BYTES: u64 = 64 << 20;
        const BLAS_THREAD_BYTES: u64 = 40 << 20;
        const MOST_BLAS_THREADS: usize = 64;
        let Some(mut limits) = self.detection.clone().map(|detection| detection.limits) else {
            return self;
        };
        let threads = std::thread::available_parallelism()
            .map_or(1, usize::from)
            .min(MOST_BLAS_THREADS) as u64;
        let mapped = LIBRARY_BYTES + BLAS_THREAD_BYTES * threads;
        let mut warnings = Vec::new();
        for limit in limits.all.iter_mut().filter(|limit| limit.scope.gauge() != Gauge::Resident) {
            limit.bytes = limit.bytes.saturating_sub(mapped);
            if limit.bytes < self.bytes {
                warnings.push(Warning::advice(format!(
                    "{} of the {} is set aside for NumPy; import it first for an exact plan",
                    ByteSize::new(mapped),
                    limit.source
                )));
            }
        }
        self.with_warnings(warnings).under(limits).expect("a detected budget has a limit")
    }
}
