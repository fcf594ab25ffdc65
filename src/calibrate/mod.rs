//! Planning from a real program, with nothing to count.
//!
//! A [`Calibrator`] runs a [`Program`] at a few small fast sizes, fits a line through the peaks of
//! its whole process tree, and plans with that line. It can also take the peaks from what the program
//! prints, by a [`Template`], or from past [`Run`]s.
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
#[cfg(feature = "cli")]
mod curve;
mod demand;
mod doubts;
mod evidence;
mod explanation;
mod figures;
mod fit;
mod ladder;
mod launch;
mod models;
mod need;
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
pub use run::Run;

pub use crate::process::{Program, Template};
