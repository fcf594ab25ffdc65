//! From a grid to the job that runs it.
//!
//! A *split* is a way to cut the grid among some ranks, and a *layout* is a split whose ranks have been
//! spread over nodes. Both are a `Layout`. The *slots* of a node are the most ranks that it can take.

mod by_use;
mod choice;
pub(super) mod cores;
mod fewest;
pub(super) mod fitting;
pub(super) mod job;
pub(super) mod largest;
mod lines;
pub(super) mod outcome;
mod rating;
pub(super) mod remedy;
mod script;
pub(super) mod search;
mod splits;
pub(super) mod submission;
