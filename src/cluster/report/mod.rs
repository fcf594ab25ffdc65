//! Plans, checks and requests on a cluster, as text.

mod check;
pub(crate) mod job;
pub(crate) mod memory;
mod plan;
mod request;
#[cfg(feature = "runs")]
pub(crate) mod requests;
