//! Parses and prints memory sizes, such as `64G` and `1.5 TiB`.

use std::{fmt, str::FromStr};

use super::decimal::{Decimal, is_blank};
use crate::{error::Error, text};

/// A number of bytes, read and written in binary units.
///
/// `64G`, `64GB`, `64gb`, `64Gi` and `64 GiB` all mean 64 × 2³⁰ bytes. A bare number is bytes,
/// and one below 2²⁰ is refused, because Slurm users mean MiB by it.
///
/// ```
/// use fftfit::ByteSize;
///
/// let size: ByteSize = "1,5T".parse()?;
/// assert_eq!(size.bytes(), 3 << 39);
/// assert_eq!(size.to_string(), "1.50 TiB");
/// assert!("1,024MB".parse::<ByteSize>().is_err());
/// # Ok::<(), fftfit::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ByteSize(u64);

impl ByteSize {
    /// A size of `bytes` bytes.
    pub fn new(bytes: u64) -> Self {
        Self(bytes)
    }

    /// The number of bytes.
    pub fn bytes(self) -> u64 {
        self.0
    }
}

impl fmt::Display for ByteSize {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&text::bytes(self.0))
    }
}

impl FromStr for ByteSize {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        read(text).map(Self).map_err(|reason| Error::parse(text, "a memory size", reason))
    }
}

/// A size that a program printed or a user typed, which has been rounded to its last digit.
#[cfg(feature = "runs")]
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Figure {
    pub(crate) bytes: u64,
    /// The most by which the true size may differ: half a unit in the last digit, such as 0.05 GiB for `3.4G`.
    pub(crate) rounding: u64,
}

#[cfg(feature = "runs")]
impl Figure {
    /// Parses the same text as [`ByteSize`], which may here start with `~` or `≈`. Also returns the unit as typed.
    pub(crate) fn of_size(text: &str) -> Result<(Self, String), String> {
        let text = text.trim_matches(is_blank).trim_start_matches(['~', '≈']);
        let (number, unit) = number_and_unit(text);
        let figure = Self::of_number(number, unit_bytes(&unit)?)?;
        if unit.is_empty() && figure.bytes < 1 << 20 {
            return Err(format!(
                "a bare number is bytes, and this is under 1 MiB; write {number}K if it is KiB, as \
                 GNU time prints a peak, or {number}M if it is MiB"
            ));
        }
        Ok((figure, unit))
    }

    /// Parses a `number` in a unit of `unit_bytes` bytes.
    pub(crate) fn of_number(number: &str, unit_bytes: u64) -> Result<Self, String> {
        let bytes = Decimal::parse(number)?.floor_times(unit_bytes)?;
        Ok(Self { bytes, rounding: Decimal::last_place(number)?.floor_times(unit_bytes)? / 2 })
    }

    /// The most that the true size can be.
    pub(crate) fn most(self) -> u64 {
        self.bytes.saturating_add(self.rounding)
    }
}

/// The text that Slurm's `seff` or GNU time prints after a size, each with the unit that it implies, if any.
const ENDINGS: [(&str, &str); 3] =
    [("(estimated maximum)", ""), ("maxresident)k", "k"), ("maxresident", "k")];

fn number_and_unit(text: &str) -> (&str, String) {
    let text = text.trim_matches(is_blank);
    let without_ending =
        ENDINGS.into_iter().find_map(|(ending, unit)| Some((text.strip_suffix(ending)?, unit)));
    let (text, implied_unit) = without_ending.unwrap_or((text, ""));
    let number = text.trim_end_matches(|c: char| c.is_alphabetic() || is_blank(c));
    (number, text[number.len()..].replace(is_blank, "") + implied_unit)
}

fn read(text: &str) -> Result<u64, String> {
    let (number, unit) = number_and_unit(text);
    let bytes = Decimal::parse(number)?.floor_times(unit_bytes(&unit)?)?;
    if unit.is_empty() && bytes < 1 << 20 {
        return Err(format!(
            "a bare number is bytes, and this is under 1 MiB; write {number}G for GiB, {number}M for MiB as \
             Slurm means it, or {number}B for bytes"
        ));
    }
    Ok(bytes)
}

pub(crate) fn unit_bytes(unit: &str) -> Result<u64, String> {
    const PREFIXES: [[&str; 4]; 6] = [
        ["k", "ki", "kilo", "kibi"],
        ["m", "mi", "mega", "mebi"],
        ["g", "gi", "giga", "gibi"],
        ["t", "ti", "tera", "tebi"],
        ["p", "pi", "peta", "pebi"],
        ["e", "ei", "exa", "exbi"],
    ];
    // A French system calls a byte an octet, and so prints Mo and Go.
    const NAMES_OF_A_BYTE: [&str; 7] = ["", "b", "byte", "bytes", "o", "octet", "octets"];
    let lower = unit.to_lowercase();
    let bytes_in = |prefix: &str| match prefix {
        "" => Some(1),
        _ => PREFIXES.iter().position(|names| names.contains(&prefix)).map(|i| 1024 << (10 * i)),
    };
    let found = NAMES_OF_A_BYTE.iter().find_map(|name| bytes_in(lower.strip_suffix(name)?));
    found.ok_or_else(|| format!("{unit:?} is not a unit; use B, K, M, G, T, P or E"))
}
