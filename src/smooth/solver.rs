//! The largest product of some primes that does not exceed a bound, by Korotkevich's recursion.
//!
//! # The idea
//!
//! A fast length is a product such as 2^a 3^b 5^c. One could try every set of exponents, but the
//! last of them needs no search. Once b and c are chosen, the best a is the largest one that keeps
//! the product within the bound. So the solver lists only the products of the larger primes, and
//! completes each of them with the smallest prime. One such completion is called a *check*.
//!
//! Leaving the smallest prime for last saves the most, since its exponent has the most values.
//!
//! # An example
//!
//! For the primes 2, 3 and 5 and the bound 53, there are eight products of 3 and 5 to complete:
//!
//! | Product of 3 and 5 | 1 | 3 | 9 | 27 | 5 | 15 | 45 | 25 |
//! |---|---|---|---|---|---|---|---|---|
//! | Doubled while it stays within 53 | 32 | 48 | 36 | 27 | 40 | 30 | 45 | 50 |
//!
//! The largest of the second row, 50, is the answer.
//!
//! # The source
//!
//! This is Algorithm 1 of A. O. Korotkevich, *Optimizing the size of array for modern discrete
//! Fourier transform libraries* (2023). The paper works in logarithms, and
//! [`methods/recursive.rs`](../methods/recursive.rs) follows it line by line. Rounding can make that
//! form miss the best product, so this one works in integers.
//!
//! Every function here takes distinct primes in increasing order, at least one of them.

use crate::error::Error;

/// The most checks that one search may make.
pub(crate) const WORK_LIMIT: u64 = 30_000_000;

/// The largest product of `primes` that is at most `bound`, and the checks made. `bound` is not 0.
pub(crate) fn largest(primes: &[u64], bound: u64) -> Result<(u64, u64), Error> {
    match primes {
        [2, odd_primes @ ..] => largest_by_shifting(odd_primes, bound),
        _ => largest_by_multiplying(primes, bound),
    }
}

/// The plain form of the recursion, which serves for any primes.
fn largest_by_multiplying(primes: &[u64], bound: u64) -> Result<(u64, u64), Error> {
    let smallest_prime = primes[0];
    let larger_primes = &primes[1..];
    let mut best = 1;
    let checks = for_each_product(larger_primes, bound, |mut product| {
        while let Some(next) = times(product, smallest_prime, bound) {
            product = next;
        }
        best = best.max(product);
    })?;
    Ok((best, checks))
}

/// The same answer for 2 and some `odd_primes`, with each loop of doublings replaced by one shift.
///
/// Shift both the bound and an odd product left until their highest bits are at the top of the word.
/// The product has then been doubled either the right number of times, or once too often. The gap
/// between the two numbers ranks the products, and the least gap wins. If a product was doubled once
/// too often, its gap is negative and wraps around to a large number.
///
/// ```text
/// In 8 bits, the bound 53 becomes 212.
/// 25 becomes 200, and leaves a gap of 12. Shifted back, 200 is the answer, 50.
/// 27 becomes 216, and its gap of -4 wraps around to 252, so it loses.
/// ```
///
/// Such a product could never have won. Halved, it would be below the top bit, and the product 1
/// always reaches that.
fn largest_by_shifting(odd_primes: &[u64], bound: u64) -> Result<(u64, u64), Error> {
    let shift = bound.leading_zeros();
    let shifted_bound = bound << shift;
    let mut least_gap = u64::MAX;
    let checks = for_each_product(odd_primes, bound, |odd| {
        let shifted_product = odd << odd.leading_zeros();
        least_gap = least_gap.min(shifted_bound.wrapping_sub(shifted_product));
    })?;
    Ok(((shifted_bound - least_gap) >> shift, checks))
}

/// The smallest product of `primes` that is at least `bound`, if one fits in 64 bits.
pub(crate) fn smallest(primes: &[u64], bound: u64) -> Result<Option<u64>, Error> {
    let raise = |mut product: u64| {
        while product < bound {
            product = product.checked_mul(primes[0])?;
        }
        Some(product)
    };
    let mut best = raise(1);
    for_each_product(&primes[1..], best.unwrap_or(u64::MAX), |product| {
        if let Some(raised) = raise(product) {
            best = Some(best.map_or(raised, |best| best.min(raised)));
        }
    })?;
    Ok(best)
}

/// Visits each product of `primes` up to `limit` once, 1 included, and returns their number.
/// Here `primes` may be empty.
pub(crate) fn for_each_product(
    primes: &[u64],
    limit: u64,
    mut visit: impl FnMut(u64),
) -> Result<u64, Error> {
    if primes.is_empty() {
        visit(1);
        return Ok(1);
    }
    match descend(primes, 1, limit, 0, &mut visit) {
        count @ ..=WORK_LIMIT => Ok(count),
        _ => Err(Error::TooMuchWork {
            reason: format!("the search exceeded its limit of {WORK_LIMIT} checks"),
        }),
    }
}

/// Visits `product` times each product of `primes`, and returns `count` plus the visits made.
/// Only a nonzero exponent costs a level, so the depth stays under 16 for any list of primes.
fn descend(
    primes: &[u64],
    product: u64,
    limit: u64,
    mut count: u64,
    visit: &mut impl FnMut(u64),
) -> u64 {
    count += visit_powers(primes[0], product, limit, visit);
    for (index, &prime) in primes.iter().enumerate().skip(1) {
        let mut power = product;
        while let Some(next) = times(power, prime, limit) {
            power = next;
            count = match index {
                1 => count + visit_powers(primes[0], power, limit, visit),
                _ => descend(&primes[..index], power, limit, count, visit),
            };
        }
        if power == product || count > WORK_LIMIT {
            break;
        }
    }
    count
}

#[inline(always)]
fn visit_powers(prime: u64, mut product: u64, limit: u64, visit: &mut impl FnMut(u64)) -> u64 {
    let mut count = 1;
    visit(product);
    while let Some(next) = times(product, prime, limit) {
        product = next;
        count += 1;
        visit(product);
    }
    count
}

/// `a * b`, if that is at most `limit`.
#[inline(always)]
pub(crate) fn times(a: u64, b: u64, limit: u64) -> Option<u64> {
    a.checked_mul(b).filter(|&product| product <= limit)
}

#[cfg(test)]
mod tests {
    use super::{largest_by_multiplying, largest_by_shifting};

    #[test]
    fn the_worked_example_takes_eight_checks() {
        assert_eq!(largest_by_multiplying(&[2, 3, 5], 53), Ok((50, 8)));
    }

    #[test]
    fn the_fast_path_agrees_with_the_plain_form() {
        for bound in (1..2000).chain([1 << 63, u64::MAX - 1, u64::MAX]) {
            let plain = largest_by_multiplying(&[2, 3, 7], bound);
            assert_eq!(largest_by_shifting(&[3, 7], bound), plain, "{bound}");
        }
    }
}
