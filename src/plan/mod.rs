//! `Planner` and its results: a plan finds the largest fast grid that fits, and a check tests a given grid.

pub(crate) mod advice;
pub(crate) mod alternatives;
mod check;
pub(crate) mod chosen_side;
pub(crate) mod fastness;
mod footprint;
pub(crate) mod grid_plan;
pub(crate) mod lengths;
pub(crate) mod planner;
pub(crate) mod report;
mod shortcut;

pub use check::GridCheck;
pub use footprint::Footprint;
pub use grid_plan::GridPlan;
pub use planner::Planner;
pub use shortcut::{Ram, plan_grid};
