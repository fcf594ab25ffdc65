//! The largest FFT grid that fits in your memory and transforms fast.
//!
//! ```
//! let plan = fftfit::plan_grid(64 << 30, 3, 3)?;
//! assert_eq!(plan.shape(), [1125, 1125, 1125]);
//! println!("{plan}");
//! # Ok::<(), fftfit::Error>(())
//! ```
//!
//! | To | Use | Feature |
//! |---|---|---|
//! | turn bytes into a grid | [`plan_grid`], or [`Planner`] for all options | |
//! | judge a grid that you have | [`Planner::check`] | |
//! | find the [`Job`] to ask a cluster for | [`Planner::request`] | |
//! | find a fast length | [`next_fast_len`], [`prev_fast_len`], [`LengthRule`] | |
//! | learn how much memory there is | `available_memory`, `MemoryReport`, `Budget::detect` | `detect` |
//! | allocate and transform a grid | `GridFft`, `Footprint::allocate` | `fft` |
//! | plan from past runs of a real program | the `calibrate` module | `runs` |
//! | read past jobs from a scheduler's report | the `accounting` module | `runs` |
//! | run that program at small sizes | the same | `measure` |
//! | time sizes on this machine | the `measure` module | `measure` |
//! | compare the paper's methods | the `methods` module | `methods` |
//! | serialise results as the command does | | `serde` |
//!
//! The default feature, `cli`, turns on all of these and builds the `fftfit` command. `mpi`
//! adds its `--mpi` option.
//!
//! The solver is that of A. O. Korotkevich, *Optimizing the size of array for modern discrete
//! Fourier transform libraries* (2023), carried out in integers.

// The planner alone has no use for some of what the other modules share with it.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports, unreachable_pub))]

#[cfg(feature = "measure")]
mod backends;
#[cfg(feature = "runs")]
pub mod calibrate;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod cluster;
mod error;
#[cfg(feature = "fft")]
mod fft;
mod grid;
mod input;
#[cfg(feature = "measure")]
pub mod measure;
mod memory;
#[cfg(feature = "methods")]
pub mod methods;
#[cfg(feature = "runs")]
#[doc(hidden)]
pub mod options;
mod plan;
#[cfg(feature = "measure")]
mod process;
mod progress;
mod smooth;
#[doc(hidden)]
pub mod speed;
mod table;
mod text;
#[cfg(feature = "measure")]
mod timing;
mod warning;
mod wide;

#[cfg(feature = "runs")]
pub use cluster::accounting;
pub use cluster::jobs::Job;
pub use error::Error;
pub use grid::{
    axis::Transform,
    choices::{Dealias, Precision, Reserve},
    layout::Pencil,
    pad::Pad,
    parallel_fft::ParallelFft,
    shape::Shape,
};
pub use input::{ByteSize, Percent, Spacing, parse_length};
pub use memory::Budget;
#[cfg(feature = "detect")]
pub use memory::{MemoryLimit, MemoryReport, available_memory};
pub use plan::{Footprint, GridCheck, GridPlan, Planner, Request, plan_grid};
pub use smooth::{Backend, Factors, LengthRule, next_fast_len, prev_fast_len};
pub use speed::Faster;
#[cfg(feature = "fft")]
pub use {
    fft::{Float, GridFft, GridFftBuilder},
    ndarray, num_complex,
};

// The unit tests reuse the kernels that are compiled into the library proper.
#[cfg(test)]
extern crate fftfit as _;

#[cfg(all(doctest, feature = "measure"))]
#[doc = include_str!("../README.md")]
struct Readme;
