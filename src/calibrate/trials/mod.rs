//! Running a program at small sizes, and fitting a line through what was watched.

pub(super) mod conduct;
mod fit;
mod ladder;
mod launch;
mod objections;
mod printed;
mod proof;
mod record;
#[cfg(test)]
mod tests;
mod watched;
