//! The formulas in Korotkevich's paper for how many products each method checks, in finding the largest product of
//! n primes within a bound D. C_BF is the count for brute force, and C_AHR for the paper's recursive algorithm.

pub(super) fn logs(primes: &[u64]) -> Vec<f64> {
    primes.iter().map(|&prime| (prime as f64).log2()).collect()
}

/// Each exponent's upper bound, floor(log_p D), in floating point as the paper has it.
pub(super) fn exponent_limits(primes: &[u64], bound: f64) -> Vec<u32> {
    primes.iter().map(|&prime| (bound.log2() / (prime as f64).log2()) as u32).collect()
}

/// C_BF: the product of floor(log_p D) + 1 over the primes.
pub(super) fn brute_force_checks(primes: &[u64], floor: u64) -> f64 {
    primes.iter().map(|&prime| f64::from(floor.ilog(prime) + 1)).product()
}

/// The leading term of C_AHR: the product of log_p D over all primes but the last, divided by (n − 1)!.
pub(super) fn recursive_checks(primes: &[u64], bound: f64) -> f64 {
    let enumerated = logs(&primes[..primes.len() - 1]);
    enumerated.iter().zip(1..).map(|(log, k)| bound.log2() / log / f64::from(k)).product()
}

/// C_BF / C_AHR to leading order: (n − 1)! log_p D, for the last prime p.
pub(super) fn speedup(primes: &[u64], bound: f64) -> f64 {
    let factorial: f64 = (1..primes.len()).map(|k| k as f64).product();
    factorial * bound.log(primes[primes.len() - 1] as f64)
}
