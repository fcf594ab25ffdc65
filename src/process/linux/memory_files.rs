//! Measures the files that a program keeps in tmpfs or in a memfd. They take memory, but are in no process's RSS unless
//! they are mapped.
//!
//! A file is *claimed* for the program if it changed during the run, and one of the program's processes was seen with
//! it open or mapped. The program may also open and close a file between two samples. So unclaimed files that changed
//! count too, up to the bytes that the program has written and that the claimed files do not explain.

use std::{
    collections::HashMap,
    fs::{self, Metadata},
    os::unix::fs::MetadataExt,
    path::{Path, PathBuf},
    time::{Duration, SystemTime},
};

use super::proc::{SharedMap, read};
use crate::process::{rank::Rank, snapshot::RankBytes};

/// The unit of `st_blocks`.
const BLOCK_BYTES: u64 = 512;

/// The clock that stamps files lags by up to this.
const CLOCK_LAG: Duration = Duration::from_millis(20);

/// The tmpfs mounts are searched for changed files again once the program has written this many more bytes.
const SEARCH_STEP_BYTES: u64 = 1 << 20;

/// The most directory entries that one search reads.
const MOST_ENTRIES: usize = 20_000;

/// The paths that the kernel shows for shared memory that is in no mounted folder.
const UNMOUNTED: [&str; 5] = ["/memfd:", "/dev/zero", "/SYSV", "/anon_hugepage", "["];

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct FileId {
    device: u64,
    inode: u64,
}

impl FileId {
    fn of(file: &Metadata) -> Self {
        Self { device: file.dev(), inode: file.ino() }
    }

    fn of_map(map: &SharedMap) -> Self {
        Self { device: map.device, inode: map.inode }
    }
}

struct Claim {
    /// The file's name, and any `/proc/PID/fd` links to it, which still work once it has been unlinked.
    paths: Vec<PathBuf>,
    part: RankBytes,
    /// Whether it may have been filled through mmap, which the kernel's count of written bytes leaves out.
    is_mapped: bool,
}

pub(super) struct MemoryFiles {
    start: SystemTime,
    /// Where each filesystem in memory is mounted, by its device.
    mounts: HashMap<u64, PathBuf>,
    claims: HashMap<FileId, Claim>,
    /// The changed files that the last search found, and how much the program had written by then.
    changed: HashMap<FileId, PathBuf>,
    written_at_search: u64,
}

impl MemoryFiles {
    pub(super) fn new() -> Self {
        let mounts = read("self", "mountinfo").unwrap_or_default();
        Self {
            start: SystemTime::now(),
            mounts: mounts.lines().filter_map(mount_in_memory).collect(),
            claims: HashMap::new(),
            changed: HashMap::new(),
            written_at_search: 0,
        }
    }

    /// Notes the files that the process `id` has open or has among its `maps`.
    pub(super) fn claim(&mut self, id: u32, rank: Option<Rank>, maps: &[SharedMap]) {
        for entry in fs::read_dir(format!("/proc/{id}/fd")).into_iter().flatten().flatten() {
            if let Ok(target) = fs::read_link(entry.path()) {
                self.claim_file(vec![target, entry.path()], rank);
            }
        }
        for map in maps {
            self.claim_file(vec![map.path.clone()], rank);
            if let Some(claim) = self.claims.get_mut(&FileId::of_map(map)) {
                claim.is_mapped = true;
            }
        }
    }

    /// The first of `paths` is the file's name.
    fn claim_file(&mut self, paths: Vec<PathBuf>, rank: Option<Rank>) {
        let is_memfd = paths[0].to_string_lossy().starts_with("/memfd:");
        if !is_memfd && !self.mounts.values().any(|folder| paths[0].starts_with(folder)) {
            return;
        }
        let Ok(file) = fs::metadata(&paths[paths.len() - 1]) else { return };
        let is_in_memory = is_memfd || self.mounts.contains_key(&file.dev());
        if is_in_memory && has_changed(&file, self.start - CLOCK_LAG) {
            let claim =
                Claim { paths: Vec::new(), part: RankBytes { rank, bytes: 0 }, is_mapped: false };
            let known = &mut self.claims.entry(FileId::of(&file)).or_insert(claim).paths;
            for path in paths {
                if !known.contains(&path) {
                    known.push(path);
                }
            }
        }
    }

    /// The files' sizes now, given the total bytes that the program has `written`.
    pub(super) fn measure(&mut self, written: u64) -> Vec<RankBytes> {
        self.claims.retain(|&id, claim| {
            let size = claim.paths.iter().find_map(|path| size_of_file(id, path));
            claim.part.bytes = size.unwrap_or(0);
            size.is_some()
        });
        if written >= self.written_at_search + SEARCH_STEP_BYTES {
            self.written_at_search = written;
            self.search();
        }
        let mut parts: Vec<_> = self.claims.values().map(|claim| claim.part).collect();
        let unclaimed = self.changed.iter().filter(|(id, _)| !self.claims.contains_key(id));
        let unclaimed: u64 = unclaimed.filter_map(|(&id, path)| size_of_file(id, path)).sum();
        let written_to = self.claims.values().filter(|claim| !claim.is_mapped);
        let explained: u64 = written_to.map(|claim| claim.part.bytes).sum();
        parts.push(RankBytes {
            rank: None,
            bytes: unclaimed.min(written.saturating_sub(explained)),
        });
        parts.retain(|part| part.bytes > 0);
        parts
    }

    /// The bytes of the files among `maps` that are counted here.
    pub(super) fn counted_bytes(&self, maps: &[SharedMap]) -> u64 {
        let counted = |map| {
            let claim = self.claims.get(&FileId::of_map(map))?;
            Some(claim.part.bytes.min(map.used_bytes()))
        };
        maps.iter().filter_map(counted).sum()
    }

    /// The bytes among `maps` whose files are on a disk, so that the kernel can drop their pages.
    pub(super) fn droppable_bytes(&self, maps: &[SharedMap]) -> u64 {
        let is_on_disk = |map: &&SharedMap| {
            let name = map.path.to_string_lossy();
            let is_unmounted = UNMOUNTED.iter().any(|start| name.starts_with(start));
            !is_unmounted && !name.starts_with("/dev/") && !self.mounts.contains_key(&map.device)
        };
        maps.iter().filter(is_on_disk).map(SharedMap::used_bytes).sum()
    }

    fn search(&mut self) {
        self.changed.clear();
        let mut folders: Vec<_> = self.mounts.values().cloned().collect();
        let mut entries_left = MOST_ENTRIES;
        while let Some(folder) = folders.pop() {
            for entry in fs::read_dir(folder).into_iter().flatten().flatten().take(entries_left) {
                entries_left -= 1;
                let in_memory =
                    entry.metadata().ok().filter(|file| self.mounts.contains_key(&file.dev()));
                match in_memory {
                    Some(file) if file.is_dir() => folders.push(entry.path()),
                    Some(file) if has_changed(&file, self.start) => {
                        self.changed.insert(FileId::of(&file), entry.path());
                    }
                    _ => {}
                }
            }
        }
    }
}

/// The device and the folder of a line of `mountinfo`, if that is of a filesystem in memory.
fn mount_in_memory(line: &str) -> Option<(u64, PathBuf)> {
    let (mount, kind) = line.split_once(" - ")?;
    kind.split(' ').next().filter(|name| matches!(*name, "tmpfs" | "ramfs"))?;
    let mut words = mount.split(' ');
    let (major, minor) = words.nth(2)?.split_once(':')?;
    let device = libc::makedev(major.parse().ok()?, minor.parse().ok()?);
    Some((device, words.nth(1)?.replace("\\040", " ").into()))
}

fn has_changed(file: &Metadata, since: SystemTime) -> bool {
    let stamp = Duration::new(file.ctime().max(0) as u64, file.ctime_nsec() as u32);
    file.is_file() && SystemTime::UNIX_EPOCH + stamp >= since
}

/// The memory that the file `id` takes, if `path` still leads to it.
fn size_of_file(id: FileId, path: &Path) -> Option<u64> {
    let file = fs::metadata(path).ok().filter(|file| FileId::of(file) == id)?;
    Some(file.blocks() * BLOCK_BYTES)
}
