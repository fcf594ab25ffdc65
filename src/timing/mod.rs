//! Times a grid's transform at several sizes, for `fftfit verify` and `fftfit tune`. A `Timer` does so
//! in this process, in the user's Python, on the ranks of an MPI job, or by running a user's program.

pub(crate) mod allocation;
pub(crate) mod in_process;
mod libraries;
pub(crate) mod measurement;
mod mode_choice;
#[cfg(feature = "mpi")]
pub(crate) mod mpi;
mod problems;
pub(crate) mod program;
pub(crate) mod python;
mod sampler;
pub(crate) mod settings;
pub(crate) mod stats;
pub(crate) mod stopwatch;
mod test_data;
pub(crate) mod timer;
pub(crate) mod warnings;
pub(crate) mod workload;

pub(crate) use libraries::open;

pub(crate) use mode_choice::sizes_in_the_time;
