//! Fits a model of memory use to measured runs, as a range of coefficients and not as one best line.
//!
//! `observation.rs` turns each run into a lower and an upper bound. `linear.rs` finds the coefficients that satisfy
//! all the bounds. `explanation.rs` chooses which terms the model needs, and `input_errors.rs` names the likely
//! mistake in runs that no model fits. `rank_group.rs` describes the ranks that one figure covers.

pub(super) mod explanation;
pub(super) mod input_errors;
pub(super) mod linear;
pub(super) mod observation;
pub(super) mod rank_group;
