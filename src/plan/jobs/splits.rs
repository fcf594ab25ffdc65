//! The ways to cut one grid among ranks, so that no rank is idle.
//!
//! A split is a `Cluster` whose ranks have yet to be spread over nodes.

use crate::grid::{cluster::Cluster, division::counts_dividing, fixed::Grid};

pub(crate) struct Splits {
    stored: Vec<u64>,
    has_pencils: bool,
    /// All those that give every rank an equal block.
    dividing: Vec<Cluster>,
    /// Whether no others will do.
    must_divide: bool,
}

impl Splits {
    /// The splits of `grid`.
    pub(crate) fn new(grid: &Grid) -> Self {
        let options = grid.description().cluster;
        let stored = grid.stored();
        let [all_rows, all_columns] = grid.lengths_to_divide().map(counts_dividing);
        let mut dividing = Vec::new();
        for rows in all_rows {
            if options.has_pencils() {
                let countable =
                    all_columns.iter().filter(|&&columns| rows.checked_mul(columns).is_some());
                dividing.extend(countable.map(|&columns| Cluster::of_pencil(rows, columns)));
            } else if stored.len() > 1 || rows == 1 {
                dividing.push(Cluster::of_slabs(rows));
            }
        }
        dividing.retain(|split| split.employs_every_rank(&stored));
        Self { stored, has_pencils: options.has_pencils(), dividing, must_divide: options.even }
    }

    /// The splits with equal blocks, and with at most so many ranks.
    pub(crate) fn dividing(&self, most_ranks: u32) -> Vec<Cluster> {
        self.dividing.iter().copied().filter(|split| split.ranks <= most_ranks).collect()
    }

    /// Some splits with at most so many ranks. For any other such split, one of these cuts every axis
    /// at least as finely, and so has more ranks and leaves none of them fuller.
    pub(crate) fn finest(&self, most_ranks: u32) -> Vec<Cluster> {
        match self.stored[..] {
            _ if self.must_divide => self.dividing(most_ranks),
            [first, second, third] if self.has_pencils => {
                finest_pencils(most_ranks, first.min(second), second.min(third))
            }
            [planes, _, ..] => vec![Cluster::of_slabs(busy_slabs(planes, most_ranks))],
            _ => vec![Cluster::ONE_RANK],
        }
    }
}

/// The most ranks up to `most_ranks` that all get some of the `planes`, in FFTW-MPI's equal blocks.
pub(crate) fn busy_slabs(planes: u64, most_ranks: u32) -> u32 {
    let block = planes.div_ceil(most_ranks.into());
    planes.div_ceil(block) as u32
}

/// One of a pencil's two counts is at most the root of the ranks, and the other is then as large as
/// it can be.
fn finest_pencils(most_ranks: u32, most_rows: u64, most_columns: u64) -> Vec<Cluster> {
    let up_to = |count: u32, most: u64| u64::from(count).min(most) as u32;
    let root = most_ranks.isqrt();
    let few_rows = (1..=up_to(root, most_rows))
        .map(|rows| Cluster::of_pencil(rows, up_to(most_ranks / rows, most_columns)));
    let few_columns = (1..=up_to(root, most_columns))
        .map(|columns| Cluster::of_pencil(up_to(most_ranks / columns, most_rows), columns));
    few_rows.chain(few_columns).collect()
}
