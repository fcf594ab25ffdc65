//! The runs and the best fit, for a plot of one rank's bytes against its grid points.

use crate::{
    calibrate::{estimate::Estimate, fit::rank_group::RankGroup},
    grid::Grid,
    memory::Gauge,
};

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Curve {
    pub(crate) gauge: Gauge,
    pub(crate) runs: Vec<(f64, f64)>,
    /// The best fit at the planned grid.
    pub(crate) planned: (f64, f64),
    /// The best fit, from the fewest points of those to the most.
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
        // A node's ranks group its budget, so each is shown with its part of a gathered field.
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
