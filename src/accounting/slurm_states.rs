//! The states that Slurm gives to a job and to its steps.

use super::{fields::not_started, reading::Ending};
use crate::message::Message;

pub(super) const COMPLETED: &str = "COMPLETED";
pub(super) const OUT_OF_MEMORY: &str = "OUT_OF_MEMORY";
pub(super) const CANCELLED: &str = "CANCELLED";

/// Simulations often run until their time is up, and have then shown their peak.
const TIMEOUT: &str = "TIMEOUT";

const WAITING: [&str; 3] = ["PENDING", "CONFIGURING", "REQUEUED"];
const RUNNING: [&str; 6] =
    ["RUNNING", "SUSPENDED", "COMPLETING", "RESIZING", "SIGNALING", "STAGE_OUT"];

/// Whether a `cell` is this `word`, or is its start and was cut.
pub(super) fn is(cell: &str, word: &str) -> bool {
    match cell.strip_suffix('+') {
        Some(start) => {
            !start.is_empty() && word.starts_with(start.split(' ').next().unwrap_or(start))
        }
        None => cell.split(' ').next() == Some(word),
    }
}

/// How a job in this `state` has ended. The error is for one that has not started.
pub(super) fn ending_of(state: &str) -> Result<Ending, Message> {
    let is_any = |words: &[&str]| words.iter().any(|word| is(state, word));
    match state {
        _ if is_any(&[COMPLETED, TIMEOUT]) => Ok(Ending::Finished),
        _ if is_any(&[OUT_OF_MEMORY]) => Ok(Ending::KilledForMemory),
        _ if is_any(&RUNNING) => Ok(Ending::StillRunning),
        _ if is_any(&WAITING) => Err(not_started(state)),
        _ => Ok(Ending::Failed),
    }
}
