//! From snapshots of a process tree to its peaks.
//!
//! The system records each process's own peak, so a spike between two looks is not lost. Processes
//! that are alive together add their peaks, as ranks in step do. A parent's peak from before a child
//! began does not add to that child's.

use std::{
    collections::{BTreeMap, HashMap},
    sync::Arc,
};

use super::{
    snapshot::{Memory, Share, Snapshot},
    usage::{Phase, Usage},
};

/// A process with this share of the largest one's peak is taken to be doing the same work.
const ALIKE_SHARE: f64 = 0.9;

/// Strict overcommit keeps from a process one part in this many of all its mappings, even of those
/// that cannot be written, up to a most that by default is no more than this.
const RESERVE_PARTS: u64 = 32;
const MOST_RESERVE_BYTES: u64 = 128 << 20;

#[derive(Default)]
pub(super) struct Peaks {
    usage: Usage,
    histories: HashMap<u32, History>,
    /// The last look, without its spikes.
    latest: Moment,
    at_peak: Moment,
    /// The history of the process with the highest record.
    largest: History,
}

/// What the tree held at once.
#[derive(Clone, Default)]
struct Moment {
    /// The name of the fullest process.
    program: Arc<str>,
    processes: Vec<Share>,
    files: Vec<Share>,
}

#[derive(Debug, Clone, Copy, Default)]
struct History {
    /// The system's record of its peak, at the last look.
    record: u64,
    most_mapped_files: u64,
    /// Its peak since the latest [`Beginning`].
    recent_peak: u64,
}

/// What has come since the last look, beside a process.
#[derive(Clone, Copy)]
enum Beginning {
    Child,
    /// More of a file in memory.
    File,
    Nothing,
}

impl History {
    /// Its peak, but for mapped files.
    fn peak(self) -> u64 {
        self.record.saturating_sub(self.most_mapped_files)
    }

    /// An earlier spike is forgotten once something `has_begun` that was not there beside it.
    fn after(self, now: &Memory, has_begun: Beginning) -> Self {
        // Only a new program starts its record afresh.
        let before = if now.record < self.record { Self::default() } else { self };
        let most_mapped_files = before.most_mapped_files.max(now.mapped_files);
        let mut history = Self { record: now.record, most_mapped_files, recent_peak: now.resident };
        let has_risen = now.record > before.record;
        let earlier = match has_begun {
            Beginning::Child => 0,
            _ if has_risen => history.peak(),
            Beginning::File => 0,
            Beginning::Nothing => before.recent_peak,
        };
        history.recent_peak = earlier.max(now.resident);
        history
    }
}

fn total(shares: &[Share]) -> u64 {
    shares.iter().map(|share| share.bytes).sum()
}

/// What strict overcommit keeps from a process beyond the part that a budget allows for.
fn kept_for_reservations(process: &Memory) -> u64 {
    (process.address_space.saturating_sub(process.data) / RESERVE_PARTS).min(MOST_RESERVE_BYTES)
}

impl Peaks {
    pub(super) fn peak_bytes(&self) -> u64 {
        self.usage.peak_bytes
    }

    pub(super) fn add(&mut self, snapshot: &Snapshot) {
        // What has ended since the last look may have written these files before it did.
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
            let has_begun = if snapshot.processes.iter().any(is_new_child) {
                Beginning::Child
            } else if have_files_grown {
                Beginning::File
            } else {
                Beginning::Nothing
            };
            let history = before.get(&process.id).copied().unwrap_or_default();
            let history = history.after(process, has_begun);
            self.histories.insert(process.id, history);
            if history.record >= self.largest.record {
                self.largest = history;
            }

            let spike = history.recent_peak - process.resident;
            let bytes = process.held + spike;
            if now.processes.iter().all(|other| other.bytes < bytes) {
                now.program = process.program.clone();
            }
            now.processes.push(Share { rank: process.rank, bytes });
            // It may have freed what it had allocated for its spike.
            let data = process.data.max(history.recent_peak);
            allocated += if process.is_fork { bytes } else { data };
            committed += data;
            self.usage.data_bytes = self.usage.data_bytes.max(data);
            self.usage.address_space_bytes =
                self.usage.address_space_bytes.max(process.address_space);
        }
        self.usage.allocated_bytes = self.usage.allocated_bytes.max(allocated);
        committed += snapshot.processes.iter().map(kept_for_reservations).max().unwrap_or(0);
        self.usage.committed_bytes = self.usage.committed_bytes.max(committed);
        self.note_any_new_peak(&now);
        for (share, process) in now.processes.iter_mut().zip(&snapshot.processes) {
            share.bytes = process.held;
        }
        self.latest = now;
    }

    /// Takes in the system's record of the largest process among all that have ended.
    pub(super) fn add_final_record(&mut self, record: u64) {
        let unseen = record.saturating_sub(self.largest.record);
        let peak = History { record: record.max(self.largest.record), ..self.largest }.peak();
        // A last rise that no look saw may have come in every process of that size.
        let mut risen = self.at_peak.clone();
        for share in &mut risen.processes {
            if share.bytes as f64 >= ALIKE_SHARE * self.largest.peak() as f64 {
                share.bytes += peak - self.largest.peak();
            }
        }
        self.note_any_new_peak(&risen);
        if peak > self.usage.peak_bytes {
            self.note_any_new_peak(&Moment {
                processes: vec![Share { rank: None, bytes: peak }],
                ..Moment::default()
            });
        }
        self.usage.data_bytes += unseen;
        self.usage.committed_bytes += unseen;
        self.usage.address_space_bytes += unseen;
    }

    pub(super) fn usage(&self, seconds: f64) -> Usage {
        // Ranks that a busy machine ran out of step would reach their peaks together on an idle one.
        let launches = self.usage.phases.iter().filter(|phase| phase.ranks.len() > 1);
        let peak_bytes = launches.map(Phase::bytes).fold(self.usage.peak_bytes, u64::max);
        Usage { seconds, peak_bytes, ..self.usage.clone() }
    }

    fn note_any_new_peak(&mut self, moment: &Moment) {
        let Moment { program, processes, files } = moment;
        let bytes = total(processes) + total(files);
        if bytes > self.usage.peak_bytes {
            self.usage.peak_bytes = bytes;
            self.at_peak = moment.clone();
        }

        let fullest_rank =
            processes.iter().filter(|share| share.rank.is_some()).max_by_key(|share| share.bytes);
        let size = fullest_rank.and_then(|share| share.rank).map_or(Some(1), |rank| rank.size);
        let mut ranks = BTreeMap::new();
        let mut others = Vec::new();
        // The files of an earlier launch lie on the nodes of that launch's ranks.
        let is_current = |file: &&Share| file.rank.is_some_and(|rank| rank.size == size);
        for share in processes.iter().chain(files.iter().filter(is_current)) {
            match share.rank.filter(|rank| rank.size == size) {
                Some(rank) => *ranks.entry(rank.number).or_default() += share.bytes,
                None => others.push(share.bytes),
            }
        }
        others.sort_unstable_by(|a, b| b.cmp(a));
        let files = files.iter().filter(|file| file.rank.is_none()).map(|file| file.bytes).sum();
        self.add_to_phase(Phase { program: program.clone(), size, ranks, others, files });
    }

    fn add_to_phase(&mut self, now: Phase) {
        let phases = &mut self.usage.phases;

        let Some(phase) = phases.iter_mut().find(|phase| phase.is_of_launch(&now)) else {
            return phases.push(now);
        };
        for (number, bytes) in now.ranks {
            let peak = phase.ranks.entry(number).or_default();
            *peak = bytes.max(*peak);
        }
        phase.files = phase.files.max(now.files);
        if now.others.iter().sum::<u64>() > phase.others.iter().sum() {
            phase.others = now.others;
        }
    }
}
