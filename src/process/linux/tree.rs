//! Finds a program's processes in Linux's `/proc`, and samples the memory use of each. A process is a *member* if it is
//! in the program's session, is a member's child, or has the program's mark in its environment.

use std::{
    collections::{BTreeMap, HashSet},
    sync::Arc,
};

use super::{
    memory_files::MemoryFiles,
    proc::{Identity, SharedMap, Sizes, all_processes, read, written_bytes},
    sharing::{Reading, apportion},
};
use crate::process::{
    rank::Rank,
    snapshot::{MARK_VARIABLE, Member, Memory, SharedMemory, Snapshot, Tree, program_name},
};

pub(crate) struct ProcTree {
    /// The `NAME=value` in the environment of the program's processes, which identifies even an orphaned one.
    mark: String,
    /// The first process, which leads a session of its own.
    leader: u32,
    members: BTreeMap<u32, Process>,
    /// The living processes that are known not to be members.
    strangers: HashSet<u32>,
    files: MemoryFiles,
    /// The bytes that fftfit had written before the start. The kernel adds a child's count to it once that is reaped.
    written_before: Option<u64>,
}

#[derive(Default)]
struct Process {
    identity: Identity,
    rank: Option<Rank>,
    program: Arc<str>,
    /// `None` if it has no memory left.
    sizes: Option<Sizes>,
    maps: Vec<SharedMap>,
    samples: u32,
}

impl Process {
    /// Reads its files in `/proc` again, and returns whether the process still exists.
    fn refresh(&mut self, id: u32) -> bool {
        // Its identity is read first: once that shows an exec, its memory is the new program's.
        let identity = Identity::of(id).filter(|now| now.started == self.identity.started);
        let Some(identity) = identity else { return false };
        if self.samples == 0 || identity.environment_end != self.identity.environment_end {
            self.rank = Rank::among(read(id, "environ").unwrap_or_default().split('\0'));
            self.program = program_name(read(id, "cmdline").unwrap_or_default().split('\0'));
        }
        let sizes = Sizes::of(id);
        let mapped = |sizes: Option<Sizes>| sizes.map(|sizes| sizes.mapped);
        if mapped(sizes) != mapped(self.sizes) {
            let maps = SharedMap::all_of(id);
            // If the process has ended or removed a map since `sizes` was read, the new list may lack a
            // map that `sizes` still counts. The old list is then kept until the next sample.
            if mapped(Sizes::of(id)) >= mapped(sizes) {
                self.maps = maps;
            }
        }
        let outline = |sizes: Sizes| [sizes.mapped, sizes.file, sizes.shared];
        if sizes.map(outline) != self.sizes.map(outline) {
            SharedMap::count_touched(id, &mut self.maps);
        }
        self.identity = identity;
        self.sizes = sizes;
        self.samples += 1;
        true
    }
}

impl Tree for ProcTree {
    fn adopt(&mut self, leader: u32) {
        self.leader = leader;
        self.strangers.remove(&leader);
    }

    fn members(&self) -> Vec<Member> {
        let living = self.members.iter().filter(|(_, process)| !process.identity.has_ended);
        let member = |(&id, process): (&u32, &Process)| Member {
            id,
            parent: process.identity.parent,
            may_handle_sigterm: process.identity.handles_sigterm,
        };
        living.map(member).collect()
    }

    fn snapshot(&mut self) -> Snapshot {
        self.admit_newcomers();
        self.members.retain(|&id, process| process.refresh(id));
        for (&id, process) in &self.members {
            self.files.claim(id, process.rank, &process.maps);
        }
        let files = self.files.measure(self.written_bytes());
        let readings = self.members.iter().filter_map(|(&id, process)| self.reading(id, process));
        Snapshot { processes: apportion(readings.collect()), files }
    }

    fn is_exact(&self) -> bool {
        true
    }
}

impl ProcTree {
    /// For a program that is about to start with `mark` in its environment.
    pub(crate) fn before_start(mark: &str) -> Self {
        Self {
            mark: format!("{MARK_VARIABLE}={mark}"),
            leader: 0,
            members: BTreeMap::new(),
            strangers: all_processes(),
            files: MemoryFiles::new(),
            written_before: written_bytes("self"),
        }
    }

    fn admit_newcomers(&mut self) {
        let living = all_processes();
        self.strangers.retain(|id| living.contains(id));
        let is_new = |id: &u32| !self.strangers.contains(id) && !self.members.contains_key(id);
        let new = living.into_iter().filter(is_new);
        let mut new: Vec<_> = new.filter_map(|id| Some((id, Identity::of(id)?))).collect();
        // Parents come before their children.
        new.sort_by_key(|&(id, identity)| (identity.started, id));
        for (id, identity) in new {
            let environment = read(id, "environ");
            let is_marked = environment
                .as_ref()
                .is_some_and(|text| text.split('\0').any(|entry| entry == self.mark));
            if identity.session == self.leader
                || self.members.contains_key(&identity.parent)
                || is_marked
            {
                self.members.insert(id, Process { identity, ..Process::default() });
            } else if environment.is_none_or(|text| !text.is_empty()) {
                // The environment is empty for a moment during exec. A process with an empty one is therefore not yet a
                // stranger, and is looked at again in the next sample.
                self.strangers.insert(id);
            }
        }
    }

    /// All that the program has written. It is unbounded if the kernel does not count writes.
    fn written_bytes(&self) -> u64 {
        let Some(before) = self.written_before else { return u64::MAX / 2 };
        let by_those_that_ended = written_bytes("self").unwrap_or(0).saturating_sub(before);
        by_those_that_ended + self.members.keys().filter_map(written_bytes).sum::<u64>()
    }

    /// A process's memory by the sizes in its `status`, unless it has none of its own.
    fn reading(&self, id: u32, process: &Process) -> Option<Reading> {
        let sizes = process.sizes?;
        let Identity { parent, is_fork, .. } = process.identity;
        // Between vfork and exec, a child shows its parent's memory, which must not count twice. A true fork can be
        // told apart by its `RssFile`, as it starts with no code pages resident. Any fork's first sample is skipped.
        let is_same = |theirs: Sizes| theirs.mapped == sizes.mapped && theirs.file == sizes.file;
        let parents_sizes = self.members.get(&parent).and_then(|parent| parent.sizes);
        if is_fork && (process.samples == 1 || parents_sizes.is_some_and(is_same)) {
            return None;
        }
        let droppable = self.files.droppable_bytes(&process.maps);
        let counted = self.files.counted_bytes(&process.maps);
        let shared_in_files = sizes.shared.min(counted);
        let shared = sizes.shared - shared_in_files;
        let resident = sizes.anonymous + sizes.file.saturating_sub(droppable);
        let memory = Memory {
            id,
            parent,
            rank: process.rank,
            program: process.program.clone(),
            is_fork,
            counted: resident + shared + sizes.huge,
            shared: SharedMemory { counted: shared, resident: shared },
            resident,
            high_water: sizes.high_water,
            mapped_files: droppable + counted + shared,
            data: sizes.data,
            address_space: sizes.most_mapped,
        };
        Some(Reading { memory, sizes, shared_in_files })
    }
}

#[cfg(test)]
mod tests {
    use std::{
        io::{BufRead, BufReader, Write},
        process::{Command, Stdio},
    };

    use super::{MARK_VARIABLE, ProcTree, Tree};

    #[test]
    fn a_process_that_is_first_seen_with_no_environment_can_still_show_its_mark() {
        let mut tree = ProcTree::before_start("test");
        tree.adopt(u32::MAX);
        let script =
            format!("echo; read go; {MARK_VARIABLE}=test exec /bin/sh -c 'echo; read end'");
        let mut shell = Command::new("/bin/sh");
        shell.args(["-c", &script]).env_clear().stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut child = shell.spawn().unwrap();
        let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
        lines.next();
        tree.snapshot();
        writeln!(child.stdin.as_mut().unwrap()).unwrap();
        lines.next();
        tree.snapshot();
        let is_a_member = tree.members().iter().any(|member| member.id == child.id());
        child.wait().unwrap();
        assert!(is_a_member);
    }
}
