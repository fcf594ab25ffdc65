//! From a grid to the job that runs it.
//!
//! A *split* is a way to cut the grid among some ranks, and a *layout* is a split whose ranks have been
//! spread over nodes. Both are a `Layout`.

mod choice;
pub(super) mod cores;
mod fewest;
pub(super) mod fitting;
pub(super) mod job;
pub(super) mod largest;
mod lines;
pub(super) mod outcome;
pub(super) mod remedy;
pub(super) mod search;
mod splits;
pub(super) mod submission;
