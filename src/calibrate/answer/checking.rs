//! Checking a given grid, or finding its job, by what runs of a program show.

use std::{ops::Deref, sync::Arc};

use super::findings::Findings;
use crate::{
    calibrate::{bounds::run::Run, estimate::Estimate, evidence::Evidence},
    error::Error,
    grid::{fixed::Grid, model::Model, shape::Shape, site::Ranks},
    memory::{Budget, Gauge},
    plan::{GridCheck, Planner, Request},
    text::join,
    warning::{RunRisk, Warnings},
};

/// Proportions such as 256:129:192 leave no small grid to try. The axes of a shape for trials are at
/// most this many times N.
const LARGEST_MULTIPLE: u64 = 64;

/// A check of one grid, for a program whose memory was learnt from runs.
pub type CalibratedCheck = Calibrated<GridCheck>;

/// The job for one grid, for a program whose memory was learnt from runs.
pub type CalibratedRequest = Calibrated<Request>;

/// An answer about one grid, and the runs that it rests on. It dereferences to that answer, which has
/// the job and all the warnings. Printing it gives a report.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Calibrated<T> {
    #[cfg_attr(feature = "serde", serde(flatten))]
    answer: T,
    pub(super) command: Option<String>,
    margin: f64,
    predicted_bytes: u64,
    runs: Vec<Run>,
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(super) findings: Findings,
}

/// A grid to check, and the shape that N gives to the runs.
pub(crate) struct GivenGrid<'a> {
    lengths: &'a [u64],
    pub(crate) budget: Budget,
    of_the_grid: Planner,
    pub(crate) of_runs: Planner,
    /// Says what N was taken to mean, if that is not plain.
    warning: Option<RunRisk>,
}

impl<'a> GivenGrid<'a> {
    /// `uses_n` says whether any run is known by its N alone.
    pub(crate) fn new(
        planner: &Planner,
        lengths: &'a [u64],
        budget: Budget,
        uses_n: bool,
    ) -> Result<Self, Error> {
        let of_the_grid = planner.clone();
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
            .then(|| RunRisk::GuessedRunShape { shape: shape.to_string() });
        Ok(Self { lengths, budget, of_the_grid, of_runs, warning })
    }

    /// The grid, under those limits of the budget that count `gauge`.
    pub(crate) fn grid(&self, gauge: Gauge) -> Result<Grid, Error> {
        let budget = self.budget.part(gauge).unwrap_or_else(|| self.budget.clone());
        self.of_the_grid.grid(self.lengths, budget)
    }

    /// The grid, for the program that one of the estimates describes.
    fn taught(&self, evidence: &Evidence, estimate: &Arc<dyn Estimate>) -> Result<Grid, Error> {
        let grid = self.grid(estimate.gauge())?;
        Ok(evidence.taught(Model::clone(&grid), estimate).with_lengths(&grid.unpadded()))
    }

    pub(crate) fn check(&self, evidence: &Evidence) -> Result<CalibratedCheck, Error> {
        let mut checks = Vec::new();
        for estimate in &evidence.estimates {
            checks.push(GridCheck::new(&self.taught(evidence, estimate)?)?);
        }
        let fill = |check: &GridCheck| check.needed_bytes() as f64 / check.budget_bytes() as f64;
        let tightest = checks.into_iter().max_by(|a, b| fill(a).total_cmp(&fill(b)));
        let check = tightest.expect("one is for resident memory");

        let on_its_job = check.grid();
        let is_one_process = check.grid().site().ranks == Ranks::OneProcess;
        let warnings =
            self.warnings(evidence, if is_one_process { check.grid() } else { on_its_job });
        // The figures of the JSON are those of the job, unless the check is of this machine alone.
        let is_of_this_machine = is_one_process && self.budget.is_detected();
        let figured = if is_of_this_machine { check.grid() } else { on_its_job }.clone();
        let reported = check.grid().clone();
        Ok(Calibrated::new(check.after_warnings(warnings), evidence, &figured, &reported))
    }

    /// A job is granted resident memory, so no other limit counts here.
    pub(crate) fn request(&self, evidence: &Evidence) -> Result<CalibratedRequest, Error> {
        let request = Request::new(&self.taught(evidence, &evidence.estimates[0])?)?;
        let warnings = self.warnings(evidence, request.grid());
        let grid = request.grid().clone();
        Ok(Calibrated::new(request.after_warnings(warnings), evidence, &grid, &grid))
    }

    fn warnings(&self, evidence: &Evidence, grid: &Grid) -> Warnings {
        let about_the_runs = evidence.warnings_for(grid);
        Warnings::default().and(self.warning.clone()).and(&about_the_runs)
    }
}

impl<T> Calibrated<T> {
    /// Its fields are about the grid that is `figured`, and its report about the one that is `reported`.
    fn new(answer: T, evidence: &Evidence, figured: &Grid, reported: &Grid) -> Self {
        let estimate = evidence.resident();
        Self {
            answer,
            command: evidence.command(),
            margin: estimate.margin(figured),
            predicted_bytes: estimate.expected(figured).on_node(figured) as u64,
            runs: evidence.runs.clone(),
            findings: Findings::new(evidence, reported),
        }
    }

    /// The past runs, or the trials that finished, in increasing order.
    pub fn runs(&self) -> &[Run] {
        &self.runs
    }

    /// The best guess at the peak on the fullest node of the job, without any margin. If there is no
    /// job, or the budget was detected and no ranks were set, it is for the layout that was given.
    pub fn predicted_bytes(&self) -> u64 {
        self.predicted_bytes
    }
}

impl<T> Deref for Calibrated<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.answer
    }
}
