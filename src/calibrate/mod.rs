//! Plans from a program's measured memory use, in place of a count of its arrays.
//!
//! A [`Calibrator`] runs a `Program` on a few small grids, and measures the memory of all its processes. From these
//! *trials* it plans the largest grid at which the program fits. It can also take the peaks from what the program
//! prints, by a `Template`, or from past [`Run`]s. From the same runs, `Calibrator::check` says whether a given grid
//! fits, and `Calibrator::request` finds the cluster job to request for it.
//!
//! Running a program needs the feature `measure`. The feature `runs` has all the rest, and builds for
//! WebAssembly too.
//!
//! ```
//! use fftfit::{Planner, calibrate::Calibrator};
//!
//! let runs = ["256^3=3.4G".parse()?, "384^3=10.9G".parse()?];
//! let found = Calibrator::new().from_runs(&runs, &Planner::new(), 80 << 30)?;
//! println!("N = {}, for {:.1} arrays", found.plan().n(), found.arrays());
//! # Ok::<(), fftfit::Error>(())
//! ```

mod answer;
mod audit;
mod calibrator;
mod estimate;
mod evidence;
mod fit;
mod need;
mod run;
mod run_source;
mod run_text;
mod stage;
#[cfg(feature = "measure")]
mod trials;
pub(crate) mod warnings;

#[cfg(feature = "cli")]
pub(crate) use answer::curve::Curve;
pub use answer::{
    calibrated::{Calibrated, CalibratedCheck, CalibratedRequest},
    calibration::Calibration,
};
pub(crate) use run_source::RunSource;
pub use {calibrator::Calibrator, run::Run, run_text::PastJob};

#[cfg(feature = "measure")]
pub use crate::process::{Program, Template};
