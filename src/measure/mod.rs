//! Timing real transforms on this machine. Everything here returns data and prints nothing.
//!
//! A plan is a `GridPlan`, and its size is its side N. A size is smooth if its FFT lengths have only
//! the allowed small prime factors. [`Verifier`] tests a plan's size against its non-smooth neighbours,
//! and [`Tuner`] looks for the best of the smooth sizes nearby. Both time forward transforms with the
//! plan's backend, shape, precision and threads. A tuner can also time a user's own program.
//!
//! ```
//! use std::time::Duration;
//!
//! let plan = fftfit::plan_grid(1 << 20, 3, 2)?;
//! let verifier = fftfit::measure::Verifier::new().time(Duration::from_millis(200));
//! let verification = verifier.run(&plan)?;
//! println!("{} is {}", verification.chosen().n(), verification.verdict());
//! # Ok::<(), fftfit::Error>(())
//! ```

mod report;
mod size_timing;
#[cfg(test)]
mod tests;
mod tune;
mod verify;

pub use size_timing::Timing;
pub use tune::{Candidate, Tuner, Tuning};
pub use verify::{Verdict, Verification, Verifier};

pub use crate::{
    progress::Progress,
    timing::{
        allocation::Allocation,
        measurement::Measurement,
        settings::{Effort, Mode},
    },
};
