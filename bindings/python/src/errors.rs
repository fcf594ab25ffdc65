//! The library's errors as Python's exceptions.

use fftfit::{
    Error::{BudgetTooSmall, OutOfMemory},
    options::{Task, with_keywords},
};
use pyo3::{
    exceptions::{PyMemoryError, PyValueError},
    prelude::*,
};

/// A `message`, with the keywords of the function for `task` in place of flags.
pub(crate) fn with_keywords_of(task: Task, message: &str) -> String {
    match task {
        // There `shape` is the grid to check, so the option has another name.
        Task::Check => with_keywords(&message.replace("--shape", "run_shape")),
        _ => with_keywords(message),
    }
}

/// The exception for an `error`, with keywords in place of flags.
pub(crate) fn raise(error: fftfit::Error) -> PyErr {
    exception(&error, with_keywords(&error.to_string()))
}

/// [`raise`], in the function for `task`.
pub(crate) fn raise_in(task: Task, error: &fftfit::Error) -> PyErr {
    exception(error, with_keywords_of(task, &error.to_string()))
}

fn exception(error: &fftfit::Error, message: String) -> PyErr {
    match error {
        BudgetTooSmall { .. } | OutOfMemory { .. } => PyMemoryError::new_err(message),
        _ => PyValueError::new_err(message),
    }
}
