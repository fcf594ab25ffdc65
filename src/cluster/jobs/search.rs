//! The candidates that hold one grid, the best first. Whether one fits is always asked of `Grid::cost`.

use std::{cell::RefCell, collections::BTreeMap, ops::RangeInclusive};

use super::{order::Candidate, splits};
use crate::{
    cluster::{
        division::Division,
        layout::Layout,
        site::{Nodes, Ranks},
    },
    grid::{Grid, refusal::INT_OVERFLOW},
    wide::{Wide, largest_where, wide},
};

/// Unless the ranks are stated, no node is given more than this, which bounds the search.
const MOST_ON_A_NODE: u32 = 1024;

/// A few ranks may need less than more ranks do, since they keep fewer buffers. So many ranks never do.
const MANY_RANKS: u32 = 1024;

pub(crate) struct Search<'a> {
    pub(super) grid: &'a Grid,
    pub(super) division: Division,
    /// The ranks, if they are not the search's to choose.
    pub(super) stated: Option<Layout>,
    /// The most ranks that a node is given.
    slots: u32,
    /// For each count of ranks on a node, the least load of a rank that was found too much for the memory.
    too_heavy: RefCell<BTreeMap<u32, Wide>>,
    /// Whether no rank may have 2^31 numbers of an array. That holds whenever more ranks can avoid it.
    avoids_overflow: bool,
}

impl<'a> Search<'a> {
    pub(crate) fn new(grid: &'a Grid) -> Self {
        let site = grid.site();
        let stated = grid.ranks_on_nodes().filter(|_| matches!(site.ranks, Ranks::Stated(_)));
        let slots = match (site.slots, stated) {
            (Some(slots), Some(_)) => slots,
            (Some(slots), None) => slots.min(MOST_ON_A_NODE),
            (None, None) => 1,
            (None, Some(stated)) => match site.nodes {
                Nodes::Stated(nodes) => stated.ranks.div_ceil(nodes),
                // The scheduler may put any rank alone on a node.
                Nodes::LeftToTheScheduler => 1,
                _ if grid.is_on_gpu() => 1,
                _ => stated.ranks,
            },
        };
        let division = grid.division();
        let mut search = Self {
            grid,
            division,
            stated,
            slots,
            too_heavy: RefCell::default(),
            avoids_overflow: false,
        };
        search.avoids_overflow = stated.is_none()
            && search.overflows(Layout::ONE_RANK)
            && search.has_room_without_overflow();
        search
    }

    fn overflows(&self, layout: Layout) -> bool {
        self.grid.numbers_on_a_rank(layout) >= wide(INT_OVERFLOW)
    }

    /// Whether the nodes that a job may have can run the grid with under 2^31 numbers on each rank. A program
    /// of which no ranks were mentioned may be serial, so it stays on one process if that fits.
    fn has_room_without_overflow(&self) -> bool {
        let site = self.grid.site();
        if site.ranks == Ranks::OneProcess && self.fits(Layout::ONE_RANK) {
            return false;
        }
        let most_nodes = site.stated_nodes().unwrap_or(site.most_nodes);
        self.lightest_on(most_nodes).any(|layout| !self.overflows(layout) && self.fits(layout))
    }

    /// Whether the grid runs as a job on the ranks and nodes of `layout`.
    ///
    /// If 40 ranks are too much for a node, then so are 41 that each hold more. That spares a large search most
    /// of its costings.
    pub(super) fn fits(&self, layout: Layout) -> bool {
        if self.avoids_overflow && self.overflows(layout) {
            return false;
        }
        let load = self.division.load(layout);
        let mut too_heavy = self.too_heavy.borrow_mut();
        let mut on_no_more_ranks = too_heavy.range(..=layout.ranks_per_node).rev();
        if layout.ranks >= MANY_RANKS && on_no_more_ranks.any(|(_, &lighter)| lighter < load) {
            return false;
        }
        let Ok(grid) = self.grid.with_layout(layout) else { return false };
        if !grid.cost().fits_in_full() {
            let least = too_heavy.entry(layout.ranks_per_node).or_insert(load);
            *least = load.min(*least);
            return false;
        }
        grid.refusal().is_none()
    }

    pub(super) fn rate(&self, layout: Layout) -> Candidate {
        let slots = self.grid.site().slots.unwrap_or(layout.ranks_per_node);
        Candidate::new(layout, slots, &self.division)
    }

    /// The one list of splits, for some range of `nodes`.
    fn splits_for(&self, nodes: RangeInclusive<u32>) -> Vec<Layout> {
        let mut all = match self.stated {
            Some(_) => Vec::new(),
            None => splits::worth_trying(&self.division, nodes, self.slots),
        };
        // A plan or a check with these options is about these ranks, so a job can have them too.
        let is_laid_out = self.stated.is_some() || self.grid.site().stated_nodes().is_some();
        if let Some(layout) = self.grid.ranks_on_nodes().filter(|_| is_laid_out) {
            all.extend(self.grid.ways_to_cut(layout));
        }
        all.retain(|&split| !self.division.needs_equal_blocks || self.division.is_equal(split));
        all
    }

    /// Each split on the fewest of these `nodes` that hold it, the best first.
    ///
    /// To cost a split takes far longer than to rate it. So each starts on the fewest nodes that have slots
    /// for it, and is costed only when its turn comes. If it needs more nodes, it goes back into the queue.
    pub(super) fn in_order(&self, nodes: RangeInclusive<u32>) -> impl Iterator<Item = Candidate> {
        let (fewest, most) = nodes.clone().into_inner();
        let entry = |layout: Layout| {
            let candidate = self.rate(layout);
            ((candidate.place(), layout.counts()), candidate)
        };
        let mut queue = BTreeMap::new();
        for split in self.splits_for(nodes) {
            let needed = split.ranks.div_ceil(self.slots).max(fewest);
            queue.extend(
                (needed <= most.min(split.ranks)).then(|| entry(split.spread_over(needed))),
            );
        }
        std::iter::from_fn(move || {
            loop {
                let (_, candidate) = queue.pop_first()?;
                let split = candidate.layout;
                match self.fewest_nodes_for(split, split.nodes..=most) {
                    Some(needed) if needed == split.nodes => return Some(candidate),
                    needed => queue.extend(needed.map(|needed| entry(split.spread_over(needed)))),
                }
            }
        })
    }

    /// The fewest of these `nodes` that hold the ranks of `split`.
    fn fewest_nodes_for(&self, split: Layout, nodes: RangeInclusive<u32>) -> Option<u32> {
        let fewest = *nodes.start();
        let most = split.ranks.min(*nodes.end());
        let are_enough = |nodes: u32| self.fits(split.spread_over(nodes));
        if fewest <= most && are_enough(fewest) {
            return Some(fewest);
        }
        let are_too_few = |added: u64| !are_enough(fewest + added as u32);
        (fewest < most && are_enough(most))
            .then(|| fewest + largest_where((most - fewest).into(), are_too_few) as u32 + 1)
    }

    /// The lightest split that so many ranks have room for, or the lightest way to cut the stated ranks.
    pub(super) fn lightest(&self, most_ranks: u32) -> Layout {
        match self.stated {
            Some(_) => self.grid.layout().expect("ranks were stated"),
            None => splits::lightest(&self.division, most_ranks),
        }
    }

    /// Whether the grid fits on this many `nodes`, or on fewer, in any way.
    pub(super) fn fits_on(&self, nodes: u32) -> bool {
        self.lightest_on(nodes).any(|layout| self.fits(layout))
    }

    /// For each number of ranks on a node, the lightest layout on up to this many `nodes`.
    fn lightest_on(&self, nodes: u32) -> impl Iterator<Item = Layout> {
        let most_on_a_node = if self.stated.is_some() { 1 } else { self.slots };
        (1..=most_on_a_node).map(move |on_a_node| {
            let split = self.lightest(nodes.saturating_mul(on_a_node));
            split.spread_over(nodes.min(split.ranks))
        })
    }

    /// The fewest nodes that hold the grid on any stated ranks, whatever nodes were stated.
    pub(crate) fn fewest_nodes(&self) -> Option<u32> {
        let least = self.grid.site().least_nodes;
        if let Some(stated) = self.stated {
            let with_slots = stated.ranks.div_ceil(self.slots_on_any_nodes()).max(least);
            let splits = self.splits_for(least..=least).into_iter();
            return splits
                .filter_map(|split| self.fewest_nodes_for(split, with_slots..=u32::MAX))
                .min();
        }
        // A single rank keeps no buffers, so it may fit where two do not.
        if self.fits(self.lightest(1)) {
            return Some(least);
        }
        let most_ranks = splits::most_busy_ranks(&self.division);
        let mut fewest = None;
        for on_a_node in 1..=self.slots.min(most_ranks) {
            let are_enough = |nodes: u32| {
                let split = self.lightest(nodes.saturating_mul(on_a_node));
                self.fits(split.spread_over(nodes.min(split.ranks)))
            };
            // More nodes only leave each rank less to hold. So if the most nodes that are still of interest
            // do not hold the grid, no fewer do.
            let most =
                most_ranks.div_ceil(on_a_node).min(fewest.map_or(u32::MAX, |nodes: u32| nodes - 1));
            if most > 0 && are_enough(most) {
                fewest =
                    Some(largest_where(most.into(), |nodes| !are_enough(nodes as u32)) as u32 + 1);
            }
        }
        fewest.map(|nodes| nodes.max(least))
    }

    /// Stated nodes tell how many stated ranks share one of them, but not how many could.
    fn slots_on_any_nodes(&self) -> u32 {
        let site = self.grid.site();
        let are_told_by_the_nodes = site.slots.is_none() && site.stated_nodes().is_some();
        if are_told_by_the_nodes { u32::MAX } else { self.slots }
    }

    /// The fewest cards that hold the grid, whatever ranks were stated.
    pub(crate) fn fewest_cards(&self) -> Option<u32> {
        let are_enough = |cards: u32| self.fits(splits::lightest(&self.division, cards));
        let most = splits::most_busy_ranks(&self.division);
        if are_enough(1) {
            return Some(1);
        }
        are_enough(most)
            .then(|| largest_where(most.into(), |cards| !are_enough(cards as u32)) as u32 + 1)
    }
}
