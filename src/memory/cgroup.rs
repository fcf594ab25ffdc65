//! Reads the memory limits of this process's cgroup and its ancestors, under cgroup v1, v2 or a hybrid of both.

use super::{
    kernel::OwnUse,
    limit::Scope,
    mounts::{Level, Mount, lists},
    probe::{Probe, field},
};

const MEMBERSHIP: &str = "/proc/self/cgroup";
const MOUNTS: &str = "/proc/self/mountinfo";

/// v1 spells "no limit" as 2^63 or 2^64, rounded down to a page size.
const UNLIMITED: u64 = 1 << 62;

/// The names that one version of cgroups uses.
struct Version {
    name: &'static str,
    filesystem: &'static str,
    /// The controller to look for in a process's groups and in a mount's options. v2 names none.
    controller: &'static str,
    limit_files: &'static [&'static str],
    usage_file: &'static str,
    /// In `memory.stat`: the page cache and the tmpfs part of it.
    cache_keys: [&'static str; 2],
    /// In `memory.stat`: the inactive and active LRU lists of file pages, which leave tmpfs out.
    list_keys: [&'static str; 2],
    /// In `memory.stat`: file pages that must be written before they can be dropped.
    unclean_keys: [&'static str; 2],
}

const V1: Version = Version {
    name: "v1",
    filesystem: "cgroup",
    controller: "memory",
    limit_files: &["memory.limit_in_bytes"],
    usage_file: "memory.usage_in_bytes",
    cache_keys: ["total_cache", "total_shmem"],
    list_keys: ["total_inactive_file", "total_active_file"],
    unclean_keys: ["total_dirty", "total_writeback"],
};

const V2: Version = Version {
    name: "v2",
    filesystem: "cgroup2",
    controller: "",
    limit_files: &["memory.max", "memory.high"],
    usage_file: "memory.current",
    cache_keys: ["file", "shmem"],
    list_keys: ["inactive_file", "active_file"],
    unclean_keys: ["file_dirty", "file_writeback"],
};

/// Adds a limit for each cgroup that has one, from this process's own up to the mount point.
pub(super) fn add_limits(probe: &mut Probe, own: &OwnUse) {
    let Some(membership) = probe.read(MEMBERSHIP) else { return };
    let Some(mounts) = probe.read(MOUNTS) else { return };
    let groups: Vec<_> =
        membership.lines().filter_map(|line| line.split_once(':')?.1.split_once(':')).collect();
    // An empty list of groups is an error only if a hierarchy is mounted, since the kernel lists none before that.
    let is_mounted = mounts.contains(" - cgroup");
    if groups.len() < membership.lines().count().max(is_mounted.into()) {
        probe.warn(MEMBERSHIP, "it is empty or malformed");
    }
    // The memory controller is attached to only one hierarchy. It is in v2 only if it is not in v1.
    let found = [&V1, &V2].into_iter().find_map(|version| {
        let &(_, group) = groups.iter().find(|(list, _)| lists(list, version.controller))?;
        Some((version, group))
    });
    let Some((version, group)) = found else { return };
    match Mount::widest(&mounts, version.filesystem, version.controller, group) {
        Some(mount) => {
            let levels = mount.levels(probe, group, field(&own.status, "Pid"));
            version.add_levels(probe, &levels, own.resident);
        }
        // The root cgroup has no limit, so nothing is missed if it is not mounted.
        None if group == "/" && !mounts.is_empty() => {}
        None => {
            probe.warn(&format!("cgroup {} {group}", version.name), "its hierarchy is not mounted");
        }
    }
}

impl Version {
    /// Adds the room under each of `levels`, innermost first: its limit, less its usage without reclaimable caches. A
    /// level with no readable usage takes that of the level below, starting from `own_use`, this process's RSS.
    fn add_levels(&self, probe: &mut Probe, levels: &[Level], own_use: u64) {
        let mut used_below = own_use;
        let mut lowest_visible = UNLIMITED;
        let mut inherited = None;
        for Level { group, directory } in levels {
            let stat = probe.read_if_present(&format!("{directory}/memory.stat"));
            let stat = stat.unwrap_or_default();
            let ceiling = (self.limit_files.iter())
                .filter_map(|file| Some((read_limit(probe, &format!("{directory}/{file}"))?, file)))
                .min();
            let from_above = field(&stat, "hierarchical_memory_limit").filter(|&n| n < UNLIMITED);

            let path = format!("{directory}/{}", self.usage_file);
            let usage = if ceiling.is_some() || from_above.is_some() {
                probe.read(&path)
            } else {
                probe.read_if_present(&path)
            };
            if let Some(usage) = usage.and_then(|text| probe.number(&path, &text)) {
                used_below = usage
                    .saturating_sub(self.clean_cache(&stat))
                    .saturating_sub(reclaimable_slab(&stat));
            }
            if let Some((ceiling, file)) = ceiling {
                let source = format!("cgroup {} {group}", self.name);
                probe.add_room(&source, Scope::Group, file, ceiling, used_below);
                lowest_visible = lowest_visible.min(ceiling);
            }
            // The usage of an ancestor outside the cgroup namespace is unknown. The highest visible level that
            // inherits its limit gives the best estimate.
            if let Some(ceiling) = from_above.filter(|&n| inherited.is_none_or(|(m, _)| n <= m)) {
                inherited = Some((ceiling, used_below));
            }
        }
        if let Some((ceiling, used)) = inherited.filter(|&(ceiling, _)| ceiling < lowest_visible) {
            let name = "hierarchical_memory_limit";
            probe.add_room("cgroup v1 hidden ancestor", Scope::Group, name, ceiling, used);
        }
    }

    /// The clean file cache in a `memory.stat`: the lower of its two counts of file pages, less those not yet written.
    fn clean_cache(&self, stat: &str) -> u64 {
        let sum = |keys: [&str; 2]| {
            keys.into_iter().filter_map(|key| field(stat, key)).reduce(u64::saturating_add)
        };
        let [cache, tmpfs] = self.cache_keys.map(|key| field(stat, key));
        let not_tmpfs = cache.zip(tmpfs).map(|(cache, tmpfs)| cache.saturating_sub(tmpfs));
        let files = sum(self.list_keys).into_iter().chain(not_tmpfs).min();
        files.unwrap_or(0).saturating_sub(sum(self.unclean_keys).unwrap_or(0))
    }
}

/// The dentry and inode caches that the kernel can drop. Only cgroup v2 reports them.
///
/// A tmpfs file pins its dentry in the "reclaimable" slab, and has an inode of over twice that size in the
/// unreclaimable slab. So half of the unreclaimable slab is subtracted, as a bound on the pinned dentries. So is 1/64
/// of the reclaimable slab, for partly used pages.
fn reclaimable_slab(stat: &str) -> u64 {
    let [reclaimable, unreclaimable] =
        ["slab_reclaimable", "slab_unreclaimable"].map(|key| field(stat, key).unwrap_or(0));
    (reclaimable - reclaimable / 64).saturating_sub(unreclaimable / 2)
}

fn read_limit(probe: &mut Probe, path: &str) -> Option<u64> {
    match probe.read_if_present(path)?.as_str() {
        "max" | "-1" => None,
        text => probe.number(path, text).filter(|&bytes| bytes < UNLIMITED),
    }
}
