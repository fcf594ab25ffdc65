//! One sample of the memory of a program's processes, and the trait that each system implements to take it.

use std::sync::Arc;

use super::rank::Rank;

/// Set in the program's environment, so that a process is recognised even after it has been orphaned.
pub(super) const MARK_VARIABLE: &str = "FFTFIT_RUN";

/// A program's process tree. It is created just before the program starts.
pub(super) trait Tree {
    /// Sets the PID of the program's first process, once that has started.
    fn adopt(&mut self, leader: u32);

    fn snapshot(&mut self) -> Snapshot;

    /// The processes that were alive at the last snapshot.
    fn members(&self) -> Vec<Member>;

    /// Whether it counts shared pages once, and counts files in tmpfs.
    fn is_exact(&self) -> bool;
}

#[derive(Debug, Default)]
pub(super) struct Snapshot {
    pub(super) processes: Vec<Memory>,
    /// The files that the program keeps in tmpfs or in a memfd.
    pub(super) files: Vec<RankBytes>,
}

/// Some of the program's memory, and the rank that it belongs to.
#[derive(Debug, Clone, Copy)]
pub(super) struct RankBytes {
    pub(super) rank: Option<Rank>,
    pub(super) bytes: u64,
}

/// One process's memory, in bytes.
#[derive(Debug, Clone, Default)]
pub(super) struct Memory {
    pub(super) id: u32,
    pub(super) parent: u32,
    pub(super) rank: Option<Rank>,
    /// As [`program_name`] gives it.
    pub(super) program: Arc<str>,
    /// Whether it has forked from its parent, and has not called exec.
    pub(super) is_fork: bool,
    /// Its part of the tree's total. A page that several processes share counts once in that total.
    pub(super) counted: u64,
    pub(super) shared: SharedMemory,
    /// Its RSS, without its `mapped_files`.
    pub(super) resident: u64,
    /// The most that it has had resident, mapped files included.
    pub(super) high_water: u64,
    /// The bytes of its shared memory, of its shared mappings of files on a disk, which the kernel can drop, and of its
    /// mappings of tmpfs files that `Snapshot::files` counts already.
    pub(super) mapped_files: u64,
    /// Its writable mappings, touched or not.
    pub(super) data: u64,
    /// The most that it has had mapped.
    pub(super) address_space: u64,
}

/// A process's pages in System V segments, in anonymous shared maps, and of libraries in a RAM disk.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct SharedMemory {
    /// Its share of them (PSS), which is part of [`Memory::counted`].
    pub(super) counted: u64,
    /// All of them (RSS), or 0 if this sample could not measure its share.
    pub(super) resident: u64,
}

/// One process's footprint on macOS or committed memory on Windows, which sysinfo does not report.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Charge {
    pub(super) bytes: u64,
    /// The most that it has been.
    pub(super) high_water: u64,
}

/// A name for a command that is the same at every grid size N: its first two `words`, as in `python post.py`, without
/// any digits.
pub(super) fn program_name<'a>(words: impl Iterator<Item = &'a str>) -> Arc<str> {
    words.take(2).flat_map(str::chars).filter(|c| !c.is_ascii_digit()).collect::<String>().into()
}

/// A living process of the program's tree, with what is needed to stop it.
#[derive(Debug, Clone, Copy)]
pub(super) struct Member {
    pub(super) id: u32,
    pub(super) parent: u32,
    pub(super) may_handle_sigterm: bool,
}

/// SIGTERM and SIGKILL, or what stands for them on Windows.
#[derive(Debug, Clone, Copy)]
pub(super) enum Signal {
    Terminate,
    Kill,
}
