//! Parses the files in `/proc/PID`.

use std::{collections::HashSet, fmt::Display, fs, path::PathBuf};

use crate::memory::field;

/// The kernel's flag for a process that has forked and has not called exec.
const FORKED_WITHOUT_EXEC: u64 = 0x40;

/// A shared mapping up to this size is taken to be all resident, which spares reading the slow `smaps`.
const SMALL_MAP_BYTES: u64 = 256 << 10;

pub(super) fn read(id: impl Display, file: &str) -> Option<String> {
    Some(String::from_utf8_lossy(&fs::read(format!("/proc/{id}/{file}")).ok()?).into())
}

pub(super) fn all_processes() -> HashSet<u32> {
    let entries = fs::read_dir("/proc").into_iter().flatten().flatten();
    entries.filter_map(|entry| entry.file_name().to_str()?.parse().ok()).collect()
}

/// The bytes that a process, and the children that it has waited for, have written anywhere.
pub(super) fn written_bytes(id: impl Display) -> Option<u64> {
    field(&read(id, "io")?, "wchar")
}

/// A process's place in the process tree and its state, from `/proc/PID/stat`.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Identity {
    pub(super) parent: u32,
    pub(super) session: u32,
    /// Distinguishes the process from a later one with the same PID.
    pub(super) started: u64,
    /// The address at which its environment ends. A change shows that it has called exec.
    pub(super) environment_end: u64,
    pub(super) is_fork: bool,
    pub(super) has_ended: bool,
    pub(super) handles_sigterm: bool,
}

impl Identity {
    pub(super) fn of(id: u32) -> Option<Self> {
        let text = read(id, "stat")?;
        let (_name, rest) = text.rsplit_once(") ")?;
        let fields: Vec<_> = rest.split(' ').collect();
        // As proc_pid_stat(5) numbers them, where the first after the name is the third.
        let number = |place: usize| fields.get(place - 3)?.parse::<u64>().ok();
        let threads = number(20)?;
        let caught_signals = number(34).unwrap_or(0);
        Some(Self {
            parent: number(4)? as u32,
            session: number(6)? as u32,
            started: number(22)?,
            environment_end: number(51).unwrap_or(0),
            is_fork: number(9)? & FORKED_WITHOUT_EXEC != 0,
            has_ended: matches!(fields[0], "Z" | "X") && threads <= 1,
            handles_sigterm: caught_signals & 1 << (libc::SIGTERM - 1) != 0,
        })
    }
}

/// A process's memory in bytes, from `/proc/PID/status`.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(super) struct Sizes {
    /// The three parts of RSS: anonymous pages, pages of files on a disk, and shared memory, which includes tmpfs.
    pub(super) anonymous: u64,
    pub(super) file: u64,
    pub(super) shared: u64,
    /// Pages from hugetlbfs, which no other figure counts.
    pub(super) huge: u64,
    pub(super) high_water: u64,
    pub(super) data: u64,
    pub(super) mapped: u64,
    pub(super) most_mapped: u64,
}

impl Sizes {
    /// `None` for a process that has given up its memory.
    pub(super) fn of(id: u32) -> Option<Self> {
        let status = read(id, "status")?;
        let bytes = |key| field(&status, key).unwrap_or(0);
        Some(Self {
            // Kernels before 4.5 report only the sum.
            anonymous: field(&status, "RssAnon").or_else(|| field(&status, "VmRSS"))?,
            file: bytes("RssFile"),
            shared: bytes("RssShmem"),
            huge: bytes("HugetlbPages"),
            high_water: bytes("VmHWM"),
            data: bytes("VmData"),
            mapped: bytes("VmSize"),
            most_mapped: bytes("VmPeak"),
        })
    }
}

/// One of a process's `MAP_SHARED` mappings.
#[derive(Debug, Clone)]
pub(super) struct SharedMap {
    pub(super) path: PathBuf,
    pub(super) device: u64,
    pub(super) inode: u64,
    /// As `maps` and `smaps` write them.
    addresses: String,
    bytes: u64,
    /// The most of it that was seen resident.
    touched: u64,
}

impl SharedMap {
    pub(super) fn all_of(id: u32) -> Vec<Self> {
        read(id, "maps").unwrap_or_default().lines().filter_map(Self::from_line).collect()
    }

    /// The bytes to count as in use: twice those seen resident, up to its size, since it may fill between two samples.
    pub(super) fn used_bytes(&self) -> u64 {
        self.bytes.min(2 * self.touched)
    }

    /// Reads how much the process `id` has touched of its `maps`, unless all are in full use.
    pub(super) fn count_touched(id: u32, maps: &mut [Self]) {
        if maps.iter().all(|map| map.used_bytes() == map.bytes) {
            return;
        }
        let text = read(id, "smaps").unwrap_or_default();
        for map in maps {
            let resident = text.split_once(&map.addresses).and_then(|(_, rest)| field(rest, "Rss"));
            // One that is no longer listed is being torn down, and all of it may still be counted.
            map.touched = map.touched.max(resident.unwrap_or(map.bytes));
        }
    }

    fn from_line(line: &str) -> Option<Self> {
        let hexadecimal = |text| u64::from_str_radix(text, 16).ok();
        let mut words = line.splitn(6, ' ');
        let addresses = words.next()?;
        let (start, end) = addresses.split_once('-')?;
        let bytes = hexadecimal(end)?.checked_sub(hexadecimal(start)?)?;
        words.next().filter(|permissions| permissions.ends_with('s'))?;
        let (major, minor) = words.nth(1)?.split_once(':')?;
        Some(Self {
            device: libc::makedev(hexadecimal(major)? as u32, hexadecimal(minor)? as u32),
            inode: words.next()?.parse().ok()?,
            path: words.next()?.trim_start().into(),
            addresses: addresses.into(),
            bytes,
            touched: if bytes <= SMALL_MAP_BYTES { bytes } else { 0 },
        })
    }
}
