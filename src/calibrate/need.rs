//! A program's memory as real numbers, to calculate with.

use super::bounds::peak::Share;
use crate::grid::{
    Grid,
    cost::CONTEXT_BYTES,
    memory_use::{Amount, Growth, MemoryUse},
};

pub(super) const MIB: f64 = (1 << 20) as f64;

/// The trials with at least this share of the largest one's points are believed. Allocators treat
/// small arrays differently, so the smaller ones mislead.
pub(super) const WINDOW: f64 = 1.0 / 8.0;

/// The bytes for each point of the smallest array that there is, a real one in single precision.
pub(super) const LEAST_ARRAY_BYTES: f64 = 4.0;

/// The fewest runs that put a line to the test.
pub(super) const TESTING_RUNS: usize = 3;

/// A program's memory in bytes, before it is rounded up to a [`MemoryUse`].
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
    /// The one of some `needs` that takes the most on the ranks that have this `share`.
    pub(crate) fn largest(needs: impl Iterator<Item = Self>, share: Share) -> Self {
        // Rounding alone should not put a later need, such as one with a gathered field, in place of the first.
        const CLEARLY_MORE: f64 = 1.0 + 1e-6;
        let larger = |known: Self, other: Self| {
            if other.on(share) > CLEARLY_MORE * known.on(share) { other } else { known }
        };
        needs.reduce(larger).unwrap_or_default()
    }

    /// All that grows with the grid, for each point, as on one process.
    pub(crate) fn growth(self) -> f64 {
        self.per_point + self.root_per_point
    }

    pub(crate) fn times(self, factor: f64) -> Self {
        self.part_by_part(self, |part, _| factor * part)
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

    /// The bytes on all the ranks that have this `share`.
    pub(crate) fn on(self, share: Share) -> f64 {
        share.ranks * (self.per_point * share.own_points + self.overhead)
            + self.root_per_point * share.all_points
    }

    /// This need, for ranks that each hold so many `bytes` at their start. A small `share` does not shrink that.
    pub(crate) fn at_least_for_each_rank(self, bytes: f64, share: Share) -> Self {
        let shortfall = bytes - self.on(share) / share.ranks;
        Self { overhead: self.overhead + shortfall.max(0.0), ..self }
    }

    /// This need in the options of `target`, rounded up to figures that are easy to type.
    pub(crate) fn as_holding(self, target: &Grid) -> MemoryUse {
        let in_hundredths = |bytes: f64| (bytes * 100.0).ceil() / 100.0;
        let stated_root = target.description().cluster().root_bytes_per_point.unwrap_or(0.0);
        let root_bytes = Some(in_hundredths(self.root_per_point).max(stated_root));
        let root_bytes = root_bytes.filter(|&bytes| bytes > 0.0);
        // No framework counts a card's context in its peak, and an overhead stands in place of that.
        let context = if target.is_on_gpu() { CONTEXT_BYTES } else { 0 };
        MemoryUse {
            growth: Growth::BytesPerPoint(Amount::nearest(in_hundredths(self.per_point).max(0.01))),
            root_bytes: root_bytes.map(Amount::nearest),
            overhead: Some(context.saturating_add(((self.overhead / MIB).ceil() * MIB) as u64)),
        }
    }
}
