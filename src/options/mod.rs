//! From options by name to a question and its answer, for the command and the bindings. This is no part
//! of the public interface, and may change in any release.
//!
//! ```
//! use fftfit::options::{Options, Task};
//!
//! let question = Options::from_line(Task::Plan, "ram=10TB")?.resolve()?;
//! assert!(question.answer(&|_| true)?.to_string().starts_with("N = 476280"));
//! # Ok::<(), fftfit::Error>(())
//! ```

mod answer;
#[cfg(feature = "runs")]
mod evidence;
mod given;
#[cfg(feature = "mpi")]
mod on_ranks;
#[cfg(feature = "runs")]
mod past;
mod question;
mod reading;
mod resolving;
mod restating;
mod tables;
#[cfg(feature = "measure")]
mod timing;

pub use answer::{Answer, Requests};
pub use question::Question;
pub use reading::Options;
pub use restating::keywords_of;

#[cfg(feature = "measure")]
pub use crate::timing::python::use_python;
pub use crate::{
    message::{Message, Remedy},
    plan::{Lengths, Picture, cells_of, requests_as_cells},
    progress::Progress,
    settings::{
        setting::{Setting, Task, keyword_of},
        words::command_line,
    },
    text::quoted,
};

/// The warnings of a `report`, with their options kept apart.
#[cfg(feature = "detect")]
pub fn warnings_of(report: &crate::MemoryReport) -> Vec<Message> {
    report.warning_values().messages()
}
