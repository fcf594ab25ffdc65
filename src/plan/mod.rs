//! The answers about a grid: plans and checks, with their warnings and reports.

mod advice;
mod check;
#[cfg(feature = "runs")]
mod command_line;
mod footprint;
mod grid_plan;
mod jobs;
mod lengths;
mod offers;
mod picture;
mod planner;
mod report;
mod request;

pub use check::GridCheck;
pub use footprint::Footprint;
pub use grid_plan::GridPlan;
pub use jobs::job::Job;
pub use lengths::Lengths;
pub use picture::Picture;
pub use planner::{Planner, plan_grid};
pub use report::job::cells_of;
#[cfg(feature = "runs")]
pub(crate) use {jobs::fitting::filled, request::Request};
