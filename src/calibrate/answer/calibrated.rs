//! Checking a given grid, or finding its job, by what runs of a program show.

use std::ops::Deref;

use super::findings::Findings;
use crate::{
    calibrate::{estimate::Estimate, evidence::Evidence, run::Run},
    cluster::{
        jobs::{Job, Search},
        request::Request,
    },
    error::Error,
    grid::{Grid, model::Model, shape::Shape},
    memory::Budget,
    plan::GridCheck,
    text::{bytes, counted},
    wide::narrow,
};

/// A check of one grid, for a program whose memory was learnt from runs.
pub type CalibratedCheck = Calibrated<GridCheck>;

/// The job for one grid, for a program whose memory was learnt from runs.
pub type CalibratedRequest = Calibrated<Request>;

/// An answer about one grid, and the runs that it rests on. It dereferences to that answer, which has
/// all the warnings. Printing it gives a report.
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
            checks.push(crate::cluster::check::check(&taught(grid, estimate)?)?);
        }
        let fill = |check: &GridCheck| check.needed_bytes() as f64 / check.budget_bytes() as f64;
        let tightest = checks.into_iter().max_by(|a, b| fill(a).total_cmp(&fill(b)));
        let check = tightest.expect("one is for resident memory");

        let mut without_a_gather = None;
        if let Some(estimate) = evidence.resident().without_an_unproved_gather() {
            let other = crate::cluster::check::check(&taught(grid, &estimate)?)?;
            if other.fits() && !check.fits() && evidence.estimates.len() == 1 {
                return Err(only_a_gather("the grid does not fit", grid, "it fits"));
            }
            let needed = other.needed_bytes();
            without_a_gather = is_much_less(needed, check.needed_bytes())
                .then(|| format!("the grid needs {}", bytes(needed)));
        }
        let findings = Findings::new(evidence, check.grid(), without_a_gather);
        let warnings = evidence.warnings_for(check.grid()).and(findings.assumption());
        Ok(Self::around(check.after_warnings(warnings), evidence, findings))
    }
}

impl CalibratedRequest {
    /// A job is granted resident memory, so no other limit counts here.
    pub(crate) fn new(evidence: &Evidence, grid: &Grid) -> Result<Self, Error> {
        evidence.warnings.require_no_doubt()?;
        let request = Request::new(&taught(grid, evidence.resident())?)?;
        let other_job = match evidence.resident().without_an_unproved_gather() {
            Some(estimate) => Search::new(&taught(grid, &estimate)?).job(),
            None => None,
        };
        let without_a_gather = match (request.job(), other_job) {
            (None, Some(other)) => {
                return Err(only_a_gather("no job holds the grid", grid, &in_brief(&other)));
            }
            (Some(job), Some(other)) if is_much_less(other.total_bytes(), job.total_bytes()) => {
                Some(in_brief(&other))
            }
            _ => None,
        };
        let findings = Findings::new(evidence, request.grid(), without_a_gather);
        let warnings = evidence.warnings_for(request.grid()).and(findings.assumption());
        Ok(Self::around(request.after_warnings(warnings), evidence, findings))
    }
}

/// The `grid`, for the program that an `estimate` describes, and under the limits that count what it counts.
fn taught(grid: &Grid, estimate: &Estimate) -> Result<Grid, Error> {
    let given = grid.given_budget();
    let budget = given.part(estimate.gauge).unwrap_or_else(|| Budget::clone(given));
    let limited =
        Model::new(grid.description(), &Shape::fixed(&grid.lengths), budget)?.distributed()?;
    Ok(limited.taught(estimate).with_lengths(&grid.unpadded()))
}

/// Whether the `lesser` bytes are worth a row.
fn is_much_less(lesser: u64, bytes: u64) -> bool {
    lesser < bytes - bytes / 100
}

fn in_brief(job: &Job) -> String {
    let [nodes, ranks] = [counted(job.nodes(), "node"), counted(job.ranks(), "rank")];
    format!("the job is {nodes} of {}, with {ranks}", bytes(job.request_bytes()))
}

/// The question for a `grid` of which the answer is `no` only because of an unproved gather.
fn only_a_gather(no: &str, grid: &Grid, otherwise: &str) -> Error {
    let point_bytes = grid.point_bytes();
    let reason = format!(
        "decides this, since the runs cannot show whether one rank gathers a whole field, as for output. If none \
         does, add it, and {otherwise}. If one does, that takes {} and {no}; --root-bytes-per-point {point_bytes} \
         says so",
        bytes(narrow(grid.points()).saturating_mul(point_bytes))
    );
    Error::option("--no-gather", reason)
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

    /// The best guess at the peak on the fullest node of the answer, without any margin.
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
