//! Searches for the jobs that one grid fits in, the best first. `Grid::cost` alone decides whether a job fits.
//!
//! A *split* is a decomposition among some ranks, such as 512 slabs, and a *candidate* is a split on some number of
//! nodes. A node's *slots* are the most ranks that it can take. `order.rs` gives each candidate a *grade*, by how much
//! of its cores it uses and by whether its ranks get equal blocks of the grid.

use std::{cell::RefCell, collections::BTreeMap, ops::RangeInclusive};

use super::{
    order::{Candidate, Grade},
    splits,
};
use crate::{
    cluster::{
        decomposition::Decomposition,
        layout::Layout,
        site::{Nodes, Ranks},
    },
    grid::{Grid, refusal::INT_OVERFLOW},
    wide::{Wide, largest_where, wide},
};

/// Unless the ranks are stated, no node is given more ranks than this, which bounds the search.
const MOST_ON_A_NODE: u32 = 1024;

/// With few ranks, a layout with smaller blocks can still need more memory, since the exchange buffers differ. From
/// this many ranks up that never happens, so `too_heavy` can rule layouts out.
const MANY_RANKS: u32 = 1024;

pub(crate) struct JobSearch<'a> {
    pub(super) grid: &'a Grid,
    pub(super) decomposition: Decomposition,
    /// The user's ranks, if they were stated.
    pub(super) stated: Option<Layout>,
    /// The most ranks that a node is given.
    slots: u32,
    /// For each number of ranks per node, the smallest block that was found not to fit.
    too_heavy: RefCell<BTreeMap<u32, Wide>>,
    /// Whether to reject layouts that put 2^31 or more numbers of an array on one rank, which overflows an `int` count.
    /// It is set whenever more ranks can avoid that.
    avoids_overflow: bool,
}

impl<'a> JobSearch<'a> {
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
        let decomposition = grid.decomposition();
        let mut search = Self {
            grid,
            decomposition,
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

    /// Whether the nodes that a job may have can run the grid with under 2^31 numbers on each rank. If no
    /// option mentions ranks, the program may be serial, so it stays on one process if that fits.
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
    /// A layout cannot fit if one with no more ranks per node and with smaller blocks did not: if 40 ranks do not fit
    /// on a node, neither do 41 with larger blocks. That saves a large search most of its cost computations.
    pub(super) fn fits(&self, layout: Layout) -> bool {
        if self.avoids_overflow && self.overflows(layout) {
            return false;
        }
        let load = self.decomposition.load(layout);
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
        Candidate::new(layout, slots, &self.decomposition)
    }

    /// The splits that the options name: the stated ranks, or those that fill the stated nodes.
    fn given_splits(&self) -> Vec<Layout> {
        // `fftfit plan` and `fftfit check` assume these ranks under the same options, so the search includes them.
        let is_laid_out = self.stated.is_some() || self.grid.site().stated_nodes().is_some();
        let layout = self.grid.ranks_on_nodes().filter(|_| is_laid_out);
        let mut splits =
            layout.map_or(Vec::new(), |layout| self.grid.candidate_process_grids(layout));
        splits.retain(|&split| {
            !self.decomposition.needs_equal_blocks || self.decomposition.is_equal(split)
        });
        splits
    }

    /// The `given_splits` and, unless the ranks are stated, the splits with equal blocks on up to this many `nodes`.
    fn given_and_equal_splits(&self, nodes: u32) -> Vec<Layout> {
        let mut splits = self.given_splits();
        if self.stated.is_none() {
            splits.extend(splits::with_equal_blocks(
                &self.decomposition,
                nodes.saturating_mul(self.slots),
            ));
        }
        splits
    }

    /// The splits with unequal blocks to try on these `nodes`. For a `grade` of `FullNodes` they are those that fill
    /// every slot, and otherwise they are the best of any number of ranks.
    fn unequal_splits(&self, grade: Grade, nodes: RangeInclusive<u32>) -> Vec<Layout> {
        let mut splits = if grade == Grade::FullNodes {
            splits::filling(&self.decomposition, nodes, self.slots)
        } else {
            let mut splits = splits::with_unequal_blocks(
                &self.decomposition,
                nodes.end().saturating_mul(self.slots),
            );
            // Add the splits that need the least memory, so that the list has one that fits if any split does.
            splits.extend(self.lightest_on(*nodes.start()));
            splits
        };
        splits.retain(|&split| !self.decomposition.is_equal(split));
        splits
    }

    /// Whether a job on these `nodes` may have a better grade than `grade`. This is far quicker than finding the best.
    pub(super) fn may_beat(&self, grade: Grade, nodes: u32) -> bool {
        let mut splits = self.given_and_equal_splits(nodes);
        splits.extend(splits::filling(&self.decomposition, nodes..=nodes, self.slots));
        let mut layouts = splits.into_iter().map(|split| split.spread_over(nodes));
        grade > Grade::GoodUse
            || layouts.any(|layout| self.rate(layout).grade < grade && self.fits(layout))
    }

    /// Yields each split on the fewest of these `nodes` that it fits on, from the best down to the grade `worst`.
    ///
    /// Computing a split's memory takes far longer than rating it. So each is queued with the fewest nodes that
    /// have slots for it, and its memory is computed only when it reaches the front. If it needs more nodes, it
    /// is queued again. The many splits with unequal blocks are listed only once the better grades are
    /// exhausted.
    pub(super) fn in_order(
        &self,
        nodes: RangeInclusive<u32>,
        worst: Grade,
    ) -> impl Iterator<Item = Candidate> {
        let (fewest, most) = nodes.clone().into_inner();
        let entry = |layout: Layout| {
            let candidate = self.rate(layout);
            ((candidate.place(), layout.counts()), candidate)
        };
        let entries = move |splits: Vec<Layout>| {
            splits.into_iter().filter_map(move |split| {
                let needed = split.ranks.div_ceil(self.slots).max(fewest);
                (needed <= most.min(split.ranks)).then(|| entry(split.spread_over(needed)))
            })
        };
        let mut queue = BTreeMap::from_iter(entries(self.given_and_equal_splits(most)));
        let mut unlisted = vec![Grade::GoodUse, Grade::FullNodes];
        unlisted.retain(|&grade| {
            grade <= worst && self.stated.is_none() && !self.decomposition.needs_equal_blocks
        });
        std::iter::from_fn(move || {
            loop {
                let next_grade =
                    queue.first_key_value().map_or(Grade::LastResort, |(_, next)| next.grade);
                if let Some(grade) = unlisted.pop_if(|grade| *grade <= next_grade) {
                    queue.extend(entries(self.unequal_splits(grade, nodes.clone())));
                    continue;
                }
                let (_, candidate) = queue.pop_first().filter(|(_, next)| next.grade <= worst)?;
                let split = candidate.layout;
                // A split that fills its nodes but does not fit needs more nodes, and then has a worse grade. Requeue
                // it on one more node without finding how many it needs, since it may never reach the front again.
                if candidate.grade == Grade::FullNodes && !self.fits(split) {
                    queue.extend(
                        (split.nodes < most.min(split.ranks))
                            .then(|| entry(split.spread_over(split.nodes + 1))),
                    );
                    continue;
                }
                match self.fewest_nodes_for(split, split.nodes..=most) {
                    Some(needed) if needed == split.nodes => return Some(candidate),
                    needed => queue.extend(needed.map(|needed| entry(split.spread_over(needed)))),
                }
            }
        })
    }

    /// The fewest of these `nodes` that the ranks of `split` fit on.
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

    /// The split with the smallest blocks on at most `most_ranks` ranks, or on the stated ranks.
    pub(super) fn least_memory_layout(&self, most_ranks: u32) -> Layout {
        match self.stated {
            Some(_) => self.grid.layout().expect("ranks were stated"),
            None => splits::least_memory_layout(&self.decomposition, most_ranks),
        }
    }

    /// Whether the grid fits on this many `nodes`, or on fewer, in any way.
    pub(super) fn fits_on(&self, nodes: u32) -> bool {
        self.lightest_on(nodes).any(|layout| self.fits(layout))
    }

    /// For each number of ranks on a node that may fit, the layout with the least memory per rank on up to
    /// `nodes` nodes.
    fn lightest_on(&self, nodes: u32) -> impl Iterator<Item = Layout> {
        let most_on_a_node = if self.stated.is_some() { 1 } else { self.slots };
        (1..=most_on_a_node).filter_map(move |on_a_node| self.lightest_with(nodes, on_a_node))
    }

    /// The layout with the least memory per rank, on up to `nodes` nodes with at most `on_a_node` ranks each.
    /// It is `None` if a lower bound shows that none fits, which is far quicker than a search of the pencils.
    fn lightest_with(&self, nodes: u32, on_a_node: u32) -> Option<Layout> {
        let ranks = nodes.saturating_mul(on_a_node);
        let is_slow_to_find =
            self.stated.is_none() && self.decomposition.has_pencils && self.grid.estimate.is_none();
        if is_slow_to_find
            && (MANY_RANKS..=splits::most_busy_ranks(&self.decomposition)).contains(&ranks)
        {
            let ideal =
                self.grid.with_layout(Layout::of_pencil(ranks, 1).spread_over(nodes)).ok()?;
            if !ideal.may_fit_if_split_evenly() {
                return None;
            }
        }
        let split = self.least_memory_layout(ranks);
        Some(split.spread_over(nodes.min(split.ranks)))
    }

    /// The fewest nodes that the grid fits on. It keeps the user's ranks, if they were stated, but ignores `--nodes`.
    pub(crate) fn fewest_nodes(&self) -> Option<u32> {
        let least = self.grid.site().least_nodes;
        if let Some(stated) = self.stated {
            let with_slots = stated.ranks.div_ceil(self.slots_on_any_nodes()).max(least);
            let splits = self.given_splits().into_iter();
            return splits
                .filter_map(|split| self.fewest_nodes_for(split, with_slots..=u32::MAX))
                .min();
        }
        // A single rank needs no exchange buffers, so it may fit where two do not.
        if self.fits(self.least_memory_layout(1)) {
            return Some(least);
        }
        let most_ranks = splits::most_busy_ranks(&self.decomposition);
        let mut fewest = None;
        for on_a_node in 1..=self.slots.min(most_ranks) {
            let are_enough = |nodes| {
                self.lightest_with(nodes, on_a_node).is_some_and(|layout| self.fits(layout))
            };
            // More nodes only make each block smaller. So if the grid does not fit on the most nodes that could
            // still improve the result, it fits on no fewer.
            let most =
                most_ranks.div_ceil(on_a_node).min(fewest.map_or(u32::MAX, |nodes: u32| nodes - 1));
            if most > 0 && are_enough(most) {
                fewest =
                    Some(largest_where(most.into(), |nodes| !are_enough(nodes as u32)) as u32 + 1);
            }
        }
        fewest.map(|nodes| nodes.max(least))
    }

    /// The most ranks that a node could take, on any number of nodes. If `slots` is only `--ranks` divided by
    /// `--nodes`, it describes that one job and is no limit for others.
    fn slots_on_any_nodes(&self) -> u32 {
        let site = self.grid.site();
        let are_told_by_the_nodes = site.slots.is_none() && site.stated_nodes().is_some();
        if are_told_by_the_nodes { u32::MAX } else { self.slots }
    }

    /// The fewest GPUs that the grid fits on, whatever ranks were stated.
    pub(crate) fn fewest_gpus(&self) -> Option<u32> {
        let are_enough =
            |gpus: u32| self.fits(splits::least_memory_layout(&self.decomposition, gpus));
        let most = splits::most_busy_ranks(&self.decomposition);
        if are_enough(1) {
            return Some(1);
        }
        are_enough(most)
            .then(|| largest_where(most.into(), |gpus| !are_enough(gpus as u32)) as u32 + 1)
    }
}
