//! Runs a user's program, measures its memory and stops it.
//!
//! A `Tree` samples the program's processes, through `/proc` on Linux or less exactly through sysinfo elsewhere. A
//! `Leader` starts and signals them, on Unix or on Windows. The rest is the same everywhere.

mod allocator;
#[cfg(target_os = "linux")]
mod linux;
#[cfg(target_os = "macos")]
mod macos;
mod output;
mod peaks;
mod phases;
mod plain_text;
mod portable;
mod printed_size;
mod program;
mod query;
mod rank;
mod runner;
mod scanner;
mod snapshot;
mod stop;
mod template;
#[cfg(unix)]
mod unix;
mod usage;
#[cfg(windows)]
mod windows;

pub use program::Program;
pub use template::Template;
pub(crate) use {
    allocator::map_arrays_from,
    program::PROGRAM_TIME,
    query::{Reply, reply_of},
    usage::{Ending, Limits, Outcome, PeakSource, Phase, Printed, Usage},
};
