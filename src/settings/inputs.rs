//! The values of the planning options, once they have been parsed.

use crate::{grid::description::Description, memory::Budget, warning::Warning};

/// A planner's options and its budget, as they were given.
#[derive(Default)]
pub(crate) struct Inputs {
    pub(crate) description: Description,
    pub(crate) budget: Option<Budget>,
    /// A warning that `--shape` is ambiguous, if it is.
    pub(crate) shape_warning: Option<Warning>,
    /// The file that `--like` names.
    pub(crate) script_file: Option<String>,
    pub(crate) is_for_this_job: bool,
}
