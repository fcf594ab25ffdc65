//! The result of a calibration: a program's estimated memory use, and the plan that follows.
//!
//! The estimate is fitted to runs of the program. The plan uses the *worst case*, the most memory that agrees with
//! those runs, and the *margin* is its excess over the best fit. A *proof* (`--prove`) is one run at the planned N.

use super::{command, curve::Curve, findings::Findings};
use crate::{
    calibrate::{
        estimate::Estimate,
        evidence::Evidence,
        fit::rank_group::RankGroup,
        run::{Run, seconds_for},
        warnings::Advice,
    },
    cluster::{jobs::Submission, plan::largest_plan},
    error::Error,
    memory::{Budget, Gauge},
    plan::{GridPlan, Planner},
    speed::Faster,
    warning::Warnings,
};

/// A program's estimated memory use, and the largest fast grid at which it fits. Printing it gives a report.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Calibration {
    plan: GridPlan,
    pub(crate) command: Option<String>,
    bytes_per_point: f64,
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    root_bytes_per_point: Option<f64>,
    overhead_bytes: u64,
    arrays: f64,
    /// The overhead of each process, without the margin.
    measured_overhead_bytes: u64,
    /// The fraction by which the worst case exceeds the best fit.
    pub(crate) margin: f64,
    pub(crate) trial_ranks: u32,
    /// The ratio of the plan's points to the largest run's.
    pub(crate) extrapolation: f64,
    predicted_bytes: u64,
    /// What one process is expected to map, if a limit on mapped memory, such as `ulimit -v`, decides N.
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    pub(crate) predicted_address_space_bytes: Option<u64>,
    pub(crate) predicted_seconds: Option<f64>,
    /// The `fftfit plan` command that gives the same N.
    plan_command: Option<String>,
    /// A copy of the plan's job, so that the JSON has it at the top level, as that of a check does.
    #[cfg_attr(feature = "serde", serde(flatten))]
    submission: Submission,
    /// A copy of the plan's smaller but faster grid, for the same reason.
    faster: Option<Faster>,
    runs: Vec<Run>,
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    proof: Option<Run>,
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    proved: Option<bool>,
    warnings: Warnings,
    /// What became of a proof that did not pass, in words.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(super) proof_failure: Option<String>,
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(super) findings: Findings,
    /// The expected peak of a run at the plan's N.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(crate) expected_proof: u64,
    /// The runs and the best fit to plot, for the kind of memory that limits N.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(crate) curve: Curve,
}

impl Calibration {
    pub(crate) fn new(
        evidence: &Evidence,
        planner: &Planner,
        budget: &Budget,
    ) -> Result<Self, Error> {
        let largest_run = evidence.largest();
        let run_ranks = largest_run.ranks().unwrap_or(1);
        let on_run_ranks = planner.on_ranks_of_runs(run_ranks, budget)?;
        let other_ranks =
            on_run_ranks.is_some().then_some(Advice::RanksOfTheLargestRun { ranks: run_ranks });
        let planner = on_run_ranks.as_ref().unwrap_or(planner);
        let model_for = |estimate: &Estimate| {
            let part = budget.part(estimate.gauge).unwrap_or_else(|| budget.clone());
            planner.free_model(part).map(|model| model.estimated_by(estimate))
        };
        let mut plans = Vec::new();
        for estimate in &evidence.estimates {
            let target = model_for(estimate)?;
            plans.push((largest_plan(target.clone())?, estimate, target));
        }
        let tightest = plans.into_iter().min_by_key(|(plan, ..)| plan.n());
        let (plan, binding, target) = tightest.expect("one is for resident memory");
        if plan.job().is_some() {
            evidence.warnings.require_no_doubt()?;
        }
        let other_side = match binding.without_unproved_gather() {
            Some(estimate) => largest_plan(model_for(&estimate)?)?.n(),
            None => plan.n(),
        };

        let grid = &plan.grid().clone();
        let bytes_per_point = command::bytes_per_point(&plan);
        let findings = Findings::new(
            evidence,
            binding,
            grid,
            (other_side > plan.n()).then(|| format!("N is {other_side}")),
        );
        let expected = findings.expected;
        let one_process = RankGroup { ranks: 1.0, ..RankGroup::fullest_node(grid) };
        let mapped = (binding.gauge != Gauge::Resident)
            .then(|| binding.expected(grid).on(one_process) as u64);

        Ok(Self {
            command: evidence.command.clone(),
            bytes_per_point,
            root_bytes_per_point: plan.root_bytes_per_point(),
            overhead_bytes: plan.overhead_bytes(),
            arrays: expected.per_point / grid.point_bytes() as f64,
            measured_overhead_bytes: expected.overhead as u64,
            margin: binding.margin(grid),
            trial_ranks: run_ranks,
            extrapolation: evidence.extrapolation(grid),
            predicted_bytes: findings.expected_bytes,
            predicted_address_space_bytes: mapped,
            predicted_seconds: evidence
                .command
                .as_ref()
                .map(|_| seconds_for(&evidence.runs, &evidence.model, plan.n())),
            plan_command: command::repeating(&plan, &target, bytes_per_point),
            submission: plan.submission().cloned().unwrap_or_default(),
            faster: plan.faster().cloned(),
            runs: evidence.runs.clone(),
            proof: None,
            proved: None,
            warnings: evidence.warnings_for(grid).and(other_ranks).and(findings.assumption()),
            proof_failure: None,
            findings,
            expected_proof: evidence.resident().expected_peak(largest_run, grid),
            curve: Curve::new(binding, grid),
            plan,
        })
    }

    /// Notes the `run` at the plan's N, its `failure` in words if it did not pass, and any `warning`.
    #[cfg(feature = "measure")]
    pub(crate) fn add_proof(
        &mut self,
        run: Run,
        failure: Option<String>,
        warning: Option<crate::warning::Warning>,
    ) {
        self.proof = Some(run);
        self.proved = Some(failure.is_none());
        self.proof_failure = failure;
        self.warnings.extend(warning);
    }

    /// Each run, with its peak by the best fit.
    #[cfg(feature = "cli")]
    pub(crate) fn runs_and_guesses(&self) -> impl Iterator<Item = (&Run, u64)> {
        self.runs.iter().zip(self.findings.expected_peaks.iter().copied())
    }

    /// The largest fast grid at which the program fits.
    pub fn plan(&self) -> &GridPlan {
        &self.plan
    }

    /// A `fftfit plan` command, on one line, that gives the same N and the same job without the runs. It is
    /// empty if no command does.
    pub fn plan_command(&self) -> &str {
        self.plan_command.as_deref().unwrap_or_default()
    }

    /// For [`Planner::bytes_per_point`], to repeat the plan. It includes the margin.
    pub fn bytes_per_point(&self) -> f64 {
        self.bytes_per_point
    }

    /// For [`Planner::root_bytes_per_point`], if one rank uses more than the others. It includes the
    /// margin.
    pub fn root_bytes_per_point(&self) -> Option<f64> {
        self.root_bytes_per_point
    }

    /// For [`Planner::overhead`], to repeat the plan. It includes the margin.
    pub fn overhead_bytes(&self) -> u64 {
        self.overhead_bytes
    }

    /// The program's memory use, without the margin, in arrays of the planner's kind.
    pub fn arrays(&self) -> f64 {
        self.arrays
    }

    /// The resident peak expected on the fullest node at the plan's N, without the margin.
    pub fn predicted_bytes(&self) -> u64 {
        self.predicted_bytes
    }

    /// The time expected at the plan's N, for the same command on this machine. It is rough, and
    /// NaN after past runs.
    pub fn predicted_seconds(&self) -> f64 {
        self.predicted_seconds.unwrap_or(f64::NAN)
    }

    /// The past runs, or the trials that finished, in increasing order.
    pub fn runs(&self) -> &[Run] {
        &self.runs
    }

    /// The run at the plan's N, if it was asked for.
    pub fn proof(&self) -> Option<&Run> {
        self.proof.as_ref()
    }

    /// Whether that run ended well, and within the budget.
    pub fn proved(&self) -> Option<bool> {
        self.proved
    }

    /// The warnings about the runs and their fit. The plan has warnings of its own.
    pub fn warnings(&self) -> &[String] {
        self.warnings.sentences()
    }

    pub(crate) fn warning_values(&self) -> &Warnings {
        &self.warnings
    }
}
