//! The fewest nodes that hold a grid, and the most ranks that fit on them.

use std::{cmp::Reverse, ops::RangeInclusive};

use super::fitting::Fitting;
use crate::{grid::layout::Layout, wide::largest_where};

/// The fewest nodes are first found as if each were full of ranks. Spread evenly, a node may have fewer
/// ranks, and under `--ram-per-rank` it then has less memory too. So this many counts of nodes are tried,
/// from that first one up.
const COUNTS_TRIED: usize = 4;

impl Fitting<'_> {
    /// The layout on the fewest nodes, if each has so many `slots`.
    pub(super) fn on_fewest_nodes(&self, slots: u32) -> Option<Layout> {
        let fewest = self.fewest_nodes(slots)?.max(self.grid.site().least_nodes);
        (fewest..=u32::MAX).take(COUNTS_TRIED).find_map(|nodes| self.fullest_on(nodes, slots))
    }

    /// The ranks of `split`, on the fewest of these `nodes` that hold them.
    pub(super) fn spread_thinly_enough(
        &self,
        split: Layout,
        slots: u32,
        nodes: RangeInclusive<u32>,
    ) -> Option<Layout> {
        let fewest = split.ranks.div_ceil(slots).max(*nodes.start());
        let most = split.ranks.min(*nodes.end());
        let are_enough = |nodes: u32| self.fits(split.spread_over(nodes));
        if fewest > most {
            return None;
        }
        if are_enough(fewest) {
            return Some(split.spread_over(fewest));
        }
        let are_too_few = |nodes: u64| nodes <= fewest.into() || !are_enough(nodes as u32);
        (fewest < most && are_enough(most))
            .then(|| split.spread_over(largest_where(most.into(), are_too_few) as u32 + 1))
    }

    /// The split of at most so many ranks that leaves the fullest one the least.
    pub(super) fn lightest(&self, most_ranks: u32) -> Layout {
        let splits = self.splits.finest(most_ranks).into_iter();
        splits
            .min_by_key(|split| (self.load(split), split.ranks))
            .expect("one rank can hold any grid")
    }

    /// Whether so many `nodes` hold the grid with so many ranks on each.
    pub(super) fn are_enough(&self, nodes: u32, on_a_node: u32) -> bool {
        let split = self.lightest(nodes.saturating_mul(on_a_node));
        self.fits(Layout { nodes, ranks_per_node: on_a_node.min(split.ranks), ..split })
    }

    fn fewest_nodes(&self, slots: u32) -> Option<u32> {
        // A single rank keeps no buffers, so it may fit where two do not.
        if self.fits(self.lightest(1)) {
            return Some(1);
        }
        let most_ranks = self.splits.most_ranks();
        let mut fewest = None;
        for on_a_node in 1..=slots.min(most_ranks) {
            // More nodes only leave each rank less to hold. So if the most nodes that are still of interest
            // do not hold the grid, no fewer do.
            let most =
                most_ranks.div_ceil(on_a_node).min(fewest.map_or(u32::MAX, |nodes: u32| nodes - 1));
            if most > 0 && self.are_enough(most, on_a_node) {
                let are_too_few = |nodes| !self.are_enough(nodes as u32, on_a_node);
                fewest = Some(largest_where(most.into(), are_too_few) as u32 + 1);
            }
        }
        fewest
    }

    /// The layout with the most ranks on exactly so many `nodes`, in equal blocks if any such fits.
    pub(super) fn fullest_on(&self, nodes: u32, slots: u32) -> Option<Layout> {
        let mut dividing = self.splits.dividing(nodes.saturating_mul(slots));
        dividing.retain(|split| split.ranks >= nodes);
        dividing.sort_by_key(|split| Reverse(split.ranks));
        let mut layouts = dividing.into_iter().map(|split| split.spread_over(nodes));
        layouts.find(|&layout| self.fits(layout)).or_else(|| self.most_ranks_on(nodes, slots))
    }

    fn most_ranks_on(&self, nodes: u32, slots: u32) -> Option<Layout> {
        (1..=slots).rev().find_map(|on_a_node| {
            let splits = self.splits.finest(nodes.saturating_mul(on_a_node)).into_iter();
            let mut layouts: Vec<_> = splits
                .map(|split| split.spread_over(nodes))
                .filter(|layout| layout.ranks_per_node == on_a_node && layout.ranks >= nodes)
                .collect();
            // With equally many ranks on a node, those that fit are the lightest.
            layouts.sort_by_cached_key(|layout| self.load(layout));
            let fitting = layouts.partition_point(|&layout| self.fits(layout));
            layouts[..fitting].iter().copied().max_by_key(|layout| layout.ranks)
        })
    }
}
