//! The values of the planning options, once they have been parsed.

use crate::{grid::description::Description, memory::Budget, warning::Warning};

/// The options that describe a grid and a program, and the memory budget from `--ram` or `--ram-per-rank`.
#[derive(Default)]
pub(crate) struct Inputs {
    pub(crate) description: Description,
    pub(crate) budget: Option<Budget>,
    /// A warning that `--shape` is ambiguous, if it is.
    pub(crate) shape_warning: Option<Warning>,
    /// The job script that `--like` names.
    pub(crate) script_file: Option<String>,
    /// Whether `--this-job` was given, which takes the ranks and the memory from the running Slurm job.
    pub(crate) is_for_this_job: bool,
}
