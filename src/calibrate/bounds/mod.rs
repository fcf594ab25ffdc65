//! From the figures of some runs to every program that agrees with them.
//!
//! `peak.rs` turns each figure into a least and a most. `linear.rs` holds the programs that stay between
//! those. `explanation.rs` decides which kinds of program to allow, and `slips.rs` names the likely mistake if
//! none will do.

pub(super) mod explanation;
pub(super) mod linear;
pub(super) mod peak;
pub(super) mod slips;
