//! The counts that size a job.

use crate::cluster::jobs::job::Job;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Count {
    Nodes,
    Ranks,
    RanksPerNode,
    /// What the scheduler gives each rank, which may be more than its threads.
    Cpus,
    Threads,
}

impl Count {
    pub(super) fn of(self, job: &Job) -> u32 {
        match self {
            Self::Nodes => job.nodes(),
            Self::Ranks => job.ranks(),
            Self::RanksPerNode => job.ranks_per_node(),
            Self::Cpus => job.cpus_per_task(),
            Self::Threads => job.grid().threads(),
        }
    }

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Nodes => "nodes",
            Self::Ranks => "ranks",
            Self::RanksPerNode => "ranks on a node",
            Self::Cpus => "CPUs for each rank",
            Self::Threads => "threads",
        }
    }

    /// The scheduler's variables that hold this count, and so follow the job.
    pub(super) fn variables(self) -> &'static [&'static str] {
        match self {
            Self::Nodes => &["SLURM_JOB_NUM_NODES", "SLURM_NNODES"],
            Self::Ranks => &["SLURM_NTASKS", "SLURM_NPROCS"],
            Self::RanksPerNode => &["SLURM_NTASKS_PER_NODE"],
            Self::Cpus | Self::Threads => &["SLURM_CPUS_PER_TASK", "OMP_NUM_THREADS"],
        }
    }
}

/// The counts of the old job, as far as its script tells them.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Counts {
    pub(super) nodes: Option<u32>,
    pub(super) ranks: Option<u32>,
    pub(super) ranks_per_node: Option<u32>,
    pub(super) cpus: Option<u32>,
    pub(super) threads: Option<u32>,
}

impl Counts {
    pub(super) fn entry(&mut self, count: Count) -> &mut Option<u32> {
        match count {
            Count::Nodes => &mut self.nodes,
            Count::Ranks => &mut self.ranks,
            Count::RanksPerNode => &mut self.ranks_per_node,
            Count::Cpus => &mut self.cpus,
            Count::Threads => &mut self.threads,
        }
    }

    /// These counts, and those that follow from them.
    pub(super) fn completed(self) -> Self {
        let Self { nodes, ranks, ranks_per_node, .. } = self;
        let over = |divisor: Option<u32>| Some(ranks?.div_ceil(divisor?));
        Self {
            nodes: nodes.or(over(ranks_per_node)),
            ranks: ranks.or_else(|| nodes?.checked_mul(ranks_per_node?)),
            ranks_per_node: ranks_per_node.or(over(nodes)),
            ..self
        }
    }
}
