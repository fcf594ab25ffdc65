//! The states that Slurm gives to a job and to its steps.

use super::{ending::Ending, fields::not_started};

pub(super) const COMPLETED: &str = "COMPLETED";
pub(super) const OUT_OF_MEMORY: &str = "OUT_OF_MEMORY";
pub(super) const CANCELLED: &str = "CANCELLED";

/// This counts as finished, since simulations often run until their time is up and have reached their peak by then.
const TIMEOUT: &str = "TIMEOUT";

/// The ExitCode of a job or step that ran out of memory. 125 is `SIG_OOM` in Slurm's source, and no real signal.
pub(super) const OUT_OF_MEMORY_CODE: &str = "0:125";

const WAITING: [&str; 3] = ["PENDING", "CONFIGURING", "REQUEUED"];
const RUNNING: [&str; 6] =
    ["RUNNING", "SUSPENDED", "COMPLETING", "RESIZING", "SIGNALING", "STAGE_OUT"];

/// Whether a `cell` starts with this `word`, as in `CANCELLED by 1000`. A table may have cut the word short,
/// as in `OUT_OF_ME+`, and a spreadsheet may have changed its capitals.
pub(super) fn is(cell: &str, word: &str) -> bool {
    let start = cell.trim_end_matches('+').split(' ').next().unwrap_or_default();
    let expected = if cell.ends_with('+') { word.get(..start.len()) } else { Some(word) };
    !start.is_empty() && expected.is_some_and(|expected| expected.eq_ignore_ascii_case(start))
}

/// The state that an ExitCode implies, for a table without the column State. Its form is `STATUS:SIGNAL`.
pub(super) fn state_of_exit_code(code: &str) -> &'static str {
    match code {
        "0:0" => COMPLETED,
        "0:15" => CANCELLED,
        OUT_OF_MEMORY_CODE => OUT_OF_MEMORY,
        _ => "FAILED",
    }
}

/// How a job in this `state` has ended. The error is for one that has not started.
pub(super) fn ending_of(state: &str) -> Result<Ending, String> {
    let is_any = |words: &[&str]| words.iter().any(|word| is(state, word));
    match state {
        _ if is_any(&[COMPLETED, TIMEOUT]) => Ok(Ending::Finished),
        _ if is_any(&[OUT_OF_MEMORY]) => Ok(Ending::KilledForMemory),
        _ if is_any(&RUNNING) => Ok(Ending::StillRunning),
        _ if is_any(&WAITING) => Err(not_started(state)),
        _ => Ok(Ending::Failed),
    }
}

/// Whether a job in this `state` was cancelled, pre-empted or stopped at its deadline, and so not for its memory.
/// `CANCELLED by 0` does not count, since user 0 may be Slurm itself.
pub(super) fn was_stopped_by_others(state: &str) -> bool {
    [CANCELLED, "PREEMPTED", "DEADLINE"].iter().any(|word| is(state, word))
        && !state.ends_with(" by 0")
}
