//! Timing NumPy and SciPy, in the user's own Python.

mod interpreter;
mod timer;

pub use interpreter::use_python;
pub(super) use timer::{PythonTimer, library_of};
