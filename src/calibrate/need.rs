//! `Need`: a program's memory use as a linear function of its grid points. Fits to runs give one, and it is then
//! rounded up to values of `--bytes-per-point`, `--root-bytes-per-point` and `--overhead`.

use super::fit::rank_group::RankGroup;
use crate::grid::{
    Grid,
    cost::CONTEXT_BYTES,
    memory_use::{Amount, Growth, MemoryUse},
};

pub(super) const MIB: f64 = (1 << 20) as f64;

/// Of the runs that fftfit makes itself, only those with at least this fraction of the largest one's points are fitted.
/// Allocators treat small arrays differently, so smaller runs mislead.
pub(super) const TRIAL_WINDOW: f64 = 1.0 / 8.0;

/// The bytes per point of the smallest kind of array, real f32.
pub(super) const LEAST_ARRAY_BYTES: f64 = 4.0;

/// Any two runs lie on a line, so it takes three to test one.
pub(super) const RUNS_TO_TEST_A_LINE: usize = 3;

/// A program's memory in bytes, before it is rounded up to a [`MemoryUse`].
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Need {
    /// On each rank, per point of that rank's part of the grid.
    pub(crate) per_point: f64,
    /// On one rank only, per point of the whole grid, as when rank 0 gathers a field for output.
    pub(crate) root_per_point: f64,
    /// On each rank, whatever the grid. It includes that rank's part of the launcher's memory.
    pub(crate) overhead: f64,
}

impl Need {
    /// The one of the `needs` that takes the most bytes on `group`.
    pub(crate) fn largest(needs: impl Iterator<Item = Self>, group: RankGroup) -> Self {
        // Rounding alone should not put a later need, such as one with a gathered field, in place of the first.
        const CLEARLY_MORE: f64 = 1.0 + 1e-6;
        let larger = |known: Self, other: Self| {
            if other.on(group) > CLEARLY_MORE * known.on(group) { other } else { known }
        };
        needs.reduce(larger).unwrap_or_default()
    }

    /// The bytes per point on a single process.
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

    /// The bytes on all the ranks of `group` together.
    pub(crate) fn on(self, group: RankGroup) -> f64 {
        group.ranks * (self.per_point * group.rank_points + self.overhead)
            + self.root_per_point * group.grid_points
    }

    /// This need, with enough overhead that each rank of `group` has at least `bytes`, as for a start-up peak.
    pub(crate) fn at_least_for_each_rank(self, bytes: f64, group: RankGroup) -> Self {
        let shortfall = bytes - self.on(group) / group.ranks;
        Self { overhead: self.overhead + shortfall.max(0.0), ..self }
    }

    /// This need as options for `target`, rounded up to figures that are easy to type.
    pub(crate) fn as_memory_use(self, target: &Grid) -> MemoryUse {
        let in_hundredths = |bytes: f64| (bytes * 100.0).ceil() / 100.0;
        let stated_root = target.description().cluster().root_bytes_per_point.unwrap_or(0.0);
        let root_bytes = Some(in_hundredths(self.root_per_point).max(stated_root));
        let root_bytes = root_bytes.filter(|&bytes| bytes > 0.0);
        // GPU frameworks leave the GPU context out of their peaks, while `--overhead` must include it.
        let context = if target.is_on_gpu() { CONTEXT_BYTES } else { 0 };
        MemoryUse {
            growth: Growth::BytesPerPoint(Amount::nearest(in_hundredths(self.per_point).max(0.01))),
            root_bytes: root_bytes.map(Amount::nearest),
            overhead: Some(context.saturating_add(((self.overhead / MIB).ceil() * MIB) as u64)),
        }
    }
}
