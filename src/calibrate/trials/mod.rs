//! Running a program at small sizes. This only produces runs, which are learnt from as past runs are.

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
