//! Checks a given grid, or finds its job, with the memory use that was estimated from runs.

use std::ops::Deref;

use super::findings::Findings;
use crate::{
    calibrate::{estimate::Estimate, evidence::Evidence, run::Run},
    cluster::{
        accounting::SerialStep,
        jobs::{Job, JobSearch},
        request::Request,
    },
    error::Error,
    grid::{Grid, model::Model, shape::Shape},
    memory::Budget,
    plan::GridCheck,
    text::{bytes, counted},
    wide::narrow,
};

/// A check of one grid, for a program whose memory was estimated from runs.
pub type CalibratedCheck = Calibrated<GridCheck>;

/// The job for one grid, for a program whose memory was estimated from runs.
pub type CalibratedRequest = Calibrated<Request>;

/// A check or a job request for one grid, and the runs that it rests on. It dereferences to that answer, which has all
/// the warnings. Printing it gives a report.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Calibrated<T> {
    #[cfg_attr(feature = "serde", serde(flatten))]
    answer: T,
    pub(super) command: Option<String>,
    margin: f64,
    predicted_bytes: u64,
    runs: Vec<Run>,
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(super) findings: Findings,
}

impl CalibratedCheck {
    pub(crate) fn new(evidence: &Evidence, grid: &Grid) -> Result<Self, Error> {
        let mut checks = Vec::new();
        for estimate in &evidence.estimates {
            checks.push((crate::cluster::check::check(&estimated(grid, estimate)?)?, estimate));
        }
        let fill = |check: &GridCheck| check.needed_bytes() as f64 / check.budget_bytes() as f64;
        let tightest = checks.into_iter().max_by(|(a, _), (b, _)| fill(a).total_cmp(&fill(b)));
        let (check, binding) = tightest.expect("one is for resident memory");

        let mut without_a_gather = None;
        if let Some(estimate) = evidence.resident().without_unproved_gather() {
            let other = crate::cluster::check::check(&estimated(grid, &estimate)?)?;
            if other.fits() && !check.fits() && evidence.estimates.len() == 1 {
                return Err(gather_question("the grid does not fit", grid, "it fits"));
            }
            let needed = other.needed_bytes();
            without_a_gather = is_much_less(needed, check.needed_bytes())
                .then(|| format!("the grid needs {}", bytes(needed)));
        }
        let findings = Findings::new(evidence, binding, check.grid(), without_a_gather);
        let warnings = evidence.warnings_for(check.grid()).and(findings.assumption());
        Ok(Self::around(check.after_warnings(warnings), evidence, findings))
    }
}

impl CalibratedRequest {
    /// A scheduler limits resident memory, so only that estimate counts here.
    pub(crate) fn new(evidence: &Evidence, grid: &Grid) -> Result<Self, Error> {
        evidence.warnings.require_no_doubt()?;
        let request = Request::new(&estimated(grid, evidence.resident())?)?;
        if request.job().is_none()
            && let Some((serial, without)) = evidence.without_unproved_serial_step()
            && let Some(other) = JobSearch::new(&estimated(grid, &without)?).job()
        {
            return Err(serial_step_question(&serial, &other));
        }
        let other_job = match evidence.resident().without_unproved_gather() {
            Some(estimate) => JobSearch::new(&estimated(grid, &estimate)?).job(),
            None => None,
        };
        let without_a_gather = match (request.job(), other_job) {
            (None, Some(other)) => {
                return Err(gather_question("the grid fits in no job", grid, &in_brief(&other)));
            }
            (Some(job), Some(other)) if is_much_less(other.total_bytes(), job.total_bytes()) => {
                Some(in_brief(&other))
            }
            _ => None,
        };
        let findings =
            Findings::new(evidence, evidence.resident(), request.grid(), without_a_gather);
        let warnings = evidence.warnings_for(request.grid()).and(findings.assumption());
        Ok(Self::around(request.after_warnings(warnings), evidence, findings))
    }
}

/// `grid` with the memory use of `estimate`. Its budget keeps only the limits that count the same kind of memory, such
/// as `ulimit -v` for an estimate of address space.
fn estimated(grid: &Grid, estimate: &Estimate) -> Result<Grid, Error> {
    let given = grid.given_budget();
    let budget = given.part(estimate.gauge).unwrap_or_else(|| Budget::clone(given));
    let limited =
        Model::new(grid.description(), &Shape::fixed(&grid.lengths), budget)?.distributed()?;
    Ok(limited.estimated_by(estimate).with_lengths(&grid.unpadded()))
}

/// Whether `lesser` is over 1% less than `bytes`, and so worth a row in the report.
fn is_much_less(lesser: u64, bytes: u64) -> bool {
    lesser < bytes - bytes / 100
}

fn in_brief(job: &Job) -> String {
    let [nodes, ranks] = [counted(job.nodes(), "node"), counted(job.ranks(), "rank")];
    format!("the job is {nodes} of {}, with {ranks}", bytes(job.request_bytes()))
}

/// The error for an answer that is negative only because one rank might gather a whole field. It asks the user whether
/// one does. `no` is the answer for `grid` in words if so, and `otherwise` is the answer if not.
fn gather_question(no: &str, grid: &Grid, otherwise: &str) -> Error {
    let point_bytes = grid.point_bytes();
    let reason = format!(
        "decides this, since the runs cannot show whether one rank gathers a whole field, as for output. If none \
         does, add it, and {otherwise}. If one does, that takes {} and {no}; --root-bytes-per-point {point_bytes} \
         says so",
        bytes(narrow(grid.points()).saturating_mul(point_bytes))
    );
    Error::option("--no-gather", reason)
}

/// The error for a grid that fits in no job only because a `serial` Slurm step might grow with the grid.
fn serial_step_question(serial: &SerialStep, otherwise: &Job) -> Error {
    let reason = format!(
        "leaves this open: {serial}, and if that grows with the grid, it fits on no node. Add a job on another grid \
         to show whether it grows. Or give the parallel step's peak with --run to leave it out, and {}",
        in_brief(otherwise)
    );
    Error::option("--job", reason)
}

impl<T> Calibrated<T> {
    fn around(answer: T, evidence: &Evidence, findings: Findings) -> Self {
        Self {
            answer,
            command: evidence.command.clone(),
            margin: findings.margin,
            predicted_bytes: findings.expected_bytes,
            runs: evidence.runs.clone(),
            findings,
        }
    }

    /// The past runs, or the trials that finished, in increasing order.
    pub fn runs(&self) -> &[Run] {
        &self.runs
    }

    /// The expected peak on the fullest node of the answer, without any margin.
    pub fn predicted_bytes(&self) -> u64 {
        self.predicted_bytes
    }
}

impl<T> Deref for Calibrated<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.answer
    }
}
