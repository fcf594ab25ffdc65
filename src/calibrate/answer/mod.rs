//! Turns an estimate of memory use into a plan, a check or a request, and its report.

pub(super) mod calibrated;
pub(super) mod calibration;
mod command;
pub(super) mod curve;
mod findings;
mod report;
