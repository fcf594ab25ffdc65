//! The data for a plot of a calibration: its runs and their best fit, as pairs of one rank's grid points and bytes.

use crate::{
    calibrate::{estimate::Estimate, fit::rank_group::RankGroup},
    grid::Grid,
    memory::Gauge,
};

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Curve {
    /// The kind of memory that is plotted, such as RSS or address space.
    pub(crate) gauge: Gauge,
    pub(crate) runs: Vec<(f64, f64)>,
    /// The best fit at the planned grid.
    pub(crate) planned: (f64, f64),
    /// The best fit at points that are evenly spaced on a log scale, and span the runs and the planned grid.
    pub(crate) line: Vec<(f64, f64)>,
}

impl Curve {
    pub(super) fn new(estimate: &Estimate, grid: &Grid) -> Self {
        const STEPS: u32 = 100;
        let stage = &estimate.stages[0];
        let mut runs: Vec<_> =
            stage.observations.iter().map(|peak| (peak.group.rank_points, peak.bytes())).collect();
        runs.dedup_by_key(|(points, _)| *points);
        let node = RankGroup::fullest_node(grid);
        // A node's ranks share its memory, so a field that one of them gathers is averaged over them all.
        let at = |rank_points: f64| {
            let group = RankGroup {
                rank_points,
                grid_points: node.grid_points * rank_points / node.rank_points,
                ..node
            };
            (rank_points, stage.expected_peak(group) / node.ranks)
        };
        let run_points = || runs.iter().map(|&(points, _)| points);
        let first = run_points().fold(node.rank_points, f64::min);
        let last = run_points().fold(node.rank_points, f64::max);
        let points_at = |index| first * (last / first).powf(f64::from(index) / f64::from(STEPS));
        let line = (0..=STEPS).map(points_at).map(at).collect();
        Self { gauge: estimate.gauge, planned: at(node.rank_points), runs, line }
    }
}
