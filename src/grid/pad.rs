//! The padding of an axis. `3/2` turns 64 points into 96, and `2+10` turns them into 138.

use std::{fmt, str::FromStr};

use crate::{
    error::Error,
    input::{Fraction, is_blank, whole_number},
    wide::{narrow, wide},
};

/// How a code pads an axis: by a factor, by some points, or by both.
///
/// ```
/// use fftfit::{Pad, Planner};
///
/// let pads: [Pad; 3] = ["3/2".parse()?, "+40".parse()?, "2+10".parse()?];
/// let check = Planner::new().pad(&pads).check(&[64, 64, 64], 1 << 30)?;
/// assert_eq!(check.padded_shape(), [96, 104, 138]);
/// # Ok::<(), fftfit::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Pad {
    pub(super) factor: Fraction,
    pub(super) points: u64,
}

impl Pad {
    pub(crate) const NONE: Self = Self { factor: Fraction::ONE, points: 0 };

    /// The padded length of `n`, rounded up.
    pub(super) fn apply(self, n: u64) -> u64 {
        let Fraction { numerator, denominator } = self.factor;
        narrow(
            (wide(n) * wide(numerator) + wide(denominator - 1)) / wide(denominator)
                + wide(self.points),
        )
    }

    /// The longest length that pads to no more than `padded`.
    pub(super) fn undo(self, padded: u64) -> u64 {
        let Fraction { numerator, denominator } = self.factor;
        narrow(wide(padded.saturating_sub(self.points)) * wide(denominator) / wide(numerator))
    }
}

impl fmt::Display for Pad {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.factor, self.points) {
            (factor, 0) => write!(f, "{factor}"),
            (Fraction::ONE, points) => write!(f, "+{points}"),
            (factor, points) => write!(f, "{factor}+{points}"),
        }
    }
}

impl FromStr for Pad {
    type Err = Error;

    /// Reads `3/2`, `1.5`, `+40` or `2+10`.
    fn from_str(text: &str) -> Result<Self, Error> {
        let fail = |why: String| {
            Error::parse(text, "a padding", format!("{why}. A padding looks like 3/2, +40 or 2+10"))
        };
        let (factor, points) = text.split_once('+').unwrap_or((text, "0"));
        let factor = match factor.trim_matches(is_blank) {
            "" if text.contains('+') => Fraction::ONE,
            factor => Fraction::parse(factor).map_err(fail)?,
        };
        if factor.numerator < factor.denominator {
            return Err(fail("it would shrink the axis; for truncation use --dealias 2/3".into()));
        }
        Ok(Self { factor, points: whole_number(points).map_err(fail)? })
    }
}
