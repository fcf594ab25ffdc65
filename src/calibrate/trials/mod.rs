//! Running a program at small sizes, and fitting a line through what was watched.

pub(super) mod fit;
pub(super) mod ladder;
pub(super) mod launch;
pub(super) mod objections;
pub(super) mod printed;
pub(super) mod proof;
pub(super) mod record;
#[cfg(test)]
mod tests;
pub(super) mod watched;
