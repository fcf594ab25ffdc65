//! The library's errors as Python's exceptions.

use fftfit::{
    Error::{BudgetTooSmall, OutOfMemory},
    options::{Task, keyword_of, with_flags_renamed},
};
use pyo3::{
    exceptions::{PyMemoryError, PyValueError},
    prelude::*,
};

/// The `message`, with each flag replaced by its keyword in the Python function for `task`.
pub(crate) fn spelt_for(task: Task, message: &str) -> String {
    with_flags_renamed(message, |flag| match flag {
        // There `shape` is the grid itself, so the option has another name.
        "--shape" if task.takes_a_grid() => "run_shape".into(),
        _ => keyword_of(flag),
    })
}

/// The exception for an `error`, with keywords in place of flags.
pub(crate) fn raise(error: fftfit::Error) -> PyErr {
    exception(&error, with_flags_renamed(&error.with_flags(), keyword_of))
}

/// [`raise`], in the function for `task`.
pub(crate) fn raise_in(task: Task, error: &fftfit::Error) -> PyErr {
    exception(error, spelt_for(task, &error.with_flags()))
}

fn exception(error: &fftfit::Error, message: String) -> PyErr {
    match error {
        BudgetTooSmall { .. } | OutOfMemory { .. } => PyMemoryError::new_err(message),
        _ => PyValueError::new_err(message),
    }
}
