//! A job in the words of each scheduler.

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
        let names_nodes = grid.site().nodes != Nodes::LeftToTheScheduler;
        let mut options = Vec::new();
        // Beside --ntasks, Slurm takes --ntasks-per-node only as a maximum, so --nodes is needed too.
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
        // Under MaxMemPerCPU, Slurm works the CPUs of a task out anew from the memory, unless it is told a node's.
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

    /// The CPUs to ask for with each rank. That is one for each thread, but a card gets its share of a node's
    /// cores, and a partition with a `MaxMemPerCPU` grants more memory only with more CPUs.
    pub fn cpus_per_task(&self) -> u32 {
        let grid = self.grid();
        let site = grid.site();
        let limits = grid.budget().partition();
        if let (true, Some(cores), None) =
            (grid.is_on_gpu(), site.cores, grid.description().threads)
        {
            let cards = limits
                .and_then(|limits| limits.cards)
                .or(site.slots)
                .unwrap_or(self.ranks_per_node());
            return (cores / cards).max(1);
        }
        self.cpus_for_memory().unwrap_or(grid.threads())
    }

    /// The CPUs that each rank must have to be granted its memory, if its threads do not pay for that. They are
    /// at least the hardware threads of its cores.
    fn cpus_for_memory(&self) -> Option<u32> {
        let grid = self.grid();
        let limits = grid.budget().partition().filter(|_| !grid.is_on_gpu())?;
        let cpus = limits.cpus_for(self.request_bytes(), self.ranks_per_node())?;
        (cpus > grid.threads()).then(|| cpus.max(grid.threads() * limits.cpus_of_a_core))
    }

    /// Whether Slurm would put two of the job's threads on one core, unless it is told not to.
    pub(super) fn needs_whole_cores(&self) -> bool {
        let has_hardware_threads =
            self.grid().budget().partition().is_some_and(|limits| limits.cpus_of_a_core > 1);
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

    /// Without `scatter`, chunks may share a node.
    pub(super) fn pbs_place(&self) -> &'static str {
        if self.grid().site().nodes == Nodes::LeftToTheScheduler { "free" } else { "scatter" }
    }

    /// What follows `select=`, with some `more` resources in each chunk.
    pub(super) fn pbs_chunks(&self, more: &[&str]) -> String {
        let grid = self.grid();
        let threads = grid.threads();
        // PBS calls what one node is asked for a chunk.
        let chunks = |(count, ranks): (u32, u32)| {
            let cores = u64::from(ranks) * u64::from(self.cpus_per_task());
            let mut parts =
                vec![format!("{count}:ncpus={cores}:mpiprocs={ranks}:ompthreads={threads}")];
            parts.extend(grid.is_on_gpu().then(|| format!("ngpus={ranks}")));
            parts.extend(self.mebibytes_to_ask_for().map(|mebibytes| format!("mem={mebibytes}mb")));
            parts.extend(more.iter().map(ToString::to_string));
            join(parts, ":")
        };
        let fewer = self.ranks() / self.nodes();
        let with_one_more = self.ranks() % self.nodes();
        let kinds = [(with_one_more, fewer + 1), (self.nodes() - with_one_more, fewer)];
        join(kinds.into_iter().filter(|&(count, _)| count > 0).map(chunks), "+")
    }

    /// What to mind in a job script of your own, when it starts these ranks with `srun`. The
    /// [`script`](Self::script) minds it already.
    pub fn srun_notes(&self) -> Vec<String> {
        let mut notes = Vec::new();
        if let cpus @ 2.. = self.cpus_per_task() {
            notes.push(format!(
                "start the program with `srun --cpus-per-task={cpus}`, since the srun of Slurm 22.05 \
                 and 23.02 does not take that from the job"
            ));
        }
        if !self.ranks().is_multiple_of(self.nodes()) {
            notes.push(
                "not every node is full, so the srun of Slurm 22.05 to 23.11 may warn that it cannot \
                 honor --ntasks-per-node; it still starts every rank, and with \
                 `--distribution=block,NoPack` it spreads them as their memory was planned"
                    .into(),
            );
        }
        notes.extend(self.about_cards());
        notes
    }

    /// What a job for cards lacks, if this is one.
    pub(crate) fn about_cards(&self) -> Option<String> {
        self.grid().is_on_gpu().then(|| {
            "the job needs main memory too, which fftfit does not know, so ask for that yourself; and each rank \
             sees all the cards of its node, so your program must choose its own"
                .into()
        })
    }

    /// The main memory of a node, unless the lines are to leave that out.
    fn mebibytes_to_ask_for(&self) -> Option<u64> {
        let grid = self.grid();
        let is_unknown_to_slurm =
            grid.budget().partition().is_some_and(|limits| limits.node_bytes.is_none());
        let is_left_out =
            grid.is_on_gpu() || grid.description().cluster().no_mem || is_unknown_to_slurm;
        (!is_left_out).then(|| self.request_bytes() >> 20)
    }
}
