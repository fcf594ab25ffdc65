//! What some runs say that a program holds, and the plan that follows.

use crate::{
    calibrate::{bounds::run::Run, demand::Demand, evidence::Evidence, need::Need},
    error::Error,
    grid::model::Model,
    memory::{Budget, Gauge},
    plan::{GridPlan, Planner},
    warning::{Advice, Risk, Warnings},
};

/// What a program holds, and the largest fast grid at which it fits. Printing it gives a report.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Calibration {
    plan: GridPlan,
    command: Option<String>,
    bytes_per_point: f64,
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    root_bytes_per_point: Option<f64>,
    overhead_bytes: u64,
    arrays: f64,
    /// What each process holds besides the arrays, without the margin.
    measured_overhead_bytes: u64,
    /// By what share the planned memory is above the best guess.
    margin: f64,
    trial_ranks: u32,
    /// The plan's points over the largest run's.
    extrapolation: f64,
    predicted_bytes: u64,
    /// What one process is expected to map, if a limit on mappings binds.
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    predicted_address_space_bytes: Option<u64>,
    predicted_seconds: Option<f64>,
    /// The `fftfit plan` command that gives the same N.
    plan_command: String,
    runs: Vec<Run>,
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    proof: Option<Run>,
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    proved: Option<bool>,
    warnings: Warnings,
    /// What became of a proof that did not pass, in words.
    #[cfg_attr(feature = "serde", serde(skip))]
    proof_failure: Option<String>,
    #[cfg_attr(feature = "serde", serde(skip))]
    resident: Demand,
    /// The demand that set N, which may be the resident one.
    #[cfg_attr(feature = "serde", serde(skip))]
    binding: Demand,
}

impl Calibration {
    /// Plans by the `evidence` of a `command`, or of past runs.
    pub(crate) fn new(
        command: Option<String>,
        evidence: &Evidence,
        planner: &Planner,
        budget: &Budget,
    ) -> Result<Self, Error> {
        let mut warnings = Warnings::default();
        let planner = on_ranks_of(&evidence.runs, planner, &mut warnings);
        let mut plans = Vec::new();
        for gauge in evidence.gauges() {
            let target =
                planner.free_model(budget.part(gauge).unwrap_or_else(|| budget.clone()))?;
            plans.push(plan_by(evidence.demand(gauge, &target), &target, &mut warnings)?);
        }
        let resident = plans[0].1.clone();
        let (plan, binding) =
            plans.into_iter().min_by_key(|(plan, _)| plan.n()).expect("one is for resident memory");

        let model = plan.model();
        let n = plan.n();
        let expected = resident.expected(model, n);
        let is_mapped = binding.gauge() != Gauge::Resident;
        let target = planner.free_model(budget.clone())?;
        let margin = binding.margin(model, n);
        Ok(Self {
            command,
            bytes_per_point: plan.bytes_per_point().expect("planned by the point"),
            root_bytes_per_point: plan.root_bytes_per_point(),
            overhead_bytes: plan.overhead_bytes(),
            arrays: expected.per_point / model.point_bytes() as f64,
            measured_overhead_bytes: expected.overhead as u64,
            margin,
            trial_ranks: evidence.ranks,
            extrapolation: evidence.reach(model, n),
            predicted_bytes: expected.on_ranks(model, n, model.ranks_per_node()) as u64,
            predicted_address_space_bytes: is_mapped
                .then(|| binding.expected(model, n).on_ranks(model, n, 1) as u64),
            predicted_seconds: evidence.trials.map(|trials| trials.seconds_at(n)),
            plan_command: plan.command_line(),
            runs: evidence.runs.clone(),
            proof: None,
            proved: None,
            warnings: evidence.warnings_for(&target, n, margin).and(&warnings),
            proof_failure: None,
            resident,
            binding,
            plan,
        })
    }

    pub(crate) fn warn(&mut self, warning: Risk) {
        self.warnings.add(warning);
    }

    /// Notes the `run` at the plan's N, and its `failure` in words if it did not pass.
    pub(crate) fn add_proof(&mut self, run: Run, failure: Option<String>) {
        self.proof = Some(run);
        self.proved = Some(failure.is_none());
        self.proof_failure = failure;
    }

    pub(crate) fn command(&self) -> Option<&str> {
        self.command.as_deref()
    }

    pub(crate) fn trial_ranks(&self) -> u32 {
        self.trial_ranks
    }

    pub(crate) fn margin(&self) -> f64 {
        self.margin
    }

    pub(crate) fn extrapolation(&self) -> f64 {
        self.extrapolation
    }

    pub(crate) fn predicted_address_space_bytes(&self) -> Option<u64> {
        self.predicted_address_space_bytes
    }

    pub(crate) fn proof_failure(&self) -> Option<&str> {
        self.proof_failure.as_deref()
    }

    /// The best guess at what the program holds.
    pub(crate) fn expected(&self) -> Need {
        self.resident.expected(self.plan.model(), self.plan.n())
    }

    #[cfg(feature = "cli")]
    pub(crate) fn binding(&self) -> &Demand {
        &self.binding
    }

    /// The best guess at the peak of a `run`.
    pub(crate) fn expected_of(&self, run: &Run) -> u64 {
        self.resident.expected_peak(self.plan.model(), run)
    }

    /// The largest fast grid at which the program fits.
    pub fn plan(&self) -> &GridPlan {
        &self.plan
    }

    /// A `fftfit plan` command, on one line, that gives the same N without the runs.
    pub fn plan_command(&self) -> &str {
        &self.plan_command
    }

    /// For [`Planner::bytes_per_point`], to repeat the plan. It includes the margin.
    pub fn bytes_per_point(&self) -> f64 {
        self.bytes_per_point
    }

    /// For [`Planner::root_bytes_per_point`], if one rank holds more than the others. It includes the
    /// margin.
    pub fn root_bytes_per_point(&self) -> Option<f64> {
        self.root_bytes_per_point
    }

    /// For [`Planner::overhead`], to repeat the plan. It includes the margin.
    pub fn overhead_bytes(&self) -> u64 {
        self.overhead_bytes
    }

    /// What the program holds, without the margin, in arrays of the planner's kind.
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

    /// What to know about the fit. The plan has warnings of its own.
    pub fn warnings(&self) -> &[String] {
        self.warnings.sentences()
    }

    #[cfg(feature = "cli")]
    pub(crate) fn warning_values(&self) -> &Warnings {
        &self.warnings
    }
}

/// `planner`, on as many ranks as the largest of `runs` had if it names none of its own.
fn on_ranks_of(runs: &[Run], planner: &Planner, warnings: &mut Warnings) -> Planner {
    let ranks = runs[runs.len() - 1].ranks().unwrap_or(1);
    if ranks == 1 || planner.description().cluster.names_ranks() {
        return planner.clone();
    }
    warnings.add(Advice::RanksOfTheLargestRun { ranks });
    planner.clone().ranks(ranks)
}

/// The plan for `demand`, and the demand that it rests on.
///
/// Runs that were all too large for the budget may have had an overhead that is too large for it. No
/// grid is then sure to fit, so the overhead is taken to leave half of the budget, with a warning.
fn plan_by(
    demand: Demand,
    target: &Model,
    warnings: &mut Warnings,
) -> Result<(GridPlan, Demand), Error> {
    let (error, models) = match (demand.plan(target), &demand) {
        (Err(error @ Error::BudgetTooSmall { .. }), Demand::Figures(models)) => (error, models),
        (plan, _) => return Ok((plan?, demand)),
    };
    let half = target.budget().bytes() / u64::from(target.ranks_per_node()) / 2;
    let demand = Demand::Figures(models.with_overhead_up_to(half as f64).ok_or(error)?);
    warnings.add(Risk::AssumedOverhead { most: half });
    Ok((demand.plan(target)?, demand))
}
