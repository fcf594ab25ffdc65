//! Formats a job as options for Slurm's `sbatch` and PBS's `qsub`, and gives notes on starting it with `srun`.

use super::job::Job;
use crate::{cluster::site::Nodes, text::join};

impl Job {
    /// The options for Slurm's `sbatch`, on one line.
    pub fn sbatch(&self) -> String {
        join(self.sbatch_options(), " ")
    }

    pub(super) fn sbatch_options(&self) -> Vec<String> {
        let grid = self.grid();
        let on_a_node = self.ranks_per_node();
        let names_nodes = self.names_its_nodes();
        let mut options = Vec::new();
        // Together with --ntasks, Slurm takes --ntasks-per-node only as a maximum, so --nodes is needed too.
        options.extend(names_nodes.then(|| format!("--nodes={}", self.nodes())));
        options.push(format!("--ntasks={}", self.ranks()));
        options.extend(names_nodes.then(|| format!("--ntasks-per-node={on_a_node}")));
        options.extend(grid.is_on_gpu().then(|| format!("--gpus-per-node={on_a_node}")));
        options.extend(self.mebibytes_to_ask_for().map(|mebibytes| match mebibytes {
            _ if !names_nodes => {
                format!("--mem-per-cpu={}M", mebibytes.div_ceil(grid.threads().into()))
            }
            _ if mebibytes.is_multiple_of(1024) => format!("--mem={}G", mebibytes / 1024),
            _ => format!("--mem={mebibytes}M"),
        }));
        let cpus = self.cpus_per_task();
        let is_stated = grid.description().threads.is_some();
        options.extend((cpus > 1 || is_stated).then(|| format!("--cpus-per-task={cpus}")));
        // Under MaxMemPerCPU, Slurm recomputes a task's CPUs from the memory request, unless --mincpus gives
        // the CPUs per node.
        let has_a_limit =
            grid.budget().partition().is_some_and(|limits| limits.cpu_bytes.is_some());
        options.extend(
            (cpus > 1 && has_a_limit)
                .then(|| format!("--mincpus={}", u64::from(cpus) * u64::from(on_a_node))),
        );
        options.extend(self.needs_whole_cores().then(|| "--hint=nomultithread".into()));
        options.extend(
            grid.description().cluster().partition.iter().map(|name| format!("--partition={name}")),
        );
        options
    }

    /// The CPUs to request for each rank, which is usually one for each thread. In a GPU job with no stated threads, a
    /// rank gets its share of a node's cores. Under `MaxMemPerCPU`, a rank may need more CPUs to get its memory.
    pub fn cpus_per_task(&self) -> u32 {
        let grid = self.grid();
        let site = grid.site();
        let limits = grid.budget().partition();
        if let (true, Some(cores), None) =
            (grid.is_on_gpu(), site.cores, grid.description().threads)
        {
            let gpus = limits
                .and_then(|limits| limits.gpus)
                .or(site.slots)
                .unwrap_or(self.ranks_per_node());
            return (cores / gpus).max(1);
        }
        self.cpus_for_memory().unwrap_or(grid.threads())
    }

    /// The CPUs that each rank needs for its memory under `MaxMemPerCPU`, if that is more than its threads. Slurm
    /// counts hardware threads as CPUs, so the result is raised if need be to give each thread a whole core.
    fn cpus_for_memory(&self) -> Option<u32> {
        let grid = self.grid();
        let limits = grid.budget().partition().filter(|_| !grid.is_on_gpu())?;
        let cpus = limits.cpus_for(self.request_bytes(), self.ranks_per_node())?;
        (cpus > grid.threads()).then(|| cpus.max(grid.threads() * limits.threads_per_core))
    }

    /// Whether Slurm would put two of the job's threads on one core, unless it is told not to.
    pub(super) fn needs_whole_cores(&self) -> bool {
        let has_hardware_threads =
            self.grid().budget().partition().is_some_and(|limits| limits.threads_per_core > 1);
        has_hardware_threads && self.cpus_for_memory().is_none()
    }

    /// The options for the `qsub` of PBS Pro and OpenPBS, on one line.
    pub fn pbs(&self) -> String {
        join(self.pbs_options(), " ")
    }

    pub(super) fn pbs_options(&self) -> Vec<String> {
        let mut options = vec![
            format!("-l select={}", self.pbs_chunks(&[])),
            format!("-l place={}", self.pbs_place()),
        ];
        options.extend(
            self.grid().description().cluster().partition.iter().map(|queue| format!("-q {queue}")),
        );
        options
    }

    /// Whether the job states its nodes, rather than leave them to the scheduler.
    pub(super) fn names_its_nodes(&self) -> bool {
        self.grid().site().nodes != Nodes::LeftToTheScheduler
    }

    /// The value of PBS's `place`. Without `scatter`, chunks may share a node.
    pub(super) fn pbs_place(&self) -> &'static str {
        if self.names_its_nodes() { "scatter" } else { "free" }
    }

    /// The value of PBS's `select`, with some `more` resources in each chunk.
    pub(super) fn pbs_chunks(&self, more: &[&str]) -> String {
        let threads = self.grid().threads();
        self.chunks(more, |ranks| {
            let cores = u64::from(ranks) * u64::from(self.cpus_per_task());
            let mut parts = vec![format!("ncpus={cores}:mpiprocs={ranks}:ompthreads={threads}")];
            parts.extend(self.grid().is_on_gpu().then(|| format!("ngpus={ranks}")));
            parts.extend(self.mebibytes_to_ask_for().map(|mebibytes| format!("mem={mebibytes}mb")));
            join(parts, ":")
        })
    }

    /// Torque's resources for ranks of one CPU each, with some `more` properties of the nodes. Its `mem` is that
    /// of all the nodes together.
    pub(super) fn torque_resources(&self, more: &[&str]) -> String {
        let nodes = self.chunks(more, |ranks| {
            let gpus = self.grid().is_on_gpu().then(|| format!(":gpus={ranks}"));
            format!("ppn={ranks}{}", gpus.unwrap_or_default())
        });
        let total =
            self.mebibytes_to_ask_for().map(|each| each.saturating_mul(self.nodes().into()));
        format!("nodes={nodes}{}", total.map(|total| format!(",mem={total}mb")).unwrap_or_default())
    }

    /// Formats the nodes as PBS chunks, each `count:resources:more`. `resources` gives the text for a node with a given
    /// number of ranks. If the ranks do not divide evenly among the nodes, two chunks are joined by `+`.
    fn chunks(&self, more: &[&str], resources: impl Fn(u32) -> String) -> String {
        let more: String = more.iter().flat_map(|resource| [":", resource]).collect();
        let fewer = self.ranks() / self.nodes();
        let with_one_more = self.ranks() % self.nodes();
        let kinds = [(with_one_more, fewer + 1), (self.nodes() - with_one_more, fewer)];
        let kinds = kinds.into_iter().filter(|&(count, _)| count > 0);
        join(kinds.map(|(count, ranks)| format!("{count}:{}{more}", resources(ranks))), "+")
    }

    /// Notes for a job script of your own that starts these ranks with `srun`. The [`script`](Self::script)
    /// already follows them.
    pub fn srun_notes(&self) -> Vec<String> {
        let notes = [self.about_cpus_per_task(), self.about_uneven_nodes(), self.about_gpus()];
        notes.into_iter().flatten().collect()
    }

    /// The note that `srun` needs its own `--cpus-per-task`, if a rank has several CPUs.
    pub(super) fn about_cpus_per_task(&self) -> Option<String> {
        let cpus = self.cpus_per_task();
        (cpus > 1).then(|| {
            format!(
                "start the program with `srun --cpus-per-task={cpus}`, since the srun of Slurm 22.05 \
                 and 23.02 does not take that from the job"
            )
        })
    }

    /// The note on what `srun` does if the ranks do not divide among the nodes.
    pub(super) fn about_uneven_nodes(&self) -> Option<String> {
        (!self.ranks().is_multiple_of(self.nodes())).then(|| {
            "not every node is full, so the srun of Slurm 22.05 to 23.11 may warn that it cannot honor \
             `--ntasks-per-node`; it still starts every rank, and with `--distribution=block,NoPack` it \
             spreads them as their memory was planned"
                .into()
        })
    }

    /// The note on what a GPU job still needs, if this is one.
    pub(crate) fn about_gpus(&self) -> Option<String> {
        self.grid().is_on_gpu().then(|| {
            "the job needs main memory too, which fftfit does not know, so ask for that yourself; and each rank \
             sees all the GPUs of its node, so your program must choose its own"
                .into()
        })
    }

    /// The main memory to request for each node, in MiB. It is `None` if the scheduler options must leave memory out.
    fn mebibytes_to_ask_for(&self) -> Option<u64> {
        let grid = self.grid();
        let is_unknown_to_slurm =
            grid.budget().partition().is_some_and(|limits| limits.node_bytes.is_none());
        let is_left_out =
            grid.is_on_gpu() || grid.description().cluster().no_mem || is_unknown_to_slurm;
        (!is_left_out).then(|| self.request_bytes() >> 20)
    }
}
