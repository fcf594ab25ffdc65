//! Checking a given grid by what runs of a program show.

use std::ops::Deref;

use crate::{
    calibrate::{
        bounds::run::Run,
        calibrator::{Calibrator, room_here},
        demand::Demand,
        evidence::Evidence,
    },
    error::Error,
    grid::{fixed::Grid, shape::Shape},
    memory::{Budget, Gauge},
    plan::{GridCheck, Job, Planner},
    process::Program,
    progress::{Listener, patient},
    text::join,
    warning::{Risk, Warnings},
};

/// Proportions such as 256:129:192 leave no small grid to try. The axes of a shape for trials are at
/// most this many times N.
const LARGEST_MULTIPLE: u64 = 64;

/// A check of one grid, for a program whose memory was learnt from runs. It dereferences to its
/// [`GridCheck`], which has the job and all the warnings. Printing it gives a report.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct CalibratedCheck {
    #[cfg_attr(feature = "serde", serde(flatten))]
    check: GridCheck,
    command: Option<String>,
    margin: f64,
    predicted_bytes: u64,
    runs: Vec<Run>,
    #[cfg_attr(feature = "serde", serde(skip))]
    demand: Demand,
}

impl Calibrator {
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
        self.check_for(program, planner, lengths, budget.into(), Listener::new(&patient(|_| ())))
    }

    pub(crate) fn check_for(
        &self,
        program: &Program,
        planner: &Planner,
        lengths: &[u64],
        budget: Budget,
        listener: Listener,
    ) -> Result<CalibratedCheck, Error> {
        if self.will_prove() {
            return Err(Error::option(
                "--prove",
                "is for a calibration, not a check; leave it out",
            ));
        }
        let question = Question::new(planner, lengths, budget, true)?;
        let model = self.trial_model(&question.of_runs, &question.budget)?;
        let reader = self.reader(program, planner);
        let execute = self.executor(program, &reader, listener);
        let points = question.grid(Gauge::Resident)?.points().to_f64();
        let mut trials = self.trials(&model, room_here()?).for_a_grid_of(points);
        let evidence = self.evidence_of_trials(program, &mut trials, &execute)?;
        question.answer(Some(program.to_string()), &evidence)
    }

    /// Judges the grid with these `lengths` by `runs` that have already been made.
    ///
    /// ```
    /// use fftfit::{Planner, calibrate::Calibrator};
    ///
    /// let runs = ["512=900M@32".parse()?, "512=320M@128".parse()?, "768=790M@128".parse()?];
    /// let planner = Planner::new().real(true).ranks_per_node(128);
    /// let found = Calibrator::new().check_from_runs(&runs, &planner, &[2048; 3], 250 << 30)?;
    /// println!("sbatch {} job.sh", found.job().expect("a job holds it").sbatch());
    /// # Ok::<(), fftfit::Error>(())
    /// ```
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
        let mut planner = planner.clone();
        // A lone length is a side if the runs have several axes.
        if let (Some(dims), [_], None) =
            (runs.iter().find_map(Run::dims), lengths, planner.description().dims)
        {
            planner = planner.dims(dims as u32);
        }
        let uses_n = runs.iter().any(|run| run.shape().is_none());
        let question = Question::new(&planner, lengths, budget.into(), uses_n)?;
        let model = question.of_runs.free_model(question.budget.clone())?;
        question.answer(None, &self.evidence_of_runs(runs, &model)?)
    }
}

/// A grid to check, and the shape that N gives to the runs.
struct Question<'a> {
    lengths: &'a [u64],
    budget: Budget,
    of_the_grid: Planner,
    of_runs: Planner,
    /// Says what N was taken to mean, if that is not plain.
    warning: Option<Risk>,
}

impl<'a> Question<'a> {
    /// `uses_n` says whether any run is known by its N alone.
    fn new(
        planner: &Planner,
        lengths: &'a [u64],
        budget: Budget,
        uses_n: bool,
    ) -> Result<Self, Error> {
        let of_the_grid = planner.clone().without_holding();
        let grid = of_the_grid.grid(lengths, budget.clone())?;
        let typed = grid.unpadded();
        let stated = planner.description().shape.clone();
        let unstated =
            if uses_n { Shape::in_proportion_to(&typed) } else { Shape::cube(typed.len()) };
        let shape = stated.clone().unwrap_or(unstated);
        if shape.sides().len() != typed.len() {
            let reason =
                format!("is {shape}, but the grid has {} axes; give it as many", typed.len());
            return Err(Error::option("--shape", reason));
        }
        let of_runs = of_the_grid.clone().shape(shape.clone());
        let model = of_runs.free_model(budget.clone())?;
        let largest_multiple = model.unpadded(1).into_iter().fold(1, u64::max);
        let is_guessed = stated.is_none() && uses_n;
        if model.free_axes() == 0
            || is_guessed && (largest_multiple > LARGEST_MULTIPLE || model.fast_sides().is_err())
        {
            let reason = format!(
                "is needed, as no small grid has the proportions of {}; say what grid a run has at \
                 each N, as in --shape 2NxN+1xN",
                join(&typed, " x ")
            );
            return Err(Error::option("--shape", reason));
        }
        let warning = (is_guessed && largest_multiple > 1)
            .then(|| Risk::GuessedRunShape { shape: shape.to_string() });
        Ok(Self { lengths, budget, of_the_grid, of_runs, warning })
    }

    /// The grid, under those limits of the budget that count `gauge`.
    fn grid(&self, gauge: Gauge) -> Result<Grid, Error> {
        let budget = self.budget.part(gauge).unwrap_or_else(|| self.budget.clone());
        self.of_the_grid.grid(self.lengths, budget)
    }

    fn answer(
        &self,
        command: Option<String>,
        evidence: &Evidence,
    ) -> Result<CalibratedCheck, Error> {
        let mut checks = Vec::new();
        for gauge in evidence.gauges() {
            let holds =
                |target: &Grid| Ok(evidence.demand(gauge, target).held_on(target, 0)?.holding());
            checks.push(GridCheck::new(&self.grid(gauge)?, &holds)?);
        }
        let fill = |check: &GridCheck| check.needed_bytes() as f64 / check.budget_bytes() as f64;
        let tightest = checks.into_iter().max_by(|a, b| fill(a).total_cmp(&fill(b)));
        let check = tightest.expect("one is for resident memory");

        let target = check.wanted_job().map_or(check.grid(), Job::grid);
        let demand = evidence.demand(Gauge::Resident, target);
        let margin = demand.margin(target, 0);
        let warnings = Warnings::default()
            .and(self.warning.clone())
            .and(&evidence.warnings_for(target, 0, margin));
        let expected = demand.expected(target, 0).on_ranks(target, 0, target.ranks_per_node());
        Ok(CalibratedCheck {
            command,
            margin,
            predicted_bytes: expected as u64,
            runs: evidence.runs.clone(),
            demand,
            check: check.after_warnings(warnings),
        })
    }
}

impl CalibratedCheck {
    /// The past runs, or the trials that finished, in increasing order.
    pub fn runs(&self) -> &[Run] {
        &self.runs
    }

    /// The best guess at the peak on the fullest node of the job, without any margin. If there is no
    /// job, or the budget was detected and no ranks were set, it is for the layout that was given.
    pub fn predicted_bytes(&self) -> u64 {
        self.predicted_bytes
    }

    pub(crate) fn command(&self) -> Option<&str> {
        self.command.as_deref()
    }

    pub(crate) fn margin(&self) -> f64 {
        self.margin
    }

    pub(crate) fn demand(&self) -> &Demand {
        &self.demand
    }
}

impl Deref for CalibratedCheck {
    type Target = GridCheck;

    fn deref(&self) -> &GridCheck {
        &self.check
    }
}
