//! `LengthRule`: the set of lengths that an FFT library is fast for, such as the products of 2, 3, 5 and 7.

use std::{
    fmt,
    iter::once,
    ops::{Bound, RangeBounds},
};

use super::{factors::Factors, solver};
use crate::{error::Error, text::join, wide::gcd};

const SMALL_PRIMES: [u64; 7] = [2, 3, 5, 7, 11, 13, 17];

/// The most lengths that a range may contain.
const RANGE_LIMIT: usize = 1 << 22;

/// A set of fast lengths: the products of some primes, optionally only the multiples of a given number.
///
/// Take a library's rule from [`Backend`](crate::Backend), or list the primes yourself. Answers are
/// exact. Any rule with primes up to 17 is answered for every `u64`, and with primes up to 127 for
/// lengths up to 2³². A search that exceeds 30 million steps returns an error.
///
/// ```
/// use fftfit::LengthRule;
///
/// let rule = LengthRule::new(&[2, 3, 5, 7])?.multiple_of(32)?;
/// assert_eq!(rule.prev(2512)?, 2400);
/// assert_eq!(rule.next(2512)?, 2560);
/// assert!(!rule.contains(2500));
/// assert_eq!(rule.range(300..=450)?.collect::<Vec<_>>(), [320, 384, 448]);
/// # Ok::<(), fftfit::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct LengthRule {
    /// The primes that a length may have to any power. They are in increasing order, and there is at least one.
    primes: Vec<u64>,
    /// A length may also have one of these as a factor, once. FFTW's rule has 11 and 13 here.
    extras: Vec<u64>,
    /// Every length is a multiple of this, which is itself the smallest length.
    multiple: u64,
}

impl LengthRule {
    /// The products of `primes`, which may come in any order.
    ///
    /// # Errors
    /// [`Error::NotPrime`], or [`Error::InvalidOption`] for an empty list.
    pub fn new(primes: &[u64]) -> Result<Self, Error> {
        Ok(Self { primes: sorted_primes(primes)?, extras: Vec::new(), multiple: 1 })
    }

    pub(super) fn preset(largest_prime: u64, extras: &[u64]) -> Self {
        let primes = SMALL_PRIMES.into_iter().filter(|&prime| prime <= largest_prime).collect();
        Self { primes, extras: extras.into(), multiple: 1 }
    }

    /// Keeps the multiples of `factor`. Several calls combine by least common multiple.
    ///
    /// # Errors
    /// [`Error::ImpossibleRule`] if no length would be left, [`Error::Overflow`] if none fits in
    /// 64 bits, and [`Error::InvalidOption`] for 0.
    pub fn multiple_of(mut self, factor: u64) -> Result<Self, Error> {
        self.multiple = common_multiple(self.multiple, factor)?;
        self.require_smooth(factor)?;
        self.require_smooth(self.multiple)?;
        Ok(self)
    }

    /// Whether `n` is a fast length.
    pub fn contains(&self, n: u64) -> bool {
        n.is_multiple_of(self.multiple) && self.is_smooth(n)
    }

    /// The largest fast length that is at most `n`.
    ///
    /// # Errors
    /// [`Error::NoSmallerLength`] if there is none, or [`Error::TooMuchWork`].
    pub fn prev(&self, n: u64) -> Result<u64, Error> {
        let mut best = None;
        for base in self.bases().filter(|&base| base <= n) {
            let (product, _checks) = solver::largest(&self.primes, n / base)?;
            best = best.max(Some(base * product));
        }
        best.ok_or(Error::NoSmallerLength { bound: n, smallest: self.multiple })
    }

    /// The smallest fast length that is at least `n`.
    ///
    /// # Errors
    /// [`Error::Overflow`] if none fits in 64 bits, or [`Error::TooMuchWork`].
    pub fn next(&self, n: u64) -> Result<u64, Error> {
        let mut best = None;
        for base in self.bases() {
            let length = solver::smallest(&self.primes, n.div_ceil(base))?;
            best = best.into_iter().chain(length.and_then(|length| length.checked_mul(base))).min();
        }
        best.ok_or_else(|| Error::overflow(format!("the first fast length from {n} up")))
    }

    /// The fast lengths in `range`, in increasing order. They are all found before this returns.
    ///
    /// # Errors
    /// [`Error::TooMuchWork`], also if the range contains more than 2²² lengths.
    pub fn range<R: RangeBounds<u64>>(
        &self,
        range: R,
    ) -> Result<impl DoubleEndedIterator<Item = u64> + ExactSizeIterator + use<R>, Error> {
        let last = match range.end_bound() {
            Bound::Included(&end) | Bound::Excluded(&end) => end,
            Bound::Unbounded => u64::MAX,
        };
        let mut lengths = Vec::new();
        for base in self.bases().filter(|&base| base <= last) {
            solver::for_each_product(&self.primes[1..], last / base, |product| {
                let mut length = Some(base * product);
                while let Some(n) = length {
                    if range.contains(&n) && lengths.len() < RANGE_LIMIT {
                        lengths.push(n);
                    }
                    length = solver::times(n, self.primes[0], last);
                }
            })?;
        }
        if lengths.len() == RANGE_LIMIT {
            let reason = format!("the range contains {RANGE_LIMIT} lengths or more");
            return Err(Error::TooMuchWork { reason });
        }
        lengths.sort_unstable();
        Ok(lengths.into_iter())
    }

    /// Whether `n` has only allowed prime factors. Unlike `contains`, it ignores `multiple`.
    pub(crate) fn is_smooth(&self, n: u64) -> bool {
        n != 0 && once(&1).chain(&self.extras).any(|&extra| extra == self.cofactor(n))
    }

    /// Whether every length of `other` is smooth by this rule.
    pub(crate) fn covers(&self, other: &Self) -> bool {
        other.primes.iter().all(|prime| self.primes.contains(prime))
            && other.extras.iter().all(|&extra| self.is_smooth(extra))
    }

    /// Why `n`, which is not 0, is slow. `None` if it is fast.
    pub(crate) fn fault(&self, n: u64) -> Option<String> {
        if !self.is_smooth(n) {
            let all = Factors::of(n);
            let beyond = Factors::of(self.cofactor(n));
            let allowed = self.allowed();
            Some(match all.powers() {
                [(_, 1)] => format!("{n} is a prime, and the fast primes are {allowed}"),
                _ if all == beyond => format!("{n} = {all}, and the fast primes are {allowed}"),
                _ => format!("{n} = {all}, and {beyond} is not a product of {allowed}"),
            })
        } else if !n.is_multiple_of(self.multiple) {
            Some(format!("{n} is not a multiple of {}", self.multiple))
        } else {
            None
        }
    }

    /// Describes the numbers that are `factor` times a length of this rule, as in "a product of 2, 3, 5; even".
    pub(crate) fn describe_times(&self, factor: u64) -> String {
        let product = format!("a product of {}", self.allowed());
        match self.multiple.saturating_mul(factor) {
            1 => product,
            2 => format!("{product}; even"),
            multiple if self.cofactor(factor) == 1 => {
                format!("{product}; a multiple of {multiple}")
            }
            multiple => format!("{multiple} times {product}"),
        }
    }

    /// The rule for those N at which `factor` × N is a length of this rule.
    pub(crate) fn divided_by(&self, factor: u64) -> Result<Self, Error> {
        self.require_smooth(factor)?;
        let mut rule = self.clone();
        rule.multiple /= gcd(self.multiple, factor);
        // If `factor` contains the one extra prime that a length may have, N can have none.
        if self.cofactor(factor) > 1 {
            rule.extras.clear();
            rule.require_smooth(rule.multiple)?;
        }
        Ok(rule)
    }

    /// The lengths in both rules, which come from one backend or one list of primes.
    pub(crate) fn intersect(mut self, other: &Self) -> Result<Self, Error> {
        self.primes.retain(|prime| other.primes.binary_search(prime).is_ok());
        self.extras.retain(|extra| other.extras.contains(extra));
        self.multiple_of(other.multiple)
    }

    /// Every length is a product of `primes` times one of these: `multiple`, or `multiple` times an allowed extra.
    fn bases(&self) -> impl Iterator<Item = u64> {
        let extras = self.extras.iter().filter(|_| self.cofactor(self.multiple) == 1);
        once(self.multiple).chain(extras.filter_map(|extra| extra.checked_mul(self.multiple)))
    }

    /// What is left of `n`, which is not 0, when the primes are divided out.
    fn cofactor(&self, mut n: u64) -> u64 {
        for &prime in &self.primes {
            while n.is_multiple_of(prime) {
                n /= prime;
            }
        }
        n
    }

    fn require_smooth(&self, factor: u64) -> Result<(), Error> {
        if self.is_smooth(factor) {
            return Ok(());
        }
        Err(Error::ImpossibleRule { factor, allowed: self.allowed() })
    }

    /// The allowed primes, in words.
    pub(crate) fn allowed(&self) -> String {
        let primes = join(&self.primes, ", ");
        match self.extras[..] {
            [] => primes,
            _ => format!("{primes} and at most one {}", join(&self.extras, " or ")),
        }
    }
}

impl fmt::Display for LengthRule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.describe_times(1))
    }
}

/// The least common multiple of two constraints on a length.
pub(crate) fn common_multiple(multiple: u64, factor: u64) -> Result<u64, Error> {
    if factor == 0 {
        return Err(Error::option("--multiple-of", "must be at least 1"));
    }
    (multiple / gcd(multiple, factor))
        .checked_mul(factor)
        .ok_or_else(|| Error::overflow("the least common multiple of the constraints"))
}

/// `primes`, checked, in increasing order and without repeats.
pub(crate) fn sorted_primes(primes: &[u64]) -> Result<Vec<u64>, Error> {
    if primes.is_empty() {
        return Err(Error::option("--primes", "needs at least one prime"));
    }
    if let Some(&value) = primes.iter().find(|&&value| !primal_check::miller_rabin(value)) {
        return Err(Error::NotPrime { value });
    }
    let mut primes = primes.to_vec();
    primes.sort_unstable();
    primes.dedup();
    Ok(primes)
}
