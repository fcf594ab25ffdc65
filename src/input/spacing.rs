//! Parses `--spacing`, the distance between grid points, which turns a physical length into a number of points.

use std::str::FromStr;

use super::decimal::Decimal;
use crate::error::Error;

/// The distance between grid points, in any unit. It is parsed from text, so it has no rounding error.
///
/// ```
/// let planner = fftfit::Planner::new().spacing("0.075".parse()?);
/// assert_eq!(planner.next("2.1")?, [28]);
/// # Ok::<(), fftfit::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Spacing {
    distance: Decimal,
}

impl Spacing {
    /// The points along a `side` at this spacing, rounded `up` or down.
    pub(crate) fn points(&self, side: &Decimal, up: bool) -> Result<u64, String> {
        let (floor, is_exact) = side.divided_by(&self.distance)?;
        Ok(floor + u64::from(up && !is_exact))
    }
}

impl FromStr for Spacing {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let fail = |reason: String| Error::parse(text, "a spacing", reason);
        let distance = Decimal::parse(text).map_err(fail)?;
        if distance.is_zero() {
            return Err(fail("it must be more than 0".into()));
        }
        Ok(Self { distance })
    }
}
