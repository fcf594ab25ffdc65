//! The limits that Linux shows in `/proc`: free memory, rlimits and the commit limit.

use super::{
    limit::Scope,
    probe::{Probe, field},
};

pub(super) const STATUS: &str = "/proc/self/status";
const MEMINFO: &str = "/proc/meminfo";
const LIMITS: &str = "/proc/self/limits";
const OVERCOMMIT: &str = "/proc/sys/vm/overcommit_memory";

/// What the process itself uses, in bytes.
#[derive(Default)]
pub(super) struct OwnUse {
    /// All of the process's `status` file.
    pub(super) status: String,
    pub(super) resident: u64,
    mapped: u64,
    data: u64,
}

impl OwnUse {
    pub(super) fn read(probe: &mut Probe) -> Self {
        let Some(text) = probe.read(STATUS) else { return Self::default() };
        let [resident, mapped, data] = ["VmRSS", "VmSize", "VmData"]
            .map(|key| probe.required_field(STATUS, &text, key).unwrap_or(0));
        Self { status: text, resident, mapped, data }
    }
}

pub(super) fn add_host(probe: &mut Probe) {
    let Some(text) = probe.read(MEMINFO) else { return };
    let available = probe.required_field(MEMINFO, &text, "MemAvailable");
    if let Some(available) = available.or_else(|| field(&text, "MemFree")) {
        probe.add_host(available, field(&text, "MemTotal").unwrap_or(available));
    }
}

/// Adds the soft limits of `ulimit -v`, `-d` and `-m`. Returns the last, the limit on RSS, if it is set.
///
/// Linux ignores that limit, but Slurm, OpenPBS and LSF set it to the job's memory and enforce that.
pub(super) fn add_rlimits(probe: &mut Probe, own: &OwnUse) -> Option<u64> {
    let text = probe.read(LIMITS)?;
    let rlimits = [
        ("Max address space", "address-space rlimit", Scope::AddressSpace, "ulimit -v", own.mapped),
        ("Max data size", "data rlimit", Scope::Data, "ulimit -d", own.data),
        ("Max resident set", "resident rlimit", Scope::Group, "ulimit -m", own.resident),
    ];
    let mut resident = None;
    for (row, source, scope, name, used) in rlimits {
        let soft = text.lines().find_map(|line| line.strip_prefix(row)?.split_whitespace().next());
        if soft.is_none() && scope != Scope::Group {
            probe.warn(LIMITS, format!("it has no row {row:?}"));
        }
        let soft = soft.filter(|&soft| soft != "unlimited");
        let Some(ceiling) = soft.and_then(|soft| probe.number(LIMITS, soft)) else { continue };
        probe.add_room(source, scope, name, ceiling, used);
        if scope == Scope::Group {
            resident = Some(ceiling);
        }
    }
    resident
}

/// Under strict overcommit (mode 2), allocations fail at the commit limit.
pub(super) fn add_commit_limit(probe: &mut Probe, own: &OwnUse) {
    if probe.read(OVERCOMMIT).and_then(|mode| probe.number(OVERCOMMIT, &mode)) != Some(2) {
        return;
    }
    let Some(text) = probe.read(MEMINFO) else { return };
    let Some(ceiling) = probe.required_field(MEMINFO, &text, "CommitLimit") else { return };
    let committed = probe.required_field(MEMINFO, &text, "Committed_AS").unwrap_or(0);
    let [for_admin, for_user] = ["admin", "user"].map(|whom| {
        let path = format!("/proc/sys/vm/{whom}_reserve_kbytes");
        let kept = probe.read_if_present(&path).and_then(|text| probe.number(&path, &text));
        kept.unwrap_or(0).saturating_mul(1024)
    });
    // The kernel holds back `user_reserve_kbytes` or 1/32 of the process's size, whichever is less. The size here is
    // the largest that this process could reach.
    let largest_size = ceiling.saturating_sub(committed).saturating_add(own.mapped);
    let used = committed.saturating_add(for_admin).saturating_add(for_user.min(largest_size / 32));
    probe.add_room("commit limit", Scope::Commit, "strict overcommit", ceiling, used);
}
