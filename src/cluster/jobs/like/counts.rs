//! The numbers that give a job's size: its nodes, ranks, CPUs, threads and GPUs.

use self::Count::{Cpus, Gpus, GpusPerNode, GpusPerRank, Nodes, Ranks, RanksPerNode, Threads};
use crate::cluster::jobs::job::Job;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Count {
    Nodes,
    Ranks,
    RanksPerNode,
    /// The CPUs of each rank, which may be more than its threads.
    Cpus,
    Threads,
    Gpus,
    GpusPerNode,
    GpusPerRank,
}

/// The counts of a job, as far as they are known.
pub(super) type Counts = std::collections::BTreeMap<Count, u32>;

impl Count {
    pub(super) fn name(self) -> &'static str {
        match self {
            Nodes => "nodes",
            Ranks => "ranks",
            RanksPerNode => "ranks per node",
            Cpus => "CPUs per rank",
            Threads => "threads",
            Gpus | GpusPerNode | GpusPerRank => "GPUs",
        }
    }

    pub(super) fn is_of_gpus(self) -> bool {
        matches!(self, Gpus | GpusPerNode | GpusPerRank)
    }

    /// The error message for a script that sets this count, when the new job has no value for it.
    pub(super) fn is_missing(self) -> &'static str {
        match self {
            _ if self.is_of_gpus() => "the new job has no GPUs; add --gpu, or remove this",
            _ => "the new job leaves its nodes to the scheduler; give --cores, or remove this",
        }
    }
}

/// The counts that a `job` states.
pub(super) fn of(job: &Job) -> Counts {
    let mut counts = Counts::from([(Ranks, job.ranks())]);
    counts.extend([(Cpus, job.cpus_per_task()), (Threads, job.grid().threads())]);
    if job.names_its_nodes() {
        counts.extend([(Nodes, job.nodes()), (RanksPerNode, job.ranks_per_node())]);
    }
    if job.grid().is_on_gpu() {
        counts.extend([(Gpus, job.ranks()), (GpusPerNode, job.ranks_per_node()), (GpusPerRank, 1)]);
    }
    counts
}

/// Adds the counts that follow from the others, such as the ranks from the nodes and the ranks per node.
pub(super) fn complete(counts: &mut Counts) {
    let get = |count| counts.get(&count).copied();
    let over = |total, divisor| Some(get(total)?.div_ceil(get(divisor)?));
    let times = |one, other| get(one)?.checked_mul(get(other)?);
    let derived = [
        (Ranks, times(Nodes, RanksPerNode)),
        (Nodes, over(Ranks, RanksPerNode)),
        (RanksPerNode, over(Ranks, Nodes)),
        (GpusPerNode, over(Gpus, Nodes).or(times(GpusPerRank, RanksPerNode))),
    ];
    for (count, number) in derived.into_iter().filter_map(|(count, n)| Some((count, n?))) {
        counts.entry(count).or_insert(number);
    }
}
