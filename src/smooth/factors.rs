//! Prime factorisations.

use std::fmt;

use crate::{text::join, wide::gcd};

/// The prime factors of a number, with their exponents.
///
/// ```
/// let factors = fftfit::Factors::of(476_280);
/// assert_eq!(factors.powers(), [(2, 3), (3, 5), (5, 1), (7, 2)]);
/// assert_eq!(factors.to_string(), "2^3 3^5 5 7^2");
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Factors(Vec<(u64, u32)>);

impl Factors {
    /// Factors any `u64`, in milliseconds at worst. 0 and 1 have no factors.
    pub fn of(n: u64) -> Self {
        let mut primes = Vec::new();
        let mut pending = vec![n];
        while let Some(n) = pending.pop() {
            if primal_check::miller_rabin(n) {
                primes.push(n);
            } else if n > 1 {
                let divisor = proper_divisor(n);
                pending.extend([divisor, n / divisor]);
            }
        }
        primes.sort_unstable();
        Self(primes.chunk_by(u64::eq).map(|run| (run[0], run.len() as u32)).collect())
    }

    /// Factors a product of `primes`, which are in increasing order.
    #[cfg(feature = "methods")]
    pub(crate) fn over(n: u128, primes: &[u64]) -> Self {
        let divides =
            |prime: u64, x| u128::from(prime).checked_pow(x).is_some_and(|p| n.is_multiple_of(p));
        let powers =
            primes.iter().map(|&p| (p, (1..).take_while(|&x| divides(p, x)).count() as u32));
        Self(powers.filter(|&(_, exponent)| exponent > 0).collect())
    }

    /// Every divisor of the number, which must fit in 64 bits, in no order.
    #[cfg(feature = "cluster")]
    pub(crate) fn divisors(&self) -> Vec<u64> {
        let mut divisors = vec![1];
        for &(prime, exponent) in self.powers() {
            let multiples =
                |&divisor: &u64| (0..=exponent).map(move |power| divisor * prime.pow(power));
            divisors = divisors.iter().flat_map(multiples).collect();
        }
        divisors
    }

    /// Each prime and its exponent, in increasing order of the primes.
    pub fn powers(&self) -> &[(u64, u32)] {
        &self.0
    }
}

impl fmt::Display for Factors {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let powers = self.0.iter().map(|&(prime, exponent)| match exponent {
            1 => prime.to_string(),
            _ => format!("{prime}^{exponent}"),
        });
        f.pad(&if self.0.is_empty() { "1".into() } else { join(powers, " ") })
    }
}

/// A divisor of the composite `n`, by trial division and then Pollard's rho.
fn proper_divisor(n: u64) -> u64 {
    let by_rho = |offset: u128| {
        let step = |x: u64| ((u128::from(x).pow(2) + offset) % u128::from(n)) as u64;
        let mut slow = 2u64;
        let mut fast = step(2);
        loop {
            match gcd(slow.abs_diff(fast), n) {
                1 => (slow, fast) = (step(slow), step(step(fast))),
                divisor => return (divisor < n).then_some(divisor),
            }
        }
    };
    (2..256)
        .find(|&divisor| n.is_multiple_of(divisor))
        .or_else(|| (1..).find_map(by_rho))
        .expect("some offset splits a composite")
}
