//! How many bytes there are.

#![cfg_attr(
    not(feature = "detect"),
    allow(dead_code, unreachable_pub, reason = "no limit is found")
)]

mod budget;
mod limit;
mod partition_limits;
mod placement;

pub use budget::Budget;
pub(crate) use partition_limits::PartitionLimits;

#[cfg(feature = "detect")]
mod cgroup;
#[cfg(feature = "detect")]
pub(crate) mod host;
#[cfg(feature = "detect")]
mod kernel;
#[cfg(feature = "detect")]
mod mounts;
#[cfg(feature = "detect")]
mod numa;
#[cfg(feature = "detect")]
mod probe;
#[cfg(feature = "detect")]
mod report;
#[cfg(feature = "detect")]
mod slurm;

#[cfg(feature = "runs")]
pub(crate) use limit::Gauge;
#[cfg(all(feature = "measure", target_os = "linux"))]
pub(crate) use probe::field;
#[cfg(feature = "measure")]
pub(crate) use report::free_resident_memory;
#[cfg(feature = "detect")]
pub(crate) use slurm::running_job;
#[cfg(feature = "detect")]
pub use {
    limit::MemoryLimit,
    report::{MemoryReport, available_memory},
};
