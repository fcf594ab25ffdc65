//! From figures to the worst program that agrees with them.

pub(super) mod estimate;
pub(super) mod explanation;
mod figures;
mod linear;
pub(super) mod run;
