//! A question whose types say what was meant, and the one function that answers it.

use super::answer::{Answer, Requests};
#[cfg(feature = "runs")]
use crate::calibrate::{Calibrator, Run};
#[cfg(feature = "measure")]
use crate::{
    calibrate::GivenGrid,
    measure::{Tuner, Verifier},
    process::Program,
};
use crate::{
    error::Error,
    memory::Budget,
    plan::Planner,
    progress::{GoOn, Listener},
};

/// What a user asks, with nothing left open.
pub struct Question {
    pub(super) asked: Asked,
    pub(super) planner: Planner,
    pub(super) budget: Budget,
}

pub(super) enum Asked {
    /// What is the largest fast grid that fits?
    Plan(Holds),
    /// Does the grid with these lengths fit?
    Check(Vec<u64>, Holds),
    /// What job holds the grid with these lengths?
    Request(Vec<u64>, Holds),
    /// The same, for each of several grids.
    Requests(Vec<Vec<u64>>, Holds),
    /// Is the planned size faster than its neighbours?
    #[cfg(feature = "measure")]
    Verify(Verifier),
    /// Which size near the planned one is the fastest?
    #[cfg(feature = "measure")]
    Tune(Tuner),
}

/// How it is known what the program holds.
pub(super) enum Holds {
    /// The planner has it.
    Stated,
    /// These past runs show it.
    #[cfg(feature = "runs")]
    Shown(Calibrator, Vec<Run>),
    /// This program is to be tried at small sizes.
    #[cfg(feature = "measure")]
    Tried(Calibrator, Program),
}

#[cfg_attr(not(feature = "measure"), expect(unused_variables, reason = "no work is long"))]
impl Question {
    /// The answer. Long work tells `go_on` how far it has come, and stops if that returns false.
    ///
    /// # Errors
    /// Those of the builder that does the work, such as [`Planner::plan`].
    pub fn answer(&self, go_on: GoOn) -> Result<Answer, Error> {
        let listener = Listener::new(go_on);
        Ok(match &self.asked {
            Asked::Plan(holds) => self.plan(holds, listener)?,
            Asked::Check(lengths, holds) => self.check(lengths, holds, listener)?,
            Asked::Request(lengths, holds) => self.request(lengths, holds, listener)?,
            Asked::Requests(grids, holds) => {
                let answers = grids.iter().map(|lengths| self.request(lengths, holds, listener));
                Answer::Requests(Requests::new(answers.collect::<Result<_, _>>()?))
            }
            #[cfg(feature = "measure")]
            Asked::Verify(verifier) => Answer::Verification(
                verifier.run_for(&self.planner.plan(self.budget.clone())?, listener)?,
            ),
            #[cfg(feature = "measure")]
            Asked::Tune(tuner) => {
                Answer::Tuning(tuner.run_for(&self.planner.plan(self.budget.clone())?, listener)?)
            }
        })
    }

    fn plan(&self, holds: &Holds, listener: Listener) -> Result<Answer, Error> {
        let Self { planner, budget, .. } = self;
        match holds {
            Holds::Stated => planner.plan(budget.clone()).map(Answer::Plan),
            #[cfg(feature = "runs")]
            Holds::Shown(calibrator, runs) => {
                calibrator.from_runs(runs, planner, budget.clone()).map(Answer::Calibration)
            }
            #[cfg(feature = "measure")]
            Holds::Tried(calibrator, program) => calibrator
                .run_for(program, planner, budget.clone(), listener)
                .map(Answer::Calibration),
        }
    }

    fn check(&self, lengths: &[u64], holds: &Holds, listener: Listener) -> Result<Answer, Error> {
        let Self { planner, budget, .. } = self;
        match holds {
            Holds::Stated => planner.check(lengths, budget.clone()).map(Answer::Check),
            #[cfg(feature = "runs")]
            Holds::Shown(calibrator, runs) => calibrator
                .check_from_runs(runs, planner, lengths, budget.clone())
                .map(Answer::CheckByRuns),
            #[cfg(feature = "measure")]
            Holds::Tried(calibrator, program) => {
                let given = GivenGrid::new(planner, lengths, budget.clone(), true)?;
                calibrator
                    .by_trials(program, &given, listener, GivenGrid::check)
                    .map(Answer::CheckByRuns)
            }
        }
    }

    fn request(&self, lengths: &[u64], holds: &Holds, listener: Listener) -> Result<Answer, Error> {
        let Self { planner, budget, .. } = self;
        match holds {
            Holds::Stated => planner.request(lengths, budget.clone()).map(Answer::Request),
            #[cfg(feature = "runs")]
            Holds::Shown(calibrator, runs) => calibrator
                .request_from_runs(runs, planner, lengths, budget.clone())
                .map(Answer::RequestByRuns),
            #[cfg(feature = "measure")]
            Holds::Tried(calibrator, program) => {
                let given = GivenGrid::new(planner, lengths, budget.clone(), true)?;
                calibrator
                    .by_trials(program, &given, listener, GivenGrid::request)
                    .map(Answer::RequestByRuns)
            }
        }
    }
}
