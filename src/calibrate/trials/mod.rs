//! Trials: runs of the user's program that fftfit makes at small sizes. They are then fitted as past runs are.

mod conduct;
mod ladder;
mod launch;
mod objections;
mod options;
mod printed;
mod proof;
mod record;
#[cfg(test)]
mod tests;
mod warnings;
mod watched;

pub(super) use options::TrialOptions;
