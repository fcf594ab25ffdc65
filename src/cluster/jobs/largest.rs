//! The largest fast grid that has a good job on some nodes.

use super::{
    job::Job,
    order::{Candidate, Grade},
    search::Search,
};
use crate::{
    cluster::options::ClusterOptions,
    error::Error,
    grid::{fast_sides::FastSides, model::Model},
    wide::largest_where,
};

/// A side is given up for a better job only down to this share of the largest that has any job.
const LEAST_SIDE_SHARE: f64 = 0.8;

/// Among poor jobs, a smaller side must have this many times the use.
const WORTH_A_SMALLER_SIDE: f64 = 1.1;

/// So many fast sides are tried at most.
const MOST_SIDES: usize = 500;

/// The largest of the `sides` that the nodes of `model` hold in any way, or 0.
pub(crate) fn bound(model: &Model, sides: &FastSides) -> Result<u64, Error> {
    let uneven = model
        .with_options(ClusterOptions { even: false, ..model.description().cluster().options })?;
    let nodes = model.site().nodes_in_question();
    // A program holds at least a hundredth of a byte for each point, so larger sides need not be tried.
    let all_bytes = model.budget().bytes() as f64 * f64::from(nodes);
    let most = largest_where(u64::MAX - 1, |n| model.points(n).to_f64() <= 100.0 * all_bytes);
    Ok(sides.largest_where(most, |n| Search::new(&uneven.at(n)).fits_on(nodes)).unwrap_or(0))
}

/// The largest of the `sides` up to `bound` that has a good job, with that job, if any has a job at all.
///
/// Some of the side is given up for a job of a better grade. The job is always the one that a request for
/// that grid gives under the same options.
pub(crate) fn with_a_good_job(
    model: &Model,
    sides: &FastSides,
    bound: u64,
) -> Result<Option<(u64, Job)>, Error> {
    let nodes = model.site().nodes_in_question();
    let mut best: Option<(u64, Candidate)> = None;
    let mut least_side = 0.0;
    let mut most = bound;
    for _ in 0..MOST_SIDES {
        let Some(n) = sides.prev_usable(most)?.filter(|&n| n as f64 >= least_side) else { break };
        most = n - 1;
        let chosen = Search::new(&model.at(n)).chosen();
        let Some(candidate) = chosen.filter(|chosen| chosen.layout.nodes == nodes) else {
            continue;
        };
        least_side = least_side.max(LEAST_SIDE_SHARE * n as f64);
        if best.is_none_or(|(_, best)| is_worth_a_smaller_side(candidate, best)) {
            best = Some((n, candidate));
        }
        if candidate.grade == Grade::EqualBlocks {
            break;
        }
    }
    Ok(best.and_then(|(n, candidate)| Some((n, Search::new(&model.at(n)).as_a_job(candidate)?))))
}

fn is_worth_a_smaller_side(candidate: Candidate, best: Candidate) -> bool {
    let has_more_use = candidate.core_use >= WORTH_A_SMALLER_SIDE * best.core_use;
    candidate.grade < best.grade || candidate.grade == best.grade && !best.is_good() && has_more_use
}
