//! From a grid to the job that runs it.

pub(super) mod fewest;
pub(super) mod job;
mod splits;
