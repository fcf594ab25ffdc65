//! Predicts the memory use of a grid that is distributed over MPI ranks, and sizes the batch job that runs it.
//!
//! The rest of the crate, the *core*, plans for one process and does not depend on this module. This module adds
//! methods to the core's `Planner`, `GridPlan`, `GridCheck` and `Budget` in `impl` blocks of its own, and keeps its
//! data in their type-erased `extension` fields. `model.rs` places a grid on ranks and nodes, and `load.rs` tells the
//! core's memory model how much data one node has.

#[cfg(feature = "runs")]
pub mod accounting;
mod advice;
mod budget;
pub(crate) mod check;
mod decomposition;
mod footprint;
pub(crate) mod jobs;
pub(crate) mod layout;
mod load;
pub(crate) mod model;
pub(crate) mod options;
pub(crate) mod parallel_fft;
pub(crate) mod partition_limits;
mod placement;
pub(crate) mod plan;
mod planner;
mod refusal;
pub(crate) mod report;
pub(crate) mod request;
pub(crate) mod running_job;
pub(crate) mod shell;
pub(crate) mod site;
mod warnings;
