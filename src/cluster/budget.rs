//! The memory budget of a node. It depends on the node's ranks under `--ram-per-rank`, under per-process
//! rlimits and under Slurm's `MaxMemPerCPU`.

use super::{
    partition_limits::PartitionLimits,
    placement::{self, Placement},
};
use crate::{
    error::Error,
    input::ByteSize,
    memory::{
        Budget,
        limit::{MemoryLimit, Scope},
    },
};

/// The cluster's data about a `Budget`, which is stored in the budget's `extension` field.
#[derive(Debug, Clone, Default, PartialEq)]
struct ClusterBudget {
    /// Whether the bytes are for each rank, and not yet multiplied by the ranks on a node.
    is_per_rank: bool,
    /// Where the ranks of the running job are, once that has been read.
    placement: Option<Placement>,
    partition: Option<PartitionLimits>,
}

impl Budget {
    /// A budget of `bytes` for each rank, like Slurm's `--mem-per-cpu`.
    pub fn per_rank(bytes: u64) -> Self {
        let mut budget = Self::from(bytes);
        budget.source = format!("{} for each rank", ByteSize::new(bytes));
        budget.cluster_mut().is_per_rank = true;
        budget
    }

    fn cluster(&self) -> &ClusterBudget {
        const NONE: &ClusterBudget =
            &ClusterBudget { is_per_rank: false, placement: None, partition: None };
        self.extension.downcast().unwrap_or(NONE)
    }

    fn cluster_mut(&mut self) -> &mut ClusterBudget {
        self.extension.make_mut()
    }

    /// A budget of exactly `bytes`. On a GPU, a budget of whole GiB is otherwise taken for an advertised size, of which
    /// less is usable. This one is never reduced in that way.
    pub(crate) fn exactly(bytes: u64) -> Self {
        let mut budget = Self::from(bytes);
        budget.is_in_whole_gigabytes = false;
        budget
    }

    #[cfg(feature = "measure")]
    pub(crate) fn with_source(mut self, source: String) -> Self {
        self.source = source;
        self
    }

    /// This budget, on the nodes of a `partition`.
    pub(crate) fn within(mut self, partition: Option<PartitionLimits>) -> Self {
        self.cluster_mut().partition = partition;
        self
    }

    pub(crate) fn partition(&self) -> Option<&PartitionLimits> {
        self.cluster().partition.as_ref()
    }

    pub(crate) fn is_per_rank(&self) -> bool {
        self.cluster().is_per_rank
    }

    /// If this budget was detected and not stated, adds the placement of the running Slurm job's ranks on its nodes.
    pub(super) fn with_placement(mut self) -> Self {
        if let (Some(detection), None) = (&self.detection, &self.cluster().placement) {
            self.cluster_mut().placement =
                Some(placement::of_this_job(detection.limits.resident_rlimit));
        }
        self
    }

    /// Whether the budget was detected here, and nothing is known of other nodes.
    pub(super) fn is_of_this_node_only(&self) -> bool {
        self.is_detected()
            && self.cluster().placement.as_ref().is_none_or(|placement| !placement.knows_every_node)
    }

    /// The number of nodes and the most ranks on any of them, if the running job has these `ranks` and `nodes`.
    pub(crate) fn placed(&self, ranks: u32, nodes: Option<u32>) -> Option<(u32, u32)> {
        let placement = self.cluster().placement.as_ref()?;
        let fullest = placement.tasks.iter().copied().max()?;
        placement.has(ranks, nodes).then_some((placement.tasks.len() as u32, fullest))
    }

    /// Whether each rank has its own limit, from `ulimit -d` or `ulimit -v`, besides any that a node's ranks share.
    pub(crate) fn limits_each_process(&self) -> bool {
        let mut limits = self.detection.iter().flat_map(|detection| &detection.limits.all);
        limits.any(|limit| matches!(limit.scope, Scope::Data | Scope::AddressSpace))
    }

    /// The budget of a node that runs `ranks_per_node` of the job's `ranks`.
    pub(crate) fn for_fullest_node(
        mut self,
        ranks: u32,
        nodes: u32,
        ranks_per_node: u32,
    ) -> Result<Self, Error> {
        self = self.with_placement();
        if self.is_per_rank() {
            let bytes = self.bytes.checked_mul(ranks_per_node.into());
            self.bytes = bytes.ok_or(Error::overflow("--ram-per-rank times the ranks"))?;
            self.cluster_mut().is_per_rank = false;
        }
        if let (Some(detection), Some(placement)) = (&self.detection, &self.cluster().placement) {
            let on_the_node = |limit: &MemoryLimit| match limit.scope {
                Scope::Machine | Scope::Commit => limit.bytes,
                Scope::Group => placement.share(limit.bytes, ranks, nodes, ranks_per_node),
                Scope::Data | Scope::AddressSpace => {
                    limit.bytes.saturating_mul(ranks_per_node.into())
                }
            };
            (self.bytes, self.source) =
                detection.limits.tightest(on_the_node).expect("it was detected by a limit");
        }
        Ok(self)
    }

    /// This budget of a node, lowered to what its partition allows for `ranks` ranks there.
    pub(super) fn allowed_for(mut self, ranks: u32) -> Self {
        let Some(partition) = self.partition() else { return self };
        let limits = [partition.node_bytes, partition.most_bytes_for(ranks)];
        if let Some(bytes) = limits.into_iter().flatten().min().filter(|&bytes| bytes < self.bytes)
        {
            self.source = format!("what these ranks can have in partition {}", partition.name);
            self.bytes = bytes;
        }
        self
    }
}

#[cfg(feature = "mpi")]
impl Budget {
    /// A budget of `bytes`, which is the least that any node of the running MPI job has detected.
    pub(crate) fn on_tightest_node(mut self, bytes: u64) -> Self {
        let limit = MemoryLimit {
            source: "the tightest node".into(),
            bytes,
            detail: String::new(),
            scope: Scope::Machine,
        };
        self.cluster_mut().placement =
            Some(Placement { knows_every_node: true, ..Placement::default() });
        let limits = crate::memory::limit::Limits { all: vec![limit], resident_rlimit: None };
        self.under(limits).expect("it has a limit")
    }

    /// Records that the running MPI job has `ranks` ranks on `nodes` nodes, with `most` on the fullest node.
    pub(crate) fn for_ranks_placed(self, ranks: u32, nodes: u32, most: u32) -> Self {
        // Only the fullest node counts, so it does not matter how the other ranks are spread.
        let others = (0..nodes - 1).map(|node| (ranks - most + node) / (nodes - 1));
        let mut budget = self.with_placement();
        budget.cluster_mut().placement.get_or_insert_default().tasks =
            others.chain([most]).collect();
        budget
    }
}
