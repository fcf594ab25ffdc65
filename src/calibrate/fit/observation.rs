//! Turns a run's figure (its peak memory, or its memory limit) into bounds on the memory use of each of its ranks.

use super::rank_group::RankGroup;
use crate::{
    calibrate::run::{Bound, Run},
    grid::Grid,
    input::{Figure, FigureScope},
};

/// The relative error allowed in the peak of a past job. Repeated jobs differ by about 3%, and the rest
/// covers the kernel's page tables.
pub(crate) const USUAL_TOLERANCE: f64 = 0.035;

/// The difference to expect between two runs of the same size.
pub(crate) const NOISE_BYTES: f64 = (1 << 20) as f64;

/// One run, as the fit sees it. The methods divide its figure by the ranks that it covers, so that the figures
/// of a rank, of a node and of a job can be compared.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Observation {
    /// The ranks that the figure covers.
    pub(crate) group: RankGroup,
    /// The fewest grid points that those ranks can have had on average. `group` takes every rank to be as full as the
    /// fullest, which may overstate a sum over a whole job.
    pub(crate) least_rank_points: f64,
    pub(crate) scope: FigureScope,
    pub(crate) bound: Bound,
    /// Whether the figure is the run's memory limit, and not a measurement.
    pub(crate) is_a_limit: bool,
    /// For the whole group.
    pub(crate) figure: Figure,
    /// The true figure may be larger by this factor, if the report may have left out a node.
    pub(crate) undercount_factor: f64,
}

impl Observation {
    /// The observation from a `run` that was made on `grid`.
    pub(crate) fn of(run: &Run, grid: &Grid) -> Self {
        let mut figure = run.figure();
        if run.origin.is_a_trial() {
            // A trial may be so small that noise outweighs the relative tolerance.
            figure.rounding = figure.rounding.saturating_add(NOISE_BYTES as u64 / 2);
        }
        let group = RankGroup::in_a_job(grid, run.ranks().unwrap_or(1), run.ranks_in_figure());
        let is_a_sum = run.scope == FigureScope::Job;
        Self {
            group,
            least_rank_points: if is_a_sum {
                group.grid_points / group.ranks
            } else {
                group.rank_points
            },
            scope: run.scope,
            bound: run.bound,
            is_a_limit: run.is_a_limit(),
            figure,
            undercount_factor: run.job.as_ref().map_or(1.0, |job| job.undercount_factor()),
        }
    }

    /// The figure, per rank.
    pub(crate) fn bytes(&self) -> f64 {
        self.figure.bytes as f64 / self.group.ranks
    }

    /// The group, with the fewest points per rank that it can have had.
    pub(crate) fn lightest_group(&self) -> RankGroup {
        RankGroup { rank_points: self.least_rank_points, ..self.group }
    }

    /// The lower bound on the true peak per rank, for a relative error of at most `tolerance`.
    pub(crate) fn least(&self, tolerance: f64) -> f64 {
        self.figure.bytes.saturating_sub(self.figure.rounding) as f64 / self.group.ranks
            * (1.0 - tolerance)
    }

    /// The upper bound on the true peak per rank. The `tolerance` does not apply to a limit under which a run finished.
    pub(crate) fn most(&self, tolerance: f64) -> f64 {
        let tolerance = if self.bound == Bound::Ran { 0.0 } else { tolerance };
        self.undercount_factor * self.figure.most() as f64 / self.group.ranks * (1.0 + tolerance)
    }
}

/// The index of the first of the sorted `peaks` at each size. One run may have given several peaks.
pub(super) fn size_starts(peaks: &[Observation]) -> Vec<usize> {
    let is_new = |&index: &usize| {
        index == 0 || peaks[index].group.rank_points > peaks[index - 1].group.rank_points
    };
    (0..peaks.len()).filter(is_new).collect()
}
