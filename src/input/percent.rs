//! Parses percentages, such as `12.5%`.

use std::{fmt, str::FromStr};

use super::decimal::{Decimal, is_blank};
use crate::error::Error;

const MILLION: u64 = 1_000_000;

/// A share from 0% to 100%, exact to four decimals. The text needs its `%` sign.
///
/// ```
/// let share: fftfit::Percent = "12.5%".parse()?;
/// assert_eq!(share.of(1000), 125);
/// # Ok::<(), fftfit::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Percent {
    millionths: u64,
}

impl Percent {
    /// This share of `whole`, rounded down.
    pub fn of(self, whole: u64) -> u64 {
        (u128::from(whole) * u128::from(self.millionths) / u128::from(MILLION)) as u64
    }
}

impl fmt::Display for Percent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}%", self.millionths as f64 / 1e4)
    }
}

impl FromStr for Percent {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let fail = |reason: String| Error::parse(text, "a percentage", reason);
        let number = (text.trim_matches(is_blank).strip_suffix('%'))
            .ok_or_else(|| fail("end it with a percent sign, as in 10%".into()))?;
        match Decimal::parse(number).map_err(fail)?.floor_times(MILLION / 100) {
            Ok(millionths) if millionths <= MILLION => Ok(Self { millionths }),
            _ => Err(fail("it is more than 100%".into())),
        }
    }
}
