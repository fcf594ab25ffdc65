//! What the planning options are read into.

use crate::{grid::description::Description, memory::Budget, warning::Warning};

/// A planner's options and its budget, as they were given.
#[derive(Default)]
pub(crate) struct Inputs {
    pub(crate) description: Description,
    pub(crate) budget: Option<Budget>,
    /// The second reading of `--shape`, if it has one.
    pub(crate) ambiguity: Option<Warning>,
    /// The file that `--like` names.
    pub(crate) script_file: Option<String>,
    pub(crate) is_for_this_job: bool,
}
