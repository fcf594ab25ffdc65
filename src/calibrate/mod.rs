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

mod answer;
mod bounds;
mod calibrator;
mod demand;
mod evidence;
mod need;
mod trials;

pub use answer::{calibration::Calibration, checking::CalibratedCheck};
pub use bounds::run::Run;
pub use calibrator::Calibrator;

pub use crate::process::{Program, Template};
