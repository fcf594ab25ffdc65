//! What the fit to a program's runs predicts for the grid that was planned or checked. The reports print it.

use crate::{
    calibrate::{
        estimate::Estimate, evidence::Evidence, fit::rank_group::RankGroup, need::Need, run::Run,
        warnings::Advice,
    },
    grid::Grid,
    memory::Gauge,
};

#[derive(Debug, Clone, PartialEq)]
pub(super) struct Findings {
    /// The best fit to the runs.
    pub(super) expected: Need,
    /// Its resident bytes on the fullest node.
    pub(super) expected_bytes: u64,
    /// Its mapped bytes on that node, if a limit on mappings such as `ulimit -v` decides the answer.
    pub(super) mapped_bytes: Option<u64>,
    /// The fraction by which the most memory that agrees with the runs exceeds the best fit.
    pub(super) margin: f64,
    /// Each run's peak by the best fit.
    pub(super) expected_peaks: Vec<u64>,
    /// The answer in words, such as "N is 768", if no rank gathers a whole field for output. It is `None` if that
    /// changes little, or if the runs show whether one does.
    pub(super) without_a_gather: Option<String>,
}

impl Findings {
    /// `binding` is the estimate for the kind of memory that decides the answer on `grid`.
    pub(super) fn new(
        evidence: &Evidence,
        binding: &Estimate,
        grid: &Grid,
        without_a_gather: Option<String>,
    ) -> Self {
        let estimate = evidence.resident();
        let expected = estimate.expected(grid);
        let node = RankGroup::fullest_node(grid);
        let expected_peak = |run: &Run| estimate.expected_peak(run, &run.grid_in(&evidence.model));
        Self {
            expected,
            expected_bytes: expected.on(node) as u64,
            mapped_bytes: (binding.gauge != Gauge::Resident)
                .then(|| binding.expected(grid).on(node) as u64),
            margin: estimate.margin(grid),
            expected_peaks: evidence.runs.iter().map(expected_peak).collect(),
            without_a_gather,
        }
    }

    /// The advice that the answer leaves room for a gathered field that the runs have not proved, if it does.
    pub(super) fn assumption(&self) -> Option<Advice> {
        self.without_a_gather.clone().map(|otherwise| Advice::UnprovedGather { otherwise })
    }
}
