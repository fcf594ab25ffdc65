//! Where the runs of a program come from. fftfit first learns from them, and only then asks its question.

use super::answer::{
    calibration::Calibration,
    checking::{CalibratedCheck, CalibratedRequest},
};
use crate::{error::Error, memory::Budget, plan::Planner};

pub(crate) trait Teacher {
    fn plan(&self, planner: &Planner, budget: Budget) -> Result<Calibration, Error>;
    fn check(
        &self,
        planner: &Planner,
        lengths: &[u64],
        budget: Budget,
    ) -> Result<CalibratedCheck, Error>;
    fn request(
        &self,
        planner: &Planner,
        lengths: &[u64],
        budget: Budget,
    ) -> Result<CalibratedRequest, Error>;
}
