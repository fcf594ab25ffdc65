//! Reads from Slurm or PBS the peak memory use of past jobs, and the size of a partition's nodes.
//!
//! An [`Accounting`] stores the output of `sacct`, `seff` or `qstat -fx`. It can read that from saved text or, with the
//! feature `measure`, ask the scheduler itself. A [`PastJob`](crate::calibrate::PastJob), which is a grid and a job ID,
//! then looks its peak up there.

#[cfg(feature = "measure")]
mod commands;
mod ending;
mod excerpt;
mod fields;
mod job_id;
mod job_record;
#[cfg(feature = "measure")]
mod partition;
mod qstat;
mod reports;
mod sacct;
mod sacct_step;
mod sacct_table;
mod saved_text;
mod seff;
mod slurm_states;
mod warnings;

#[cfg(feature = "measure")]
pub use partition::Partition;
pub use reports::Accounting;
pub(crate) use {
    ending::Ending,
    job_id::JobId,
    job_record::{JobRecord, SAMPLING_SECONDS, SerialStep, StatedRanks, warnings_of},
};
