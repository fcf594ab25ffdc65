//! `GridFft`, an in-place transform of a whole grid on rustfft's 1-D kernels.
//!
//! A `Problem` says what is to be transformed. The `Engine` runs one of the `passes` along each axis,
//! and shares the lines of each pass among its `threads`. `modes` has the wavenumbers of an axis, and
//! `resample` moves a spectrum from one grid to another. `alloc` allocates aligned arrays, and
//! `planned` makes the arrays and the transform for a `GridPlan`.

pub(crate) mod alloc;
pub(crate) mod engine;
mod float;
pub(crate) mod grid_fft;
mod modes;
pub(crate) mod passes;
mod planned;
pub(crate) mod problem;
mod resample;
pub(crate) mod threads;

pub use float::Float;
pub use grid_fft::{GridFft, GridFftBuilder};
