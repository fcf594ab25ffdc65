//! The headline of the web page's answer, which stays in view as the page scrolls: one sentence that names the grid,
//! and a few lines under it.

use fftfit::{Factors, GridCheck, GridPlan, Request, options::Answer};
use serde::Serialize;

use crate::{form::Form, grids::name, words::in_the_forms_words};

#[derive(Serialize)]
pub(crate) struct Headline {
    lead: String,
    details: Vec<String>,
}

impl Headline {
    /// The headline of an `answer` about one grid.
    pub(crate) fn of_one_grid(answer: &Answer, form: &Form) -> Self {
        let verdict = answer.verdict().unwrap_or_default();
        match (answer.plan(), answer.check()) {
            (Some(plan), _) => {
                // Under `--faster`, the report has a "Faster" row only if the side was chosen by its estimated speed.
                Self::of_a_plan(plan, form.has("--faster") && !answer.other_grids().is_empty())
            }
            (_, Some(check)) => Self::of_a_check(check, &verdict),
            _ => Self::of_a_request(answer.requests()[0], &verdict),
        }
    }

    /// The headline of a table of `requests`. `unanswered` counts the grids that have no row.
    pub(crate) fn of_a_table(requests: &[&Request], unanswered: usize) -> Self {
        let grids = requests.len() + unanswered;
        let lead = match requests.iter().filter(|request| request.job().is_some()).count() {
            jobs if jobs == grids => format!("The table has a job for each of the {grids} grids."),
            jobs => format!("The table has a job for {jobs} of the {grids} grids."),
        };
        Self { lead, details: Vec::new() }
    }

    pub(crate) fn with_details(mut self, more: impl Iterator<Item = String>) -> Self {
        self.details.extend(more);
        self
    }

    fn of_a_plan(plan: &GridPlan, was_chosen_by_speed: bool) -> Self {
        let grid = name(plan.shape());
        let lead = if was_chosen_by_speed {
            format!("{grid} is expected to be the fastest grid within 10% of the largest.")
        } else {
            format!("The largest fast grid that fits is {grid}.")
        };
        let mut details = padding(plan.shape(), plan.padded_shape());
        details.push(format!("N = {} = {}", plan.n(), superscripted(plan.factors())));
        Self { lead, details }
    }

    fn of_a_check(check: &GridCheck, verdict: &str) -> Self {
        let largest = check.largest_fitting().map(|lengths| {
            format!(
                "The largest fast grid that fits, in nearly these proportions, is {}.",
                name(lengths)
            )
        });
        let mut details = padding(check.shape(), check.padded_shape());
        details.extend(largest);
        Self { lead: naming_the_grid(verdict, check.shape()), details }
    }

    fn of_a_request(request: &Request, verdict: &str) -> Self {
        let mut details = padding(request.shape(), &request.padded_shape());
        details.extend(request.why_no_job().map(in_the_forms_words));
        details.extend((!request.fast()).then(|| "This grid is slow.".into()));
        Self { lead: naming_the_grid(verdict, request.shape()), details }
    }
}

/// A line that names the `padded` grid, or none if nothing is padded.
fn padding(shape: &[u64], padded: &[u64]) -> Vec<String> {
    Vec::from_iter((padded != shape).then(|| format!("It is padded to {}.", name(padded))))
}

/// The library's `verdict` with the grid's name in it, so that a misread grid is noticed.
fn naming_the_grid(verdict: &str, shape: &[u64]) -> String {
    let grid = name(shape);
    let named = verdict.replacen("This grid", &grid, 1).replacen("this grid", &grid, 1);
    if named == verdict { format!("{grid}: {verdict}") } else { named }
}

/// Prime `factors` written as 2 × 3 × 5³.
fn superscripted(factors: &Factors) -> String {
    const RAISED: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    let power = |&(prime, exponent): &(u64, u32)| {
        let digits = if exponent > 1 { exponent.to_string() } else { String::new() };
        let raised: String =
            digits.bytes().map(|digit| RAISED[usize::from(digit - b'0')]).collect();
        format!("{prime}{raised}")
    };
    let powers: Vec<_> = factors.powers().iter().map(power).collect();
    if powers.is_empty() { "1".into() } else { powers.join(" × ") }
}
