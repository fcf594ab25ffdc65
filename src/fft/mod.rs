//! `GridFft`, an in-place transform of a whole grid on rustfft's 1-D kernels.

pub(crate) mod alloc;
pub(crate) mod buffers;
pub(crate) mod columns;
pub(crate) mod engine;
mod float;
pub(crate) mod grid_fft;
pub(crate) mod helpers;
pub(crate) mod job;
pub(crate) mod kernels;
mod modes;
mod pairs;
mod planned;
mod real_rows;
mod rows;
mod sweep;
pub(crate) mod workers;

pub use float::Float;
pub use grid_fft::{GridFft, GridFftBuilder};
