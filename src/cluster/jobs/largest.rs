//! Finds the largest fast grid that has a good job on a given number of nodes, for `plan --cores`.
//!
//! A grid is identified by its *side*, N. `order.rs` grades jobs, and a *good* one keeps most of its cores busy. The
//! largest side that fits may have only a poor job, so a somewhat smaller side with a better job is preferred.

use std::{collections::BTreeSet, ops::RangeInclusive};

use super::{
    job::Job,
    job_search::JobSearch,
    order::{Candidate, Grade},
    selection::smaller_budgets,
};
use crate::{
    cluster::options::ClusterOptions,
    error::Error,
    grid::{Grid, fast_sides::FastSides, model::Model},
    wide::largest_where,
};

/// To get a better job, the side may shrink to 80% of the largest that has any job.
const LEAST_SIDE_SHARE: f64 = 0.8;

/// Among poor jobs, a smaller side is preferred only if its core use is 10% higher.
const WORTH_A_SMALLER_SIDE: f64 = 1.1;

/// The most fast sides that are tried.
const MOST_SIDES: usize = 500;

/// The largest of the `sides` that fits on the nodes of `model` with any decomposition, or 0 if none does.
pub(crate) fn bound(model: &Model, sides: &FastSides) -> Result<u64, Error> {
    let uneven = with_any_blocks(model)?;
    let nodes = model.site().planned_nodes();
    // A program uses at least a hundredth of a byte for each point, so larger sides need not be tried.
    let all_bytes = model.budget().bytes() as f64 * f64::from(nodes);
    let most = largest_where(u64::MAX - 1, |n| model.points(n).to_f64() <= 100.0 * all_bytes);
    Ok(sides.largest_where(most, |n| fits_in_any_way(&uneven, n)).unwrap_or(0))
}

/// The preferred one of the `sides` up to `most`, and its job. That job is good if possible, and the result is `None`
/// if no side has a job. `fftfit request` gives the same job for that grid under the same options.
///
/// More memory can make room for a better job at a smaller side. A user would not expect more memory to shrink
/// the grid, so this is the largest side that is preferred with this budget or with any smaller one.
pub(crate) fn with_a_good_job(
    model: &Model,
    sides: &FastSides,
    most: u64,
) -> Result<Option<(u64, Job)>, Error> {
    // A side that has no job on these nodes has none with less memory either.
    let mut jobless = BTreeSet::new();
    let Some(mut found) = preferred(model, sides, 0..=most, &mut jobless)? else { return Ok(None) };
    let job_at = |n| {
        JobSearch::new(&model.at(n)).job().filter(|job| job.nodes() == model.site().planned_nodes())
    };
    let mut largest = job_at(found.n).map(|job| (found.n, job));
    let mut with_less = model.clone();
    for _ in 0..smaller_budgets(model.site().planned_nodes()) {
        // No larger side can be preferred while the best job remains, so go straight to the budget that loses it.
        let (best_side, best) = found.best;
        with_less =
            with_less.with_given_bytes(largest_budget_without(&with_less.at(best_side), best))?;
        let uneven = with_any_blocks(&with_less)?;
        let n = largest.as_ref().map_or(found.n, |&(n, _)| n);
        let Some(next) = sides.next_nearby(n + 1)?.filter(|&next| fits_in_any_way(&uneven, next))
        else {
            break;
        };
        let most = sides.largest_where(most, |side| side <= next || fits_in_any_way(&uneven, side));
        let Some(other) = preferred(&with_less, sides, next..=most.unwrap_or(next), &mut jobless)?
        else {
            break;
        };
        if other.n > n {
            largest = job_at(other.n).map(|job| (other.n, job)).or(largest);
        }
        found = other;
    }
    Ok(largest)
}

/// The largest budget at which `job` is lost: it does not fit, or a request for `grid` picks another number of nodes.
fn largest_budget_without(grid: &Grid, job: Candidate) -> u64 {
    let nodes = job.layout.nodes;
    let takes_other_nodes = |bytes| {
        let chosen = grid
            .with_given_bytes(bytes)
            .ok()
            .and_then(|grid| JobSearch::new(&grid).chosen_within(nodes));
        chosen.is_none_or(|chosen| chosen.layout.nodes != nodes)
    };
    let failing = JobSearch::new(grid).largest_failing_budget(job.layout).unwrap_or(0);
    if grid.site().stated_nodes().is_some() || !takes_other_nodes(failing + 1) {
        return failing;
    }
    largest_where(grid.given_budget().bytes() - 1, |bytes| {
        bytes <= failing || takes_other_nodes(bytes)
    })
}

/// The side that is preferred with one budget.
struct Preferred {
    n: u64,
    /// The best job of all the sides that were tried, and its side.
    best: (u64, Candidate),
}

/// Chooses a side for one budget. It finds the largest side in the range `largest` that has a job, and compares the
/// sides down to 80% of that one. It takes the largest whose job is about as good as the best of theirs. `jobless`
/// caches the sides that have no job.
fn preferred(
    model: &Model,
    sides: &FastSides,
    largest: RangeInclusive<u64>,
    jobless: &mut BTreeSet<u64>,
) -> Result<Option<Preferred>, Error> {
    let nodes = model.site().planned_nodes();
    let mut most = *largest.end();
    let mut jobs: Vec<(u64, Candidate)> = Vec::new();
    for _ in 0..MOST_SIDES {
        let least = jobs
            .first()
            .map_or(*largest.start() as f64, |&(largest, _)| LEAST_SIDE_SHARE * largest as f64);
        let Some(n) = sides.prev_usable(most)?.filter(|&n| n as f64 >= least) else { break };
        most = n - 1;
        let grid = model.at(n);
        let search = JobSearch::new(&grid);
        let best_grade = jobs.iter().map(|(_, job)| job.grade).min();
        if jobless.contains(&n) || best_grade.is_some_and(|grade| !search.may_beat(grade, nodes)) {
            continue;
        }
        let Some(job) = search.chosen_within(nodes).filter(|job| job.layout.nodes == nodes) else {
            jobless.insert(n);
            continue;
        };
        jobs.push((n, job));
        if job.grade == Grade::EqualBlocks {
            break;
        }
    }
    // Good jobs of one grade are equal here, and poor ones differ by their core use.
    let merit = |job: Candidate| if job.is_good() { 1.0 } else { job.worth() };
    let best = jobs
        .iter()
        .copied()
        .min_by(|(_, a), (_, b)| a.grade.cmp(&b.grade).then(merit(*b).total_cmp(&merit(*a))));
    Ok(best.and_then(|best| {
        let is_close = |job: Candidate| {
            job.grade == best.1.grade && WORTH_A_SMALLER_SIDE * merit(job) > merit(best.1)
        };
        jobs.iter().find(|&&(_, job)| is_close(job)).map(|&(n, _)| Preferred { n, best })
    }))
}

fn with_any_blocks(model: &Model) -> Result<Model, Error> {
    model.with_options(ClusterOptions { even: false, ..model.description().cluster().options })
}

fn fits_in_any_way(model: &Model, n: u64) -> bool {
    JobSearch::new(&model.at(n)).fits_on(model.site().planned_nodes())
}
