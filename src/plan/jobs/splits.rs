//! The ways to cut one grid among ranks, so that no rank is idle.

use crate::grid::{division::counts_dividing, fixed::Grid, layout::Layout};

/// Pencils are near a square if neither count is more than this many times the other.
const WIDEST_RATIO: u64 = 4;

/// Among more ranks than this, only equal blocks are sought. The others would take seconds to list,
/// and no cluster runs such a job.
const MOST_RANKS_WITH_UNEQUAL_BLOCKS: u64 = 1 << 23;

pub(super) struct Splits {
    stored: Vec<u64>,
    padded: Vec<u64>,
    lengths_to_divide: [u64; 2],
    has_pencils: bool,
    /// All those that give every rank an equal block.
    dividing: Vec<Layout>,
    /// Whether no others will do.
    must_divide: bool,
    /// Whether the library runs with ranks that get no part of the grid.
    lets_ranks_idle: bool,
    /// The largest that each of the two counts can be.
    most_counts: [u64; 2],
}

impl Splits {
    /// The splits of `grid`.
    pub(super) fn new(grid: &Grid) -> Self {
        let site = grid.site();
        let stored = grid.stored();
        let lengths_to_divide = grid.lengths_to_divide();
        let [all_rows, all_columns] = lengths_to_divide.map(counts_dividing);
        let mut dividing = Vec::new();
        for rows in all_rows {
            if site.pencils.is_some() {
                let countable =
                    all_columns.iter().filter(|&&columns| rows.checked_mul(columns).is_some());
                dividing.extend(countable.map(|&columns| Layout::of_pencil(rows, columns)));
            } else if stored.len() > 1 || rows == 1 {
                dividing.push(Layout::of_slabs(rows));
            }
        }
        dividing.retain(|split| {
            split.employs_every_rank(&stored) || split.shares_out(lengths_to_divide, &stored)
        });
        let most_counts = match stored[..] {
            _ if site.needs_equal_blocks => [0, 1].map(|which| {
                dividing.iter().map(|split| split.counts()[which]).fold(1, u32::max).into()
            }),
            [first, second, third] if site.pencils.is_some() => {
                [first.min(second), second.min(third)]
            }
            [planes, _, ..] => [planes, 1],
            _ => [1, 1],
        };
        Self {
            most_counts,
            lets_ranks_idle: site.lets_ranks_idle(),
            stored,
            padded: grid.padded(),
            lengths_to_divide,
            has_pencils: site.pencils.is_some(),
            dividing,
            must_divide: site.needs_equal_blocks,
        }
    }

    /// The splits with equal blocks, and with at most so many ranks.
    pub(super) fn dividing(&self, most_ranks: u32) -> Vec<Layout> {
        self.dividing.iter().copied().filter(|split| split.ranks <= most_ranks).collect()
    }

    /// Whether the pencils of a `split` are more than 4:1 from a square, though the grid would allow squarer.
    pub(super) fn is_thin(&self, split: &Layout) -> bool {
        is_thin(split, self.most_counts)
    }

    /// The splits among exactly so many `ranks` whose pencils are near a square, the squarest first.
    pub(super) fn among(&self, ranks: u32) -> Vec<Layout> {
        let mut splits = vec![Layout::of_slabs(ranks)];
        if self.has_pencils {
            let smaller_counts =
                ((ranks / WIDEST_RATIO as u32).isqrt().max(1)..=ranks.isqrt()).rev();
            let pairs = smaller_counts
                .filter(|&count| ranks.is_multiple_of(count))
                .map(|count| Layout::of_pencil(ranks / count, count));
            splits =
                pairs.flat_map(|split| [split, split.swapped()]).filter(is_near_a_square).collect();
        }
        let may_run =
            |split: &Layout| self.lets_ranks_idle || split.employs_every_rank(&self.stored);
        splits.retain(|split| self.stored.len() > 1 && !self.must_divide && may_run(split));
        splits
    }

    /// The most ranks that can all get a part of the grid.
    pub(super) fn most_ranks(&self) -> u32 {
        self.finest(u32::MAX).iter().map(|split| split.ranks).fold(1, u32::max)
    }

    /// The splits that people would choose among, which are all those with equal blocks and some others.
    ///
    /// A split with unequal blocks is listed only if it has at most `most_ranks`, and no fewer ranks have
    /// blocks as small. For 100 planes, 34 slabs have 3 planes each at most, so 35 to 49 are left out. No
    /// split has thin pencils, unless the grid allows no others.
    pub(super) fn sensible(&self, most_ranks: u32) -> Vec<Layout> {
        let mut splits = self.dividing.clone();
        let most_counts = self.most_counts;
        let most_busy = most_counts[0].saturating_mul(most_counts[1]).min(most_ranks.into());
        if !self.must_divide && most_busy <= MOST_RANKS_WITH_UNEQUAL_BLOCKS {
            let [all_rows, all_columns] = [0, 1].map(|first| {
                let most = most_counts[first].min(most_ranks.into());
                // Slabs are dealt out along the first axis alone.
                let cut = self.padded.iter().skip(first).take(if self.has_pencils { 2 } else { 1 });
                let mut counts: Vec<_> =
                    cut.flat_map(|&length| needed_counts(length, most)).chain([1]).collect();
                counts.sort_unstable();
                counts.dedup();
                counts
            });
            for rows in all_rows {
                let within =
                    all_columns.iter().take_while(|&&columns| columns <= most_ranks / rows);
                splits.extend(within.map(|&columns| {
                    if self.has_pencils {
                        Layout::of_pencil(rows, columns)
                    } else {
                        Layout::of_slabs(rows)
                    }
                }));
            }
        }
        splits
            .retain(|split| !is_thin(split, most_counts) && split.employs_every_rank(&self.stored));
        splits.sort_by_cached_key(|split| {
            (split.ranks, split.fullest_rank(&self.padded), split.counts())
        });
        splits.dedup();
        // The lightest blocks so far, and the fewest ranks that have them.
        let mut lightest = None;
        splits.retain(|split| {
            let this = (split.fullest_rank(&self.padded), split.ranks);
            let is_lightest = lightest.is_none_or(|lightest| this <= lightest);
            if is_lightest {
                lightest = Some(this);
            }
            is_lightest || split.divides(self.lengths_to_divide)
        });
        splits
    }

    /// The splits with at most so many ranks that cut the grid most finely. If none of these holds the
    /// grid, then no other split does, since its ranks would have at least as much to hold.
    pub(super) fn finest(&self, most_ranks: u32) -> Vec<Layout> {
        match self.stored[..] {
            _ if self.must_divide => self.dividing(most_ranks),
            [first, second, third] if self.has_pencils => {
                finest_pencils(most_ranks, first.min(second), second.min(third))
            }
            [planes, _, ..] => vec![Layout::of_slabs(busy_slabs(planes, most_ranks))],
            _ => vec![Layout::ONE_RANK],
        }
    }
}

/// Whether the pencils of `split` are near a square. Slabs are not.
pub(super) fn is_near_a_square(split: &Layout) -> bool {
    let [rows, columns] = split.counts().map(u64::from);
    rows.max(columns) <= WIDEST_RATIO * rows.min(columns)
}

/// Whether a `split` is far from a square, though the grid would allow twice its smaller count.
fn is_thin(split: &Layout, most_counts: [u64; 2]) -> bool {
    let counts = split.counts().map(u64::from);
    let smaller = usize::from(counts[1] < counts[0]);
    !is_near_a_square(split) && 2 * counts[smaller] <= most_counts[smaller]
}

/// For each size of block, the fewest ranks that cover `length` with it, up to `most` ranks.
fn needed_counts(length: u64, most: u64) -> impl Iterator<Item = u32> {
    let next = move |&count: &u64| {
        let smaller_block = length.div_ceil(count) - 1;
        (smaller_block > 0).then(|| length.div_ceil(smaller_block))
    };
    std::iter::successors(Some(1), next)
        .take_while(move |&count| count <= most)
        .map(|count| count as u32)
}

/// The most ranks up to `most_ranks` that all get some of the `planes`, in FFTW-MPI's equal blocks.
fn busy_slabs(planes: u64, most_ranks: u32) -> u32 {
    let block = planes.div_ceil(most_ranks.into());
    planes.div_ceil(block) as u32
}

/// One of a pencil's two counts is at most the root of the ranks, and the other is then as large as
/// it can be.
fn finest_pencils(most_ranks: u32, most_rows: u64, most_columns: u64) -> Vec<Layout> {
    let up_to = |count: u32, most: u64| u64::from(count).min(most) as u32;
    let root = most_ranks.isqrt();
    let few_rows = (1..=up_to(root, most_rows))
        .map(|rows| Layout::of_pencil(rows, up_to(most_ranks / rows, most_columns)));
    let few_columns = (1..=up_to(root, most_columns))
        .map(|columns| Layout::of_pencil(up_to(most_ranks / columns, most_rows), columns));
    few_rows.chain(few_columns).collect()
}
