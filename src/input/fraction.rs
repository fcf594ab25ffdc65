//! Numbers that need not be whole.

use std::fmt;

use super::decimal::{Decimal, whole_number};
use crate::wide::gcd;

/// A positive fraction in its lowest terms. Both terms fit in 32 bits.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Fraction {
    pub(crate) above: u64,
    pub(crate) below: u64,
}

impl Fraction {
    pub(crate) const ONE: Self = Self { above: 1, below: 1 };

    /// Reads `3/2`, `1.5` or `2`, or says why not.
    pub(crate) fn parse(text: &str) -> Result<Self, String> {
        let (above, below) = match text.split_once('/') {
            // Julia writes 3//2.
            Some((above, below)) => {
                (whole_number(above)?, whole_number(below.trim_start_matches('/'))?)
            }
            None => {
                let number = Decimal::parse(text)?;
                if number.places() > 6 {
                    return Err("it has too many decimals; write a fraction, such as 4/3".into());
                }
                (number.floor_times(1_000_000)?, 1_000_000)
            }
        };
        if above == 0 || below == 0 {
            return Err("it must be a positive number".into());
        }
        let common = gcd(above, below);
        let above = above / common;
        let below = below / common;
        if above.max(below) > u32::MAX.into() {
            return Err(format!("it is too large; the most is {}", u32::MAX));
        }
        Ok(Self { above, below })
    }
}

impl fmt::Display for Fraction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.below {
            1 => write!(f, "{}", self.above),
            below => write!(f, "{}/{below}", self.above),
        }
    }
}

/// Reads `2.5` or `5/2`, to six decimals.
#[cfg(feature = "runs")]
pub(crate) fn amount(text: &str) -> Result<f64, String> {
    if text.contains('/') {
        return Fraction::parse(text).map(|fraction| fraction.above as f64 / fraction.below as f64);
    }
    Ok(Decimal::parse(text)?.floor_times(1_000_000)? as f64 / 1e6)
}
