//! Finds a program's processes and samples their memory through the sysinfo crate, on systems other than Linux.
//!
//! Each process counts with its whole resident size, so a shared page is counted several times.

use std::{collections::HashSet, ffi::OsString};

use sysinfo::{
    Pid, Process, ProcessRefreshKind, ProcessStatus, ProcessesToUpdate, System, UpdateKind,
};

#[cfg(target_os = "macos")]
use super::macos::charge;
#[cfg(windows)]
use super::windows::charge;
use super::{
    rank::Rank,
    snapshot::{MARK_VARIABLE, Member, Memory, Snapshot, Tree, program_name},
};

#[cfg(not(any(target_os = "macos", windows)))]
fn charge(_id: u32) -> Option<super::snapshot::Charge> {
    None
}

pub(super) struct PortableTree {
    /// `None` on a system that sysinfo does not know.
    system: Option<System>,
    /// The `NAME=value` in the environment of the program's processes, which identifies even an orphaned one.
    mark: OsString,
    leader: Option<Pid>,
    members: HashSet<Pid>,
    /// The living processes that are known not to be the program's.
    strangers: HashSet<Pid>,
}

impl PortableTree {
    /// For a program that is about to start with `mark` in its environment.
    pub(super) fn before_start(mark: &str) -> Self {
        let mut system = System::new().ok();
        Self {
            strangers: system.as_mut().map(list_all).unwrap_or_default(),
            system,
            mark: format!("{MARK_VARIABLE}={mark}").into(),
            leader: None,
            members: HashSet::new(),
        }
    }

    fn refresh(&mut self) {
        let Some(system) = &mut self.system else { return };
        let living = list_all(system);
        self.strangers.retain(|id| living.contains(id));
        self.members.retain(|id| living.contains(id));
        let wanted: Vec<_> = living.difference(&self.strangers).copied().collect();
        let details = ProcessRefreshKind::nothing().without_tasks().with_memory();
        let details = details.with_cmd(UpdateKind::Always).with_environ(UpdateKind::Always);
        system.refresh_processes_specifics(ProcessesToUpdate::Some(&wanted), true, details);

        // Each round adds the children of the processes found so far.
        while let Some(&id) = wanted.iter().find(|&&id| self.is_newcomer(id)) {
            self.members.insert(id);
        }
        self.strangers.extend(wanted.into_iter().filter(|id| !self.members.contains(id)));
    }

    fn process(&self, id: Pid) -> Option<&Process> {
        self.system.as_ref()?.process(id)
    }

    fn is_newcomer(&self, id: Pid) -> bool {
        let Some(process) = self.process(id).filter(|_| !self.members.contains(&id)) else {
            return false;
        };
        self.leader == Some(id)
            || process.parent().is_some_and(|parent| self.members.contains(&parent))
            || process.environ().contains(&self.mark)
            || (cfg!(unix) && process.session_id() == self.leader)
    }

    fn living(&self) -> impl Iterator<Item = &Process> {
        let known = self.members.iter().filter_map(|&id| self.process(id));
        known.filter(|process| process.status() != ProcessStatus::Zombie)
    }
}

impl Tree for PortableTree {
    fn adopt(&mut self, leader: u32) {
        self.leader = Some(Pid::from_u32(leader));
        self.strangers.remove(&Pid::from_u32(leader));
    }

    fn snapshot(&mut self) -> Snapshot {
        self.refresh();
        Snapshot { processes: self.living().map(memory_of).collect(), files: Vec::new() }
    }

    fn members(&self) -> Vec<Member> {
        // sysinfo does not show signal handlers. So a parent gets no SIGTERM while it has children, and is left to end
        // by itself once they have.
        let member = |process: &Process| Member {
            id: process.pid().as_u32(),
            parent: parent_of(process),
            may_handle_sigterm: false,
        };
        self.living().map(member).collect()
    }

    fn is_exact(&self) -> bool {
        false
    }
}

fn list_all(system: &mut System) -> HashSet<Pid> {
    let names_only = ProcessRefreshKind::nothing().without_tasks();
    system.refresh_processes_specifics(ProcessesToUpdate::All, true, names_only);
    system.processes().keys().copied().collect()
}

fn parent_of(process: &Process) -> u32 {
    process.parent().map_or(0, |parent| parent.as_u32())
}

fn texts(words: &[OsString]) -> impl Iterator<Item = &str> + Clone {
    words.iter().filter_map(|word| word.to_str())
}

fn memory_of(process: &Process) -> Memory {
    let id = process.pid().as_u32();
    let charge = charge(id).unwrap_or_default();
    let used = process.memory().max(charge.bytes);
    Memory {
        id,
        parent: parent_of(process),
        rank: Rank::among(texts(process.environ())),
        program: program_name(texts(process.cmd())),
        counted: used,
        resident: used,
        high_water: charge.high_water.max(used),
        data: used,
        address_space: process.virtual_memory(),
        ..Memory::default()
    }
}
