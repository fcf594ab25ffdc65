//! The largest fast grid that has a good job on some nodes.

use super::{
    by_use::least_good_use,
    fitting::Fitting,
    rating::{GOOD_USE, KINDS},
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
    is_thin: bool,
}

/// The largest of the `sides` that the nodes of `model` hold in any way, or 0.
pub(crate) fn bound(model: &Model, sides: &FastSides) -> Result<u64, Error> {
    let uneven =
        model.with_options(ClusterOptions { even: false, ..model.description().cluster })?;
    let nodes = model.site().nodes_in_question();
    // A program holds at least a hundredth of a byte for each point, so larger sides need not be tried.
    let all_bytes = model.budget().bytes() as f64 * f64::from(nodes);
    let most = largest_where(u64::MAX - 1, |n| model.points(n).to_f64() <= 100.0 * all_bytes);
    let smallest = uneven.at(most.min(2));
    let search = Search::new(&smallest);
    if search.stated.is_some() {
        let has_a_job = |n| Search::new(&uneven.at(n)).choice_on(nodes).is_some();
        return Ok(sides.largest_where(most, has_a_job).unwrap_or(0));
    }
    let mut bound = 0;
    for on_a_node in 1..=search.slots {
        let fits = |n| Fitting::new(&uneven.at(n)).are_enough(nodes, on_a_node);
        // This many ranks on a node are worth a search only if they hold the next side above the best so far.
        if sides.next_nearby(sides.least().max(bound + 1))?.is_some_and(fits) {
            bound = sides.largest_where(most, |n| n <= bound || fits(n)).unwrap_or(bound);
        }
    }
    Ok(bound)
}

/// The largest of the `sides` up to `bound` that has a good job, if any has a job at all.
///
/// Some of the side is given up for a job of a better kind. The job is always the one that a request for
/// that grid gives under the same options.
pub(crate) fn with_a_good_job(
    model: &Model,
    sides: &FastSides,
    bound: u64,
) -> Result<Option<Largest>, Error> {
    let nodes = model.site().nodes_in_question();
    let mut all_sides = Vec::new();
    let mut most = bound;
    while let Some(n) = sides.prev_usable(most)?.filter(|_| all_sides.len() < MOST_SIDES) {
        all_sides.push(n);
        most = n - 1;
    }
    let requested = |n: u64| {
        let grid = model.at(n);
        let search = Search::new(&grid);
        let job = search.choice()?.job;
        let is_thin = search.has_chosen_thin_pencils(&job);
        (job.nodes() == nodes).then(|| Largest {
            n,
            is_thin,
            choice: Choice { jobs: vec![job.clone()], job },
        })
    };
    let Some((first, largest)) =
        all_sides.iter().enumerate().find_map(|(index, &n)| Some((index, requested(n)?)))
    else {
        return Ok(None);
    };
    let is_near = |n: &u64| *n as f64 >= LEAST_SIDE_SHARE * largest.n as f64;
    let near = || all_sides[first..].iter().copied().take_while(is_near);

    for kind in KINDS {
        let has_this_kind = |&n: &u64| Search::new(&model.at(n)).has(kind, nodes);
        if let Some(found) = near().filter(has_this_kind).find_map(requested) {
            return Ok(Some(found));
        }
    }
    let mut found = Vec::new();
    for side in near().filter_map(requested).filter(|side| !side.is_thin) {
        let is_good = side.choice.job.core_use() >= GOOD_USE;
        found.push(side);
        if is_good {
            break;
        }
    }
    let best_use = found.iter().map(|side| side.choice.job.core_use()).fold(0.0, f64::max);
    let good =
        found.into_iter().find(|side| side.choice.job.core_use() >= least_good_use(best_use));
    Ok(Some(good.unwrap_or(largest)))
}
