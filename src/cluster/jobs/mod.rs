//! Finds the job to request for a grid.
//!
//! Say that a grid of 2048^3 is to run on nodes of 64 cores. One way to cut it is into 512 slabs, one for each
//! rank. That is a *split*. The 512 ranks would fill 8 nodes, but their memory needs 10. The split on those 10
//! nodes is a *candidate*. `splits.rs` lists the splits, `order.rs` says which candidate is better, and
//! `job_search.rs` finds those that fit, from which `selection.rs` picks one. Stated ranks or nodes only
//! shorten the list.
//!
//! The *slots* of a node are the most ranks that it can take, which is 64 here.

mod cores;
mod job;
mod job_search;
pub(crate) mod largest;
mod like;
mod order;
mod remedy;
mod scheduler_options;
mod script;
mod selection;
mod splits;
mod submission;

pub use job::Job;
pub(crate) use {
    cores::about_the_cores, job_search::JobSearch, like::OldScript, remedy::NoJob,
    submission::Submission,
};
