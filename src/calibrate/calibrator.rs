//! `Calibrator`, and its methods that answer from past runs. Those that run a program are in `trials/conduct.rs`.

use super::{
    answer::{
        calibrated::{CalibratedCheck, CalibratedRequest},
        calibration::Calibration,
    },
    evidence::Evidence,
    run::{Origin, Run},
    run_source::RunSource,
};
use crate::{error::Error, memory::Budget, plan::Planner};

/// Estimates a program's memory use, from past runs or by running it at small sizes. With that it
/// finds the largest fast grid at which the program fits, or the job for a given grid.
///
/// Each of these small runs, or *trials*, stays within a quarter of the memory budget, on top of any large overhead,
/// and within half of the memory that is free on this machine.
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct Calibrator {
    pub(super) trial_ranks: Option<u32>,
    #[cfg(feature = "measure")]
    pub(super) for_trials: super::trials::TrialOptions,
}

impl Calibrator {
    /// A calibrator that allows 60 s for its trials, and does not test its answer with a run at the full size.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the number of ranks of the trials, and of each past run that does not state its own. A peak that the
    /// program prints, or that of a past run, is then read as one rank's.
    pub fn trial_ranks(mut self, ranks: u32) -> Self {
        self.trial_ranks = Some(ranks);
        self
    }

    /// Plans from `runs` that have already been made, and starts nothing.
    ///
    /// ```
    /// use fftfit::{Planner, calibrate::Calibrator};
    ///
    /// let runs = ["256=3.4G".parse()?, "384=10.9G".parse()?];
    /// let found = Calibrator::new().from_runs(&runs, &Planner::new().dims(3), 80 << 30)?;
    /// assert_eq!(found.plan().n(), 729);
    /// # Ok::<(), fftfit::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::InvalidOption`] for no runs, for figures that do not grow as the grid does, or with
    /// options that need a program; and those of [`Planner::plan`].
    pub fn from_runs(
        &self,
        runs: &[Run],
        planner: &Planner,
        budget: impl Into<Budget>,
    ) -> Result<Calibration, Error> {
        self.past(runs)?.plan(planner, budget.into())
    }

    /// Checks whether the grid with these `lengths` fits, going by `runs` that have already been made.
    ///
    /// # Errors
    /// As [`from_runs`](Self::from_runs) and [`Planner::check`].
    pub fn check_from_runs(
        &self,
        runs: &[Run],
        planner: &Planner,
        lengths: &[u64],
        budget: impl Into<Budget>,
    ) -> Result<CalibratedCheck, Error> {
        self.past(runs)?.check(planner, lengths, budget.into())
    }

    /// Finds the job for the grid with these `lengths`, by `runs` that have already been made.
    ///
    /// ```
    /// use fftfit::{Planner, calibrate::Calibrator};
    ///
    /// let runs = ["512=900M@32".parse()?, "512=320M@128".parse()?, "768=790M@128".parse()?];
    /// let planner = Planner::new().real(true).ranks_per_node(128);
    /// let found = Calibrator::new().request_from_runs(&runs, &planner, &[2048; 3], 250 << 30)?;
    /// println!("sbatch {} job.sh", found.job().expect("a job fits it").sbatch());
    /// # Ok::<(), fftfit::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`from_runs`](Self::from_runs) and [`Planner::check`].
    pub fn request_from_runs(
        &self,
        runs: &[Run],
        planner: &Planner,
        lengths: &[u64],
        budget: impl Into<Budget>,
    ) -> Result<CalibratedRequest, Error> {
        self.past(runs)?.request(planner, lengths, budget.into())
    }

    /// Validates past `runs`, and makes them a [`RunSource`].
    pub(crate) fn past<'a>(&self, runs: &'a [Run]) -> Result<PastRuns<'a>, Error> {
        self.validate()?;
        #[cfg(feature = "measure")]
        self.for_trials.require_none()?;
        let has_a_zero = |run: &Run| {
            let has_empty_axis = run.shape().is_some_and(|shape| shape.contains(&0));
            has_empty_axis
                || run.n() == 0
                || run.peak_bytes() == 0
                || run.ranks() == Some(0)
                || run.nodes() == Some(0)
        };
        if runs.is_empty() || runs.iter().any(has_a_zero) {
            let reason = "needs a run whose side, peak and ranks are at least 1";
            return Err(Error::option("--run", reason));
        }
        Ok(PastRuns { runs, usual_ranks: self.trial_ranks })
    }

    pub(super) fn validate(&self) -> Result<(), Error> {
        if self.trial_ranks == Some(0) {
            return Err(Error::option("--trial-ranks", "must be at least 1"));
        }
        Ok(())
    }
}

pub(crate) struct PastRuns<'a> {
    runs: &'a [Run],
    /// The ranks of a run that does not say.
    usual_ranks: Option<u32>,
}

impl RunSource for PastRuns<'_> {
    fn evidence(
        &self,
        planner: &Planner,
        budget: &Budget,
        _points: Option<f64>,
    ) -> Result<Evidence, Error> {
        let model = planner.free_model(budget.clone())?;
        if model.is_on_gpu() && self.runs.iter().any(|run| run.origin == Origin::Scheduler) {
            let reason = "reports host memory, but --gpu plans for GPU memory; give the peak that your framework or \
                          nvidia-smi reported for one GPU, as in --run 512^3=14G";
            return Err(Error::option("--job", reason));
        }
        let mut shaped = Vec::new();
        for run in self.runs {
            let cpus = run.job.as_ref().and_then(|job| job.cpus);
            let by_cpus = cpus.map(|cpus| (cpus / model.threads()).max(run.nodes().unwrap_or(1)));
            let ranks = run.ranks().or(self.usual_ranks).or(by_cpus);
            shaped.push(ranks.into_iter().fold(run.shaped_by(&model)?, Run::on_ranks));
        }
        shaped.sort_by_cached_key(|run| (run.grid_in(&model).points(), run.ranks()));
        Evidence::of_past_runs(shaped, &model).map_err(|reason| {
            Error::option(self.runs[0].option(), format!("cannot be used: {reason}"))
        })
    }

    fn dims(&self) -> Option<usize> {
        self.runs.iter().find_map(Run::dims)
    }

    fn uses_n(&self) -> bool {
        self.runs.iter().any(|run| run.shape().is_none())
    }
}
