//! The result of any command, and the parts of it that the command line, the bindings and the page show.

use std::fmt::{self, Display, Formatter};

use crate::calibrate::{CalibratedCheck, CalibratedRequest, Calibration, warnings::MARGIN};
#[cfg(feature = "measure")]
use crate::measure::{Tuning, Verdict, Verification};
use crate::{
    cluster::{
        jobs::Job,
        report::{
            memory::contents,
            requests::{requests_as_csv, requests_as_text},
        },
        request::Request,
    },
    plan::{GridCheck, GridPlan},
    text::{Rows, grid_name, listed},
    warning::{Warning, Warnings},
};

/// The result of a subcommand. Printing it gives the report, and serialising it gives the JSON. In the `ByRuns`
/// variants and `Calibration`, the memory use was fitted to measured runs of the user's program.
#[derive(Debug, Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(untagged))]
#[allow(missing_docs, reason = "each wraps a documented result")]
#[allow(clippy::large_enum_variant, reason = "a program has one, or a few")]
pub enum Answer {
    Plan(GridPlan),
    Check(GridCheck),
    Request(Request),
    Requests(Requests),
    Calibration(Calibration),
    CheckByRuns(CalibratedCheck),
    RequestByRuns(CalibratedRequest),
    #[cfg(feature = "measure")]
    Verification(Verification),
    #[cfg(feature = "measure")]
    Tuning(Tuning),
}

/// The result of `fftfit request` for several grids, with one answer for each.
#[derive(Debug, Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Requests {
    grids: Vec<Answer>,
}

impl Requests {
    pub(super) fn new(grids: Vec<Answer>) -> Self {
        Self { grids }
    }
}

impl Answer {
    /// The planned grid, for `plan`, `calibrate`, `verify` and `tune`.
    pub fn plan(&self) -> Option<&GridPlan> {
        match self {
            Self::Plan(plan) => Some(plan),
            Self::Calibration(found) => Some(found.plan()),
            #[cfg(feature = "measure")]
            Self::Verification(found) => Some(found.plan()),
            #[cfg(feature = "measure")]
            Self::Tuning(found) => Some(found.plan()),
            _ => None,
        }
    }

    /// The result of `check`, whether the memory use was stated or measured.
    pub fn check(&self) -> Option<&GridCheck> {
        match self {
            Self::Check(check) => Some(check),
            Self::CheckByRuns(check) => Some(check),
            _ => None,
        }
    }

    /// The result of `request` for each grid. It is empty for the other subcommands.
    pub fn requests(&self) -> Vec<&Request> {
        match self {
            Self::Request(request) => vec![request],
            Self::RequestByRuns(request) => vec![request],
            Self::Requests(all) => all.grids.iter().flat_map(Self::requests).collect(),
            _ => Vec::new(),
        }
    }

    /// The job of a plan, or of the request for one grid.
    pub fn job(&self) -> Option<&Job> {
        match self.requests()[..] {
            [request] => request.job(),
            _ => self.plan()?.job(),
        }
    }

    /// The sentence that the report of a check, or of the request for one grid, starts with.
    pub fn verdict(&self) -> Option<String> {
        match self.requests()[..] {
            [request] => Some(request.headline()),
            _ => self.check().map(GridCheck::verdict),
        }
    }

    /// What its memory figure includes, such as "3 complex f64 arrays, the FFT's workspace and a margin".
    pub fn counted(&self) -> String {
        match (self.plan(), self.check(), &self.requests()[..]) {
            (Some(plan), ..) => contents(plan.grid(), plan.job().is_some()),
            (_, Some(check), _) => contents(check.grid(), false),
            (.., requests) => contents(requests[0].grid(), true),
        }
    }

    /// The rows of its report that suggest other grids, such as a faster one, each as its label and its text.
    pub fn other_grids(&self) -> Vec<(String, String)> {
        let mut rows = Rows::default();
        match (self.plan(), self.check(), &self.requests()[..]) {
            (Some(plan), ..) => plan.add_other_grids(&mut rows),
            (_, Some(check), _) => check.add_other_grids(&mut rows),
            (.., [request]) => request.add_other_grids(&mut rows),
            _ => {}
        }
        rows.into_pairs()
    }

    /// The requests as CSV.
    pub fn requests_as_csv(&self) -> String {
        requests_as_csv(&self.requests())
    }

    /// Whether the command should exit with status 1: the grid does not fit, no cluster job suits it, the run for
    /// `--prove` failed, or `verify` refuted the plan.
    pub fn is_no(&self) -> bool {
        match self {
            Self::Calibration(found) => found.proved() == Some(false),
            #[cfg(feature = "measure")]
            Self::Verification(found) => found.verdict() == Verdict::Refuted,
            _ => {
                self.check().is_some_and(|check| !check.fits())
                    || self.requests().iter().any(|request| request.job().is_none())
            }
        }
    }

    /// All its warnings. Those about a possible failure come first.
    pub fn warnings(&self) -> Vec<String> {
        self.warning_values().sentences().into()
    }

    pub(crate) fn warning_values(&self) -> Warnings {
        let mut all = Warnings::default();
        if let Self::Calibration(found) = self {
            all.extend(found.warning_values());
        }
        all.extend(self.plan().into_iter().flat_map(|plan| plan.warning_values()));
        all.extend(self.check().into_iter().flat_map(|check| check.warning_values()));
        all.extend(&warnings_of(&self.requests()));
        match self {
            #[cfg(feature = "measure")]
            Self::Verification(found) => all.and(found.warning_values()),
            #[cfg(feature = "measure")]
            Self::Tuning(found) => all.and(found.warning_values()),
            _ => all,
        }
    }
}

/// The warnings of `requests`, without duplicates. A warning that applies to only some of the grids names them.
fn warnings_of(requests: &[&Request]) -> Warnings {
    let mut all = Warnings::default();
    for warning in requests.iter().flat_map(|request| request.warning_values()) {
        let has_it = |request: &&&Request| request.warning_values().contains(&warning);
        let names: Vec<_> =
            requests.iter().filter(has_it).map(|request| grid_name(request.shape())).collect();
        // A `MARGIN` warning suggests a further run to measure. All grids share the runs, so only the last is kept.
        let mut of_runs = requests
            .iter()
            .flat_map(|request| request.warning_values())
            .filter(|other| other.topic == Some(MARGIN));
        if warning.topic == Some(MARGIN) && of_runs.next_back().as_ref() != Some(&warning) {
            continue;
        }
        all.add(if names.len() == requests.len() {
            warning
        } else {
            Warning { sentence: format!("for {}, {warning}", listed(&names)), ..warning }
        });
    }
    all
}

impl Display for Answer {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Plan(found) => found.fmt(f),
            Self::Check(found) => found.fmt(f),
            Self::Request(found) => found.fmt(f),
            Self::Requests(_) => f.write_str(&requests_as_text(&self.requests())),
            Self::Calibration(found) => found.fmt(f),
            Self::CheckByRuns(found) => found.fmt(f),
            Self::RequestByRuns(found) => found.fmt(f),
            #[cfg(feature = "measure")]
            Self::Verification(found) => found.fmt(f),
            #[cfg(feature = "measure")]
            Self::Tuning(found) => found.fmt(f),
        }
    }
}
