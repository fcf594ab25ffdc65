//! A program's memory use: a part that grows with the grid, and a part that does not.

use std::fmt;

use crate::{
    error::Error,
    wide::{Wide, wide},
};

const MILLION: u64 = 1_000_000;

/// A program's memory use, as its user stated it or as runs of it have shown.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct MemoryUse {
    pub(crate) growth: Growth,
    /// The bytes per grid point that one rank alone allocates, as when it gathers a field. Only `cluster` sets it.
    pub(crate) root_bytes: Option<Amount>,
    /// The bytes that each process uses whatever the grid's size, if that is known.
    pub(crate) overhead: Option<u64>,
}

/// The memory that grows with the grid.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Growth {
    /// A number of arrays of the grid's size. The FFT's workspace and the buffers for MPI transposes come on top.
    Arrays(Amount),
    /// A number of bytes for each grid point. They include the FFT's workspace and the usual MPI transpose buffers.
    BytesPerPoint(Amount),
}

/// A positive number, exact to six decimals. It serialises as an integer if it is whole.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Amount {
    millionths: u64,
}

impl Amount {
    pub(crate) fn new(option: &'static str, value: f64) -> Result<Self, Error> {
        if value > u32::MAX.into() {
            return Err(Error::option(option, format!("is too large; the most is {}", u32::MAX)));
        }
        match (value * MILLION as f64).round() as u64 {
            0 => Err(Error::option(option, "must be at least 1, or a positive fraction")),
            millionths => Ok(Self { millionths }),
        }
    }

    /// The nearest amount to a computed `value`. Unlike user input, it is never rejected.
    #[cfg(feature = "runs")]
    pub(crate) fn nearest(value: f64) -> Self {
        Self { millionths: ((value * MILLION as f64).round() as u64).max(1) }
    }

    /// This amount times `count`, rounded up.
    pub(crate) fn times(self, count: Wide) -> Wide {
        (count * wide(self.millionths) + wide(MILLION - 1)) / wide(MILLION)
    }

    pub(crate) fn divided_by(self, divisor: u64) -> Self {
        Self { millionths: self.millionths.div_ceil(divisor) }
    }

    pub(crate) fn rounded_up(self) -> u32 {
        self.millionths.div_ceil(MILLION).try_into().unwrap_or(u32::MAX)
    }

    pub(crate) fn get(self) -> f64 {
        self.millionths as f64 / MILLION as f64
    }
}

impl fmt::Display for Amount {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.get().fmt(f)
    }
}

#[cfg(feature = "serde")]
impl serde::Serialize for Amount {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.millionths % MILLION {
            0 => serializer.serialize_u32(self.rounded_up()),
            _ => serializer.serialize_f64(self.get()),
        }
    }
}
