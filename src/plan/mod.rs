//! The answers about a grid: plans, checks and requests, with their warnings and reports.

mod advice;
mod check;
mod fastness;
mod footprint;
mod grid_plan;
mod lengths;
mod offers;
mod picture;
mod planner;
mod report;
mod request;
mod unused;

pub use check::GridCheck;
pub use footprint::Footprint;
pub use grid_plan::GridPlan;
pub use lengths::Lengths;
pub use picture::Picture;
pub use planner::{Planner, plan_grid};
#[cfg(feature = "runs")]
pub(crate) use report::{
    footprint::contents,
    requests::{requests_as_csv, requests_as_text},
};
pub use report::{job::cells_of, requests::requests_as_cells};
pub use request::Request;
