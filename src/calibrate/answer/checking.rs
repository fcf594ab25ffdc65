//! Checking a given grid by what runs of a program show.

use std::ops::Deref;

use super::findings::Findings;
use crate::{
    calibrate::{bounds::run::Run, evidence::Evidence},
    error::Error,
    flag::SHAPE,
    grid::{fixed::Grid, shape::Shape},
    memory::{Budget, Gauge},
    message::message,
    plan::{GridCheck, Job, Planner},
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
    pub(super) command: Option<String>,
    pub(super) margin: f64,
    predicted_bytes: u64,
    runs: Vec<Run>,
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(super) findings: Findings,
}

/// A grid to check, and the shape that N gives to the runs.
pub(crate) struct Question<'a> {
    lengths: &'a [u64],
    pub(crate) budget: Budget,
    of_the_grid: Planner,
    pub(crate) of_runs: Planner,
    /// Says what N was taken to mean, if that is not plain.
    warning: Option<Risk>,
}

impl<'a> Question<'a> {
    /// `uses_n` says whether any run is known by its N alone.
    pub(crate) fn new(
        planner: &Planner,
        lengths: &'a [u64],
        budget: Budget,
        uses_n: bool,
    ) -> Result<Self, Error> {
        let of_the_grid = planner.clone().learning_from_runs();
        let grid = of_the_grid.grid(lengths, budget.clone())?;
        let typed = grid.unpadded();
        let stated = planner.description().shape.clone();
        let unstated =
            if uses_n { Shape::in_proportion_to(&typed) } else { Shape::cube(typed.len()) };
        let shape = stated.clone().unwrap_or(unstated);
        if shape.sides().len() != typed.len() {
            let reason =
                format!("is {shape}, but the grid has {} axes; give it as many", typed.len());
            return Err(Error::option(SHAPE, reason));
        }
        let of_runs = of_the_grid.clone().shape(shape.clone());
        let model = of_runs.free_model(budget.clone())?;
        let largest_multiple = model.unpadded(1).into_iter().fold(1, u64::max);
        let is_guessed = stated.is_none() && uses_n;
        if model.free_axes() == 0
            || is_guessed && (largest_multiple > LARGEST_MULTIPLE || model.fast_sides().is_err())
        {
            let reason = message!(
                "is needed, as no small grid has the proportions of {}; say what grid a run has at \
                 each N, as in {SHAPE} 2NxN+1xN",
                join(&typed, " x ")
            );
            return Err(Error::option(SHAPE, reason));
        }
        let warning = (is_guessed && largest_multiple > 1)
            .then(|| Risk::GuessedRunShape { shape: shape.to_string() });
        Ok(Self { lengths, budget, of_the_grid, of_runs, warning })
    }

    /// The grid, under those limits of the budget that count `gauge`.
    pub(crate) fn grid(&self, gauge: Gauge) -> Result<Grid, Error> {
        let budget = self.budget.part(gauge).unwrap_or_else(|| self.budget.clone());
        self.of_the_grid.grid(self.lengths, budget)
    }

    pub(crate) fn answer(&self, evidence: &Evidence) -> Result<CalibratedCheck, Error> {
        let mut checks = Vec::new();
        for estimate in &evidence.estimates {
            let grid = self.grid(estimate.gauge())?;
            checks.push(GridCheck::new(&grid, &|grid| estimate.holding_on(grid))?);
        }
        let fill = |check: &GridCheck| check.needed_bytes() as f64 / check.budget_bytes() as f64;
        let tightest = checks.into_iter().max_by(|a, b| fill(a).total_cmp(&fill(b)));
        let check = tightest.expect("one is for resident memory");

        let stated = self.grid(Gauge::Resident)?.holding();
        let grid = &check.wanted_job().map_or(check.grid(), Job::grid).clone().holding_this(stated);
        let findings = Findings::new(evidence, grid);
        let warnings =
            Warnings::default().and(self.warning.clone()).and(&evidence.warnings_for(grid));
        Ok(CalibratedCheck {
            command: evidence.command(),
            margin: evidence.resident().margin(grid),
            predicted_bytes: findings.expected.on_node(grid) as u64,
            runs: evidence.runs.clone(),
            findings,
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
}

impl Deref for CalibratedCheck {
    type Target = GridCheck;

    fn deref(&self) -> &GridCheck {
        &self.check
    }
}
