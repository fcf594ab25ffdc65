//! From a program to a plan: the trials, the judgement of them, and the proof.

use std::time::{Duration, Instant};

use super::{
    answer::calibration::Calibration,
    bounds::run::Run,
    evidence::Evidence,
    trials::{
        ladder::{Execute, climb},
        launch::Launch,
        objections::{objection, surprises, unseen_ranks},
        printed::PeakReader,
        proof::{prove, require_provable},
        record::{Room, Trials},
        watched::mapped_limits,
    },
};
use crate::{
    error::Error,
    grid::model::Model,
    memory::{Budget, free_resident_memory},
    plan::Planner,
    process::{Ending, Limits, PROGRAM_TIME, PeakSource, Program, Template, Usage},
    progress::{Listener, Progress, patient},
    text::{bytes, join},
};

/// Finds the largest fast grid at which a real program fits, by running it at small ones.
///
/// Each trial stays within a quarter of the budget, on top of any large overhead, and within half of
/// the memory that is free here.
#[derive(Debug, Clone)]
#[must_use]
pub struct Calibrator {
    time: Duration,
    prove: bool,
    trial_ranks: Option<u32>,
    template: Option<Template>,
}

impl Default for Calibrator {
    fn default() -> Self {
        Self { time: PROGRAM_TIME, prove: false, trial_ranks: None, template: None }
    }
}

pub(crate) fn room_here() -> Result<Room, Error> {
    let mapped =
        mapped_limits(&Budget::detect()?).map(|(gauge, room)| (gauge, room.bytes())).collect();
    Ok(Room { resident: free_resident_memory()?, mapped })
}

impl Calibrator {
    /// Trials for up to 60 s, and no proof.
    pub fn new() -> Self {
        Self::default()
    }

    /// The time allowed for the trials.
    pub fn time(self, time: Duration) -> Self {
        Self { time, ..self }
    }

    /// Then runs the program once at the planned N, for up to ten times as long as expected.
    pub fn prove(self, prove: bool) -> Self {
        Self { prove, ..self }
    }

    /// Takes each trial's peak from the program's own output, for memory that cannot be watched: a
    /// GPU's, or that of ranks under `srun`. The largest match counts.
    pub fn peak(self, template: Template) -> Self {
        Self { template: Some(template), ..self }
    }

    /// How many ranks the trials use, or past runs used if they do not say. Each printed or past peak
    /// is then that of one rank.
    pub fn trial_ranks(self, ranks: u32) -> Self {
        Self { trial_ranks: Some(ranks), ..self }
    }

    /// Runs `program`, and plans with what it holds in place of the `planner`'s arrays and overhead.
    ///
    /// The `budget` is all that the program may use on a node of the target, which the planner's
    /// ranks and nodes describe. The program's own ranks must all run on this machine.
    ///
    /// # Errors
    /// [`Error::Program`] if the program is missing, fails, hangs, does not grow as the grid does,
    /// or leaves too little time or memory for a sound fit; [`Error::OutOfMemory`] if a proof cannot
    /// run here; and those of [`Planner::plan`].
    pub fn run(
        &self,
        program: &Program,
        planner: &Planner,
        budget: impl Into<Budget>,
    ) -> Result<Calibration, Error> {
        self.run_with_progress(program, planner, budget, |_| ())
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
        let mut planner = planner.clone().without_holding();
        let description = planner.description();
        let has_axes = description.dims.is_some() || description.shape.is_some();
        if let Some(dims) = runs.iter().find_map(Run::dims).filter(|_| !has_axes) {
            planner = planner.dims(dims as u32);
        }
        let budget = budget.into();
        let model = planner.free_model(budget.clone())?;
        model.fast_sides()?;
        Calibration::new(None, &self.evidence_of_runs(runs, &model)?, &planner, &budget)
    }

    /// What past `runs` on the grids of `model` show.
    pub(crate) fn evidence_of_runs<'a>(
        &self,
        runs: &[Run],
        model: &'a Model,
    ) -> Result<Evidence<'a>, Error> {
        self.validate()?;
        if self.prove || self.template.is_some() {
            let option = if self.prove { "--prove" } else { "--peak" };
            let reason = "needs a command, and --run starts none; give one of them";
            return Err(Error::option(option, reason));
        }
        let has_a_zero = |run: &Run| {
            let has_empty_axis = run.shape().is_some_and(|shape| shape.contains(&0));
            has_empty_axis || run.n() == 0 || run.peak_bytes() == 0 || run.ranks() == Some(0)
        };
        if runs.is_empty() || runs.iter().any(has_a_zero) {
            let reason = "needs a run whose side, peak and ranks are at least 1";
            return Err(Error::option("--run", reason));
        }
        let mut shaped = Vec::new();
        for run in runs {
            let ranks = run.ranks().or(self.trial_ranks);
            shaped.push(ranks.into_iter().fold(run.shaped_by(model)?, Run::on_ranks));
        }
        shaped.sort_by_cached_key(|run| (run.grid_in(model).points(), run.ranks()));
        Evidence::of_figures(model, shaped)
            .map_err(|reason| Error::option("--run", format!("cannot be right: {reason}")))
    }

    /// Calibrates, and tells `listener` how it goes.
    ///
    /// # Errors
    /// As [`run`](Self::run).
    pub fn run_with_progress(
        &self,
        program: &Program,
        planner: &Planner,
        budget: impl Into<Budget>,
        listener: impl Fn(Progress),
    ) -> Result<Calibration, Error> {
        self.run_for(program, planner, budget.into(), Listener::new(&patient(listener)))
    }

    pub(crate) fn run_for(
        &self,
        program: &Program,
        planner: &Planner,
        budget: Budget,
        listener: Listener,
    ) -> Result<Calibration, Error> {
        let reader = self.reader(program, planner);
        let execute = self.executor(program, &reader, listener);
        let mut found = self.calibrate(program, planner, &budget, room_here()?, &execute)?;
        if self.prove {
            prove(program, self.peak_source(), &reader, &mut found, listener)?;
        }
        Ok(found)
    }

    pub(crate) fn reader<'a>(&self, program: &'a Program, planner: &Planner) -> PeakReader<'a> {
        PeakReader::new(program, self.trial_ranks, planner.description().gpu)
    }

    /// What runs `program` for one trial.
    pub(crate) fn executor(
        &self,
        program: &Program,
        reader: &PeakReader,
        listener: Listener,
    ) -> impl Fn(u64, Limits) -> Result<(Ending, Usage), Error> {
        let start = Instant::now();
        move |n, limits| {
            let tick = || listener.report("running", start.elapsed().div_duration_f64(self.time));
            let mut outcome = program.run(n, limits, &tick)?;
            if let Ending::Failed(status) = outcome.ending {
                return Err(program.failure(n, status, &outcome.last_lines));
            }
            if self.template.is_some() {
                outcome.usage.printed = reader.read(n, &outcome)?;
            }
            Ok((outcome.ending, outcome.usage))
        }
    }

    /// All but the proof, on a machine with this `room`.
    pub(crate) fn calibrate(
        &self,
        program: &Program,
        planner: &Planner,
        budget: &Budget,
        room: Room,
        execute: Execute,
    ) -> Result<Calibration, Error> {
        let planner = planner.clone().without_holding();
        let model = self.trial_model(&planner, budget)?;
        if self.prove {
            require_provable(&model, self.peak_source(), room.resident)?;
        }
        let mut trials = self.trials(&model, room);
        let evidence = self.evidence_of_trials(program, &mut trials, execute)?;
        Calibration::new(Some(program.to_string()), &evidence, &planner, budget)
    }

    /// How many ranks share the grid in a trial, as far as that is known before the first.
    fn stated_ranks(&self) -> u32 {
        self.trial_ranks.filter(|_| self.template.is_some()).unwrap_or(1)
    }

    /// The grid and the target that set the size of the trials.
    pub(crate) fn trial_model(&self, planner: &Planner, budget: &Budget) -> Result<Model, Error> {
        self.validate()?;
        if planner.description().gpu && self.template.is_none() {
            let reason = "needs --peak or --run here, since a card's memory cannot be watched";
            return Err(Error::option("--gpu", reason));
        }
        if self.stated_ranks() == 1 || planner.description().cluster.names_ranks() {
            return planner.free_model(budget.clone());
        }
        planner.clone().ranks(self.stated_ranks()).free_model(budget.clone())
    }

    pub(crate) fn trials<'a>(&'a self, model: &'a Model, room: Room) -> Trials<'a> {
        Trials::new(model, self.peak_source(), self.stated_ranks(), room, self.time.as_secs_f64())
    }

    /// Makes the `trials` of `program`, and gives what they show.
    pub(crate) fn evidence_of_trials<'a>(
        &self,
        program: &Program,
        trials: &'a mut Trials,
        execute: Execute,
    ) -> Result<Evidence<'a>, Error> {
        let obstacle = climb(trials, execute)?;
        let trials = &*trials;
        let is_printed = trials.is_printed();
        let allowed = self.time.as_secs_f64();
        let launches = Launch::all(trials);
        let unseen = launches
            .iter()
            .find_map(|launch| unseen_ranks(launch, self.trial_ranks))
            .filter(|_| !is_printed);
        if let Some(reason) = unseen.or_else(|| objection(trials, obstacle, allowed)) {
            return Err(program.error(reason, &list_of(trials)));
        }
        let mut evidence = if is_printed {
            // Each rank that was seen may have printed its own peak.
            let seen = launches.iter().filter_map(Launch::numbered_ranks).max();
            let on_ranks = |run| self.trial_ranks.or(seen).into_iter().fold(run, Run::on_ranks);
            let runs = trials.runs().into_iter().map(on_ranks).collect();
            let evidence = Evidence::of_figures(trials.model(), runs)
                .map_err(|reason| program.error(reason, &list_of(trials)))?;
            Evidence { trials: Some(trials), ..evidence }
        } else {
            Evidence::of_watched(trials, launches)
        };
        evidence.warnings.extend(surprises(trials));
        Ok(evidence)
    }

    pub(crate) fn will_prove(&self) -> bool {
        self.prove
    }

    fn peak_source(&self) -> PeakSource<'_> {
        self.template.as_ref().map_or(PeakSource::Watched, PeakSource::Printed)
    }

    fn validate(&self) -> Result<(), Error> {
        if self.time.is_zero() {
            return Err(Error::option("--time", "must be more than 0 seconds"));
        }
        if self.trial_ranks == Some(0) {
            return Err(Error::option("--trial-ranks", "must be at least 1"));
        }
        Ok(())
    }
}

/// A line for each finished trial, with any line of its output that gave its peak.
fn list_of(trials: &Trials) -> String {
    let lines = trials.finished().iter().map(|trial| {
        let peak = bytes(trial.usage.peak().bytes);
        match &trial.usage.printed {
            Some(printed) => format!("N = {}: {peak}, from \"{}\"", trial.n, printed.line),
            None => format!("N = {}: {peak} in {:.2} s", trial.n, trial.usage.seconds),
        }
    });
    join(lines, "\n")
}
