//! Computes a plan on MPI ranks: the largest fast grid that fits in memory. With `--cores`, it is the largest for which
//! there is a *good job*, one that keeps most cores busy. `jobs/order.rs` has the exact rule.

use std::sync::Arc;

use super::{
    jobs::{Job, NoJob, Submission, about_the_cores, largest},
    options::Pencils,
    warnings::Advice,
};
use crate::{
    error::Error,
    extension::Extension,
    grid::{Grid, fast_sides::FastSides, model::Model},
    plan::{
        GridPlan,
        advice::low_fill,
        chosen_side::{ChosenSide, MORE_MEMORY},
    },
    wide::gcd,
};

/// The cluster's part of a `GridPlan`, which is stored in the plan's `extension` field.
#[derive(Debug, PartialEq)]
pub(crate) struct ClusterPlan {
    evenly_divided_n: Option<u64>,
    submission: Submission,
}

/// The plan for a `model` on ranks. It has a job if the cores of a node are known.
pub(crate) fn largest_plan(model: Model) -> Result<GridPlan, Error> {
    model.require_known_buffers()?;
    if model.site().cores.is_some() {
        return with_a_job(&model);
    }
    if model.description().cluster().options.pencils == Some(Pencils::Auto)
        && model.ranks_on_nodes().is_none()
    {
        return Err(Error::option("--pencil", "auto needs the number of ranks; add --ranks"));
    }
    let choice = ChosenSide::of(&model, remedy(&model))?;
    let mut plan = on_ranks(as_planned(&model, choice.n)?, model, choice, Submission::default())?;
    plan.explain_unused_memory(plan.needed_by_the_largest())?;
    Ok(plan)
}

/// What to do if not even the smallest grid fits.
fn remedy(model: &Model) -> &'static str {
    if model.estimate.is_some() {
        "the runs cannot rule out that much fixed overhead, so add a run of a tiny grid or give --overhead, \
         put fewer ranks on a node, or raise --ram"
    } else if model.at(2).assumed_rank_bytes().is_some() {
        "each MPI rank is assumed to use 150 MiB besides its arrays, so give a node more memory or fewer \
         ranks, or set --overhead"
    } else {
        MORE_MEMORY
    }
}

/// The largest fast grid that has a good job on the nodes of `model`.
fn with_a_job(model: &Model) -> Result<GridPlan, Error> {
    model.require_known_arrays()?;
    model.require_a_stated_budget()?;
    let sides = model.fast_sides()?;
    let max_side = largest::bound(model, &sides)?;
    let Some((n, job)) = largest::with_a_good_job(model, &sides, max_side)? else {
        let smallest = sides.prev_usable(max_side)?.map_or_else(|| sides.smallest(), Ok)?;
        let reason = NoJob { grid: &model.at(smallest) }.reason();
        return Err(Error::option(
            "--cores",
            format!("asks for a job, and no fast grid has one: at N = {smallest}, {reason}"),
        ));
    };
    let on_its_ranks = model.with_layout(job.grid().layout().expect("a job has ranks"))?;
    let submission = Submission::new(job.clone(), vec![job.clone()]);
    let mut plan = on_ranks(
        job.grid().clone(),
        on_its_ranks,
        ChosenSide::largest(n, max_side, sides),
        submission,
    )?;

    if plan.next_n().is_some_and(|next| plan.model().fits(next)) {
        let fill = low_fill(job.request_bytes(), plan.budget_bytes());
        plan.footprint.warnings.extend(fill.map(|percent| Advice::FewGoodJobs { percent }));
    } else {
        plan.explain_unused_memory(job.request_bytes())?;
    }
    plan.footprint.warnings.extend(&about_the_cores(&model.at(n), &job));
    plan.warning_values().require_no_doubt()?;
    Ok(plan)
}

/// Builds the plan of `grid`, and adds its figures about ranks and its job, if `submission` has one.
fn on_ranks(
    grid: Grid,
    model: Model,
    choice: ChosenSide,
    submission: Submission,
) -> Result<GridPlan, Error> {
    let evenly_divided_n = evenly_divided(&model, &choice.sides, choice.n);
    let mut plan = GridPlan::new(grid, model, choice)?;
    plan.footprint.add_ranks();
    plan.extension = Extension(Some(Arc::new(ClusterPlan { evenly_divided_n, submission })));
    Ok(plan)
}

/// # On a cluster
impl GridPlan {
    /// The job that runs this grid, if the planner was given the [`cores`](crate::Planner::cores) of a node.
    pub fn job(&self) -> Option<&Job> {
        self.submission()?.job.as_ref()
    }

    /// With ranks, the largest allowed side up to N that they divide evenly, if there is one.
    pub fn evenly_divided_n(&self) -> Option<u64> {
        self.extension.downcast::<ClusterPlan>()?.evenly_divided_n
    }

    /// The plan at another side `n`, with the same options and ranks. It has no job.
    #[cfg(feature = "measure")]
    pub(crate) fn at_side(&self, n: u64) -> Result<Self, Error> {
        let mut model = self.model().clone();
        Arc::make_mut(&mut model.description).faster = false;
        let choice = ChosenSide { n, time_ratio: None, ..self.choice.clone() };
        match self.submission() {
            Some(_) => on_ranks(as_planned(&model, n)?, model, choice, Submission::default()),
            None => Self::new(model.at(n), model, choice),
        }
    }

    pub(crate) fn submission(&self) -> Option<&Submission> {
        Some(&self.extension.downcast::<ClusterPlan>()?.submission)
    }
}

/// The grid with side `n`. Under `--pencil auto`, its process grid is chosen too.
fn as_planned(model: &Model, n: u64) -> Result<Grid, Error> {
    model.at(n).with_pencils_chosen()
}

/// The largest allowed side up to `n` that fits, and that the ranks divide evenly.
fn evenly_divided(model: &Model, sides: &FastSides, n: u64) -> Option<u64> {
    let ranks = u64::from(model.ranks_on_nodes()?.ranks);
    let is_divided = |side| {
        // Equal blocks need R × C = ranks, where R divides `rows` and C divides `columns`. Most sides have no such
        // pair, and this quick test saves choosing their process grid.
        let [rows, columns] = model.at(side).decomposition().lengths_to_divide;
        columns.is_multiple_of(ranks / gcd(ranks, rows))
            && as_planned(model, side).is_ok_and(|grid| {
                grid.layout().is_some_and(|ranks| grid.decomposition().is_equal(ranks))
            })
    };
    sides.prev_where(n, |side| is_divided(side) && model.fits(side)).ok()?
}
