//! A slightly smaller grid that is expected to be much faster, such as 1024^2 in place of 1050^2.

use super::estimate::Speeds;

/// A grid is suggested only if its expected time per point is at most this fraction of the original's.
pub const LARGEST_RATIO: f64 = 0.85;

/// The shortest length that may be suggested in place of `length`, which is 10% less.
pub fn ten_percent_below(length: u64) -> u64 {
    length - length / 10
}

/// A fast grid within 10% of another on every axis, which is expected to save at least 15% of its time
/// per point. It is found from the prime factors of the lengths, and nothing is timed.
///
/// ```
/// let plan = fftfit::plan_grid(48 * 1050 * 1050, 3, 2)?;
/// let faster = plan.faster().expect("1050 = 2 3 5^2 7 has few twos");
/// assert_eq!(faster.n(), Some(1024));
/// assert!(faster.time_ratio() <= 0.85);
/// # Ok::<(), fftfit::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Faster {
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    n: Option<u64>,
    shape: Vec<u64>,
    time_ratio: f64,
}

impl Faster {
    /// The suggestion of `shape`, if its time per point is at most `LARGEST_RATIO` of that of the `given` grid.
    pub(crate) fn than(
        given: &[u64],
        speeds: Speeds,
        shape: Vec<u64>,
        n: Option<u64>,
    ) -> Option<Self> {
        let time_ratio = speeds.ratio(&shape, given)?;
        (time_ratio <= LARGEST_RATIO).then_some(Self { n, shape, time_ratio })
    }

    /// Its N, for a plan. For a check, it is the side if all axes are equal.
    pub fn n(&self) -> Option<u64> {
        self.n
    }

    /// The length of each axis, before any padding.
    pub fn shape(&self) -> &[u64] {
        &self.shape
    }

    /// The ratio of its expected time per point to that of the planned or checked grid.
    pub fn time_ratio(&self) -> f64 {
        self.time_ratio
    }
}
