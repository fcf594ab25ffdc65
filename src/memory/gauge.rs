//! The kinds of memory that a limit can count. A cgroup counts resident pages, for example, and `ulimit -v`
//! counts address space.

use super::{budget::Budget, limit::Scope};

/// What a limit counts.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Gauge {
    /// The resident pages (RSS) of all processes together.
    Resident,
    /// The writable mappings of all processes, as the commit limit counts them.
    Committed,
    /// The writable mappings of one process, as `ulimit -d` counts them.
    Data,
    /// All the mappings of one process, as `ulimit -v` counts them.
    AddressSpace,
}

impl Gauge {
    pub(crate) fn is_of_one_process(self) -> bool {
        matches!(self, Self::Data | Self::AddressSpace)
    }
}

impl Scope {
    pub(crate) fn gauge(self) -> Gauge {
        match self {
            Self::Machine | Self::Group => Gauge::Resident,
            Self::Commit => Gauge::Committed,
            Self::Data => Gauge::Data,
            Self::AddressSpace => Gauge::AddressSpace,
        }
    }
}

impl Budget {
    /// This budget, recomputed from only the limits that count `gauge`, or `None` if there are no such limits. A budget
    /// that the user stated is a limit on resident memory.
    pub(crate) fn part(&self, gauge: Gauge) -> Option<Self> {
        let Some(detection) = &self.detection else {
            return (gauge == Gauge::Resident).then(|| self.clone());
        };
        let mut limits = detection.limits.clone();
        // Whatever is resident has been committed too, so the commit limit also bounds resident memory.
        let is_commit = |scope: Scope| gauge == Gauge::Resident && scope == Scope::Commit;
        limits.all.retain(|limit| limit.scope.gauge() == gauge || is_commit(limit.scope));
        self.clone().under(limits)
    }
}

/// The bytes that this process and its children can still have resident together.
#[cfg(feature = "measure")]
pub(crate) fn free_resident_memory() -> Result<u64, crate::error::Error> {
    let budget = Budget::detect()?;
    Ok(budget.part(Gauge::Resident).unwrap_or(budget).bytes())
}
