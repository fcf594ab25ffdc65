//! What the options of a grid are read into, and written from.

use std::fmt::Display;

use super::setting::Setting;
use crate::{
    grid::description::Description, memory::Budget, message::Message, plan::Planner, text::join,
    warning::Risk,
};

/// All that was stated of a grid and its memory.
#[derive(Clone, Default)]
pub(crate) struct Stated {
    pub(crate) planner: Planner,
    pub(crate) budget: Option<Budget>,
    /// Whether the ranks and the memory are those of the running Slurm job.
    pub(crate) is_this_job: bool,
    /// Second readings of what was typed.
    pub(crate) ambiguities: Vec<Risk>,
}

/// A row of a table.
pub(crate) type Row = Setting<Access>;

pub(crate) struct Access {
    /// Reads the option's text, or says what is wrong with it.
    pub(crate) read: fn(&mut Stated, &str) -> Result<(), Message>,
    /// Gives a text for each time that the option must be given, so none if it is not set.
    pub(crate) write: fn(&Stated) -> Vec<String>,
}

impl Stated {
    pub(crate) fn description(&self) -> &Description {
        self.planner.description()
    }
}

/// The texts for some `values`, such as those of an `Option`.
pub(super) fn each(values: impl IntoIterator<Item = impl Display>) -> Vec<String> {
    values.into_iter().map(|value| value.to_string()).collect()
}

/// One text for a list of `values`, unless it is empty.
pub(super) fn as_a_list(values: &[impl Display]) -> Vec<String> {
    each((!values.is_empty()).then(|| join(values, ",")))
}

/// A switch has no value, so its text is empty.
pub(super) fn if_on(is_on: bool) -> Vec<String> {
    each(is_on.then_some(""))
}
