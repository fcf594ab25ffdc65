//! The `fftfit plan` command that repeats a calibration without its runs.
//!
//! An estimate from runs gives other bytes per point on each grid, while a command can state only one figure for
//! `--bytes-per-point`. So each candidate command is parsed and planned, and is offered only if it gives the same N.

use crate::{
    cluster::{
        jobs::Job,
        options::{ClusterOptions, Pencils},
    },
    command_line::command_line,
    grid::{
        choices::Reserve,
        description::Description,
        memory_use::{Amount, Growth, MemoryUse},
        model::Model,
    },
    memory::Budget,
    plan::{GridPlan, Planner},
    settings::{self, inputs::Inputs, setting::Task},
    wide::{largest_where, narrow},
};

/// The value of `--bytes-per-point` that gives the N of `plan`.
///
/// Say that the estimate is 100 bytes per point at N, and 103 at the next fast FFT length, which then does not fit.
/// With `--bytes-per-point 100` that length might fit. So the figure is raised until it rules that length out too.
pub(super) fn bytes_per_point(plan: &GridPlan) -> f64 {
    const MOST_STEPS: u64 = 1 << 40;
    let estimated = plan.bytes_per_point().expect("runs give bytes for each point");
    let fits = |bytes: f64, n: u64| {
        let growth = Growth::BytesPerPoint(Amount::nearest(bytes));
        plan.model()
            .clone()
            .with_memory_use(MemoryUse { growth, ..plan.grid().memory_use() })
            .fits(n)
    };
    let next = plan.next_n().unwrap_or(plan.max_side() + 1);
    if plan.job().is_some() || !fits(estimated, next) {
        return estimated;
    }
    let raised_in = |step: f64| {
        let raised = |steps: u64| Amount::nearest(estimated + steps as f64 * step).get();
        raised(largest_where(MOST_STEPS, |steps| fits(raised(steps), next)) + 1)
    };
    // Hundredths of a byte are easier to type than millionths.
    Some(raised_in(0.01)).filter(|&round| fits(round, plan.n())).unwrap_or_else(|| raised_in(1e-6))
}

/// A command that gives the same N and the same job as `plan`, if any does. `target` has the user's own options.
pub(super) fn repeating(plan: &GridPlan, target: &Model, bytes_per_point: f64) -> Option<String> {
    let description = Description {
        bytes_per_point: Some(bytes_per_point),
        ..with_the_findings_stated(plan, target)
    };
    let given = target.given_budget();
    let budget =
        if given.is_detected() { plan.budget_bytes().into() } else { Budget::clone(given) };
    let candidates = match plan.job() {
        Some(job) => {
            let description = on_the_ranks_of(job, description);
            vec![(description.clone(), budget), (description, job.request_bytes().into())]
        }
        None => {
            let reserving = with_the_rest_reserved(plan, description.clone(), &budget);
            let descriptions = [description].into_iter().chain(reserving);
            descriptions.map(|description| (description, budget.clone())).collect()
        }
    };
    candidates
        .into_iter()
        .find_map(|(description, budget)| line_if_it_gives(plan, description, budget))
}

/// The options of `target`, plus explicit ones for the memory use and the node count that `plan` arrived at.
fn with_the_findings_stated(plan: &GridPlan, target: &Model) -> Description {
    let grid = plan.grid();
    let mut description = target.description().clone();
    description.arrays = None;
    description.overhead = grid.overhead();
    description.cluster_mut().root_bytes_per_point = plan.root_bytes_per_point();
    if description.shape.is_none() {
        description.dims = Some(grid.axes().len() as u32);
    }
    if target.budget().is_detected() {
        // The node count may have come from the scheduler's environment, which the command cannot rely on.
        let nodes = grid.ranks_on_nodes().map(|layout| layout.nodes).filter(|&nodes| nodes > 1);
        let options = &mut description.cluster_mut().options;
        options.nodes = options.nodes.or(nodes);
    }
    description
}

fn on_the_ranks_of(job: &Job, mut description: Description) -> Description {
    description.cluster_mut().options = ClusterOptions {
        nodes: Some(job.nodes()),
        ranks: Some(job.ranks()),
        pencils: job.typed_pencil().map(Pencils::Stated),
        ..description.cluster().options
    };
    description
}

/// These options, with a `--reserve` that leaves just enough of the `budget` for the plan's largest side.
///
/// A detected budget may have a `ulimit -v` for each rank, or more ranks on one node than on another. No option
/// can state that, so plain `--ram` would allow a larger N. The reserve takes the difference away.
fn with_the_rest_reserved(
    plan: &GridPlan,
    description: Description,
    budget: &Budget,
) -> Option<Description> {
    let plain = Planner::described(description.clone()).free_model(budget.clone()).ok()?;
    let cost = plain.cost(plan.max_side());
    let rest = plain.budget().bytes().checked_sub(narrow(cost.needed()))?;
    Some(Description {
        reserve: Some(Reserve::Bytes(rest + plain.at(1).stated_reserve())),
        ..description
    })
}

/// The command for these options, if reading it back gives the grid and the job of `plan`.
fn line_if_it_gives(plan: &GridPlan, description: Description, budget: Budget) -> Option<String> {
    let options = settings::written(
        &Inputs { description, budget: Some(budget), ..Inputs::default() },
        Task::Plan,
    );
    let Inputs { description, budget, .. } = settings::read(&options)?;
    // When it is run, the command will get the same partition limits from Slurm, so reuse them here.
    let limits = plan.grid().given_budget().partition().cloned();
    let again = Planner::described(description).plan(budget?.within(limits)).ok()?;
    let outline = |plan: &GridPlan| (plan.n(), plan.pencil(), plan.job().map(Job::sbatch));
    let words = options.iter().map(|(flag, text)| (*flag, text.as_str()));
    (outline(&again) == outline(plan)).then(|| command_line(["fftfit", "plan"], words))
}
