//! `fftfit._native`: calls into the library, with options as text and results as JSON.

mod answers;
mod arrays;
mod errors;
mod grid;
mod keywords;
mod lengths;
mod transform;

use pyo3::prelude::*;

/// The native part of fftfit. Use the names in `fftfit` itself.
#[pymodule]
mod _native {
    #[pymodule_export]
    use crate::{
        answers::{Answer, answer, available_memory, main},
        arrays::close_gaps,
        grid::Grid,
        keywords::keywords,
        lengths::{next_fast_len, prev_fast_len},
        transform::Transform,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
