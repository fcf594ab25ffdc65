//! Parses options from their names and text, and runs the subcommand that they are for. The command, the language
//! bindings and the web page share this module. It is not part of the public interface, and may change in any release.
//!
//! ```
//! use fftfit::options::{Options, Task};
//!
//! let answer = Options::from_line(Task::Plan, "ram=10TB")?.answer()?;
//! assert!(answer.to_string().starts_with("N = 476280"));
//! # Ok::<(), fftfit::Error>(())
//! ```

mod answer;
mod answering;
mod detecting;
#[cfg(feature = "measure")]
mod files;
mod given;
mod grids;
#[cfg(feature = "measure")]
mod job_script;
mod keywords;
mod lengths;
mod names;
#[cfg(feature = "mpi")]
mod on_ranks;
mod reading;
#[cfg(feature = "measure")]
mod running;
mod table;
#[cfg(feature = "measure")]
mod timing_rows;

pub use answer::{Answer, Requests};
#[cfg(feature = "cli")]
pub(crate) use given::FOR_THE_SCHEDULER;
pub use given::Options;
pub use keywords::keywords_of;
pub use lengths::Lengths;
pub use names::{keyword_of, message_of, with_flags_renamed};

#[cfg(feature = "page")]
pub use crate::page::{Picture, cells_of};
pub use crate::settings::setting::{Setting, Task};
pub use crate::{cluster::report::requests::requests_as_cells, command_line::command_line};
#[cfg(feature = "measure")]
pub use crate::{progress::Progress, timing::python::use_python};
