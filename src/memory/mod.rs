//! How much memory there is: a stated budget, or the limits that this process runs under.

mod budget;

pub use budget::Budget;

#[cfg(feature = "detect")]
mod cgroup;
#[cfg(feature = "detect")]
pub(crate) mod environment;
#[cfg(feature = "runs")]
mod gauge;
#[cfg(feature = "detect")]
pub(crate) mod host;
#[cfg(feature = "detect")]
mod kernel;
#[cfg(feature = "detect")]
pub(crate) mod limit;
#[cfg(feature = "detect")]
mod mounts;
#[cfg(feature = "detect")]
mod numa;
#[cfg(feature = "detect")]
mod probe;
#[cfg(feature = "detect")]
mod report;

#[cfg(feature = "runs")]
pub(crate) use gauge::Gauge;
#[cfg(feature = "measure")]
pub(crate) use gauge::free_resident_memory;
#[cfg(all(feature = "measure", target_os = "linux"))]
pub(crate) use probe::field;
#[cfg(feature = "detect")]
pub use {
    limit::MemoryLimit,
    report::{MemoryReport, available_memory},
};
