//! The runs and the best guess, for a plot of one rank's bytes against its grid points.

use crate::{
    calibrate::{bounds::peak::Share, estimate::Estimate},
    grid::Grid,
    memory::Gauge,
};

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Curve {
    pub(crate) gauge: Gauge,
    pub(crate) runs: Vec<(f64, f64)>,
    /// The best guess at the planned grid.
    pub(crate) planned: (f64, f64),
    /// The best guess, from the fewest points of those to the most.
    pub(crate) line: Vec<(f64, f64)>,
}

impl Curve {
    pub(super) fn new(estimate: &Estimate, grid: &Grid) -> Self {
        const STEPS: u32 = 100;
        let step = &estimate.steps[0];
        let mut runs: Vec<_> =
            step.figures.iter().map(|peak| (peak.share.own_points, peak.bytes())).collect();
        runs.dedup_by_key(|(points, _)| *points);
        let node = Share::of_a_node(grid);
        // A node's ranks share its budget, so each is shown with its part of a gathered field.
        let at = |own_points: f64| {
            let share = Share {
                own_points,
                all_points: node.all_points * own_points / node.own_points,
                ..node
            };
            (own_points, step.expected_peak(share) / node.ranks)
        };
        let all_points = || runs.iter().map(|&(points, _)| points);
        let first = all_points().fold(node.own_points, f64::min);
        let last = all_points().fold(node.own_points, f64::max);
        let points_at = |index| first * (last / first).powf(f64::from(index) / f64::from(STEPS));
        let line = (0..=STEPS).map(points_at).map(at).collect();
        Self { gauge: estimate.gauge, planned: at(node.own_points), runs, line }
    }
}
