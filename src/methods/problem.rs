//! The problem of Korotkevich's paper, which is to find the largest product of some primes within a bound D, and the
//! methods that solve it.

use super::{brute, formulas, linear, recursive};
use crate::{
    error::Error,
    input::{Decimal, named_enum},
    smooth::{solver, sorted_primes},
};

/// A check tests one candidate product. Except in the exact method, checks times primes may not exceed this.
const WORK_LIMIT: u64 = 50_000_000;

/// The most primes for any method but the exact one, since the recursion goes one level deeper for each prime.
const PRIME_LIMIT: usize = 64;

named_enum! {
    /// A way to find the largest product of given primes that is at most D.
    pub enum Method as "a method" {
        /// Row 1 of the paper's table: every set of exponents, with floating-point powers.
        BrutePow = "brute-pow",
        /// Row 2: with integer powers by repeated multiplication.
        BruteIntPow = "brute-int-pow",
        /// Row 3: with integer powers by squaring.
        BruteSquaring = "brute-squaring",
        /// Row 4: with sums of logarithms.
        BruteLog = "brute-log",
        /// Row 5: the paper's recursion (Algorithm 1), in logarithms, with the primes in increasing order.
        RecursiveIncreasing = "recursive-increasing",
        /// Row 6: Algorithm 1 with the primes in decreasing order.
        RecursiveDecreasing = "recursive-decreasing",
        /// The integer linear program, on microlp. Its checks are branch-and-bound nodes.
        Ilp = "ilp",
        /// The LP relaxation, with the exponents rounded.
        LpRound = "lp-round",
        /// The LP relaxation, with the exponents truncated.
        LpTrunc = "lp-trunc",
        /// The recursion in integers, which the rest of the crate uses.
        Exact = "exact",
    }
}

/// A real bound D and a set of primes.
///
/// ```
/// use fftfit::methods::{Method, Problem};
///
/// let problem = Problem::new("27.999999999999999999", &[2, 3, 5, 7])?;
/// assert_eq!(problem.solve(Method::Exact)?.n(), 27);
/// // As a float, D is 28.
/// assert_eq!(problem.solve(Method::BrutePow)?.n(), 28);
/// # Ok::<(), fftfit::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Problem {
    floor: u64,
    real: f64,
    /// In increasing order.
    primes: Vec<u64>,
}

/// A method's answer, which may be wrong.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Solution {
    n: u128,
    checks: u64,
}

impl Solution {
    /// The product found. It is wide because a wrong answer can exceed D and 64 bits.
    pub fn n(&self) -> u128 {
        self.n
    }

    /// The number of candidate products that were checked, or of linear programs that were solved.
    pub fn checks(&self) -> u64 {
        self.checks
    }
}

impl Problem {
    /// Takes D as text, so that its floor is exact. The primes may come in any order.
    ///
    /// # Errors
    /// [`Error::Parse`] unless 1 ≤ D < 2⁶⁴, [`Error::NotPrime`], or [`Error::InvalidOption`] for
    /// no primes.
    pub fn new(bound: &str, primes: &[u64]) -> Result<Self, Error> {
        let fail = |reason: String| Error::parse(bound, "the bound D", reason);
        let decimal = Decimal::parse(bound).map_err(fail)?;
        match decimal.floor_times(1).map_err(fail)? {
            0 => Err(fail("no product of primes is below 1; give at least 1".into())),
            floor => Ok(Self { floor, real: decimal.to_f64(), primes: sorted_primes(primes)? }),
        }
    }

    /// The floor of D.
    pub fn floor(&self) -> u64 {
        self.floor
    }

    /// The distinct primes, in increasing order.
    pub fn primes(&self) -> &[u64] {
        &self.primes
    }

    /// Runs one method, with nothing precomputed.
    ///
    /// # Errors
    /// [`Error::TooMuchWork`], or [`Error::Library`] if the linear solver fails.
    pub fn solve(&self, method: Method) -> Result<Solution, Error> {
        self.require_affordable(method)?;
        self.run(method)
    }

    /// [`solve`](Self::solve) without the check of the work limit, which must not be timed.
    pub(super) fn run(&self, method: Method) -> Result<Solution, Error> {
        let floor = self.floor;
        let real = self.real;
        let primes = match method {
            Method::Exact => {
                let (n, checks) = solver::largest(&self.primes, floor)?;
                return Ok(Solution { n: n.into(), checks });
            }
            _ => self.ordered_for(method),
        };
        let (exponents, checks) = match method {
            Method::BrutePow => brute::float_powers(&primes, real),
            Method::BruteIntPow => brute::integer_powers(&primes, floor, brute::by_multiplying),
            Method::BruteSquaring => brute::integer_powers(&primes, floor, u64::checked_pow),
            Method::BruteLog => brute::logarithms(&primes, real),
            Method::Ilp => linear::integer(&primes, real)?,
            Method::LpRound => linear::relaxed(&primes, real, f64::round)?,
            Method::LpTrunc => linear::relaxed(&primes, real, f64::trunc)?,
            _ => recursive::solve(&primes, real),
        };
        let powers = primes.iter().zip(exponents).map(|(&p, x)| u128::from(p).saturating_pow(x));
        Ok(Solution { n: powers.fold(1, u128::saturating_mul), checks })
    }

    /// The number of checks that the paper predicts: its C_BF for brute force, and its C_AHR for the recursions.
    pub fn predicted_checks(&self, method: Method) -> Option<f64> {
        use Method::*;
        match method {
            BrutePow | BruteIntPow | BruteSquaring | BruteLog => {
                Some(formulas::brute_force_checks(&self.primes, self.floor))
            }
            RecursiveIncreasing | RecursiveDecreasing | Exact => {
                Some(formulas::recursive_checks(&self.ordered_for(method), self.real))
            }
            Ilp | LpRound | LpTrunc => None,
        }
    }

    /// The speed-up over brute force that the paper predicts for a recursion.
    pub fn predicted_speedup(&self, method: Method) -> Option<f64> {
        matches!(method, Method::RecursiveIncreasing | Method::RecursiveDecreasing | Method::Exact)
            .then(|| formulas::speedup(&self.ordered_for(method), self.real))
    }

    /// The primes in decreasing order, as in the paper's sample run, or in increasing order for `RecursiveIncreasing`.
    fn ordered_for(&self, method: Method) -> Vec<u64> {
        match method {
            Method::RecursiveIncreasing => self.primes.clone(),
            _ => self.primes.iter().rev().copied().collect(),
        }
    }

    pub(super) fn require_affordable(&self, method: Method) -> Result<(), Error> {
        let count = self.primes.len();
        let most = WORK_LIMIT / self.primes.len() as u64;
        let leaves = |enumerated| {
            solver::for_each_product(enumerated, self.floor, |_| ())
                .map_or(f64::INFINITY, |n| n as f64)
        };
        let checks = match method {
            Method::Exact => return Ok(()),
            _ if count > PRIME_LIMIT => {
                let reason = format!("{method} takes at most {PRIME_LIMIT} primes");
                return Err(Error::TooMuchWork { reason });
            }
            Method::RecursiveIncreasing => leaves(&self.primes[..count - 1]),
            Method::RecursiveDecreasing => leaves(&self.primes[1..]),
            _ => self.predicted_checks(method).unwrap_or(0.0),
        };
        if checks > most as f64 {
            let reason = format!("{method} would make more than {most} checks");
            return Err(Error::TooMuchWork { reason });
        }
        Ok(())
    }
}
