//! The last resort of the rule in `choice.rs`: jobs of any ranks, judged by the use of their cores.
//!
//! 1. A job is *good* if its use is 75% or more. If none is, those within a tenth of the best are.
//! 2. Take the good job on the fewest nodes, and the other good ones on up to a quarter more nodes.
//! 3. Among these prefer equal blocks, and then the highest use.

use std::ops::RangeInclusive;

use super::rating::{Candidate, GOOD_USE, Rater, cheapest};
use crate::grid::layout::Layout;

/// If no job is that good, those with this share of the best use are.
const NEARLY_BEST: f64 = 0.9;

/// The least use of a good job, if the best has this one.
pub(super) fn least_good_use(best: f64) -> f64 {
    if best >= GOOD_USE { GOOD_USE } else { NEARLY_BEST * best }
}

impl Rater<'_> {
    /// The good jobs on exactly so many `nodes`.
    pub(super) fn good_on(&self, nodes: u32) -> Vec<Candidate> {
        let most_ranks = nodes.saturating_mul(self.slots);
        let splits = self.fitting.splits.sensible(most_ranks).into_iter();
        let splits = splits.filter(|split| (nodes..=most_ranks).contains(&split.ranks));
        self.good(splits.map(|split| split.spread_over(nodes)), nodes)
    }

    /// The good jobs on some range of `nodes`, which starts with the fewest that hold the grid.
    pub(super) fn good_within(&self, nodes: RangeInclusive<u32>) -> Vec<Candidate> {
        let (fewest, most_nodes) = nodes.into_inner();
        let most_ranks = most_nodes.saturating_mul(self.slots);
        let mut splits = self.fitting.splits.sensible(most_ranks);
        splits.retain(|split| (fewest..=most_ranks).contains(&split.ranks));
        self.good(self.each_on_its_fewest_nodes(splits, fewest, most_nodes), most_nodes)
    }

    /// Spreads each of the `splits` over as few nodes as hold it, but for those too coarse to be good.
    fn each_on_its_fewest_nodes(
        &self,
        mut splits: Vec<Layout>,
        fewest: u32,
        most_nodes: u32,
    ) -> Vec<Layout> {
        // The heavier a split's ranks are, the fewer of them fit on a node.
        splits.sort_by_cached_key(|split| self.fitting.load(split));
        let mut on_a_node = self.slots;
        let mut layouts = Vec::new();
        let mut best_use: f64 = 0.0;
        for split in splits {
            if self.rate(split.spread_over(fewest)).core_use
                < NEARLY_BEST * least_good_use(best_use)
            {
                continue;
            }
            let fits_with = |ranks: u32| {
                let ranks_per_node = ranks.min(split.ranks);
                self.fitting.fits(Layout {
                    nodes: split.ranks.div_ceil(ranks),
                    ranks_per_node,
                    ..split
                })
            };
            let Some(most) = (1..=on_a_node).rev().find(|&ranks| fits_with(ranks)) else { break };
            on_a_node = most;
            let layout = split.spread_over(split.ranks.div_ceil(most).max(fewest));
            if layout.nodes <= most_nodes {
                best_use = best_use.max(self.rate(layout).core_use);
            }
            layouts.push(layout);
        }
        layouts
    }

    /// The good jobs among some `layouts`, each with the squarest pencils that fit. They are in the
    /// order of their nodes, and then of falling use. None has more than `most_nodes`.
    fn good(&self, layouts: impl IntoIterator<Item = Layout>, most_nodes: u32) -> Vec<Candidate> {
        let mut rated: Vec<_> = layouts.into_iter().map(|layout| self.rate(layout)).collect();
        rated.retain(|job| job.layout.nodes <= most_nodes);
        rated.sort_by(|a, b| b.core_use.total_cmp(&a.core_use));
        let mut tried = std::collections::BTreeSet::new();
        let mut jobs = Vec::new();
        let mut best_use: f64 = 0.0;
        for Candidate { layout, core_use, .. } in rated {
            if core_use < least_good_use(best_use) {
                break;
            }
            if tried.insert((layout.ranks, layout.nodes)) {
                let job = self
                    .fitting
                    .squarest(layout)
                    .filter(|layout| !self.fitting.splits.is_thin(layout));
                let job = job.map(|layout| self.rate(layout));
                best_use = job.map_or(best_use, |job| job.core_use.max(best_use));
                jobs.extend(job);
            }
        }
        jobs.retain(|job| job.core_use >= least_good_use(best_use));
        jobs.sort_by(|a, b| {
            let by_nodes = a.layout.nodes.cmp(&b.layout.nodes);
            by_nodes
                .then(b.core_use.total_cmp(&a.core_use))
                .then(a.layout.ranks.cmp(&b.layout.ranks))
        });
        jobs
    }
}

/// Steps 2 and 3.
pub(super) fn best_of(good: &[Candidate]) -> Option<Candidate> {
    let fewest = good.first()?.layout.nodes;
    let near = || {
        good.iter().copied().take_while(|job| job.layout.nodes <= fewest.saturating_add(fewest / 4))
    };
    let any_has_equal_blocks = near().any(|job| job.has_equal_blocks);
    cheapest(near().filter(|job| job.has_equal_blocks == any_has_equal_blocks))
}
