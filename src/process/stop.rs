//! How a program is stopped, so that it can put the user's files back as they were.
//!
//! It is asked first, and processes that it starts while it cleans up are left alone. It is killed only once
//! its time is up, or if its memory is running away.

use std::{collections::HashSet, time::Duration};

use super::snapshot::{Member, Memory, Request};

/// How long a program may clean up undisturbed. A process that still runs after this long is taken to be doing
/// other work, such as a script's next command, and is then asked to stop too.
const PATIENCE: Duration = Duration::from_secs(4);

/// How long after the first request every process that still runs is killed.
pub(super) const GRACE: Duration = Duration::from_secs(6);

/// Memory is running away once it is this fraction above its limit, and still growing.
const RUNAWAY_SHARE: f64 = 0.1;

/// What a script's own cleaning up may add to the memory.
const CLEANING_BYTES: u64 = 16 << 20;

/// The members that are asked to stop: all but parents with no handler for that. Those would die on
/// the spot, but a shell that sees its child end still runs its `trap … EXIT`, and Python its
/// `finally`.
pub(super) fn to_ask(members: &[Member]) -> impl Iterator<Item = u32> {
    let is_parent = |id| members.iter().any(|other| other.parent == id);
    members
        .iter()
        .filter(move |member| member.may_handle_stop || !is_parent(member.id))
        .map(|member| member.id)
}

/// Decides which signal to send to which process, and when.
pub(super) struct Stopping {
    /// The memory above which the largest process is killed at once.
    runaway_bytes: u64,
    rounds: u32,
    asked: HashSet<u32>,
}

impl Stopping {
    /// For a program whose limit is `limit_bytes`, and whose peak so far is `peak_bytes`.
    pub(super) fn new(limit_bytes: u64, peak_bytes: u64) -> Self {
        let beyond_limit = (limit_bytes as f64 * (1.0 + RUNAWAY_SHARE)) as u64;
        let runaway_bytes = beyond_limit.max(peak_bytes).saturating_add(CLEANING_BYTES);
        Self { runaway_bytes, rounds: 0, asked: HashSet::new() }
    }

    /// The requests that are due at this time after stopping began.
    pub(super) fn requests(
        &mut self,
        elapsed: Duration,
        members: &[Member],
    ) -> Vec<(u32, Request)> {
        if elapsed >= GRACE {
            return members.iter().map(|member| (member.id, Request::Kill)).collect();
        }
        let rounds_due = 1 + u32::from(elapsed >= PATIENCE);
        if self.rounds == rounds_due {
            return Vec::new();
        }
        self.rounds = rounds_due;
        to_ask(members).filter(|&id| self.asked.insert(id)).map(|id| (id, Request::Stop)).collect()
    }

    /// The process to kill at once, if the memory is running away.
    pub(super) fn runaway(&self, processes: &[Memory], file_bytes: u64) -> Option<u32> {
        let used = file_bytes + processes.iter().map(|process| process.counted).sum::<u64>();
        let largest = processes.iter().max_by_key(|process| process.counted)?;
        (used > self.runaway_bytes && largest.counted > CLEANING_BYTES).then_some(largest.id)
    }
}
