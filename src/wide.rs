//! Integer arithmetic for sizes. They are computed in 128 bits and saturate, so that nothing wraps around.

use std::{
    fmt,
    ops::{Add, AddAssign, Div, Mul, Sub},
};

/// An unsigned integer that saturates at 0 and at 2¹²⁸ − 1.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Wide(u128);

impl Wide {
    /// The count, if it fits in 64 bits.
    pub(crate) fn exact(self) -> Option<u64> {
        self.0.try_into().ok()
    }

    pub(crate) fn to_f64(self) -> f64 {
        self.0 as f64
    }

    /// The count, or `usize::MAX` if it is more.
    #[cfg(feature = "fft")]
    pub(crate) fn to_usize(self) -> usize {
        self.0.try_into().unwrap_or(usize::MAX)
    }
}

macro_rules! operator {
    ($trait:ident, $method:ident, $saturating:ident) => {
        impl $trait for Wide {
            type Output = Self;

            fn $method(self, other: Self) -> Self {
                Self(self.0.$saturating(other.0))
            }
        }
    };
}

operator!(Add, add, saturating_add);
operator!(Sub, sub, saturating_sub);
operator!(Mul, mul, saturating_mul);
operator!(Div, div, saturating_div);

impl AddAssign for Wide {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl fmt::Display for Wide {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

pub(crate) fn wide(n: u64) -> Wide {
    Wide(n.into())
}

pub(crate) fn product(lengths: impl IntoIterator<Item = u64>) -> Wide {
    lengths.into_iter().map(wide).fold(wide(1), Mul::mul)
}

/// `n`, or `u64::MAX` if it is more.
pub(crate) fn narrow(n: Wide) -> u64 {
    n.exact().unwrap_or(u64::MAX)
}

pub(crate) fn gcd(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { gcd(b, a % b) }
}

/// The largest number up to `most` that meets `condition`, or 0, by binary search. The condition must be
/// monotonic: once false, it stays false.
pub(crate) fn largest_where(most: u64, condition: impl Fn(u64) -> bool) -> u64 {
    let mut found = 0;
    for bit in (0..u64::BITS).rev() {
        let trial = found | 1 << bit;
        if trial <= most && condition(trial) {
            found = trial;
        }
    }
    found
}
