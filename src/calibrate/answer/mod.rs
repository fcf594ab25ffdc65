//! From what a program holds to a plan or a check, and its report.

pub(super) mod calibration;
pub(super) mod checking;
mod command;
mod findings;
mod report;
mod words;
