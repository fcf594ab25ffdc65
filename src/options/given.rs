//! The builders that options are read into.

use std::mem::take;

#[cfg(feature = "measure")]
use crate::measure::{Tuner, Verifier};
#[cfg(feature = "runs")]
use crate::{
    accounting::Accounting,
    calibrate::{Calibrator, PastJob, Run},
};
use crate::{memory::Budget, message::Message, plan::Planner, warning::Risk};

#[derive(Default)]
pub(super) struct Given {
    pub(super) planner: Planner,
    pub(super) budget: Option<Budget>,
    /// Second readings of what was typed.
    pub(super) ambiguities: Vec<Risk>,
    #[cfg(feature = "measure")]
    pub(super) verifier: Verifier,
    #[cfg(feature = "measure")]
    pub(super) tuner: Tuner,
    #[cfg(feature = "runs")]
    pub(super) calibrator: Calibrator,
    #[cfg(feature = "runs")]
    pub(super) runs: Vec<Run>,
    #[cfg(feature = "runs")]
    pub(super) jobs: Vec<PastJob>,
    #[cfg(feature = "runs")]
    pub(super) report_files: Vec<String>,
    /// What stands in place of standard input.
    #[cfg(feature = "runs")]
    pub(super) pasted: Option<Accounting>,
}

/// Calls a `method` of `builder` with a `value`, if that could be read.
pub(super) fn set<B: Default, T>(
    builder: &mut B,
    method: impl FnOnce(B, T) -> B,
    value: Result<T, impl Into<Message>>,
) -> Result<(), Message> {
    let value = value.map_err(Into::into)?;
    *builder = method(take(builder), value);
    Ok(())
}
