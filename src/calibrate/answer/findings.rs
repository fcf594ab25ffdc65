//! What the runs show about the grid of an answer. The reports of plans, checks and requests share this.

use crate::{
    calibrate::{bounds::peak::Share, evidence::Evidence, need::Need, run::Run, warnings::Advice},
    grid::Grid,
};

#[derive(Debug, Clone, PartialEq)]
pub(super) struct Findings {
    /// The best guess at what the program holds.
    pub(super) expected: Need,
    /// That guess, on the fullest node.
    pub(super) expected_bytes: u64,
    /// By what share the answer is above that guess.
    pub(super) margin: f64,
    /// The best guess at each run's figure.
    pub(super) expected_peaks: Vec<u64>,
    /// What the answer would be if no rank gathered a field, if that is another answer and the runs leave it open.
    pub(super) without_a_gather: Option<String>,
}

impl Findings {
    pub(super) fn new(evidence: &Evidence, grid: &Grid, without_a_gather: Option<String>) -> Self {
        let estimate = evidence.resident();
        let expected = estimate.expected(grid);
        let expected_peak = |run: &Run| estimate.expected_peak(run, &run.grid_in(&evidence.model));
        Self {
            expected,
            expected_bytes: expected.on(Share::of_a_node(grid)) as u64,
            margin: estimate.margin(grid),
            expected_peaks: evidence.runs.iter().map(expected_peak).collect(),
            without_a_gather,
        }
    }

    /// Says that the answer counts a gathered field that the runs have not proved, if it does.
    pub(super) fn assumption(&self) -> Option<Advice> {
        self.without_a_gather.clone().map(|otherwise| Advice::UnprovedGather { otherwise })
    }
}
