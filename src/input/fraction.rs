//! Parses fractions, such as `3/2` or `1.5`.

use std::fmt;

use super::decimal::{Decimal, whole_number};
use crate::wide::gcd;

/// A positive fraction in its lowest terms. Both terms fit in 32 bits.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Fraction {
    pub(crate) numerator: u64,
    pub(crate) denominator: u64,
}

impl Fraction {
    pub(crate) const ONE: Self = Self { numerator: 1, denominator: 1 };

    /// Reads `3/2`, `1.5` or `2`, or says why not.
    pub(crate) fn parse(text: &str) -> Result<Self, String> {
        let (numerator, denominator) = match text.split_once('/') {
            // Julia writes 3//2.
            Some((numerator, denominator)) => {
                (whole_number(numerator)?, whole_number(denominator.trim_start_matches('/'))?)
            }
            None => {
                let number = Decimal::parse(text)?;
                if number.places() > 6 {
                    return Err("it has too many decimals; write a fraction, such as 4/3".into());
                }
                (number.floor_times(1_000_000)?, 1_000_000)
            }
        };
        if numerator == 0 || denominator == 0 {
            return Err("it must be a positive number".into());
        }
        let common = gcd(numerator, denominator);
        let numerator = numerator / common;
        let denominator = denominator / common;
        if numerator.max(denominator) > u32::MAX.into() {
            return Err(format!("it is too large; the most is {}", u32::MAX));
        }
        Ok(Self { numerator, denominator })
    }
}

impl fmt::Display for Fraction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.denominator {
            1 => write!(f, "{}", self.numerator),
            denominator => write!(f, "{}/{denominator}", self.numerator),
        }
    }
}

/// Reads `2.5` or `5/2`, to six decimals.
#[cfg(feature = "runs")]
pub(crate) fn amount(text: &str) -> Result<f64, String> {
    if text.contains('/') {
        return Fraction::parse(text)
            .map(|fraction| fraction.numerator as f64 / fraction.denominator as f64);
    }
    Ok(Decimal::parse(text)?.floor_times(1_000_000)? as f64 / 1e6)
}
