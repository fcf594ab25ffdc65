//! Options by name and as text, for the command and the bindings. This is no part of the public
//! interface, and may change in any release.
//!
//! Each option is one row of a table, which gives its name, its help and how it is read.

#[cfg(feature = "runs")]
mod by_runs;
mod given;
mod grid;
#[cfg(feature = "runs")]
mod past;
mod readers;
mod restating;
mod setting;
mod tables;
mod tasks;
#[cfg(feature = "measure")]
mod timing;

pub use restating::keywords_of;
pub use setting::{Setting, Task};
pub use tables::with_keywords;
pub use tasks::Options;

pub use crate::plan::{Lengths, Picture, cells_of};
#[cfg(feature = "measure")]
pub use crate::timing::python::use_python;
