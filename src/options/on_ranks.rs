//! Timing on the ranks of a running MPI job, which tell the planner how they lie.

use super::{answer::Answer, reading::Options};
use crate::{
    backends::world::World,
    error::Error,
    flag::BACKEND,
    progress::{GoOn, Listener},
    settings::setting::Task,
    smooth::Backend,
};

impl Options {
    /// The answer of `verify` or `tune`, on the ranks of this `world`.
    pub(crate) fn answer_on(&self, world: &World, go_on: GoOn) -> Result<Answer, Error> {
        let stated = &self.given.stated;
        if self.has(BACKEND) && stated.description().backend() != Backend::Fftw {
            return Err(Error::option(BACKEND, "must be fftw with --mpi; leave it out"));
        }
        let plan = world.plan(&stated.planner, self.stated_budget()?)?;
        let listener = Listener::new(go_on);
        if self.task == Task::Tune {
            self.given.tuner.run_on_ranks(&plan, world, listener).map(Answer::Tuning)
        } else {
            self.given.verifier.run_on_ranks(&plan, world, listener).map(Answer::Verification)
        }
    }
}
