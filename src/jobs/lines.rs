//! A job in the words of each scheduler.

use super::job::Job;
use crate::{grid::site::Nodes, text::join};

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
        options
            .extend(grid.description().partition.iter().map(|name| format!("--partition={name}")));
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
        let asked = limits.zip(self.mebibytes_to_ask_for());
        let for_memory = asked.and_then(|(limits, mebibytes)| {
            limits.cpus_for(mebibytes << 20, self.ranks_per_node())
        });
        for_memory.unwrap_or(1).max(grid.threads())
    }

    /// The options for the `qsub` of PBS Pro and OpenPBS, on one line.
    pub fn pbs(&self) -> String {
        join(self.pbs_options(), " ")
    }

    pub(super) fn pbs_options(&self) -> [String; 2] {
        let grid = self.grid();
        let threads = grid.threads();
        // PBS calls what one node is asked for a chunk.
        let chunks = |(count, ranks): (u32, u32)| {
            let cores = u64::from(ranks) * u64::from(self.cpus_per_task());
            let mut parts =
                vec![format!("{count}:ncpus={cores}:mpiprocs={ranks}:ompthreads={threads}")];
            parts.extend(grid.is_on_gpu().then(|| format!("ngpus={ranks}")));
            parts.extend(self.mebibytes_to_ask_for().map(|mebibytes| format!("mem={mebibytes}mb")));
            join(parts, ":")
        };
        let fewer = self.ranks() / self.nodes();
        let with_one_more = self.ranks() % self.nodes();
        let kinds = [(with_one_more, fewer + 1), (self.nodes() - with_one_more, fewer)];
        let select = join(kinds.into_iter().filter(|&(count, _)| count > 0).map(chunks), "+");
        // Without `scatter`, chunks may share a node.
        let place = if grid.site().nodes == Nodes::LeftToTheScheduler { "free" } else { "scatter" };
        [format!("-l select={select}"), format!("-l place={place}")]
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
        notes
    }

    /// The main memory of a node, unless the lines are to leave that out.
    fn mebibytes_to_ask_for(&self) -> Option<u64> {
        let grid = self.grid();
        let is_unknown_to_slurm =
            grid.budget().partition().is_some_and(|limits| limits.node_bytes.is_none());
        let is_left_out = grid.is_on_gpu() || grid.description().no_mem || is_unknown_to_slurm;
        (!is_left_out).then(|| self.request_bytes() >> 20)
    }
}
