//! A pattern, such as `peak: {}`, that finds the peak memory use in a line of a program's output.

use std::{fmt, str::FromStr};

use super::{
    plain_text::plain,
    printed_size::{Size, Unreadable, split_number, split_unit, unit_named_in},
};
use crate::error::Error;

/// The placeholders for the figure, each with its bytes per unit. `{}` reads the unit from the line.
const SLOTS: [(&str, Option<u64>); 5] = [
    ("{}", None),
    ("{B}", Some(1)),
    ("{KiB}", Some(1 << 10)),
    ("{MiB}", Some(1 << 20)),
    ("{GiB}", Some(1 << 30)),
];

pub(super) const LONGEST_TEMPLATE: usize = 500;

/// A pattern that finds the peak memory use in a program's output: plain text with one slot, or
/// placeholder, for the figure.
///
/// `{}` takes a number with its unit, or bare bytes. `{B}`, `{KiB}`, `{MiB}` and `{GiB}` take a bare
/// number in that unit. Any run of spaces or tabs matches any other.
///
/// ```
/// let template: fftfit::calibrate::Template = "device peak: {}".parse()?;
/// assert_eq!(template.to_string(), "device peak: {}");
/// # Ok::<(), fftfit::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Template {
    text: String,
    before: String,
    after: String,
    unit_bytes: Option<u64>,
}

impl FromStr for Template {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let fail = |reason: &str| Error::parse(text, "a template", reason);
        let mut slots = SLOTS.into_iter().flat_map(|(slot, unit)| {
            text.match_indices(slot).map(move |(start, _)| (start, slot, unit))
        });
        let (Some((start, slot, unit_bytes)), None) = (slots.next(), slots.next()) else {
            return Err(fail(
                "it needs one slot for the figure, as in 'peak: {}'; write {} for a size with its \
                 unit, or {B}, {KiB}, {MiB} or {GiB} for a bare number",
            ));
        };
        if text.len() > LONGEST_TEMPLATE || text.contains(['\n', '\r']) {
            return Err(fail("it must be a short part of one line"));
        }
        let before = plain(&text[..start]).trim_start().to_owned();
        let after = plain(&text[start + slot.len()..]).trim_end().to_owned();
        if unit_bytes.is_none() && split_unit(&after).is_some() {
            return Err(fail(
                "{} takes the unit too; leave the unit out, or name it in the slot, as in {MiB}",
            ));
        }
        Ok(Self { text: text.into(), before, after, unit_bytes })
    }
}

impl fmt::Display for Template {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.text)
    }
}

impl Template {
    /// This template, for matching a line in lower case.
    pub(super) fn in_lower_case(&self) -> Self {
        let [before, after] = [&self.before, &self.after].map(|words| words.to_ascii_lowercase());
        Self { before, after, ..self.clone() }
    }

    /// Whether it has any text beside the slot. A lone slot matches every number, whether or not that is a peak.
    pub(super) fn has_words(&self) -> bool {
        !self.before.is_empty() || !self.after.is_empty()
    }

    /// Yields the offset and the size of each match that begins before byte `start_limit`. The `line`
    /// must have been through [`plain`].
    pub(super) fn matches<'a>(
        &'a self,
        line: &'a str,
        start_limit: usize,
    ) -> impl Iterator<Item = (usize, Result<Size, Unreadable>)> + 'a {
        // Without words before the slot, a match must not start within a number or a name.
        let is_apart = move |start: usize| {
            !self.before.is_empty()
                || !line[..start].ends_with(|c: char| c.is_alphanumeric() || ".,_-".contains(c))
        };
        let places = (0..start_limit)
            .filter(move |&start| line[start..].starts_with(&self.before) && is_apart(start));
        places.filter_map(move |start| {
            let (left, right) = line.split_at(start + self.before.len());
            Some((start, self.read_slot(left, right.trim_start())?))
        })
    }

    /// Reads the figure that `right` starts with, after the text `left`. It is `None` if there is no
    /// number there, or if the template's later words do not follow it.
    fn read_slot(&self, left: &str, right: &str) -> Option<Result<Size, Unreadable>> {
        let (number, rest) = split_number(right)?;
        let own_unit = split_unit(rest);
        let past_unit = own_unit.map_or(rest, |(_, past_unit)| past_unit);
        let past_slot = if self.unit_bytes.is_some() { rest } else { past_unit };
        past_slot.starts_with(&self.after).then_some(())?;

        let ends_with_slot = self.after.is_empty() && !self.before.is_empty();
        let next_figure = past_unit.trim_start_matches([' ', '|', '/', ',', ';']);
        if ends_with_slot && next_figure.starts_with(|c: char| c.is_ascii_digit()) {
            return Some(Err(Unreadable::MoreFigures));
        }
        let named_unit = own_unit.map(|(bytes, _)| bytes).or_else(|| unit_named_in(left));
        Some(match (self.unit_bytes, own_unit) {
            (None, Some((unit_bytes, _))) => Size::read(number, unit_bytes),
            (slot, _) if named_unit.is_some_and(|named| named != slot.unwrap_or(1)) => {
                Err(Unreadable::OtherUnit)
            }
            (Some(unit_bytes), _) => Size::read(number, unit_bytes),
            (None, None) => Size::read_bare(number, rest),
        })
    }
}
