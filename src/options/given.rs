//! The builders that options are read into.

#[cfg(feature = "measure")]
use crate::measure::{Tuner, Verifier};
#[cfg(feature = "runs")]
use crate::{
    accounting::Accounting,
    calibrate::{Calibrator, PastJob, Run},
};
use crate::{
    message::Message,
    settings::{setting::Setting, stated::Stated},
};

/// The row of an option that is no part of a grid. It is written back as it was typed, so it only has a
/// function that reads it.
pub(super) type OtherRow = Setting<fn(&mut Given, &str) -> Result<(), Message>>;

#[derive(Default)]
pub(super) struct Given {
    pub(super) stated: Stated,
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
