//! The largest fast grid that has a good job on some nodes.

use super::{
    choice::{GOOD_USE, least_good_use},
    fitting::{Fitting, HoldingOn},
    search::{Choice, Search},
};
use crate::{
    error::Error,
    grid::{cluster_options::ClusterOptions, fast_sides::FastSides, model::Model},
    wide::largest_where,
};

/// A side is given up for a better job only down to this share of the largest that has any job.
const LEAST_SIDE_SHARE: f64 = 0.8;

/// So many fast sides are tried at most.
const MOST_SIDES: usize = 500;

/// What was found on the nodes of a model.
pub(crate) struct Largest {
    pub(crate) n: u64,
    pub(crate) choice: Choice,
}

/// The largest of the `sides` that the nodes of `model` hold in any way, or 0.
pub(crate) fn bound(model: &Model, holding_on: HoldingOn, sides: &FastSides) -> Result<u64, Error> {
    let uneven =
        model.with_options(ClusterOptions { even: false, ..model.description().cluster })?;
    let nodes = model.site().nodes_in_question();
    // No grid has more points than the nodes have hundredths of a byte, which spares most trials.
    let all_bytes = model.budget().bytes() as f64 * f64::from(nodes);
    let most = largest_where(u64::MAX - 1, |n| model.points(n).to_f64() <= 100.0 * all_bytes);
    let smallest = uneven.at(most.min(2));
    let search = Search::new(&smallest, holding_on);
    if search.stated.is_some() {
        let has_a_job = |n| Search::new(&uneven.at(n), holding_on).choice_on(nodes).is_some();
        return Ok(sides.largest_where(most, has_a_job).unwrap_or(0));
    }
    let mut bound = 0;
    for on_a_node in 1..=search.slots {
        let fits = |n| Fitting::new(&uneven.at(n), holding_on).are_enough(nodes, on_a_node);
        // One trial tells whether so many ranks on a node do better than fewer have.
        if sides.next_nearby(sides.least().max(bound + 1))?.is_some_and(fits) {
            bound = sides.largest_where(most, |n| n <= bound || fits(n)).unwrap_or(bound);
        }
    }
    Ok(bound)
}

/// The largest of the `sides` up to `bound` that has a good job, if any has a job at all.
pub(crate) fn with_a_good_job(
    model: &Model,
    holding_on: HoldingOn,
    sides: &FastSides,
    bound: u64,
) -> Result<Option<Largest>, Error> {
    let mut found: Vec<Largest> = Vec::new();
    let mut most = bound;
    for _ in 0..MOST_SIDES {
        let least = found.first().map_or(0, |first| (LEAST_SIDE_SHARE * first.n as f64) as u64);
        let Some(n) = sides.prev_usable(most)?.filter(|&n| n >= least) else { break };
        let choice =
            Search::new(&model.at(n), holding_on).choice_on(model.site().nodes_in_question());
        found.extend(choice.map(|choice| Largest { n, choice }));
        if found.last().is_some_and(|last| last.choice.job.core_use() >= GOOD_USE) {
            break;
        }
        most = n - 1;
    }
    let best_use = found.iter().map(|side| side.choice.job.core_use()).fold(0.0, f64::max);
    Ok(found.into_iter().find(|side| side.choice.job.core_use() >= least_good_use(best_use)))
}
