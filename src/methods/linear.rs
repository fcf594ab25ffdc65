//! Finds the largest product of some primes within a bound D, as a linear program that microlp solves.
//!
//! With an exponent x for each prime p, it maximises Σ x log₂ p subject to Σ x log₂ p ≤ log₂ D. Each function returns
//! the exponents, and the number of linear programs that branch and bound solved.

use std::time::Duration;

use microlp::{ComparisonOp, OptimizationDirection, SolutionStatus};

use super::formulas::{exponent_limits, logs};
use crate::error::Error;

const TIME_LIMIT: Duration = Duration::from_secs(1);

pub(super) fn integer(primes: &[u64], bound: f64) -> Result<(Vec<u32>, u64), Error> {
    maximise(primes, bound, true, f64::round)
}

/// Solves the LP relaxation, and rounds its exponents with `to_whole`.
pub(super) fn relaxed(
    primes: &[u64],
    bound: f64,
    to_whole: fn(f64) -> f64,
) -> Result<(Vec<u32>, u64), Error> {
    maximise(primes, bound, false, to_whole)
}

fn maximise(
    primes: &[u64],
    bound: f64,
    whole: bool,
    to_whole: fn(f64) -> f64,
) -> Result<(Vec<u32>, u64), Error> {
    let mut program = microlp::Problem::new(OptimizationDirection::Maximize);
    program.set_time_limit(TIME_LIMIT);
    let mut terms = Vec::new();
    for (log, most) in logs(primes).into_iter().zip(exponent_limits(primes, bound)) {
        let exponent = if whole {
            program.add_integer_var(log, (0, most as i32))
        } else {
            program.add_var(log, (0.0, most.into()))
        };
        terms.push((exponent, log));
    }
    program.add_constraint(&terms, ComparisonOp::Le, bound.log2());

    let outcome =
        program.solve().map_err(|error| Error::library("microlp", format!("failed: {error}")))?;
    match outcome.into_solution() {
        Ok(solution) if solution.status() == SolutionStatus::Optimal => {
            let exponents = terms.iter().map(|&(x, _)| to_whole(solution.var_value(x)) as u32);
            Ok((exponents.collect(), solution.stats().nodes_solved.max(1)))
        }
        _ => {
            Err(Error::TooMuchWork { reason: format!("microlp did not finish in {TIME_LIMIT:?}") })
        }
    }
}
