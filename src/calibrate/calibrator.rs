//! The builder that turns runs into a plan or a check. What it does with a program is in `trials`.

#[cfg(feature = "measure")]
use std::time::Duration;

use super::{
    answer::{
        calibration::Calibration,
        checking::{CalibratedCheck, CalibratedRequest, GivenGrid},
    },
    bounds::{
        self,
        run::{Run, Source},
    },
    evidence::{Evidence, Origin},
};
use crate::{error::Error, grid::model::Model, memory::Budget, plan::Planner};

/// Learns what a real program holds, from past runs or by running it at small sizes. With that it
/// finds the largest fast grid at which the program fits, or the job for a given grid.
///
/// Each trial stays within a quarter of the budget, on top of any large overhead, and within half of
/// the memory that is free here.
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct Calibrator {
    pub(super) trial_ranks: Option<u32>,
    #[cfg(feature = "measure")]
    pub(super) time: Option<Duration>,
    #[cfg(feature = "measure")]
    pub(super) prove: bool,
    #[cfg(feature = "measure")]
    pub(super) template: Option<crate::process::Template>,
}

impl Calibrator {
    /// Trials for up to 60 s, and no proof.
    pub fn new() -> Self {
        Self::default()
    }

    /// How many ranks the trials use, or past runs used if they do not say. Each printed or past peak
    /// is then that of one rank.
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
    /// assert_eq!(found.plan().n(), 735);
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
        let mut planner = planner.clone();
        let description = planner.description();
        let has_axes = description.dims.is_some() || description.shape.is_some();
        if let Some(dims) = runs.iter().find_map(Run::dims).filter(|_| !has_axes) {
            planner = planner.dims(dims as u32);
        }
        let budget = budget.into();
        let model = planner.free_model(budget.clone())?;
        model.fast_sides()?;
        Calibration::new(&self.evidence_of_runs(runs, &model)?, &planner, &budget)
    }

    /// Judges the grid with these `lengths` by `runs` that have already been made.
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
        let (given, model) = grid_and_model(runs, planner, lengths, budget.into())?;
        given.check(&self.evidence_of_runs(runs, &model)?)
    }

    /// Finds the job for the grid with these `lengths`, by `runs` that have already been made.
    ///
    /// ```
    /// use fftfit::{Planner, calibrate::Calibrator};
    ///
    /// let runs = ["512=900M@32".parse()?, "512=320M@128".parse()?, "768=790M@128".parse()?];
    /// let planner = Planner::new().real(true).ranks_per_node(128);
    /// let found = Calibrator::new().request_from_runs(&runs, &planner, &[2048; 3], 250 << 30)?;
    /// println!("sbatch {} job.sh", found.job().expect("a job holds it").sbatch());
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
        let (given, model) = grid_and_model(runs, planner, lengths, budget.into())?;
        given.request(&self.evidence_of_runs(runs, &model)?)
    }

    /// What past `runs` on the grids of `model` show.
    pub(crate) fn evidence_of_runs<'a>(
        &self,
        runs: &[Run],
        model: &'a Model,
    ) -> Result<Evidence<'a>, Error> {
        self.validate()?;
        #[cfg(feature = "measure")]
        self.require_no_program()?;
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
        if model.is_on_gpu() && runs.iter().any(|run| run.source == Source::Scheduler) {
            let reason = format!(
                "tells of main memory, and --gpu plans for a card's; give the peak that your framework or \
                 nvidia-smi reported for one card, as in --run 512^3=14G"
            );
            return Err(Error::option("--job", reason));
        }
        let mut shaped = Vec::new();
        for run in runs {
            let cpus = run.job.as_ref().and_then(|job| job.cpus);
            let ranks = run
                .ranks()
                .or(self.trial_ranks)
                .or(cpus.map(|cpus| (cpus / model.threads()).max(run.nodes().unwrap_or(1))));
            shaped.push(ranks.into_iter().fold(run.shaped_by(model)?, Run::on_ranks));
        }
        shaped.sort_by_cached_key(|run| (run.grid_in(model).points(), run.ranks()));
        bounds::estimate::evidence(model, shaped, Origin::Past)
            .map_err(|reason| Error::option(runs[0].option(), format!("cannot be used: {reason}")))
    }

    pub(super) fn validate(&self) -> Result<(), Error> {
        #[cfg(feature = "measure")]
        if self.time.is_some_and(|time| time.is_zero()) {
            return Err(Error::option("--time", "must be more than 0 seconds"));
        }
        if self.trial_ranks == Some(0) {
            return Err(Error::option("--trial-ranks", "must be at least 1"));
        }
        Ok(())
    }
}

/// The grid with these `lengths`, and the model of the grids that past `runs` were made on.
fn grid_and_model<'a>(
    runs: &[Run],
    planner: &Planner,
    lengths: &'a [u64],
    budget: Budget,
) -> Result<(GivenGrid<'a>, Model), Error> {
    let mut planner = planner.clone();
    // A lone length is a side if the runs have several axes.
    if let (Some(dims), [_], None) =
        (runs.iter().find_map(Run::dims), lengths, planner.description().dims)
    {
        planner = planner.dims(dims as u32);
    }
    let uses_n = runs.iter().any(|run| run.shape().is_none());
    let given = GivenGrid::new(&planner, lengths, budget, uses_n)?;
    let model = given.of_runs.free_model(given.budget.clone())?;
    Ok((given, model))
}

pub(crate) struct PastRuns<'a> {
    pub(crate) calibrator: &'a Calibrator,
    pub(crate) runs: &'a [Run],
}
impl super::teacher::Teacher for PastRuns<'_> {
    fn plan(&self, planner: &Planner, budget: Budget) -> Result<Calibration, Error> {
        self.calibrator.from_runs(self.runs, planner, budget)
    }
    fn check(
        &self,
        planner: &Planner,
        lengths: &[u64],
        budget: Budget,
    ) -> Result<CalibratedCheck, Error> {
        self.calibrator.check_from_runs(self.runs, planner, lengths, budget)
    }
    fn request(
        &self,
        planner: &Planner,
        lengths: &[u64],
        budget: Budget,
    ) -> Result<CalibratedRequest, Error> {
        self.calibrator.request_from_runs(self.runs, planner, lengths, budget)
    }
}
