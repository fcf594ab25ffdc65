//! Algorithm 1 of Korotkevich's paper, which finds the largest product of some primes within a bound. It works in
//! binary logarithms as the paper does, so rounding makes it inexact.

/// The best exponents for `primes` in the order given, and the number of products that it checked.
pub(super) fn solve(primes: &[u64], bound: f64) -> (Vec<u32>, u64) {
    let count = primes.len();
    let mut search =
        Recursion { logs: super::formulas::logs(primes), log_bound: bound.log2(), checks: 0 };
    let mut exponents = vec![0; count];
    let mut saved = vec![0; count * count];
    search.optimal_powers(search.log_bound, 0, &mut exponents, &mut saved);
    (exponents, search.checks)
}

struct Recursion {
    logs: Vec<f64>,
    log_bound: f64,
    checks: u64,
}

impl Recursion {
    /// Sets the best exponents `x[m..]` for the given `x[..m]`, which leave `residue` of the bound's logarithm.
    /// `saved` has room for the best `x` so far at this level of the recursion and at each deeper one.
    fn optimal_powers(&mut self, residue: f64, m: usize, x: &mut [u32], saved: &mut [u32]) {
        let most = (residue / self.logs[m]) as u32;
        if m == x.len() - 1 {
            x[m] = most;
            self.checks += 1;
            return;
        }
        let (optimal, deeper) = saved.split_at_mut(x.len());
        optimal.copy_from_slice(x);
        let mut least = residue;
        for exponent in 0..=most {
            x[m] = exponent;
            self.optimal_powers(residue - f64::from(exponent) * self.logs[m], m + 1, x, deeper);
            let mismatch = self.mismatch(x);
            if mismatch <= least {
                optimal.copy_from_slice(x);
                least = mismatch;
            }
        }
        x.copy_from_slice(optimal);
    }

    /// The logarithm of the bound, less that of the product with the exponents `x`.
    fn mismatch(&self, x: &[u32]) -> f64 {
        self.logs.iter().zip(x).fold(self.log_bound, |rest, (log, &x)| rest - f64::from(x) * log)
    }
}
