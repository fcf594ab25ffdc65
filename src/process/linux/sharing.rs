//! Counts the pages that several processes share only once.
//!
//! The kernel reports each process's proportional set size (PSS), but must walk its page tables to do so. So PSS is
//! read only where forks or shared memory make the resident sizes overlap.

use super::proc::{Sizes, read};
use crate::{
    memory::field,
    process::snapshot::{Memory, SharedMemory},
};

/// Counting less than this twice does no harm.
const NOTABLE_BYTES: u64 = 1 << 20;

/// One process, by the resident sizes in its `status`.
pub(super) struct Reading {
    pub(super) memory: Memory,
    pub(super) sizes: Sizes,
    /// The part of its shared memory that is in tmpfs files, which `memory_files.rs` counts already.
    pub(super) shared_in_files: u64,
}

/// A process's PSS and its private dirty pages in bytes, from `smaps_rollup`.
struct Portion {
    /// The PSS of its anonymous pages, and then of its shared memory. Files on disks are left out.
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

/// The processes' memory, with each shared page counted once in their sum.
pub(super) fn apportion(readings: Vec<Reading>) -> Vec<Memory> {
    let has_forks = readings
        .iter()
        .any(|reading| reading.memory.is_fork && reading.sizes.anonymous > NOTABLE_BYTES);
    let sharers = readings.iter().filter(|reading| reading.sizes.shared > NOTABLE_BYTES).count();
    if !has_forks && sharers < 2 {
        return readings.into_iter().map(|reading| reading.memory).collect();
    }
    let by_pss = by_portions(&readings);
    // If a process frees shared pages between these reads, as at its exit, the others' PSS grows and the pages count
    // twice. PSS is therefore trusted only if no process has shrunk.
    let shareable = |sizes: Sizes| sizes.shared + if has_forks { sizes.anonymous } else { 0 };
    let is_steady = |reading: &Reading| {
        let now = Sizes::of(reading.memory.id).map_or(0, shareable);
        now + NOTABLE_BYTES >= shareable(reading.sizes)
    };
    if readings.iter().all(is_steady) { by_pss } else { with_full_overlap(readings) }
}

/// The least that the processes can use, for when PSS cannot be trusted: forks have only their parent's pages, and all
/// map the same shared memory. Anything more could be a false peak, which no later sample could take back.
fn with_full_overlap(readings: Vec<Reading>) -> Vec<Memory> {
    let all = readings.into_iter().map(|reading| reading.memory);
    let mut founders: Vec<_> = all.filter(|memory| !memory.is_fork).collect();
    let shared = || founders.iter().map(|memory| memory.shared.resident);
    let fraction = shared().max().unwrap_or(0) as f64 / shared().sum::<u64>().max(1) as f64;
    for memory in &mut founders {
        let share = (fraction * memory.shared.resident as f64) as u64;
        memory.counted = memory.counted - memory.shared.counted + share;
        // The 0 keeps `phases.rs` from taking this guess for the ranks' true shares.
        memory.shared = SharedMemory { counted: share, resident: 0 };
    }
    founders
}

/// The processes' memory by their PSS.
fn by_portions(readings: &[Reading]) -> Vec<Memory> {
    let mut all: Vec<_> = readings.iter().map(|reading| reading.memory.clone()).collect();
    let mut inheritances = Vec::new();
    for (memory, reading) in all.iter_mut().zip(readings) {
        let Some(portion) = Portion::of(memory.id) else { continue };
        let code_and_huge_pages = memory.counted - reading.sizes.anonymous - memory.shared.counted;
        memory.shared.counted = portion.shared.saturating_sub(reading.shared_in_files);
        memory.counted = portion.anonymous + memory.shared.counted;
        if memory.is_fork {
            // A fork is charged only for the pages that it has written to. The rest goes to the process it copies.
            let own = memory.counted.min(portion.private);
            inheritances.push((memory.id, memory.counted - own));
            memory.counted = own;
            memory.shared.counted = 0;
        } else {
            memory.counted += code_and_huge_pages;
        }
    }
    for (id, bytes) in inheritances {
        let founder = founder_of(id, &all);
        all[founder].counted += bytes;
    }
    all
}

/// The index in `all` of the oldest process that the fork `id` is a copy of.
fn founder_of(id: u32, all: &[Memory]) -> usize {
    let place = |id| all.iter().position(|memory| memory.id == id);
    let parent_of_fork = |&child: &usize| place(all[child].parent).filter(|_| all[child].is_fork);
    let line = std::iter::successors(place(id), parent_of_fork);
    line.take(all.len()).last().expect("the fork is among them")
}

#[cfg(test)]
mod tests {
    use super::{Memory, Reading, SharedMemory, Sizes, apportion};

    const MIB: u64 = 1 << 20;

    #[test]
    fn ranks_that_exit_during_a_sample_do_not_each_count_their_shared_memory() {
        let ended_rank = |rank| Reading {
            // No process has so large an id.
            memory: Memory {
                id: u32::MAX - rank,
                counted: 74 * MIB,
                shared: SharedMemory { counted: 64 * MIB, resident: 64 * MIB },
                ..Memory::default()
            },
            sizes: Sizes { anonymous: 10 * MIB, shared: 64 * MIB, ..Sizes::default() },
            shared_in_files: 0,
        };
        let ranks = apportion((0..4).map(ended_rank).collect());
        assert_eq!(ranks.iter().map(|rank| rank.counted).sum::<u64>(), (4 * 10 + 64) * MIB);
    }
}
