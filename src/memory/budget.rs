//! A number of bytes to plan for, and where it came from.

use std::str::FromStr;

use super::limit::Gauge;
use super::{
    limit::{MemoryLimit, Scope},
    partition_limits::PartitionLimits,
    placement::Placement,
};
use crate::{
    error::Error,
    input::{ByteSize, is_blank},
    warning::{Warning, Warnings},
};

/// The memory to plan for, per node.
///
/// It is all that the program may use, whether you state it or `Budget::detect` finds it. So the planner
/// holds a [`Reserve`](crate::Reserve) back from it.
///
/// ```
/// use fftfit::Budget;
///
/// assert_eq!("64 GB".parse::<Budget>()?.bytes(), Budget::from(64 << 30).bytes());
/// # Ok::<(), fftfit::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Budget {
    bytes: u64,
    source: String,
    origin: Origin,
    /// How the ranks of the running job lie, if there is one.
    placement: Placement,
    partition: Option<PartitionLimits>,
    /// Whether it was stated in whole GB, as the name of a card gives its memory.
    is_in_whole_gigabytes: bool,
    /// Sources that could not be read. Plans pass these on.
    warnings: Warnings,
}

#[derive(Debug, Clone, PartialEq, Eq)]
enum Origin {
    Stated,
    /// Stated for each rank, and not yet multiplied by the ranks on a node.
    PerRank,
    Detected(Vec<MemoryLimit>),
}

impl Budget {
    /// So many bytes for each rank, as Slurm's `--mem-per-cpu` grants them.
    pub fn per_rank(bytes: u64) -> Self {
        let source = format!("{} for each rank", ByteSize::new(bytes));
        Self { source, origin: Origin::PerRank, ..bytes.into() }
    }

    /// So many bytes, which are not taken for the size in a card's name.
    pub(crate) fn exactly(bytes: u64) -> Self {
        Self { is_in_whole_gigabytes: false, ..bytes.into() }
    }

    /// The size of the budget.
    pub fn bytes(&self) -> u64 {
        self.bytes
    }

    /// Where the budget came from, in words.
    pub fn source(&self) -> &str {
        &self.source
    }

    pub(crate) fn warnings(&self) -> &Warnings {
        &self.warnings
    }

    pub(crate) fn with_warnings(
        mut self,
        more: impl IntoIterator<Item = impl Into<Warning>>,
    ) -> Self {
        self.warnings.extend(more);
        self
    }

    #[cfg(feature = "measure")]
    pub(crate) fn with_source(self, source: String) -> Self {
        Self { source, ..self }
    }

    /// This budget, on the nodes of a `partition`.
    pub(crate) fn within(self, partition: Option<PartitionLimits>) -> Self {
        Self { partition, ..self }
    }

    pub(crate) fn partition(&self) -> Option<&PartitionLimits> {
        self.partition.as_ref()
    }

    /// This budget of a node, lowered to what its partition grants to so many `ranks` there.
    pub(crate) fn granted_to(self, ranks: u32) -> Self {
        let Some(partition) = &self.partition else { return self };
        let limits = [partition.node_bytes, partition.most_bytes_for(ranks)];
        match limits.into_iter().flatten().min() {
            Some(bytes) if bytes < self.bytes => {
                let source = format!("what these ranks can have in partition {}", partition.name);
                Self { bytes, source, ..self }
            }
            _ => self,
        }
    }

    pub(crate) fn is_in_whole_gigabytes(&self) -> bool {
        self.is_in_whole_gigabytes
    }

    pub(crate) fn is_per_rank(&self) -> bool {
        self.origin == Origin::PerRank
    }

    pub(crate) fn is_detected(&self) -> bool {
        matches!(self.origin, Origin::Detected(..))
    }

    /// Whether the budget was detected here, with no word of what other nodes have.
    pub(crate) fn is_of_this_node_only(&self) -> bool {
        self.is_detected() && !self.placement.knows_every_node
    }

    /// The nodes and the most ranks on one, if the scheduler has placed these `ranks` and `nodes`.
    pub(crate) fn placed(&self, ranks: u32, nodes: Option<u32>) -> Option<(u32, u32)> {
        let placement = &self.placement;
        let fullest = placement.tasks.iter().copied().max()?;
        placement.has(ranks, nodes).then_some((placement.tasks.len() as u32, fullest))
    }

    /// The room for each process under an address-space limit.
    pub(crate) fn address_space(&self) -> Option<u64> {
        let Origin::Detected(limits) = &self.origin else { return None };
        limits.iter().find(|limit| limit.scope == Scope::AddressSpace).map(MemoryLimit::bytes)
    }

    /// The part of this budget whose limits count `gauge`, if it has any.
    #[cfg(feature = "runs")]
    pub(crate) fn part(&self, gauge: Gauge) -> Option<Self> {
        let Origin::Detected(limits) = &self.origin else {
            return (gauge == Gauge::Resident).then(|| self.clone());
        };
        let mut limits = limits.clone();
        // Whatever is resident has been committed too.
        let is_commit = |scope: Scope| gauge == Gauge::Resident && scope == Scope::Commit;
        limits.retain(|limit| limit.scope.gauge() == gauge || is_commit(limit.scope));
        Self::least_of(limits, self.placement.clone(), self.warnings.clone())
    }

    /// Whether each rank has a limit of its own, beside any that a node's ranks share.
    pub(crate) fn limits_each_process(&self) -> bool {
        let Origin::Detected(limits) = &self.origin else { return false };
        limits.iter().any(|limit| limit.scope.gauge().is_of_one_process())
    }

    /// So many `bytes`, as the least that any node of a job has detected for itself.
    #[cfg(feature = "mpi")]
    pub(crate) fn on_tightest_node(self, bytes: u64) -> Self {
        let source = "the tightest node".into();
        let detail = String::new();
        let limit = MemoryLimit { source, bytes, detail, scope: Scope::Machine };
        let placement = Placement { knows_every_node: true, ..Placement::default() };
        Self::least_of(vec![limit], placement, self.warnings).expect("it has a limit")
    }

    /// This budget, for so many running `ranks` on so many `nodes`, of which the fullest has `most`.
    #[cfg(feature = "mpi")]
    pub(crate) fn for_ranks_placed(mut self, ranks: u32, nodes: u32, most: u32) -> Self {
        // Only the fullest node counts, so it does not matter how the other ranks lie.
        let others = (0..nodes - 1).map(|node| (ranks - most + node) / (nodes - 1));
        self.placement.tasks = others.chain([most]).collect();
        self
    }

    /// This budget, less the address space that importing NumPy will take: its libraries, and a
    /// stack and a buffer for each thread of its BLAS. Little of that becomes resident.
    pub(crate) fn before_numpy(self) -> Self {
        const LIBRARY_BYTES: u64 = 64 << 20;
        const BLAS_THREAD_BYTES: u64 = 40 << 20;
        const MOST_BLAS_THREADS: usize = 64;
        let Origin::Detected(mut limits) = self.origin else { return self };
        let threads = std::thread::available_parallelism()
            .map_or(1, usize::from)
            .min(MOST_BLAS_THREADS) as u64;
        let mapped = LIBRARY_BYTES + BLAS_THREAD_BYTES * threads;
        let mut warnings = self.warnings;
        for limit in limits.iter_mut().filter(|limit| limit.scope.gauge() != Gauge::Resident) {
            limit.bytes = limit.bytes.saturating_sub(mapped);
            if limit.bytes < self.bytes {
                warnings.add(Warning::advice(format!(
                    "{} of the {} is left for NumPy; import it first for an exact plan",
                    ByteSize::new(mapped),
                    limit.source
                )));
            }
        }
        Self::least_of(limits, self.placement, warnings).expect("a detected budget has a limit")
    }

    /// The budget of one process under `limits`, unless there are none.
    pub(super) fn least_of(
        limits: Vec<MemoryLimit>,
        placement: Placement,
        warnings: Warnings,
    ) -> Option<Self> {
        let (bytes, source) = tightest(&limits, MemoryLimit::bytes)?;
        let origin = Origin::Detected(limits);
        Some(Self {
            bytes,
            source,
            origin,
            placement,
            partition: None,
            is_in_whole_gigabytes: false,
            warnings,
        })
    }

    /// The budget of a node with `ranks_per_node` of the job's `ranks`.
    pub(crate) fn for_fullest_node(
        self,
        ranks: u32,
        nodes: u32,
        ranks_per_node: u32,
    ) -> Result<Self, Error> {
        match self.origin {
            Origin::Stated => Ok(self),
            Origin::PerRank => {
                let bytes = self.bytes.checked_mul(ranks_per_node.into());
                let bytes = bytes.ok_or(Error::overflow("--ram-per-rank times the ranks"))?;
                Ok(Self { bytes, origin: Origin::Stated, ..self })
            }
            Origin::Detected(limits) => {
                let on_node = |limit: &MemoryLimit| match limit.scope {
                    Scope::Machine | Scope::Commit => limit.bytes,
                    Scope::Job => self.placement.share(limit.bytes, ranks, nodes, ranks_per_node),
                    Scope::Data | Scope::AddressSpace => {
                        limit.bytes.saturating_mul(ranks_per_node.into())
                    }
                };
                let (bytes, source) =
                    tightest(&limits, on_node).expect("it was detected by a limit");
                Ok(Self { bytes, source, origin: Origin::Detected(limits), ..self })
            }
        }
    }
}

/// The least `room` under any of `limits`, and its source in words.
fn tightest(limits: &[MemoryLimit], room: impl Fn(&MemoryLimit) -> u64) -> Option<(u64, String)> {
    let least = limits.iter().min_by_key(|limit| room(limit))?;
    Some((room(least), format!("detected; bound by {}", least.source)))
}

impl From<u64> for Budget {
    fn from(bytes: u64) -> Self {
        Self {
            bytes,
            source: "as stated".into(),
            origin: Origin::Stated,
            placement: Placement::default(),
            partition: None,
            is_in_whole_gigabytes: bytes.is_multiple_of(1 << 30),
            warnings: Warnings::default(),
        }
    }
}

impl FromStr for Budget {
    type Err = Error;

    /// Reads a [`ByteSize`].
    fn from_str(text: &str) -> Result<Self, Error> {
        let bytes = text.parse::<ByteSize>()?.bytes();
        // nvidia-smi gives a card's true size in MiB, which may be whole GiB too.
        let is_in_mebibytes = text.contains(['m', 'M']);
        Ok(Self {
            is_in_whole_gigabytes: bytes.is_multiple_of(1 << 30) && !is_in_mebibytes,
            source: format!("read from \"{}\"", text.trim_matches(is_blank)),
            ..bytes.into()
        })
    }
}
