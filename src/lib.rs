//! The largest FFT grid that fits in your memory and transforms fast.
//!
//! ```
//! let ram: fftfit::Budget = "64G".parse()?; // or fftfit::available_memory()?
//! let plan = fftfit::plan_grid(ram, 3, 3)?;
//! assert_eq!(plan.shape(), [1120, 1120, 1120]);
//! println!("{plan}");
//! # Ok::<(), fftfit::Error>(())
//! ```
//!
//! | To | Use | Feature |
//! |---|---|---|
//! | plan a grid | [`plan_grid`], or [`Planner`] for all options | |
//! | check a grid that you have | [`Planner::check`] | |
//! | find a fast length | [`next_fast_len`], [`prev_fast_len`], [`LengthRule`] | |
//! | detect the available memory | `available_memory`, `MemoryReport` | `detect` |
//! | allocate and transform the grid | `allocate` and `fft` of [`GridPlan`], and `GridFft` | `fft` |
//! | time sizes on this machine | the `measure` module | `measure` |
//! | plan for MPI ranks, or find the job to ask a cluster for | `Planner::ranks`, `Planner::request` | `cluster` |
//! | plan from the peak memory of past runs | the `calibrate` and `accounting` modules | `runs` |
//! | measure that peak by running a program | the `calibrate` module | `measure` |
//! | compare ways to search for a fast length | the `methods` module | `methods` |
//! | serialise results as the command does | | `serde` |
//!
//! A simulation code needs only `--no-default-features --features fft`, which includes `detect`. The default
//! feature, `cli`, turns on all of these and builds the `fftfit` command. `mpi` adds its `--mpi` option.
//!
//! A fast length has only small prime factors. The search for one is that of A. O. Korotkevich, *Optimizing
//! the size of array for modern discrete Fourier transform libraries* (2023), carried out in integers.

// This comes first, so that the reference lists a plan's `allocate` and `fft` before its cluster methods.
#[cfg(feature = "fft")]
mod fft;

#[cfg(feature = "measure")]
mod backends;
#[cfg(feature = "runs")]
pub mod calibrate;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
#[cfg(feature = "cluster")]
mod cluster;
#[cfg(feature = "runs")]
mod command_line;
#[cfg(feature = "runs")]
mod csv_file;
mod error;
mod extension;
mod flags;
mod grid;
mod input;
#[cfg(feature = "serde")]
mod json;
#[cfg(feature = "measure")]
pub mod measure;
mod memory;
#[cfg(feature = "methods")]
pub mod methods;
#[cfg(feature = "runs")]
#[doc(hidden)]
pub mod options;
#[cfg(feature = "page")]
mod page;
mod plan;
#[cfg(feature = "measure")]
mod process;
#[cfg(feature = "measure")]
mod progress;
#[cfg(feature = "runs")]
mod settings;
mod smooth;
#[doc(hidden)]
pub mod speed;
#[cfg(feature = "cluster")]
mod table;
mod text;
#[cfg(feature = "measure")]
mod timing;
mod warning;
mod wide;

#[cfg(feature = "runs")]
pub use cluster::accounting;
#[cfg(feature = "cluster")]
pub use cluster::{jobs::Job, layout::Pencil, parallel_fft::ParallelFft, request::Request};
pub use error::Error;
pub use grid::{
    axis::Transform,
    choices::{Dealias, Precision, Reserve},
    pad::Pad,
    shape::Shape,
};
pub use input::{ByteSize, Percent, Spacing, parse_length};
pub use memory::Budget;
#[cfg(feature = "detect")]
pub use memory::{MemoryLimit, MemoryReport, available_memory};
pub use plan::{Footprint, GridCheck, GridPlan, Planner, Ram, plan_grid};
pub use smooth::{Backend, Factors, LengthRule, next_fast_len, prev_fast_len};
pub use speed::Faster;
#[cfg(feature = "fft")]
pub use {
    fft::{Float, GridFft, GridFftBuilder},
    ndarray, num_complex,
};

// Linking the ordinary build of this crate lets the unit tests reuse the FFT kernels that are compiled into it.
#[cfg(test)]
extern crate fftfit as _;

#[cfg(all(doctest, feature = "measure"))]
#[doc = include_str!("../README.md")]
struct Readme;

#[cfg(all(doctest, feature = "fft"))]
#[doc = include_str!("../docs/solvers.md")]
struct Solvers;
