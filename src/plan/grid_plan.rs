//! The largest fast grid that fits.

use std::ops::Deref;

use super::{advice, footprint::Footprint, unused::why_unused};
use crate::{
    cluster::jobs::{Job, NoJob, Submission, about_the_cores, largest},
    error::Error,
    grid::{Grid, cluster_options::Pencils, fast_sides::FastSides, model::Model},
    smooth::Factors,
    speed::{Faster, Speeds, least_length},
    wide::gcd,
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
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct GridPlan {
    n: u64,
    factors: Factors,
    max_side: u64,
    next_n: Option<u64>,
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    evenly_divided_n: Option<u64>,
    faster: Option<Faster>,
    #[cfg_attr(feature = "serde", serde(flatten))]
    footprint: Footprint,
    #[cfg_attr(feature = "serde", serde(flatten))]
    pub(crate) submission: Submission,
    #[cfg_attr(feature = "serde", serde(skip))]
    sides: FastSides,
    #[cfg_attr(feature = "serde", serde(skip))]
    model: Model,
}

impl GridPlan {
    /// The plan for what `model` says that the program holds.
    pub(crate) fn largest(model: Model) -> Result<Self, Error> {
        model.require_known_buffers()?;
        if model.site().cores.is_some() {
            return Self::with_a_job(&model);
        }
        if model.description().cluster.pencils == Some(Pencils::Auto)
            && model.ranks_on_nodes().is_none()
        {
            return Err(Error::option("--pencil", "auto needs ranks to choose for; add --ranks"));
        }
        let sides = model.fast_sides()?;
        let max_side = model.max_side();
        let Some(n) = sides.largest_fitting(max_side, |n| model.fits(n))? else {
            return Err(nothing_fits(&model, &sides)?);
        };
        let grid = as_planned(&model, n)?;
        if let Some(reason) = grid.refusal() {
            return Err(Error::option(
                "the plan",
                format!("cannot run at N = {n}, since {reason}"),
            ));
        }
        Self::new(grid, model, sides, n, max_side)
    }

    /// The largest fast grid that has a good job on the nodes of `model`.
    fn with_a_job(model: &Model) -> Result<Self, Error> {
        model.require_known_arrays()?;
        let sides = model.fast_sides()?;
        let bound = largest::bound(model, &sides)?;
        let Some((n, job)) = largest::with_a_good_job(model, &sides, bound)? else {
            let smallest = sides.prev_usable(bound)?.map_or_else(|| sides.smallest(), Ok)?;
            let reason = NoJob { grid: &model.at(smallest) }.reason();
            return Err(Error::option(
                "--cores",
                format!("asks for a job, and no fast grid has one: at N = {smallest}, {reason}"),
            ));
        };
        let grid = job.grid().clone();
        let layout = grid.layout().expect("a job has ranks");
        let on_its_ranks = model.with_layout(layout)?;
        let about_cores = about_the_cores(&model.at(n), &job);
        let plan = Self::new(grid, on_its_ranks, sides, n, bound)?;
        let warnings = plan.warning_values().clone().and(&about_cores);
        warnings.require_no_doubt()?;
        Ok(Self {
            submission: Submission::new(job.clone(), vec![job]),
            footprint: plan.footprint.with_warnings(warnings),
            ..plan
        })
    }

    /// The plan of `grid`, which is that of `model` at N = `n`.
    fn new(
        grid: Grid,
        model: Model,
        sides: FastSides,
        n: u64,
        max_side: u64,
    ) -> Result<Self, Error> {
        let warnings = advice::about_the_grid(&grid)
            .and(advice::slow_fixed_axes(&grid))
            .and(&advice::about_the_layout(&grid))
            .and(why_unused(&grid, &model, &sides, n, model.site().cores.is_some()));
        Ok(Self {
            n,
            factors: Factors::of(n),
            max_side,
            next_n: sides.next_nearby(n.saturating_add(1)).ok().flatten(),
            evenly_divided_n: evenly_divided(&model, &sides, n),
            faster: faster(&model, &sides, n),
            footprint: Footprint::new(grid, warnings)?,
            submission: Submission::default(),
            sides,
            model,
        })
    }

    /// This plan for a tuner, which only looks for a size and never holds the planned arrays.
    #[cfg(feature = "measure")]
    pub(crate) fn without_workspace_warning(self) -> Self {
        let warnings =
            self.warning_values().only(|warning| warning.topic != Some(advice::MEMORY_FILL));
        Self { footprint: self.footprint.with_warnings(warnings), ..self }
    }

    /// The fast side below N that is likeliest to be faster. With no estimate, that is the nearest.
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

    /// The job that runs this grid, if the planner was given the [`cores`](crate::Planner::cores) of a node.
    pub fn job(&self) -> Option<&Job> {
        self.submission.job.as_ref()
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
    /// [`job`](Self::job), it is the largest fast side that has any job.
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

    /// With ranks, the largest allowed side up to N that they divide evenly, if there is one.
    pub fn evenly_divided_n(&self) -> Option<u64> {
        self.evenly_divided_n
    }
}

impl Deref for GridPlan {
    type Target = Footprint;

    fn deref(&self) -> &Footprint {
        &self.footprint
    }
}

/// The grid at N = `n`, with the pencils that a plan gives it.
fn as_planned(model: &Model, n: u64) -> Result<Grid, Error> {
    model.at(n).with_pencils_chosen()
}

/// Why no allowed N fits.
fn nothing_fits(model: &Model, sides: &FastSides) -> Result<Error, Error> {
    let smallest = sides.smallest()?;
    let needed_bytes = model.cost(smallest).needed().exact().ok_or_else(|| {
        let dims = model.axes().len();
        Error::overflow(format!("the memory for N = {smallest} in {dims} dimensions"))
    })?;
    let remedy = if model.is_learnt() {
        "the runs allow that much overhead, so add a run of a tiny grid or give --overhead, put \
             fewer ranks on a node, or raise --ram"
    } else if model.at(smallest).assumed_rank_bytes().is_some() {
        "each MPI rank is taken to hold 150 MiB, so give a node more memory or fewer ranks, or say what a rank \
         holds with --overhead"
    } else {
        "raise --ram, or check --dims and what your program is said to hold; --reserve none counts the arrays alone"
    };
    Ok(Error::BudgetTooSmall {
        budget_bytes: model.budget().bytes(),
        smallest,
        needed_bytes,
        remedy,
    })
}

/// The largest allowed side up to `n` that fits, and that the ranks divide evenly.
fn evenly_divided(model: &Model, sides: &FastSides, n: u64) -> Option<u64> {
    let ranks = u64::from(model.ranks_on_nodes()?.ranks);
    let is_divided = |side| {
        // Most sides fail this first test, which spares choosing their pencils.
        let [rows, columns] = model.at(side).division().lengths_to_divide;
        columns.is_multiple_of(ranks / gcd(ranks, rows))
            && as_planned(model, side).is_ok_and(|grid| {
                grid.layout().is_some_and(|ranks| grid.division().is_equal(ranks))
            })
    };
    sides.prev_where(n, |side| is_divided(side) && model.fits(side)).ok()?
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
