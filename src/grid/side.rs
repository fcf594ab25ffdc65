//! The length of one axis as the user types it: fixed, or a function of N, the free length that a plan chooses.

use std::fmt;

/// The most axes in a grid. Even with two points a side, one more axis would exceed 2⁶⁴ points.
pub(crate) const MAX_DIMS: usize = 64;

/// The typed length of one axis.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Side {
    /// N × `times` / `over` + `offset`, with the fraction in its lowest terms.
    Free {
        times: u64,
        over: u64,
        offset: i64,
    },
    Fixed(u64),
}

impl Side {
    pub(crate) const N: Self = Self::times_n(1);

    pub(crate) const fn times_n(times: u64) -> Self {
        Self::Free { times, over: 1, offset: 0 }
    }

    pub(super) fn depends_on_n(self) -> bool {
        matches!(self, Self::Free { .. })
    }

    pub(crate) fn offset(self) -> i64 {
        match self {
            Self::Free { offset, .. } => offset,
            Self::Fixed(_) => 0,
        }
    }

    /// The length at N = `n`, rounded up and at least 1. On overflow it is `u64::MAX`, which fits in no memory.
    pub(super) fn at(self, n: u64) -> u64 {
        match self {
            Self::Free { times, over, offset } => {
                let scaled = (u128::from(n) * u128::from(times)).div_ceil(over.into());
                scaled.saturating_add_signed(offset.into()).clamp(1, u64::MAX.into()) as u64
            }
            Self::Fixed(length) => length,
        }
    }

    /// Whether the length at N = `n` needs no rounding.
    pub(super) fn is_whole(self, n: u64) -> bool {
        match self {
            Self::Free { over, .. } => n.is_multiple_of(over),
            Self::Fixed(_) => true,
        }
    }

    /// The largest N at which the axis is no longer than `length`.
    pub(super) fn n_for(self, length: u64) -> u64 {
        let Self::Free { times, over, offset } = self else { return u64::MAX };
        let scaled = u128::from(length).saturating_add_signed(-i128::from(offset));
        (scaled.saturating_mul(over.into()) / u128::from(times)).min(u64::MAX.into()) as u64
    }
}

impl fmt::Display for Side {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self::Free { times, over, offset } = *self else { return write!(f, "{}", self.at(0)) };
        if times != 1 {
            write!(f, "{times}")?;
        }
        f.write_str("N")?;
        if over != 1 {
            write!(f, "/{over}")?;
        }
        if offset != 0 {
            write!(f, "{offset:+}")?;
        }
        Ok(())
    }
}
