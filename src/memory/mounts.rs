//! Finds the directories of a process's cgroup and of its ancestors, from `/proc/self/mountinfo`.
//!
//! In a cgroup namespace, paths are relative to the namespace's root. A mount from above it has a root such as
//! `/../..`, which hides the names of the cgroups in between, so those are found by searching.

use super::probe::Probe;

/// The most cgroups at one depth that `search` examines.
const MOST_GROUPS: usize = 4096;

pub(super) fn lists(comma_separated: &str, item: &str) -> bool {
    comma_separated.split(',').any(|listed| listed == item)
}

/// One cgroup between the process's own and the mount point: its path in the hierarchy, and its directory.
#[derive(Clone)]
pub(super) struct Level {
    pub(super) group: String,
    pub(super) directory: String,
}

impl Level {
    fn child(&self, name: &str) -> Self {
        let [group, directory] = [&self.group, &self.directory]
            .map(|parent| format!("{}/{name}", parent.trim_end_matches('/')));
        Self { group, directory }
    }
}

/// A mounted cgroup hierarchy. `top` is the cgroup at the mount point.
pub(super) struct Mount {
    top: Level,
}

impl Mount {
    /// The mount in `mountinfo` that shows the most levels above `group`.
    pub(super) fn widest(
        mountinfo: &str,
        filesystem: &str,
        controller: &str,
        group: &str,
    ) -> Option<Self> {
        let mounts = mountinfo.lines().filter_map(|line| {
            let (mount, kind) = line.split_once(" - ")?;
            let mut mount = mount.split(' ');
            let mut kind = kind.split(' ');
            let is_ours = kind.next()? == filesystem
                && (controller.is_empty() || lists(kind.nth(1)?, controller));
            let group = unescape(mount.nth(3)?);
            let directory = unescape(mount.next()?);
            is_ours.then_some(Level { group, directory })
        });
        let levels_shown = |top: &Level| match hidden_steps(&top.group) {
            0 => steps_below(&top.group, group).map(|steps| steps.len()),
            hidden => Some(hidden + steps(group).count()),
        };
        mounts.max_by_key(levels_shown).map(|top| Self { top })
    }

    /// The levels from `group`, which contains the process `pid`, up to the mount point.
    pub(super) fn levels(self, probe: &mut Probe, group: &str, pid: Option<u64>) -> Vec<Level> {
        let top = self.top;
        let below = match steps_below(&top.group, group) {
            Some(steps) => steps.into_iter().map(String::from).collect(),
            None if hidden_steps(&top.group) > 0 => search(probe, &top, group, pid),
            None => {
                probe.warn(&format!("cgroup {group}"), "it is outside the mounted hierarchy");
                Vec::new()
            }
        };
        let mut levels = vec![top];
        for name in below {
            let level = levels[0].child(&name);
            if !probe.is_dir(&level.directory) {
                probe.warn(&level.directory, "it is not a directory");
                break;
            }
            levels.insert(0, level);
        }
        levels
    }
}

fn steps(path: &str) -> impl Iterator<Item = &str> {
    path.split('/').filter(|step| !step.is_empty())
}

/// The number of levels by which a mount's root lies above that of the cgroup namespace: 2 for `/../..`.
fn hidden_steps(root: &str) -> usize {
    if steps(root).all(|step| step == "..") { steps(root).count() } else { 0 }
}

/// The names that lead from `root` down to `group`, if it is below.
fn steps_below<'a>(root: &str, group: &'a str) -> Option<Vec<&'a str>> {
    let mut rest = steps(group);
    let is_under = steps(root).all(|step| rest.next() == Some(step));
    let rest: Vec<_> = rest.collect();
    (is_under && !rest.contains(&"..")).then_some(rest)
}

/// The names from `top` down to the cgroup whose `cgroup.procs` lists `pid`, when a namespace hides the first few, as
/// in an enroot container. It is empty if none is found, which leaves `top` as the only known ancestor.
fn search(probe: &Probe, top: &Level, group: &str, pid: Option<u64>) -> Vec<String> {
    let Some(pid) = pid.map(|pid| pid.to_string()) else { return Vec::new() };
    let mut paths = vec![String::new()];
    for _ in 0..hidden_steps(&top.group) {
        let children = |path: &String| {
            let names = probe.folders(&format!("{}{path}", top.directory));
            names.into_iter().map(|name| format!("{path}/{name}")).collect::<Vec<_>>()
        };
        paths = paths.iter().flat_map(children).take(MOST_GROUPS).collect();
    }
    let lists_this_process = |path: &String| {
        let members = probe.load(&format!("{}{path}/cgroup.procs", top.directory));
        members.is_ok_and(|members| members.lines().any(|member| member == pid))
    };
    let found =
        paths.into_iter().map(|path| path + group).find(lists_this_process).unwrap_or_default();
    steps(&found).map(String::from).collect()
}

/// Undoes the octal escapes of `mountinfo`.
fn unescape(text: &str) -> String {
    [("\\040", " "), ("\\011", "\t"), ("\\012", "\n"), ("\\134", "\\")]
        .into_iter()
        .fold(text.into(), |text, (escape, plain)| text.replace(escape, plain))
}
