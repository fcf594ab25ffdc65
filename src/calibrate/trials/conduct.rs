//! From a program to an answer: the trials, the judgement of them, and the proof.

use std::time::{Duration, Instant};

use super::{
    ladder::{Execute, climb},
    launch::Launch,
    objections::{objection, surprises, unseen_ranks},
    printed::PeakReader,
    proof::{prove, require_provable},
    record::{Room, Trials},
    watched::{self, mapped_limits},
};
use crate::{
    calibrate::{
        answer::{
            calibration::Calibration,
            checking::{CalibratedCheck, CalibratedRequest, GivenGrid},
        },
        audit::Audit,
        bounds::{self, peak::Peak, run::Run},
        calibrator::Calibrator,
        evidence::{Evidence, Origin},
    },
    error::Error,
    grid::model::Model,
    memory::{Budget, Gauge, free_resident_memory},
    plan::Planner,
    process::{Ending, Limits, PROGRAM_TIME, PeakSource, Program, Template, Usage},
    progress::{Listener, Progress, patient},
    text::{bytes, join},
};

impl Calibrator {
    /// The time allowed for the trials.
    pub fn time(self, time: Duration) -> Self {
        Self { time: Some(time), ..self }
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

    /// Runs `program`, and plans with what it holds in place of the `planner`'s arrays and overhead.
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

    /// Tries `program` at small sizes, as [`run`](Self::run) does, and judges the grid with these
    /// `lengths` by what it holds.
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
        let given = GivenGrid::new(planner, lengths, budget.into(), true)?;
        self.by_trials(program, &given, Listener::new(&patient(|_| ())), GivenGrid::check)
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
        let given = GivenGrid::new(planner, lengths, budget.into(), true)?;
        self.by_trials(program, &given, Listener::new(&patient(|_| ())), GivenGrid::request)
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

    /// Tries `program`, and gives the `answer` about the `given` grid that follows from the trials.
    pub(crate) fn by_trials<'a, T>(
        &self,
        program: &Program,
        given: &GivenGrid<'a>,
        listener: Listener,
        answer: fn(&GivenGrid<'a>, &Evidence) -> Result<T, Error>,
    ) -> Result<T, Error> {
        if self.prove {
            return Err(Error::option(
                "--prove",
                "is for a calibration, not a check; leave it out",
            ));
        }
        let model = self.trial_model(&given.of_runs, &given.budget)?;
        let reader = self.reader(program, &given.of_runs);
        let execute = self.executor(program, &reader, listener);
        let points = given.grid(Gauge::Resident)?.points().to_f64();
        let mut trials = self.trials(&model, room_here()?).for_a_grid_of(points);
        let evidence = self.evidence_of_trials(program, &mut trials, &execute)?;
        answer(given, &evidence)
    }

    fn reader<'a>(&self, program: &'a Program, planner: &Planner) -> PeakReader<'a> {
        PeakReader::new(program, self.trial_ranks, planner.description().gpu)
    }

    /// What runs `program` for one trial.
    fn executor(
        &self,
        program: &Program,
        reader: &PeakReader,
        listener: Listener,
    ) -> impl Fn(u64, Limits) -> Result<(Ending, Usage), Error> {
        let start = Instant::now();
        move |n, limits| {
            let tick =
                || listener.report("running", start.elapsed().div_duration_f64(self.allowed()));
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
    pub(super) fn calibrate(
        &self,
        program: &Program,
        planner: &Planner,
        budget: &Budget,
        room: Room,
        execute: Execute,
    ) -> Result<Calibration, Error> {
        let planner = planner.clone();
        let model = self.trial_model(&planner, budget)?;
        if self.prove {
            require_provable(&model, self.peak_source(), room.resident)?;
        }
        let mut trials = self.trials(&model, room);
        let evidence = self.evidence_of_trials(program, &mut trials, execute)?;
        Calibration::new(&evidence, &planner, budget)
    }

    /// How many ranks share the grid in a trial, as far as that is known before the first.
    fn stated_ranks(&self) -> u32 {
        self.trial_ranks.filter(|_| self.template.is_some()).unwrap_or(1)
    }

    /// The grid and the target that set the size of the trials.
    fn trial_model(&self, planner: &Planner, budget: &Budget) -> Result<Model, Error> {
        self.validate()?;
        if planner.description().gpu && self.template.is_none() {
            let reason =
                format!("needs --peak or --run here, since a card's memory cannot be watched");
            return Err(Error::option("--gpu", reason));
        }
        let on_trial_ranks = planner.on_ranks_of_runs(self.stated_ranks(), budget)?;
        on_trial_ranks.as_ref().unwrap_or(planner).free_model(budget.clone())
    }

    fn trials(&self, model: &Model, room: Room) -> Trials {
        Trials::new(
            model,
            self.peak_source(),
            self.stated_ranks(),
            room,
            self.allowed().as_secs_f64(),
        )
    }

    /// Makes the `trials` of `program`, and gives what they show.
    fn evidence_of_trials<'a>(
        &self,
        program: &Program,
        trials: &'a mut Trials,
        execute: Execute,
    ) -> Result<Evidence<'a>, Error> {
        let obstacle = climb(trials, execute)?;
        let trials = &*trials;
        let is_printed = trials.is_printed();
        let allowed = self.allowed().as_secs_f64();
        let launches = Launch::all(trials);
        let unseen = launches
            .iter()
            .find_map(|launch| unseen_ranks(launch, self.trial_ranks))
            .filter(|_| !is_printed);
        if let Some(reason) = unseen.or_else(|| objection(trials, obstacle, allowed)) {
            return Err(program.error(reason, &list_of(trials)));
        }
        let origin = Origin::Trials {
            command: program.to_string(),
            are_printed: is_printed,
            seconds_at: Box::new(|n| trials.seconds_at(n)),
        };
        let mut evidence = if is_printed {
            // Each rank that was seen may have printed its own peak.
            let seen = launches.iter().filter_map(Launch::numbered_ranks).max();
            let on_ranks = |run| self.trial_ranks.or(seen).into_iter().fold(run, Run::on_ranks);
            let runs = trials.runs().into_iter().map(on_ranks).collect();
            bounds::estimate::evidence(trials.model(), runs, origin)
                .map_err(|reason| program.error(reason, &list_of(trials)))?
        } else {
            let ranks = launches.first().map_or(1, Launch::ranks);
            // A watched peak is that of all the program's processes together.
            let figure_of =
                |run: Run| Peak::of(&run.clone().of_a_job(ranks), &run.grid_in(trials.model()));
            let figures = trials.runs().into_iter().map(figure_of).collect();
            Evidence {
                model: trials.model(),
                runs: trials.runs(),
                ranks,
                audit: Audit { figures, may_follow_all_points: ranks > 1, doubts_grants: false },
                warnings: watched::warnings(trials, &launches),
                estimates: watched::estimates(trials),
                origin,
            }
        };
        evidence.warnings.extend(surprises(trials));
        Ok(evidence)
    }

    fn peak_source(&self) -> PeakSource<'_> {
        self.template.as_ref().map_or(PeakSource::Watched, PeakSource::Printed)
    }

    fn allowed(&self) -> Duration {
        self.time.unwrap_or(PROGRAM_TIME)
    }

    /// Refuses the options that need a program.
    pub(crate) fn require_no_program(&self) -> Result<(), Error> {
        if self.prove || self.template.is_some() {
            let option = if self.prove { "--prove" } else { "--peak" };
            let reason = "needs a command, and past runs start none; give one of them";
            return Err(Error::option(option, reason));
        }
        Ok(())
    }
}

fn room_here() -> Result<Room, Error> {
    let mapped =
        mapped_limits(&Budget::detect()?).map(|(gauge, room)| (gauge, room.bytes())).collect();
    Ok(Room { resident: free_resident_memory()?, mapped })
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

pub(crate) struct TrialRuns<'a> {
    pub(crate) calibrator: &'a Calibrator,
    pub(crate) program: &'a Program,
    pub(crate) listener: Listener<'a>,
}
impl crate::calibrate::teacher::Teacher for TrialRuns<'_> {
    fn plan(&self, planner: &Planner, budget: Budget) -> Result<Calibration, Error> {
        self.calibrator.run_for(self.program, planner, budget, self.listener)
    }
    fn check(
        &self,
        planner: &Planner,
        lengths: &[u64],
        budget: Budget,
    ) -> Result<CalibratedCheck, Error> {
        self.calibrator.by_trials(
            self.program,
            &GivenGrid::new(planner, lengths, budget, true)?,
            self.listener,
            GivenGrid::check,
        )
    }
    fn request(
        &self,
        planner: &Planner,
        lengths: &[u64],
        budget: Budget,
    ) -> Result<CalibratedRequest, Error> {
        self.calibrator.by_trials(
            self.program,
            &GivenGrid::new(planner, lengths, budget, true)?,
            self.listener,
            GivenGrid::request,
        )
    }
}
