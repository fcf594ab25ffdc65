//! Lists the decompositions of a grid, or *splits*, that a job search tries: those that give every rank an equal block,
//! those that fill whole nodes, and the best of the others.

use std::ops::RangeInclusive;

use crate::cluster::{
    decomposition::{Decomposition, WIDEST_RATIO},
    layout::Layout,
};

/// Among more ranks than this, only equal blocks are sought. The others would take seconds to list,
/// and no cluster runs such a job.
const MOST_RANKS_WITH_UNEQUAL_BLOCKS: u32 = 1 << 23;

/// The most node counts to try with full nodes, from the fewest up. Only a job on thousands of nodes has more.
const MOST_COUNTS_OF_FULL_NODES: usize = 2000;

/// The splits with exactly `slots` ranks on every node, for each number of nodes in the range `nodes`.
pub(super) fn filling(
    decomposition: &Decomposition,
    nodes: RangeInclusive<u32>,
    slots: u32,
) -> Vec<Layout> {
    let all_ranks = nodes.take(MOST_COUNTS_OF_FULL_NODES).map(|count| count.saturating_mul(slots));
    let most = most_busy_ranks(decomposition).min(MOST_RANKS_WITH_UNEQUAL_BLOCKS);
    all_ranks
        .take_while(|&ranks| ranks <= most)
        .flat_map(|ranks| among_exactly(decomposition, ranks))
        .collect()
}

/// The split on at most `most_ranks` ranks whose largest block is the smallest.
pub(super) fn least_memory_layout(decomposition: &Decomposition, most_ranks: u32) -> Layout {
    let splits = finest(decomposition, most_ranks).into_iter();
    splits
        .min_by_key(|&split| (decomposition.load(split), split.ranks))
        .expect("one rank is always a split")
}

/// The most ranks that can all get a part of the grid.
pub(super) fn most_busy_ranks(decomposition: &Decomposition) -> u32 {
    let [rows, columns] = decomposition.most_counts;
    rows.saturating_mul(columns)
}

pub(super) fn with_equal_blocks(decomposition: &Decomposition, most_ranks: u32) -> Vec<Layout> {
    let [all_rows, all_columns] = decomposition.dividing_counts();
    let mut splits = Vec::new();
    for &rows in all_rows {
        let fitting = all_columns.iter().filter(|&&columns| columns <= most_ranks / rows);
        splits.extend(fitting.filter_map(|&columns| decomposition.split(rows, columns)));
    }
    splits
}

/// The splits that reach each size of block with the fewest ranks. For 100 planes, 34 slabs have at most 3 planes each.
/// So do 35 to 49 slabs, which are therefore left out.
pub(super) fn with_unequal_blocks(decomposition: &Decomposition, most_ranks: u32) -> Vec<Layout> {
    if most_ranks.min(most_busy_ranks(decomposition)) > MOST_RANKS_WITH_UNEQUAL_BLOCKS {
        return Vec::new();
    }
    let [all_rows, all_columns] = [0, 1].map(|which| {
        let most = decomposition.most_counts[which].min(most_ranks);
        let cut = decomposition.lengths_cut_by(which).iter();
        let mut counts: Vec<_> =
            cut.flat_map(|&length| needed_counts(length, most)).chain([1]).collect();
        counts.sort_unstable();
        counts.dedup();
        counts
    });
    let mut splits = Vec::new();
    for rows in all_rows {
        let fitting = all_columns.iter().take_while(|&&columns| columns <= most_ranks / rows);
        splits.extend(fitting.filter_map(|&columns| decomposition.split(rows, columns)));
    }
    splits.retain(|&split| !decomposition.is_thin(split));
    splits.sort_by_key(|split| split.ranks);
    // More ranks are of no use unless they share the work better than any fewer do.
    let mut best = 0.0;
    splits.retain(|&split| {
        let busy_ranks = decomposition.busy_ranks(split);
        let is_better = busy_ranks > best;
        best = busy_ranks.max(best);
        is_better
    });
    splits
}

/// For each size of block, the fewest ranks that cover `length` with it, up to `most` ranks.
fn needed_counts(length: u64, most: u32) -> impl Iterator<Item = u32> {
    let next = move |&count: &u64| {
        let smaller_block = length.div_ceil(count) - 1;
        (smaller_block > 0).then(|| length.div_ceil(smaller_block))
    };
    let counts = std::iter::successors(Some(1), next);
    counts.take_while(move |&count| count <= most.into()).map(|count| count as u32)
}

/// The splits on exactly `ranks` ranks whose process grid is nearly square.
fn among_exactly(decomposition: &Decomposition, ranks: u32) -> Vec<Layout> {
    if !decomposition.has_pencils {
        return Vec::from_iter(decomposition.split(ranks, 1));
    }
    let all_rows =
        (ranks / WIDEST_RATIO).isqrt().max(1)..=ranks.saturating_mul(WIDEST_RATIO).isqrt();
    let dividing = all_rows.filter(|&rows| ranks.is_multiple_of(rows));
    dividing.filter_map(|rows| decomposition.split(rows, ranks / rows)).collect()
}

/// The splits on at most `most_ranks` ranks with the smallest blocks. If the grid fits with none of these, it
/// fits with no other split.
fn finest(decomposition: &Decomposition, most_ranks: u32) -> Vec<Layout> {
    let [most_rows, most_columns] = decomposition.most_counts;
    if decomposition.needs_equal_blocks {
        return with_equal_blocks(decomposition, most_ranks);
    }
    if !decomposition.has_pencils {
        let slabs = Layout::of_slabs(most_ranks.min(most_rows));
        return vec![Layout::of_slabs(slabs.ranks - decomposition.idle_ranks(slabs))];
    }
    // One dimension of the process grid is at most the square root of the ranks. Try each such value, with the other
    // dimension as large as it can be.
    let root = most_ranks.isqrt();
    let few_rows = (1..=root.min(most_rows))
        .map(|rows| Layout::of_pencil(rows, most_columns.min(most_ranks / rows)));
    let few_columns = (1..=root.min(most_columns))
        .map(|columns| Layout::of_pencil(most_rows.min(most_ranks / columns), columns));
    few_rows.chain(few_columns).collect()
}
