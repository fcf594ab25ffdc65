//! The tasks and CPUs on each node of the running Slurm job, and the memory limit that follows for each node.

use crate::{
    memory::environment::{counts, environment, size_in},
    wide::{narrow, wide},
};

/// The lists have an entry for each node of the job, in Slurm's order. They are empty outside a job.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(super) struct Placement {
    pub(super) tasks: Vec<u32>,
    /// Each node's CPUs under `--mem-per-cpu`. It is empty otherwise.
    pub(super) cpus: Vec<u32>,
    /// The job's CPUs on the node that runs this process. The detected memory limit is assumed to cover that many.
    pub(super) cpus_here: u32,
    /// Whether the memory of the other nodes is known too, from the job's limit or by asking them.
    pub(super) knows_every_node: bool,
}

impl Placement {
    /// Whether the job has `ranks` tasks in all and, if `nodes` is given, that number of nodes.
    pub(super) fn has(&self, ranks: u32, nodes: Option<u32>) -> bool {
        self.tasks.iter().map(|&tasks| u64::from(tasks)).sum::<u64>() == u64::from(ranks)
            && nodes.is_none_or(|nodes| nodes as usize == self.tasks.len())
    }

    /// The bytes that `ranks_per_node` ranks may use together, if `room` bytes are free under this node's limit.
    ///
    /// Under `--mem-per-cpu`, each node's limit is proportional to its CPUs. Every rank is assumed to have the largest
    /// block of the grid, so the node with the least memory per rank decides.
    pub(super) fn share(&self, room: u64, ranks: u32, nodes: u32, ranks_per_node: u32) -> u64 {
        if nodes == 1 || self.cpus.is_empty() {
            return room;
        }
        let is_placed = self.has(ranks, Some(nodes))
            && self.tasks.len() == self.cpus.len()
            && self.tasks.iter().max() == Some(&ranks_per_node);
        let shares = self.cpus.iter().enumerate().map(|(node, &cpus)| {
            let tasks = if is_placed { self.tasks[node] } else { ranks_per_node };
            let [cpus, here, tasks, fullest] =
                [cpus, self.cpus_here, tasks, ranks_per_node].map(|count| wide(count.into()));
            narrow(wide(room) * cpus * fullest / (here * tasks))
        });
        shares.min().unwrap_or(room)
    }
}

/// Reads the placement from Slurm's environment variables. `resident_limit` is the value of `ulimit -m` in bytes.
pub(super) fn of_this_job(resident_limit: Option<u64>) -> Placement {
    let tasks = counts("SLURM_TASKS_PER_NODE");
    let cpus = counts("SLURM_JOB_CPUS_PER_NODE");
    let per_cpu = environment("SLURM_MEM_PER_CPU").and_then(|text| size_in(text.trim()));
    let node = environment("SLURM_NODEID").and_then(|text| text.parse().ok()).unwrap_or(0);
    let here = counts("SLURM_CPUS_ON_NODE").first().or(cpus.get(node)).copied();
    let (Some(per_cpu), Some(cpus_here)) = (per_cpu, here) else {
        let on_each_node = environment("SLURM_MEM_PER_NODE").and_then(|text| size_in(text.trim()));
        let knows_every_node = on_each_node > Some(0) && !tasks.is_empty();
        return Placement { tasks, knows_every_node, ..Placement::default() };
    };
    // If `ulimit -m` contradicts `SLURM_MEM_PER_CPU`, that variable may be stale. No node is then assumed to have more
    // CPUs, and so more memory, than this one.
    let is_sure = resident_limit.is_none_or(|limit| limit / u64::from(cpus_here) == per_cpu);
    let cpus = cpus.into_iter().map(|cpus| if is_sure { cpus } else { cpus.min(cpus_here) });
    Placement { tasks, cpus: cpus.collect(), cpus_here, knows_every_node: true }
}
