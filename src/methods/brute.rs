//! Brute force, as in rows 1 to 4 of the table in Korotkevich's paper: tries every exponent of every prime, to find
//! their largest product within a bound.
//!
//! Each function returns the best exponents and the number of products that it checked.

use super::formulas::{exponent_limits, logs};

pub(super) fn float_powers(primes: &[u64], bound: f64) -> (Vec<u32>, u64) {
    search(&exponent_limits(primes, bound), |exponents| {
        let powers = primes.iter().zip(exponents).map(|(&p, &x)| (p as f64).powf(x.into()));
        Some(powers.product::<f64>()).filter(|&n| n <= bound)
    })
}

pub(super) fn integer_powers(
    primes: &[u64],
    bound: u64,
    power: impl Fn(u64, u32) -> Option<u64>,
) -> (Vec<u32>, u64) {
    let limits: Vec<_> = primes.iter().map(|&prime| bound.ilog(prime)).collect();
    search(&limits, |exponents| {
        let mut pairs = primes.iter().zip(exponents);
        pairs.try_fold(1u64, |n, (&p, &x)| n.checked_mul(power(p, x)?)).filter(|&n| n <= bound)
    })
}

pub(super) fn by_multiplying(base: u64, exponent: u32) -> Option<u64> {
    (0..exponent).try_fold(1u64, |power, _| power.checked_mul(base))
}

pub(super) fn logarithms(primes: &[u64], bound: f64) -> (Vec<u32>, u64) {
    let logs = logs(primes);
    let log_bound = bound.log2();
    search(&exponent_limits(primes, bound), |exponents| {
        let terms = logs.iter().zip(exponents).map(|(log, &x)| log * f64::from(x));
        Some(terms.sum::<f64>()).filter(|&sum| sum <= log_bound)
    })
}

/// Counts through all exponents up to `limits`. `score` is `None` for a product above the bound.
fn search<S: PartialOrd>(limits: &[u32], score: impl Fn(&[u32]) -> Option<S>) -> (Vec<u32>, u64) {
    let mut exponents = vec![0; limits.len()];
    let mut best = exponents.clone();
    let mut best_score = None;
    let mut checks = 0;
    loop {
        checks += 1;
        let score = score(&exponents);
        if score > best_score {
            best_score = score;
            best.copy_from_slice(&exponents);
        }
        let Some(turning) = exponents.iter().zip(limits).rposition(|(x, limit)| x < limit) else {
            return (best, checks);
        };
        exponents[turning] += 1;
        exponents[turning + 1..].iter_mut().for_each(|x| *x = 0);
    }
}
