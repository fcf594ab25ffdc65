//! What a Slurm partition allows a job, besides the memory and the cores of a node.

/// The limits of one partition. A [`Budget`](crate::Budget) carries them to the search for a job.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct PartitionLimits {
    pub(crate) name: String,
    /// Its `MinNodes`.
    pub(crate) least_nodes: u32,
    /// The smaller of its `MaxNodes` and the number of its nodes that have enough memory and cores.
    pub(crate) most_nodes: u32,
    /// The most memory that a job can have on a node. It is `None` if Slurm has no memory configured for the nodes, and
    /// Slurm then refuses any `--mem`.
    pub(crate) node_bytes: Option<u64>,
    /// Its `MaxMemPerCPU`.
    pub(crate) cpu_bytes: Option<u64>,
    /// The CPUs that a job can have on a node. Slurm counts each hardware thread as one.
    pub(crate) cpus: u32,
    /// The GPUs of a node, if it has any.
    pub(crate) gpus: Option<u32>,
    /// Slurm's `ThreadsPerCore`.
    pub(crate) threads_per_core: u32,
    /// Why Slurm would not run the job in this partition, such as a state other than UP, and what would help.
    pub(crate) refusal: Option<String>,
}

impl PartitionLimits {
    /// The most memory that `ranks` ranks on one node can request under `MaxMemPerCPU`.
    ///
    /// Slurm allocates more CPUs to cover more memory, and gives each rank the same number. So 100 ranks on a
    /// node of 128 CPUs get the memory of only 100 CPUs, while 64 ranks get that of all 128.
    pub(crate) fn most_bytes_for(&self, ranks: u32) -> Option<u64> {
        let cpus = ranks * (self.cpus / ranks).max(1);
        Some(self.cpu_bytes?.saturating_mul(cpus.into()))
    }

    /// The CPUs per rank that `ranks` ranks on a node need, in order to request `bytes` for that node.
    pub(crate) fn cpus_for(&self, bytes: u64, ranks: u32) -> Option<u32> {
        bytes.div_ceil(self.cpu_bytes?).div_ceil(ranks.into()).try_into().ok()
    }
}
