//! From figures to the worst program that agrees with them.

pub(super) mod estimate;
pub(super) mod explanation;
mod figures;
mod kills;
mod linear;
pub(super) mod peak;
pub(super) mod run;
pub(super) mod run_text;
