//! `fftfit solve`, which finds the largest product of powers of given primes that is at most a bound D.
//!
//! It runs one method, or compares them all. They are from Korotkevich's paper, which `docs/method.md` cites. A *check*
//! tests one candidate product. C_BF and C_AHR are the paper's formulas for the number of checks that brute force and
//! its recursion make.

use std::collections::HashSet;

use serde::Serialize;

use super::{
    args::{List, SolveArgs},
    output::Output,
};
use crate::{
    Error, Factors,
    methods::{Method, Problem, Trial},
    table::{align, figure, heading, time},
    text::wrap,
};

#[derive(Clone, Serialize)]
struct Solved {
    n: u64,
    factors: Factors,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    methods: Vec<MethodResult>,
}

/// One method in a comparison. A skipped one keeps its fields, as nulls.
#[derive(Clone, Serialize)]
struct MethodResult {
    method: Method,
    n: Option<u128>,
    optimal: Option<bool>,
    exceeds_bound: Option<bool>,
    checks: Option<u64>,
    seconds: Option<f64>,
    speedup: Option<f64>,
    predicted_checks: Option<f64>,
    predicted_speedup: Option<f64>,
    skipped: Option<String>,
}

pub(crate) fn run(args: &SolveArgs) -> Result<Output, Error> {
    let primes: Vec<_> =
        args.primes.iter().flat_map(|List(numbers)| numbers.iter().copied()).collect();
    let problem = Problem::new(&args.bound, &primes)?;
    let n = problem.solve(Method::Exact)?.n() as u64;
    if let Some(method) = args.method {
        let trial = problem.trial(method)?;
        let judged = format!(
            "{method} made {} checks in {}: {}; the exact answer is {n}",
            trial.checks(),
            time(trial.seconds()),
            judgement(&trial),
        );
        let text = answer(trial.n(), trial.factors(), &primes) + &wrap(&judged);
        return Ok(Output::new(text, &trial));
    }
    let mut solved = Solved { n, factors: Factors::of(n), methods: Vec::new() };
    let mut text = answer(n.into(), &solved.factors, &primes);
    if args.compare {
        let tables;
        (tables, solved.methods) = compare(&problem);
        text += &tables;
    }
    Ok(Output::new(text, &solved))
}

/// The product, then the exponent of every prime in the order given.
fn answer(n: u128, factors: &Factors, primes: &[u64]) -> String {
    let exponent = |prime| {
        let power = factors.powers().iter().find(|&&(base, _)| base == prime);
        power.map_or(0, |&(_, exponent)| exponent)
    };
    let mut seen = HashSet::new();
    let distinct = primes.iter().filter(|&&prime| seen.insert(prime));
    let powers: Vec<_> = distinct.map(|&prime| format!("{prime}^{}", exponent(prime))).collect();
    wrap(&format!("N = {n} = {factors}\nExponents: {}\n", powers.join(" ")))
}

fn judgement(trial: &Trial) -> &'static str {
    match (trial.optimal(), trial.exceeds_bound()) {
        (true, _) => "optimal",
        (false, true) => "exceeds D",
        (false, false) => "not optimal",
    }
}

fn compare(problem: &Problem) -> (String, Vec<MethodResult>) {
    let trials: Vec<_> =
        Method::ALL.iter().map(|&method| (method, problem.trial(method))).collect();
    let ran = || trials.iter().filter_map(|(_, trial)| trial.as_ref().ok());
    // Speed-ups are over `brute-log`, as in the paper, or over the slowest method if `brute-log` was skipped.
    let slowest = ran().max_by(|a, b| a.seconds().total_cmp(&b.seconds()));
    let base = ran().find(|trial| trial.method() == Method::BruteLog).or(slowest);
    let base = base.expect("the exact method has run");

    let mut results = heading(["method", "answer", "time", "speed-up", ""]);
    let mut work = heading(["method", "checks made", "paper's formula", "predicted speed-up"]);
    let mut rows = Vec::new();
    let mut notes = String::new();
    for (method, outcome) in &trials {
        let trial = outcome.as_ref().ok();
        let row = MethodResult {
            method: *method,
            n: trial.map(Trial::n),
            optimal: trial.map(Trial::optimal),
            exceeds_bound: trial.map(Trial::exceeds_bound),
            checks: trial.map(Trial::checks),
            seconds: trial.map(Trial::seconds),
            speedup: trial.map(|trial| base.seconds() / trial.seconds()),
            predicted_checks: problem.predicted_checks(*method),
            predicted_speedup: problem.predicted_speedup(*method),
            skipped: outcome.as_ref().err().map(|error| match error {
                Error::TooMuchWork { reason, .. } => reason.clone(),
                other => other.to_string(),
            }),
        };
        let formula = if row.predicted_speedup.is_some() { "C_AHR" } else { "C_BF" };
        results.push(vec![
            method.to_string(),
            cell(row.n, |n| n.to_string()),
            cell(row.seconds, time),
            cell(row.speedup, figure),
            trial.map_or("skipped", judgement).into(),
        ]);
        work.push(vec![
            method.to_string(),
            cell(row.checks, |checks| checks.to_string()),
            cell(row.predicted_checks, |checks| format!("{formula} = {}", estimate(checks))),
            cell(row.predicted_speedup, estimate),
        ]);
        notes.extend(row.skipped.iter().map(|why| format!("\nSkipped: {why}.")));
        rows.push(row);
    }
    let results = align("<>>><", &results).join("\n");
    let work = align("<>>>", &work).join("\n");
    let notes =
        format!("Speed-ups are over {}. C_AHR is a leading term only.{notes}", base.method());
    (format!("\n{results}\n\n{work}\n\n{}", wrap(&notes)), rows)
}

fn cell<T>(value: Option<T>, show: impl Fn(T) -> String) -> String {
    value.map_or("-".into(), show)
}

fn estimate(value: f64) -> String {
    if (0.1..1e9).contains(&value) { figure(value) } else { format!("{value:.2e}") }
}
