//! Grids on MPI ranks, and the jobs that run them.

#[cfg(feature = "runs")]
pub mod accounting;
pub(crate) mod jobs;
pub(crate) mod warnings;
