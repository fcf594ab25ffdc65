//! The text reports of plans, checks and requests on a cluster.

mod check;
pub(crate) mod job;
pub(crate) mod memory;
mod plan;
mod request;
#[cfg(feature = "runs")]
pub(crate) mod requests;
