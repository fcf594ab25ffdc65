//! The memory of the NUMA nodes that a cpuset or a policy binds the process to.

use std::collections::BTreeSet;

use super::{
    limit::Scope,
    probe::{Probe, field},
};
use crate::{
    text::{bytes, join},
    wide::{narrow, wide},
};

const NODES: &str = "/sys/devices/system/node";

/// Linux numbers no node beyond this.
const LAST_NODE: u32 = 1023;

/// Adds a limit if the process may not allocate on some node that has memory. `status` is its `/proc/self/status`.
pub(super) fn add_limit(probe: &mut Probe, status: &str) {
    let all = probe.read_if_present(&format!("{NODES}/has_memory"));
    let Some(all) = all.and_then(|text| node_list(&text)).filter(|all| all.len() > 1) else {
        return;
    };
    let cpuset = status.lines().find_map(|line| line.strip_prefix("Mems_allowed_list:"));
    let mut allowed = all.clone();
    for bound in [cpuset.and_then(node_list), bound_by_policy(probe)].into_iter().flatten() {
        allowed.retain(|node| bound.contains(node));
    }
    if allowed == all || allowed.is_empty() {
        return;
    }

    let zones = probe.read_if_present("/proc/zoneinfo").unwrap_or_default();
    let mut room = wide(0);
    let mut total = wide(0);
    for &node in &allowed {
        let path = format!("{NODES}/node{node}/meminfo");
        let Some(text) = probe.read(&path) else { return };
        let text = text.replace(&format!("Node {node} "), "");
        let Some(free) = probe.required_field(&path, &text, "MemFree") else { return };
        let [size, active, inactive, dirty, writeback, slab] =
            ["MemTotal", "Active(file)", "Inactive(file)", "Dirty", "Writeback", "SReclaimable"]
                .map(|key| wide(field(&text, key).unwrap_or(0)));
        // A node does not report how much of its slab is pinned, so only half counts.
        let droppable = active + inactive - dirty - writeback + slab / wide(2);
        let (kept, managed) = watermarks(&zones, node).unwrap_or((1, 100));
        room += wide(free) + droppable - size * wide(kept) / wide(managed);
        total += size;
    }
    let source = format!("NUMA node {}", join(&allowed, ","));
    probe.add(
        source,
        Scope::Machine,
        narrow(room),
        format!("available of {}", bytes(narrow(total))),
    );
}

/// The nodes of a `bind` policy, as `numactl --membind` sets. Other policies fall back on other nodes, so set no limit.
fn bound_by_policy(probe: &Probe) -> Option<BTreeSet<u32>> {
    // The first mapping is the program's code. It has no policy of its own, so it shows the process's.
    let mapping = probe.first_line("/proc/self/numa_maps")?;
    let (policy, nodes) = mapping.split(' ').nth(1)?.split_once(':')?;
    if policy.starts_with("bind") { node_list(nodes) } else { None }
}

/// Parses the kernel's format for a list of nodes, such as `0-2,5`.
fn node_list(text: &str) -> Option<BTreeSet<u32>> {
    let mut nodes = BTreeSet::new();
    for range in text.trim().split(',') {
        let (first, last) = range.split_once('-').unwrap_or((range, range));
        nodes.extend(first.parse().ok()?..=LAST_NODE.min(last.parse().ok()?));
    }
    Some(nodes)
}

/// The number of pages that the kernel holds back on `node`, and the number that it manages, from `/proc/zoneinfo`. As
/// for `MemAvailable`, each zone holds back its high watermark and its largest `protection` (lowmem reserve).
fn watermarks(zones: &str, node: u32) -> Option<(u64, u64)> {
    let mut kept = wide(0);
    let mut all = wide(0);
    for zone in zones.split("Node ").filter(|zone| zone.starts_with(&format!("{node},"))) {
        let high = field(zone, "high")?;
        let managed = field(zone, "managed")?;
        let protections = zone.split_once("protection: (")?.1.split_once(')')?.0.split(", ");
        let protection = protections.filter_map(|pages| pages.parse().ok()).max()?;
        kept += wide(managed).min(wide(high) + wide(protection));
        all += wide(managed);
    }
    (all > wide(0)).then(|| (narrow(kept), narrow(all)))
}
