//! `GridPlan`, the answer of a plan: the largest grid that fits in memory and is *fast*, or has smooth lengths.

use std::ops::Deref;

use super::{
    advice,
    chosen_side::{ChosenSide, MORE_MEMORY},
    footprint::Footprint,
    report::Report,
};
use crate::{
    error::Error,
    extension::Extension,
    grid::{Grid, fast_sides::FastSides, model::Model},
    smooth::Factors,
    speed::Faster,
};

/// The largest fast grid that fits in a budget.
///
/// Printing it gives a short report, and `{:#}` a full one. Its sizes and warnings are those of its [`Footprint`].
///
/// ```
/// let plan = fftfit::plan_grid(64 << 30, 3, 3)?;
/// assert_eq!(plan.n(), 1125);
/// assert_eq!(plan.factors().to_string(), "3^2 5^3");
/// println!("{plan}");
/// # Ok::<(), fftfit::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct GridPlan {
    pub(crate) choice: ChosenSide,
    factors: Factors,
    next_n: Option<u64>,
    faster: Option<Faster>,
    pub(crate) footprint: Footprint,
    model: Model,
    /// The report of a plan on MPI ranks, with its extra data. It is empty for a single process.
    pub(crate) extension: Extension<dyn Report<Self>>,
}

/// # The chosen side
impl GridPlan {
    /// The plan of a single process.
    pub(super) fn largest(model: Model) -> Result<Self, Error> {
        let choice = ChosenSide::of(&model, MORE_MEMORY)?;
        let mut plan = Self::new(model.at(choice.n), model, choice)?;
        plan.explain_unused_memory(plan.needed_by_the_largest())?;
        Ok(plan)
    }

    /// The plan for `grid`, which is `model` at the chosen side.
    pub(crate) fn new(grid: Grid, model: Model, choice: ChosenSide) -> Result<Self, Error> {
        let n = choice.n;
        if let Some(reason) = grid.refusal() {
            return Err(Error::option(
                "the plan",
                format!("cannot run at N = {n}, since {reason}"),
            ));
        }
        let warnings = advice::about_the_grid(&grid)
            .and(advice::slow_axes(&grid))
            .and(advice::no_estimate(&model, &choice));
        Ok(Self {
            factors: Factors::of(n),
            next_n: choice.sides.next_nearby(choice.largest_n.saturating_add(1)).ok().flatten(),
            faster: choice.faster_alternative(&model),
            footprint: Footprint::new(grid, warnings)?,
            choice,
            model,
            extension: Extension::default(),
        })
    }

    /// The bytes needed at the largest fast side. Under `--faster`, that side may be above the chosen one.
    pub(crate) fn needed_by_the_largest(&self) -> u64 {
        crate::wide::narrow(self.model.cost(self.choice.largest_n).needed())
    }

    /// Warns if the bytes that are `used` leave most of the budget unused.
    pub(crate) fn explain_unused_memory(&mut self, used: u64) -> Result<(), Error> {
        let warning = advice::unused_memory(&self.model, used, self.next_n)?;
        self.footprint.warnings.extend(warning);
        Ok(())
    }

    /// This plan without its warnings about how much of the memory it fills. `fftfit tune` never allocates the planned
    /// arrays, so they do not apply.
    #[cfg(feature = "measure")]
    pub(crate) fn without_workspace_warning(mut self) -> Self {
        self.footprint.warnings =
            self.warning_values().only(|warning| warning.topic != Some(advice::MEMORY_FILL));
        self
    }

    /// The fast side below N that is likeliest to be faster, for `fftfit verify` to time against N. With no estimate of
    /// speed, that is the nearest.
    #[cfg(feature = "measure")]
    pub(crate) fn rival(&self) -> Option<u64> {
        let nearest = || self.fast_sides().prev_usable(self.n() - 1).ok()?;
        self.choice.fastest_below(&self.model).or_else(nearest)
    }

    /// The grids of every N, under the plan's options.
    pub(crate) fn model(&self) -> &Model {
        &self.model
    }

    /// The allowed values of N.
    pub(crate) fn fast_sides(&self) -> &FastSides {
        &self.choice.sides
    }

    /// The chosen side, N.
    pub fn n(&self) -> u64 {
        self.choice.n
    }

    /// The prime factors of N.
    pub fn factors(&self) -> &Factors {
        &self.factors
    }

    /// The largest side that fits, fast or not. Korotkevich's paper on FFT sizes calls the real-valued bound D, and
    /// this is its floor. For a plan with a cluster job, it is the largest fast side for which there is any job.
    pub fn max_side(&self) -> u64 {
        self.choice.max_side
    }

    /// The next fast side above the largest. It does not fit or, on a cluster, no job for it would use the cores well.
    /// `None` if there is no such side nearby.
    pub fn next_n(&self) -> Option<u64> {
        self.next_n
    }

    /// A slightly smaller grid that is expected to be much faster, if there is one and the library has
    /// an estimate. [`Planner::faster`](crate::Planner::faster) plans it.
    pub fn faster(&self) -> Option<&Faster> {
        self.faster.as_ref()
    }
}

impl Deref for GridPlan {
    type Target = Footprint;

    fn deref(&self) -> &Footprint {
        &self.footprint
    }
}
