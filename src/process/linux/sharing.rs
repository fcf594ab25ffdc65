//! Counts the pages that several processes share only once.
//!
//! The kernel reports each process's proportional set size (PSS), but must walk its page tables to do so. So PSS is
//! read only where forks or shared memory make the resident sizes overlap.

use super::proc::{Sizes, read};
use crate::{memory::field, process::snapshot::Memory};

/// Counting less than this twice does no harm.
const NOTABLE_BYTES: u64 = 1 << 20;

/// One process, by the resident sizes in its `status`.
pub(super) struct Reading {
    pub(super) memory: Memory,
    pub(super) sizes: Sizes,
    /// The part of its shared memory that is counted among the files.
    pub(super) shared_in_files: u64,
}

/// From `smaps_rollup`.
struct Portion {
    /// Its own pages, and its share of those that it has in common. Files on disks are left out.
    anonymous: u64,
    shared: u64,
    private: u64,
}

impl Portion {
    fn of(id: u32) -> Option<Self> {
        let text = read(id, "smaps_rollup").or_else(|| read(id, "smaps"))?;
        let sum =
            |key| text.lines().filter_map(|line| field(line, key)).reduce(u64::saturating_add);
        // Kernels before 5.3 do not split PSS by kind, so all of it counts.
        let anonymous = sum("Pss_Anon").or_else(|| sum("Pss"))?;
        Some(Self {
            anonymous,
            shared: sum("Pss_Shmem").unwrap_or(0),
            private: sum("Private_Dirty")?,
        })
    }
}

/// The processes' memory, with each shared page counted for only one.
pub(super) fn apportion(readings: Vec<Reading>) -> Vec<Memory> {
    let is_notable_fork =
        |reading: &Reading| reading.memory.is_fork && reading.sizes.anonymous > NOTABLE_BYTES;
    let sharers = readings.iter().filter(|reading| reading.sizes.shared > NOTABLE_BYTES).count();
    let overlaps = sharers > 1 || readings.iter().any(is_notable_fork);
    if !overlaps {
        return readings.into_iter().map(|reading| reading.memory).collect();
    }
    // Without PSS, a fork is taken to share its parent's pages.
    let founders = || {
        readings
            .iter()
            .map(|reading| reading.memory.clone())
            .filter(|memory| !memory.is_fork)
            .collect()
    };
    by_portions(&readings).unwrap_or_else(founders)
}

/// `None` if a large process freed its pages meanwhile, which makes the others' PSS too high.
fn by_portions(readings: &[Reading]) -> Option<Vec<Memory>> {
    let mut all: Vec<_> = readings.iter().map(|reading| reading.memory.clone()).collect();
    let mut inheritances = Vec::new();
    for (memory, reading) in all.iter_mut().zip(readings) {
        let Sizes { anonymous, shared, .. } = reading.sizes;
        let Some(portion) = Portion::of(memory.id) else { continue };
        let rest = memory.counted - anonymous - (shared - reading.shared_in_files);
        memory.counted = portion.anonymous + portion.shared.saturating_sub(reading.shared_in_files);
        if memory.is_fork {
            // Its code is its parent's, and so is what it has not written to.
            let own = memory.counted.min(portion.private);
            inheritances.push((memory.id, memory.counted - own));
            memory.counted = own;
        } else {
            memory.counted += rest;
        }
    }
    for (id, bytes) in inheritances {
        let founder = founder_of(id, &all);
        all[founder].counted += bytes;
    }
    let is_steady = |reading: &Reading| {
        let before = reading.sizes.anonymous + reading.sizes.shared;
        let now = Sizes::of(reading.memory.id).map_or(0, |now| now.anonymous + now.shared);
        now + NOTABLE_BYTES >= before
    };
    readings.iter().all(is_steady).then_some(all)
}

/// The index in `all` of the oldest process that the fork `id` is a copy of.
fn founder_of(id: u32, all: &[Memory]) -> usize {
    let place = |id| all.iter().position(|memory| memory.id == id);
    let parent_of_fork = |&child: &usize| place(all[child].parent).filter(|_| all[child].is_fork);
    let line = std::iter::successors(place(id), parent_of_fork);
    line.take(all.len()).last().expect("the fork is among them")
}
