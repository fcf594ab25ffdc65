//! A program's memory as real numbers, to calculate with.

use crate::grid::{
    cost::CONTEXT_BYTES,
    fixed::Grid,
    holding::{Amount, Growth, Holding},
};

pub(super) const MIB: f64 = (1 << 20) as f64;

/// By how much two runs of one size may differ.
pub(super) const NOISE_BYTES: f64 = MIB;

/// The trials with at least this share of the largest one's points are believed. Allocators treat
/// small arrays differently, so the smaller ones mislead.
pub(super) const WINDOW: f64 = 1.0 / 8.0;

/// The fewest runs that put a line to the test.
pub(super) const TESTING_RUNS: usize = 3;

/// A program's memory in bytes, before it is rounded up to a [`Holding`].
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Need {
    /// For each point of a rank's own part.
    pub(crate) per_point: f64,
    /// On one rank, for each point of the whole grid.
    pub(crate) root_per_point: f64,
    /// What each rank holds on any grid. It includes that rank's share of the launcher.
    pub(crate) overhead: f64,
}

impl Need {
    /// This need, with all that grows with the grid times `factor`.
    pub(crate) fn steeper(self, factor: f64) -> Self {
        Self {
            per_point: factor * self.per_point,
            root_per_point: factor * self.root_per_point,
            ..self
        }
    }

    pub(crate) fn times(self, factor: f64) -> Self {
        Self { overhead: factor * self.overhead, ..self.steeper(factor) }
    }

    pub(crate) fn plus(self, other: Self) -> Self {
        self.part_by_part(other, |own, others| own + others)
    }

    /// The least need that covers both this one and the `other`.
    pub(crate) fn at_least(self, other: Self) -> Self {
        self.part_by_part(other, f64::max)
    }

    fn part_by_part(self, other: Self, combine: impl Fn(f64, f64) -> f64) -> Self {
        Self {
            per_point: combine(self.per_point, other.per_point),
            root_per_point: combine(self.root_per_point, other.root_per_point),
            overhead: combine(self.overhead, other.overhead),
        }
    }

    /// The bytes on so many `ranks` of the fullest node.
    pub(crate) fn on_ranks(self, grid: &Grid, ranks: u32) -> f64 {
        let on_rank = self.per_point * grid.rank_points() + self.overhead;
        f64::from(ranks) * on_rank + self.root_per_point * grid.points().to_f64()
    }

    pub(crate) fn on_node(self, grid: &Grid) -> f64 {
        self.on_ranks(grid, grid.ranks_per_node())
    }

    /// This need, for ranks that each hold a `plateau` of so many bytes at their start. A small part
    /// of a grid does not shrink that.
    pub(crate) fn above(self, plateau: f64, grid: &Grid) -> Self {
        let shortfall = plateau - self.on_node(grid) / f64::from(grid.ranks_per_node());
        Self { overhead: self.overhead + shortfall.max(0.0), ..self }
    }

    /// This need in the options of `target`, rounded up to figures that are easy to type.
    pub(crate) fn as_holding(self, target: &Grid) -> Holding {
        let in_hundredths = |bytes: f64| (bytes * 100.0).ceil() / 100.0;
        let stated_root = target.description().root_bytes_per_point.unwrap_or(0.0);
        let root_bytes = Some(in_hundredths(self.root_per_point).max(stated_root));
        let root_bytes = root_bytes.filter(|&bytes| bytes > 0.0);
        // No framework counts a card's context in its peak, and an overhead stands in place of that.
        let context = if target.is_on_gpu() { CONTEXT_BYTES } else { 0 };
        Holding {
            growth: Growth::BytesPerPoint(Amount::nearest(in_hundredths(self.per_point).max(0.01))),
            root_bytes: root_bytes.map(Amount::nearest),
            overhead: Some(context.saturating_add(((self.overhead / MIB).ceil() * MIB) as u64)),
        }
    }
}
