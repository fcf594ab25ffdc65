//! What the runs show about the grid of an answer. The reports of plans and of checks share this.

use crate::{
    calibrate::{bounds::run::Run, evidence::Evidence, need::Need},
    grid::fixed::Grid,
};

#[derive(Debug, Clone, PartialEq)]
pub(super) struct Findings {
    /// The best guess at what the program holds.
    pub(super) expected: Need,
    /// By what share the answer is above that guess.
    pub(super) margin: f64,
    /// The most overhead that a process is assumed to have, if the answer rests on that.
    pub(super) assumed_overhead: Option<u64>,
    /// The best guess at each run's figure.
    pub(super) expected_peaks: Vec<u64>,
}

impl Findings {
    pub(super) fn new(evidence: &Evidence, grid: &Grid) -> Self {
        let estimate = evidence.resident();
        let expected_peak = |run: &Run| estimate.expected_peak(run, &run.grid_in(evidence.model));
        Self {
            expected: estimate.expected(grid),
            margin: estimate.margin(grid),
            assumed_overhead: estimate.assumed_overhead(grid),
            expected_peaks: evidence.runs.iter().map(expected_peak).collect(),
        }
    }
}
