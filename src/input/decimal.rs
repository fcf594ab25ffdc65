//! Parses decimal numbers of any length, exactly. With floats, 2.1 / 0.075 would be just over 28, and round up
//! to 29 points.

use crate::{error::Error, wide::largest_where};

/// White space, and the invisible marks that come along with pasted text.
pub(crate) fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}')
}

/// Reads a whole number as people type it: `4096`, `1_000_000`, `1,000,000`, `1e6` or `2^20`.
///
/// ```
/// assert_eq!(fftfit::parse_length("1.5e6"), Ok(1_500_000));
/// assert!(fftfit::parse_length("1.5").is_err());
/// ```
///
/// # Errors
/// [`Error::Parse`] if the number is negative, fractional, ambiguous or beyond `u64`.
pub fn parse_length(text: &str) -> Result<u64, Error> {
    power(text).map_err(|reason| Error::parse(text, "a whole number", reason))
}

/// A whole number, perhaps raised to a power with `^` or `**`.
pub(crate) fn power(text: &str) -> Result<u64, String> {
    let Some((base, exponent)) = text.split_once('^').or(text.split_once("**")) else {
        return whole_number(text);
    };
    let exponent = whole_number(exponent)?.try_into().unwrap_or(u32::MAX);
    whole_number(base)?.checked_pow(exponent).ok_or_else(overflow)
}

fn overflow() -> String {
    format!("it overflows 64 bits; the most is {}", u64::MAX)
}

/// Parses a whole number. An error is only the reason, for the caller to put in its own message.
pub(crate) fn whole_number(text: &str) -> Result<u64, String> {
    let number = Decimal::parse(text)?;
    if number.places() > 0 {
        return Err("it has a fractional part".into());
    }
    number.floor_times(1)
}

/// A number that is not negative: `0.digits` times `10^point`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Decimal {
    /// No leading or trailing zeros, so zero has no digits.
    digits: Vec<u8>,
    point: i64,
}

impl Decimal {
    /// Reads digits with optional grouping, decimal mark and exponent, or says why not.
    pub(crate) fn parse(text: &str) -> Result<Self, String> {
        let text = text.trim_matches(is_blank);
        if text.starts_with(['-', '\u{2212}', '\u{2013}']) {
            return Err("it is negative; give a positive number".into());
        }
        let text = text.strip_prefix('+').unwrap_or(text);
        let (mantissa, exponent) = text.split_once(EXPONENT_MARKS).unwrap_or((text, "0"));
        let (whole, fraction) = split_at_decimal_mark(mantissa)?;
        let whole = ungroup(whole)?;
        let all = whole.clone() + &fraction.replace('_', "");
        if !is_digits(&all) {
            return Err(NOT_A_NUMBER.into());
        }
        let significant = all.trim_start_matches('0');
        let leading_zeros = all.len() - significant.len();
        let digits: Vec<_> = significant.trim_end_matches('0').bytes().map(|b| b - b'0').collect();
        let point = whole.len() as i64 - leading_zeros as i64 + read_exponent(exponent)?;
        Ok(Self { point: if digits.is_empty() { 0 } else { point }, digits })
    }

    /// One unit in the last place that `text` shows, such as 0.01 for `3.40`.
    #[cfg(feature = "runs")]
    pub(crate) fn last_place(text: &str) -> Result<Self, String> {
        let (mantissa, exponent) =
            text.trim_matches(is_blank).split_once(EXPONENT_MARKS).unwrap_or((text, "0"));
        let (_whole, fraction) = split_at_decimal_mark(mantissa)?;
        let places = fraction.bytes().filter(u8::is_ascii_digit).count() as i64;
        Ok(Self { digits: vec![1], point: 1 - places + read_exponent(exponent)? })
    }

    /// How many digits follow the decimal mark.
    pub(crate) fn places(&self) -> u32 {
        (self.digits.len() as i64 - self.point).clamp(0, u32::MAX.into()) as u32
    }

    /// The floor of this number times `unit`.
    pub(crate) fn floor_times(&self, unit: u64) -> Result<u64, String> {
        /// No 64-bit number has more digits.
        const PLACES: i64 = 20;
        if self.point > PLACES {
            return Err(overflow());
        }
        let unit = u128::from(unit);
        let digit = |place: i64| {
            let digit = usize::try_from(place).ok().and_then(|place| self.digits.get(place));
            digit.map_or(0, |&digit| u128::from(digit))
        };
        let whole = (0..self.point).fold(0, |sum, place| 10 * sum + digit(place));
        // Long multiplication from the last digit up: what is carried past the point is the floor.
        let carry = (self.point.max(-PLACES)..self.digits.len() as i64)
            .rev()
            .fold(0, |carry, place| (digit(place) * unit + carry) / 10);
        u64::try_from(whole.saturating_mul(unit).saturating_add(carry)).map_err(|_| overflow())
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.digits.is_empty()
    }

    /// This number over `divisor`, which is not 0: the floor, and whether that is exact.
    pub(crate) fn divided_by(&self, divisor: &Self) -> Result<(u64, bool), String> {
        let floor =
            largest_where(u64::MAX, |count| divisor.times(count).magnitude() <= self.magnitude());
        if floor == u64::MAX {
            return Err(overflow());
        }
        Ok((floor, divisor.times(floor) == *self))
    }

    /// A key that orders numbers by their value.
    fn magnitude(&self) -> (bool, i64, &[u8]) {
        (!self.is_zero(), self.point, &self.digits)
    }

    fn times(&self, count: u64) -> Self {
        let mut reversed = Vec::new();
        let mut rest = self.digits.iter().rev();
        let mut carry = 0;
        while carry > 0 || rest.len() > 0 {
            carry += u128::from(count) * u128::from(*rest.next().unwrap_or(&0));
            reversed.push((carry % 10) as u8);
            carry /= 10;
        }
        let point = self.point + reversed.len() as i64 - self.digits.len() as i64;
        let mut digits: Vec<_> = reversed.into_iter().skip_while(|&digit| digit == 0).collect();
        digits.reverse();
        Self { point: if digits.is_empty() { 0 } else { point }, digits }
    }

    /// The nearest float, for the methods that work in floats.
    #[cfg(feature = "methods")]
    pub(crate) fn to_f64(&self) -> f64 {
        let digits = crate::text::join(&self.digits, "");
        format!("0.{digits}0e{}", self.point).parse().expect("digits and an exponent are a float")
    }
}

impl From<u64> for Decimal {
    fn from(n: u64) -> Self {
        Self { digits: vec![1], point: 1 }.times(n)
    }
}

/// Fortran writes 1d6.
const EXPONENT_MARKS: [char; 4] = ['e', 'E', 'd', 'D'];

const NOT_A_NUMBER: &str = "it is not a number; write digits, such as 64, 1.5 or 2e9";

pub(crate) fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|b| b.is_ascii_digit())
}

/// An exponent, clamped far beyond any that matters.
fn read_exponent(text: &str) -> Result<i64, String> {
    let digits = text.strip_prefix(['+', '-']).unwrap_or(text);
    if !is_digits(digits) {
        return Err(NOT_A_NUMBER.into());
    }
    let size = i64::from(digits.parse().unwrap_or(u32::MAX));
    Ok(if text.starts_with('-') { -size } else { size })
}

/// Splits a number into its whole and fractional digits. A point is always the decimal mark. So is a lone comma, as in
/// `1,5`, but one that could also group thousands, as in `1,024`, is an error.
fn split_at_decimal_mark(text: &str) -> Result<(&str, &str), String> {
    if let Some(parts) = text.split_once('.') {
        return Ok(parts);
    }
    match text.split_once(',') {
        Some((whole, rest)) if !rest.contains(',') => {
            let could_group = is_first_group(whole) && is_digits(rest) && rest.len() == 3;
            if could_group {
                return Err(format!(
                    "it is ambiguous, as the comma could group thousands or mark decimals; \
                     write {whole}{rest} or {whole}.{rest}"
                ));
            }
            Ok((whole, rest))
        }
        _ => Ok((text, "")),
    }
}

fn is_first_group(text: &str) -> bool {
    is_digits(text) && text.len() <= 3 && !text.starts_with('0')
}

/// Drops `_` anywhere, and commas, apostrophes or spaces where they stand between thousands.
fn ungroup(text: &str) -> Result<String, String> {
    let text = text.replace('_', "");
    let groups: Vec<_> = text.split(|c| matches!(c, ',' | '\'' | '’') || is_blank(c)).collect();
    match &groups[..] {
        [_] => Ok(text),
        [first, rest @ ..] if is_first_group(first) && rest.iter().all(|g| g.len() == 3) => {
            Ok(groups.concat())
        }
        _ if text.contains(char::is_alphabetic) => {
            Err("it has words in it; write the number alone".into())
        }
        _ => Err("its digits are not in groups of three; write it without separators".into()),
    }
}
