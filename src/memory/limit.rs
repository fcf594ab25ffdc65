//! A memory limit on this process, and what counts against it.

/// One limit on the memory that this process can still allocate.
#[derive(Debug, Clone, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct MemoryLimit {
    pub(crate) source: String,
    pub(crate) bytes: u64,
    pub(crate) detail: String,
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(crate) scope: Scope,
}

/// All the limits on this process.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Limits {
    pub(crate) all: Vec<MemoryLimit>,
    /// The value of `ulimit -m`, before what is in use is taken off.
    pub(crate) resident_rlimit: Option<u64>,
}

impl Limits {
    /// The least value of `room` for any limit, and a phrase that names that limit.
    pub(crate) fn tightest(&self, room: impl Fn(&MemoryLimit) -> u64) -> Option<(u64, String)> {
        let least = self.all.iter().min_by_key(|limit| room(limit))?;
        Some((room(least), format!("detected; bound by {}", least.source)))
    }
}

/// Who shares a limit, and what counts against it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Scope {
    /// The resident memory of all processes on the machine.
    Machine,
    /// The resident memory of a job or a container, under a cgroup's limit, `ulimit -m` or Slurm's variables.
    Group,
    /// The writable mappings of all processes on the machine, touched or not.
    Commit,
    /// The writable mappings of each process.
    Data,
    /// All the mappings of each process.
    AddressSpace,
}

impl MemoryLimit {
    /// What sets the limit, such as `host` or `cgroup v2 /job`.
    pub fn source(&self) -> &str {
        &self.source
    }

    /// The bytes still available under the limit.
    pub fn bytes(&self) -> u64 {
        self.bytes
    }

    /// How that figure was computed, such as `memory.max 4 GiB, less 1 GiB in use`.
    pub fn detail(&self) -> &str {
        &self.detail
    }
}
