//! The methods of `Calibrator` that run the user's program. They run it at small sizes (the *trials*), fit its memory
//! use to those, and with `--prove` run it once more at the planned N.

use std::time::{Duration, Instant};

use super::{
    ladder::{Execute, climb},
    launch::Launch,
    objections::{objection, surprises, unseen_ranks},
    options::TrialOptions,
    printed::PeakReader,
    proof::{prove, require_provable},
    record::{FreeMemory, Trials},
    watched::{self, mapped_limits},
};
use crate::{
    calibrate::{
        answer::{
            calibrated::{CalibratedCheck, CalibratedRequest},
            calibration::Calibration,
        },
        calibrator::Calibrator,
        evidence::Evidence,
        run::Run,
        run_source::RunSource,
        stage::Stage,
    },
    error::Error,
    memory::{Budget, free_resident_memory},
    plan::Planner,
    process::{Ending, Limits, Program, Template},
    progress::{Listener, Progress, never_stopping},
    text::{bytes, join},
};

/// The relative error allowed in a peak that a trial printed.
const PRINTED_TOLERANCE: f64 = 0.01;

impl Calibrator {
    /// The time allowed for the trials.
    pub fn time(mut self, time: Duration) -> Self {
        self.for_trials.time = Some(time);
        self
    }

    /// Sets whether to test the plan by running the program once at the planned N. That run is stopped after ten times
    /// its expected time plus 60 s.
    pub fn prove(mut self, prove: bool) -> Self {
        self.for_trials.prove = prove;
        self
    }

    /// Takes each trial's peak from the program's own output, for memory that fftfit cannot measure: a
    /// GPU's, or that of ranks under `srun`. The largest match counts.
    pub fn peak(mut self, template: Template) -> Self {
        self.for_trials.template = Some(template);
        self
    }

    /// Runs `program`, and plans with its memory use in place of the `planner`'s arrays.
    ///
    /// The `budget` is all that the program may use on a node of the target, which the planner's
    /// ranks and nodes describe. The program's own ranks must all run on this machine.
    ///
    /// ```no_run
    /// use fftfit::{
    ///     Budget, Planner,
    ///     calibrate::{Calibrator, Program},
    /// };
    ///
    /// let program = Program::new(["python", "solver.py", "--n", "{N}"]);
    /// let found = Calibrator::new().run(&program, &Planner::new().dims(3), Budget::detect()?)?;
    /// println!("N = {}, for {:.1} arrays", found.plan().n(), found.arrays());
    /// # Ok::<(), fftfit::Error>(())
    /// ```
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

    /// Does what `run` does, and reports its progress to `listener`.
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
        self.trying(program, Listener::new(&never_stopping(listener)))?.plan(planner, budget.into())
    }

    /// Tries `program` at small sizes, as [`run`](Self::run) does, and judges the grid with these
    /// `lengths` by its memory use.
    ///
    /// The trials have the grid's proportions in the smallest whole multiples of N, such as `2NxNxN`
    /// for 1024 × 512 × 512, unless the planner has a [`shape`](Planner::shape).
    ///
    /// # Errors
    /// As [`run`](Self::run) and [`Planner::check`].
    pub fn check(
        &self,
        program: &Program,
        planner: &Planner,
        lengths: &[u64],
        budget: impl Into<Budget>,
    ) -> Result<CalibratedCheck, Error> {
        self.trying(program, Listener::new(&never_stopping(|_| ())))?.check(
            planner,
            lengths,
            budget.into(),
        )
    }

    /// Tries `program` at small sizes, as [`check`](Self::check) does, and finds the job for the grid with
    /// these `lengths`.
    ///
    /// # Errors
    /// As [`check`](Self::check).
    pub fn request(
        &self,
        program: &Program,
        planner: &Planner,
        lengths: &[u64],
        budget: impl Into<Budget>,
    ) -> Result<CalibratedRequest, Error> {
        self.trying(program, Listener::new(&never_stopping(|_| ())))?.request(
            planner,
            lengths,
            budget.into(),
        )
    }

    /// Validates the options, and returns a `RunSource` that gets its runs by making trials of `program`.
    pub(crate) fn trying<'a>(
        &'a self,
        program: &'a Program,
        listener: Listener<'a>,
    ) -> Result<TrialRuns<'a>, Error> {
        self.validate()?;
        if self.for_trials.allowed().is_zero() {
            return Err(Error::option("--time", "must be more than 0 seconds"));
        }
        let reader = PeakReader::new(program, self.trial_ranks);
        Ok(TrialRuns {
            options: &self.for_trials,
            stated_ranks: self.trial_ranks,
            program,
            reader,
            listener,
        })
    }
}

pub(crate) struct TrialRuns<'a> {
    options: &'a TrialOptions,
    stated_ranks: Option<u32>,
    program: &'a Program,
    reader: PeakReader<'a>,
    listener: Listener<'a>,
}

impl RunSource for TrialRuns<'_> {
    fn evidence(
        &self,
        planner: &Planner,
        budget: &Budget,
        points: Option<f64>,
    ) -> Result<Evidence, Error> {
        if self.options.prove && points.is_some() {
            return Err(Error::option(
                "--prove",
                "is for a calibration, not a check; leave it out",
            ));
        }
        let start = Instant::now();
        let execute = |n, limits: Limits| {
            let tick = || {
                self.listener
                    .report("running", start.elapsed().div_duration_f64(self.options.allowed()))
            };
            let mut outcome = self.program.run(n, limits, &tick)?;
            if let Ending::Failed(status) = outcome.ending {
                return Err(self.program.failure(n, status, &outcome.last_lines));
            }
            if self.options.template.is_some() {
                outcome.usage.printed = self.reader.read(n, &outcome, planner.description().gpu)?;
            }
            Ok((outcome.ending, outcome.usage))
        };
        self.try_by(&execute, free_here()?, planner, budget, points)
    }

    fn dims(&self) -> Option<usize> {
        None
    }

    fn uses_n(&self) -> bool {
        true
    }

    fn prove(&self, found: &mut Calibration) -> Result<(), Error> {
        if !self.options.prove {
            return Ok(());
        }
        prove(self.program, self.options.peak_source(), &self.reader, found, self.listener)
    }
}

impl TrialRuns<'_> {
    /// Makes the trials with `execute`, on a machine with this much `free` memory, and fits them.
    pub(super) fn try_by(
        &self,
        execute: Execute,
        free: FreeMemory,
        planner: &Planner,
        budget: &Budget,
        points: Option<f64>,
    ) -> Result<Evidence, Error> {
        let source = self.options.peak_source();
        let is_printed = self.options.template.is_some();
        if planner.description().gpu && !is_printed {
            return Err(Error::option(
                "--gpu",
                "needs --peak or --run here, since fftfit cannot measure GPU memory",
            ));
        }
        // The ranks of a measured trial are counted as it runs.
        let ranks = self.stated_ranks.filter(|_| is_printed).unwrap_or(1);
        let on_trial_ranks = planner.on_ranks_of_runs(ranks, budget)?;
        let model = on_trial_ranks.as_ref().unwrap_or(planner).free_model(budget.clone())?;
        if self.options.prove {
            require_provable(&model, source, free.resident)?;
        }
        let allowed = self.options.allowed().as_secs_f64();
        let mut trials = Trials::new(&model, source, ranks, free, allowed)
            .for_a_grid_of(points.unwrap_or(f64::MAX));
        let obstacle = climb(&mut trials, execute)?;

        let launches = Launch::all(&trials);
        let unseen = launches.iter().find_map(|launch| unseen_ranks(launch, self.stated_ranks));
        let found = match unseen
            .filter(|_| !is_printed)
            .or_else(|| objection(&trials, obstacle, allowed))
        {
            Some(reason) => Err(reason),
            None if is_printed => self.evidence_of_printed(&trials, &launches),
            None => watched::evidence(&trials, &launches),
        };
        let evidence = found.map_err(|reason| self.program.error(reason, &list_of(&trials)))?;
        let warnings = evidence.warnings.and(surprises(&trials));
        Ok(Evidence { command: Some(self.program.to_string()), warnings, ..evidence })
    }

    fn evidence_of_printed(
        &self,
        trials: &Trials,
        launches: &[Launch],
    ) -> Result<Evidence, String> {
        // Without `--trial-ranks`, a printed peak is taken to be that of one of the MPI ranks that were seen running.
        let ranks = self.stated_ranks.or(launches.iter().filter_map(Launch::numbered_ranks).max());
        let runs = trials.runs().into_iter().map(|run| ranks.into_iter().fold(run, Run::on_ranks));
        let model = trials.model();
        Evidence::new(runs.collect(), model, |runs| {
            Ok(vec![Stage::of(runs, model, PRINTED_TOLERANCE, true)?])
        })
    }
}

fn free_here() -> Result<FreeMemory, Error> {
    let mapped =
        mapped_limits(&Budget::detect()?).map(|(gauge, room)| (gauge, room.bytes())).collect();
    Ok(FreeMemory { resident: free_resident_memory()?, mapped })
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
