//! What a program holds, as it was learnt from runs. Plans and checks both ask this.

use super::{bounds::run::Run, need::Need};
use crate::{
    grid::fixed::Grid,
    memory::Gauge,
    warning::{Advice, RunRisk},
};

/// A wider margin than this gets advice on how to narrow it.
pub(super) const WIDE_MARGIN: f64 = 0.12;

/// What a program holds on any grid and any ranks. It follows from the runs alone, and knows nothing
/// of the budget or of the question that is asked.
pub(crate) trait Estimate: Send + Sync + std::panic::RefUnwindSafe {
    /// What it counts. Only watched trials tell of anything but resident memory.
    fn gauge(&self) -> Gauge {
        Gauge::Resident
    }

    /// The best guess.
    fn expected(&self, grid: &Grid) -> Need;

    /// The most that the program may hold. An answer gets this from `Evidence::holding_on`, which audits it.
    fn safe(&self, grid: &Grid) -> Need;

    /// By what share the safe need is above the best guess.
    fn margin(&self, grid: &Grid) -> f64;

    /// The best guess at the figure of a `run`, which was made on this `grid`.
    fn expected_peak(&self, run: &Run, grid: &Grid) -> u64;

    /// The most overhead that a process is assumed to have, if the safe need rests on that.
    fn assumed_overhead(&self, _grid: &Grid) -> Option<u64> {
        None
    }

    /// Why the program may need more than the safe need.
    fn risks(&self, grid: &Grid) -> Vec<RunRisk>;

    /// How to narrow the margin, if that is worth while.
    fn advice(&self, grid: &Grid) -> Option<Advice>;

    /// The runs and the best guess, for a plot.
    fn curve(&self, grid: &Grid) -> Curve;
}

/// Bytes against grid points.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Curve {
    pub(crate) gauge: Gauge,
    /// Whether the bytes and the points are the fullest rank's, and not the whole program's.
    pub(crate) is_of_one_rank: bool,
    pub(crate) runs: Vec<(f64, f64)>,
    /// The best guess at the planned grid.
    pub(crate) planned: (f64, f64),
    /// The best guess, from the fewest points of those to the most.
    pub(crate) line: Vec<(f64, f64)>,
}

impl Curve {
    /// The curve of a whole program's resident memory.
    pub(super) fn new(
        runs: Vec<(f64, f64)>,
        planned_points: f64,
        bytes_at: impl Fn(f64) -> f64,
    ) -> Self {
        const STEPS: u32 = 100;
        let all_points = || runs.iter().map(|&(points, _)| points);
        let first = all_points().fold(planned_points, f64::min);
        let last = all_points().fold(planned_points, f64::max);
        let points_at = |step| first * (last / first).powf(f64::from(step) / f64::from(STEPS));
        let line = (0..=STEPS).map(points_at).map(|points| (points, bytes_at(points))).collect();
        let planned = (planned_points, bytes_at(planned_points));
        Self { gauge: Gauge::Resident, is_of_one_rank: false, runs, planned, line }
    }
}
