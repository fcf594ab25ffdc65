//! Runs `verify --mpi` and `tune --mpi`, which plan a grid for the running MPI job and time FFTW-MPI on its ranks.

use super::{answer::Answer, given::Options};
use crate::{
    backends::world::World,
    error::Error,
    progress::{Listener, OnProgress},
    settings::setting::Task,
    smooth::Backend,
};

impl Options {
    /// The answer of `verify` or `tune`, on the ranks of this `world`.
    pub(crate) fn answer_on(
        &self,
        world: &World,
        on_progress: OnProgress,
    ) -> Result<Answer, Error> {
        self.refuse_contradictions()?;
        if self.has("--backend") && self.inputs.description.backend() != Backend::Fftw {
            return Err(Error::option("--backend", "must be fftw with --mpi; leave it out"));
        }
        let plan = world.plan(&self.planner(), self.inputs.budget.clone())?;
        let listener = Listener::new(on_progress);
        if self.task == Task::Tune {
            self.tuner.run_on_ranks(&plan, world, listener).map(Answer::Tuning)
        } else {
            self.verifier.run_on_ranks(&plan, world, listener).map(Answer::Verification)
        }
    }
}
