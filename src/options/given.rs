//! The builders that options are read into.

use std::mem::take;

#[cfg(feature = "runs")]
use crate::calibrate::{Calibrator, Run};
#[cfg(feature = "measure")]
use crate::measure::{Tuner, Verifier};
use crate::{memory::Budget, plan::Planner, warning::Risk};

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
}

/// Calls a `method` of `builder` with a `value`, if that could be read.
pub(super) fn set<B: Default, T>(
    builder: &mut B,
    method: impl FnOnce(B, T) -> B,
    value: Result<T, String>,
) -> Result<(), String> {
    let value = value?;
    *builder = method(take(builder), value);
    Ok(())
}
