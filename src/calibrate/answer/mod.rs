//! Turns a program's estimated memory use into an answer and its report.
//!
//! `calibration.rs` plans the largest grid that fits. `calibrated.rs` takes a given grid, and checks whether it fits
//! or finds the cluster job to request for it.

pub(super) mod calibrated;
pub(super) mod calibration;
mod command;
pub(super) mod curve;
mod findings;
mod report;
