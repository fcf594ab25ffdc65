//! From figures to the worst program that agrees with them.

pub(super) mod explanation;
pub(super) mod figures;
pub(super) mod models;
pub(super) mod run;
