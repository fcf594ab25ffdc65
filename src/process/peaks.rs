//! Finds the peak memory use of a process tree from periodic samples.
//!
//! The kernel keeps each process's high-water mark (`VmHWM` on Linux), so a spike between two samples is not lost.
//! The peaks of processes that are alive together are added, since MPI ranks peak at the same time. A parent's peak
//! from before it started a child is not added to that child's.

use std::collections::HashMap;

use super::{
    phases::{Moment, Phases, ProcessBytes},
    snapshot::{Memory, RankBytes, Snapshot},
    usage::{Phase, Usage},
};

/// A process with this fraction of the largest one's peak is taken to be doing the same work.
const SIMILAR_FRACTION: f64 = 0.9;

/// Strict overcommit reserves 1/32 of a process's address space, even of read-only mappings, up to
/// `user_reserve_kbytes`. That is at most 128 MiB by default.
const RESERVE_PARTS: u64 = 32;
const MOST_RESERVE_BYTES: u64 = 128 << 20;

#[derive(Default)]
pub(super) struct Peaks {
    usage: Usage,
    phases: Phases,
    histories: HashMap<u32, History>,
    /// The last sample, without its spikes.
    latest: Moment,
    at_peak: Moment,
    /// The history of the process with the highest high-water mark.
    largest: History,
}

#[derive(Debug, Clone, Copy, Default)]
struct History {
    /// Its high-water mark at the last sample.
    high_water: u64,
    most_mapped_files: u64,
    /// Its peak since it last started a child, or since the program's files in tmpfs last grew.
    recent_peak: u64,
}

/// What else has taken memory since the last sample. A process's earlier spike is not added to that memory, since the
/// two were not in use together.
#[derive(Clone, Copy)]
enum NewSinceLastSample {
    Child,
    /// The program's files in tmpfs have grown.
    File,
    Nothing,
}

impl History {
    /// Its peak, without mapped files.
    fn peak(self) -> u64 {
        self.high_water.saturating_sub(self.most_mapped_files)
    }

    /// The history after the sample `now`. An earlier spike is not added to memory that is `new`.
    fn after(self, now: &Memory, new: NewSinceLastSample) -> Self {
        // A high-water mark falls only at exec.
        let before = if now.high_water < self.high_water { Self::default() } else { self };
        let most_mapped_files = before.most_mapped_files.max(now.mapped_files);
        let mut history =
            Self { high_water: now.high_water, most_mapped_files, recent_peak: now.resident };
        let has_risen = now.high_water > before.high_water;
        let earlier = match new {
            NewSinceLastSample::Child => 0,
            _ if has_risen => history.peak(),
            NewSinceLastSample::File => 0,
            NewSinceLastSample::Nothing => before.recent_peak,
        };
        history.recent_peak = earlier.max(now.resident);
        history
    }
}

fn total(parts: &[RankBytes]) -> u64 {
    parts.iter().map(|part| part.bytes).sum()
}

/// Strict overcommit's reserve for a process's read-only mappings. A budget already allows for the writable ones.
fn kept_for_reservations(process: &Memory) -> u64 {
    (process.address_space.saturating_sub(process.data) / RESERVE_PARTS).min(MOST_RESERVE_BYTES)
}

impl Peaks {
    pub(super) fn peak_bytes(&self) -> u64 {
        self.usage.peak_bytes
    }

    pub(super) fn add(&mut self, snapshot: &Snapshot) {
        // Count the present tmpfs files together with the last sample's processes too. One that has ended since then
        // may have written them while it still had its memory.
        let mut earlier = std::mem::take(&mut self.latest);
        let have_files_grown = total(&snapshot.files) > total(&earlier.files);
        earlier.files.clone_from(&snapshot.files);
        self.note_any_new_peak(&earlier);

        let before = std::mem::take(&mut self.histories);
        let mut allocated = total(&snapshot.files);
        let mut committed = allocated;
        let mut now = Moment { files: snapshot.files.clone(), ..Moment::default() };
        for process in &snapshot.processes {
            let is_new_child =
                |other: &Memory| other.parent == process.id && !before.contains_key(&other.id);
            let new = if snapshot.processes.iter().any(is_new_child) {
                NewSinceLastSample::Child
            } else if have_files_grown {
                NewSinceLastSample::File
            } else {
                NewSinceLastSample::Nothing
            };
            let history = before.get(&process.id).copied().unwrap_or_default();
            let history = history.after(process, new);
            self.histories.insert(process.id, history);
            if history.high_water >= self.largest.high_water {
                self.largest = history;
            }

            let spike = history.recent_peak - process.resident;
            let bytes = process.counted + spike;
            if now.processes.iter().all(|other| other.bytes < bytes) {
                now.program = process.program.clone();
            }
            now.processes.push(ProcessBytes { rank: process.rank, bytes, shared: process.shared });
            // Its spike was allocated too, even if it has been freed and no longer shows in `data`.
            let data = process.data.max(history.recent_peak);
            allocated += if process.is_fork { bytes } else { data + process.shared.counted };
            committed += data + process.shared.counted;
            self.usage.data_bytes = self.usage.data_bytes.max(data);
            self.usage.address_space_bytes =
                self.usage.address_space_bytes.max(process.address_space);
        }
        self.usage.allocated_bytes = self.usage.allocated_bytes.max(allocated);
        committed += snapshot.processes.iter().map(kept_for_reservations).max().unwrap_or(0);
        self.usage.committed_bytes = self.usage.committed_bytes.max(committed);
        self.note_any_new_peak(&now);
        for (part, process) in now.processes.iter_mut().zip(&snapshot.processes) {
            part.bytes = process.counted;
        }
        self.latest = now;
    }

    /// Adds the high-water mark of the largest process that has ended, as `ru_maxrss` gives it.
    pub(super) fn add_final_high_water(&mut self, high_water: u64) {
        let unseen = high_water.saturating_sub(self.largest.high_water);
        let peak =
            History { high_water: high_water.max(self.largest.high_water), ..self.largest }.peak();
        // A last rise that no sample saw may have happened in every process of that size.
        let mut risen = self.at_peak.clone();
        for part in &mut risen.processes {
            if part.bytes as f64 >= SIMILAR_FRACTION * self.largest.peak() as f64 {
                part.bytes += peak - self.largest.peak();
            }
        }
        self.note_any_new_peak(&risen);
        if peak > self.usage.peak_bytes {
            self.note_any_new_peak(&Moment {
                processes: vec![ProcessBytes { bytes: peak, ..ProcessBytes::default() }],
                ..Moment::default()
            });
        }
        self.usage.data_bytes += unseen;
        self.usage.committed_bytes += unseen;
        self.usage.address_space_bytes += unseen;
    }

    pub(super) fn usage(&self, seconds: f64) -> Usage {
        let phases = self.phases.peaks();
        // Ranks that a busy machine ran out of step would reach their peaks together on an idle one.
        let launches = phases.iter().filter(|phase| phase.ranks.len() > 1);
        let peak_bytes = launches.map(Phase::bytes).fold(self.usage.peak_bytes, u64::max);
        Usage { seconds, peak_bytes, phases, ..self.usage.clone() }
    }

    fn note_any_new_peak(&mut self, moment: &Moment) {
        let of_processes: u64 = moment.processes.iter().map(|process| process.bytes).sum();
        let bytes = of_processes + total(&moment.files);
        if bytes > self.usage.peak_bytes {
            self.usage.peak_bytes = bytes;
            self.at_peak = moment.clone();
        }
        self.phases.add(moment);
    }
}
