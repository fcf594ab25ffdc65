//! Stops a program's process tree with SIGTERM, and with SIGKILL if that fails.
//!
//! SIGTERM comes first so that the program can clean up: a script may have edited an input file for this run, and
//! restore it on exit. SIGKILL follows after 6 s, or at once if the memory use keeps growing past its limit.

use std::{collections::HashSet, time::Duration};

use super::snapshot::{Member, Memory, Signal};

/// How long a program may clean up undisturbed. A process that still runs after this long is taken to be doing
/// other work, such as a script's next command, and then gets SIGTERM too.
const CLEANING_TIME: Duration = Duration::from_secs(4);

/// How long after the first SIGTERM every process that still runs gets SIGKILL.
pub(super) const GRACE: Duration = Duration::from_secs(6);

/// While the program is being stopped, its memory is *running away* if it exceeds both its earlier peak and its limit
/// plus this fraction.
const RUNAWAY_SHARE: f64 = 0.1;

/// The further bytes that are allowed for a script's own cleaning up, before its memory counts as running away.
const CLEANING_BYTES: u64 = 16 << 20;

/// The processes to send SIGTERM to. A parent with no handler is skipped, since the signal would kill it before it
/// cleans up. Once its child has ended, a shell runs its `trap … EXIT` and Python its `finally`.
pub(super) fn to_terminate(members: &[Member]) -> impl Iterator<Item = u32> {
    let is_parent = |id| members.iter().any(|other| other.parent == id);
    members
        .iter()
        .filter(move |member| member.may_handle_sigterm || !is_parent(member.id))
        .map(|member| member.id)
}

/// Decides which signal to send to which process, and when.
pub(super) struct Stopping {
    /// The memory above which the largest process is killed at once.
    runaway_bytes: u64,
    rounds: u32,
    terminated: HashSet<u32>,
}

impl Stopping {
    /// For a program whose limit is `limit_bytes`, and whose peak so far is `peak_bytes`.
    pub(super) fn new(limit_bytes: u64, peak_bytes: u64) -> Self {
        let beyond_limit = (limit_bytes as f64 * (1.0 + RUNAWAY_SHARE)) as u64;
        let runaway_bytes = beyond_limit.max(peak_bytes).saturating_add(CLEANING_BYTES);
        Self { runaway_bytes, rounds: 0, terminated: HashSet::new() }
    }

    /// The signals that are due at this time after stopping began.
    pub(super) fn signals_due(
        &mut self,
        elapsed: Duration,
        members: &[Member],
    ) -> Vec<(u32, Signal)> {
        if elapsed >= GRACE {
            return members.iter().map(|member| (member.id, Signal::Kill)).collect();
        }
        let rounds_due = 1 + u32::from(elapsed >= CLEANING_TIME);
        if self.rounds == rounds_due {
            return Vec::new();
        }
        self.rounds = rounds_due;
        to_terminate(members)
            .filter(|&id| self.terminated.insert(id))
            .map(|id| (id, Signal::Terminate))
            .collect()
    }

    /// The process to kill at once, if the memory is running away. `file_bytes` are the program's files in tmpfs.
    pub(super) fn runaway(&self, processes: &[Memory], file_bytes: u64) -> Option<u32> {
        let used = file_bytes + processes.iter().map(|process| process.counted).sum::<u64>();
        let largest = processes.iter().max_by_key(|process| process.counted)?;
        (used > self.runaway_bytes && largest.counted > CLEANING_BYTES).then_some(largest.id)
    }
}
