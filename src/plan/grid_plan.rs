//! The largest fast grid that fits.

use std::ops::Deref;

use super::{advice, footprint::Footprint, report::Report};
use crate::{
    error::Error,
    extension::Extension,
    grid::{Grid, fast_sides::FastSides, model::Model},
    smooth::Factors,
    speed::{Faster, Speeds, least_length},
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
    n: u64,
    factors: Factors,
    max_side: u64,
    next_n: Option<u64>,
    faster: Option<Faster>,
    pub(crate) footprint: Footprint,
    sides: FastSides,
    model: Model,
    pub(crate) extension: Extension<dyn Report<Self>>,
}

/// A side N, and what it was chosen from.
pub(crate) struct Choice {
    pub(crate) n: u64,
    /// The floor of the bound D.
    pub(crate) max_side: u64,
    pub(crate) sides: FastSides,
}

impl Choice {
    /// The largest fast side that fits. If there is none, the error suggests this `remedy`.
    pub(crate) fn largest(model: &Model, remedy: &'static str) -> Result<Self, Error> {
        let sides = model.fast_sides()?;
        let max_side = model.max_side();
        if let Some(n) = sides.largest_fitting(max_side, |n| model.fits(n))? {
            return Ok(Self { n, max_side, sides });
        }
        let smallest = sides.smallest()?;
        let needed_bytes = model.cost(smallest).needed().exact().ok_or_else(|| {
            let dims = model.axes().len();
            Error::overflow(format!("the memory for N = {smallest} in {dims} dimensions"))
        })?;
        Err(Error::BudgetTooSmall {
            budget_bytes: model.budget().bytes(),
            smallest,
            needed_bytes,
            remedy,
        })
    }
}

/// What to do if not even the smallest grid fits.
pub(crate) const MORE_MEMORY: &str = "raise --ram, or check --dims and the program's memory use";

/// # The chosen side
impl GridPlan {
    /// The plan of a single process.
    pub(super) fn largest(model: Model) -> Result<Self, Error> {
        let choice = Choice::largest(&model, MORE_MEMORY)?;
        let mut plan = Self::new(model.at(choice.n), model, choice)?;
        plan.footprint.warnings.extend(advice::unused_memory(
            plan.needed_bytes(),
            plan.budget_bytes(),
            plan.next_n,
        ));
        Ok(plan)
    }

    /// The plan of `grid`, which is that of `model` at the side of this `choice`.
    pub(crate) fn new(grid: Grid, model: Model, choice: Choice) -> Result<Self, Error> {
        let Choice { n, max_side, sides } = choice;
        if let Some(reason) = grid.refusal() {
            return Err(Error::option(
                "the plan",
                format!("cannot run at N = {n}, since {reason}"),
            ));
        }
        let warnings = advice::about_the_grid(&grid).and(advice::slow_fixed_axes(&grid));
        Ok(Self {
            n,
            factors: Factors::of(n),
            max_side,
            next_n: sides.next_nearby(n.saturating_add(1)).ok().flatten(),
            faster: faster(&model, &sides, n),
            footprint: Footprint::new(grid, warnings)?,
            sides,
            model,
            extension: Extension::default(),
        })
    }

    /// This plan for a tuner, which only looks for a size and never allocates the planned arrays.
    #[cfg(feature = "measure")]
    pub(crate) fn without_workspace_warning(mut self) -> Self {
        self.footprint.warnings =
            self.warning_values().only(|warning| warning.topic != Some(advice::MEMORY_FILL));
        self
    }

    /// The fast side below N that is likeliest to be faster. With no estimate, that is the nearest.
    #[cfg(feature = "measure")]
    pub(crate) fn rival(&self) -> Option<u64> {
        let nearest = || self.sides.prev_usable(self.n - 1).ok()?;
        likeliest_below(&self.model, &self.sides, self.n).or_else(nearest)
    }

    /// The grids of every N, under the plan's options.
    pub(crate) fn model(&self) -> &Model {
        &self.model
    }

    /// The allowed values of N.
    pub(crate) fn fast_sides(&self) -> &FastSides {
        &self.sides
    }

    /// The chosen side, N.
    pub fn n(&self) -> u64 {
        self.n
    }

    /// The prime factors of N.
    pub fn factors(&self) -> &Factors {
        &self.factors
    }

    /// The floor of the bound D: the largest side that fits, fast or not. For a plan with a
    /// job, it is the largest fast side that has any job.
    pub fn max_side(&self) -> u64 {
        self.max_side
    }

    /// The next allowed side, which does not fit or has no good job. `None` if it is out of the solver's reach.
    pub fn next_n(&self) -> Option<u64> {
        self.next_n
    }

    /// A slightly smaller grid that is expected to be much faster, if there is one and the library has
    /// an estimate.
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

/// The fastest allowed side near `n`, if it is worth naming.
fn faster(model: &Model, sides: &FastSides, n: u64) -> Option<Faster> {
    let planned = model.unpadded(n);
    let side = likeliest_below(model, sides, n)?;
    Faster::than(&planned, Speeds::near(model, &planned)?, model.unpadded(side), Some(side))
}

/// The allowed side a little below `n` that is estimated to be fastest.
fn likeliest_below(model: &Model, sides: &FastSides, n: u64) -> Option<u64> {
    let planned = model.unpadded(n);
    let speeds = Speeds::near(model, &planned)?;
    // A grid with no estimate may have far too many sides nearby to list.
    speeds.time(&planned)?;
    let below = sides.within(least_length(n).max(sides.least())..=n - 1).ok()?;
    speeds.fastest(below, |&side| model.unpadded(side))
}
