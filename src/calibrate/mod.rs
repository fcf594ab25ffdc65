//! Planning from a real program, with nothing to count.
//!
//! A [`Calibrator`] runs a [`Program`] at a few small fast sizes, watches the memory of all its
//! processes, and plans the largest grid at which it fits. It can also take the peaks from what the
//! program prints, by a [`Template`], or from past [`Run`]s. With the same evidence,
//! [`Calibrator::check`] finds the job that holds a given grid.
//!
//! ```no_run
//! use fftfit::{
//!     Budget, Planner,
//!     calibrate::{Calibrator, Program},
//! };
//!
//! let program = Program::new(["python", "solver.py", "--n", "{N}"]);
//! let found = Calibrator::new().run(&program, &Planner::new().dims(3), Budget::detect()?)?;
//! println!("N = {}, for {:.1} arrays", found.plan().n(), found.arrays());
//! # Ok::<(), fftfit::Error>(())
//! ```

mod calibration;
mod calibrator;
mod checking;
#[cfg(feature = "cli")]
mod curve;
mod demand;
mod evidence;
mod explanation;
mod figures;
mod fit;
mod ladder;
mod launch;
mod models;
mod need;
mod objections;
mod printed;
mod proof;
mod report;
mod run;
#[cfg(test)]
mod tests;
mod trials;
mod watched;

pub use calibration::Calibration;
pub use calibrator::Calibrator;
pub use checking::CalibratedCheck;
pub use run::Run;

pub use crate::process::{Program, Template};
