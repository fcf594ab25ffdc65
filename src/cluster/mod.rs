//! Grids on MPI ranks, and the jobs that run them.
//!
//! This layer stands above the core, which plans for one process and knows nothing of it. It adds its methods
//! to `Planner`, `GridPlan`, `GridCheck` and `Budget` in `impl` blocks of its own, and keeps its data in their
//! extensions. `model.rs` puts a model on ranks, and `load.rs` gives the core's cost model the data on one node.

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
