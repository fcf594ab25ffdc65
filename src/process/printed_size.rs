//! Parses a memory size as programs print it in any locale, such as `1,270 MiB`, `1 270 Mo` or `1.27D+03 MB`. The text
//! has been through `plain_text::plain`, so it is ASCII, and `FOREIGN` stands for any other characters.

use super::plain_text::FOREIGN;
use crate::input::{Figure, is_digits, unit_bytes};

/// The most characters in a number, or in the label before it that may name its unit.
pub(super) const LONGEST_SIZE: usize = 100;

/// A printed size. `1,270 MiB` has two readings, and most sizes have one.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Size {
    /// The likelier reading.
    pub(crate) figure: Figure,
    /// The reading if the program marks decimals with a comma, where that differs from `figure`.
    pub(crate) with_decimal_comma: Option<Figure>,
    /// Whether the number has a decimal comma, as `1,5` does. `None` if its comma is ambiguous, as in `1,270`.
    pub(crate) comma_marks_decimals: Option<bool>,
}

/// Why a line that matches a `--peak` template, or nearly does, gives no size.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Unreadable {
    Number,
    Unit,
    OtherUnit,
    MoreFigures,
    LetterCase,
}

impl Unreadable {
    /// What is wrong, and what to do about it.
    pub(crate) fn advice(self) -> &'static str {
        match self {
            Self::Number => {
                "its figure is no size that fftfit can read; have the program print a plain number"
            }
            Self::Unit => "its unit is missing or unknown; name the unit in the slot, as in {MiB}",
            Self::OtherUnit => {
                "it names another unit than the slot does; write the line's unit in the slot, as {B}, {KiB}, {MiB} or {GiB}"
            }
            Self::MoreFigures => {
                "more figures follow the slot; write the words on both sides of the one that is the peak, as in '| {MiB} MB'"
            }
            Self::LetterCase => {
                "it has other capital letters than the template; write them as the program does"
            }
        }
    }
}

impl Size {
    /// Reads a `number` of units, given the bytes in one unit.
    pub(super) fn read(number: &str, unit_bytes: u64) -> Result<Self, Unreadable> {
        let read = |number: &str| Figure::of_number(number, unit_bytes).ok();
        if let Some(figure) = read(number) {
            let comma_marks_decimals =
                Some(number.matches(',').count() == 1 && !number.contains('.'));
            return Ok(Self { figure, with_decimal_comma: None, comma_marks_decimals });
        }
        // The comma of 1,270 may mark thousands or decimals. Thousands are likelier, except in GiB or a larger unit,
        // since the small runs that fftfit makes never use a thousand GiB.
        let readings = read(&number.replace(',', "")).zip(read(&number.replace(',', ".")));
        let (thousands, decimals) = readings.ok_or(Unreadable::Number)?;
        let figure = if unit_bytes >= 1 << 30 { decimals } else { thousands };
        let with_decimal_comma = (figure != decimals && unit_bytes > 1).then_some(decimals);
        Ok(Self { figure, with_decimal_comma, comma_marks_decimals: None })
    }

    /// Reads a `number` of bytes, unless it or the `rest` of its line suggests some other unit.
    pub(super) fn read_bare(number: &str, rest: &str) -> Result<Self, Unreadable> {
        const VAGUE_UNITS: [&str; 8] =
            ["kbs", "mbs", "gbs", "mbit", "megs", "gigs", "pages", "words"];
        let size = Self::read(number, 1)?;
        let is_vague = VAGUE_UNITS.contains(&&*split_word(rest).0.to_lowercase());
        let is_foreign = rest.trim_start_matches([' ', '(', '[']).starts_with(FOREIGN);
        let has_part_of_a_byte = Self::read(number, 1000)
            .is_ok_and(|thousandths| !thousandths.figure.bytes.is_multiple_of(1000));
        if is_vague || is_foreign || has_part_of_a_byte && size.figure.bytes < 1 << 20 {
            return Err(Unreadable::Unit);
        }
        Ok(size)
    }
}

/// The number that `text` starts with, and the rest.
pub(super) fn split_number(text: &str) -> Option<(&str, &str)> {
    let digits_end = |from: usize, marks: &str| {
        let is_part = |&c: &char| c.is_ascii_digit() || marks.contains(c);
        let run = text[from..].chars().take(LONGEST_SIZE).take_while(is_part);
        text[..from + run.count()].trim_end_matches(|c| marks.contains(c)).len()
    };
    let mut end = digits_end(0, ".,_");
    if end == 0 {
        return None;
    }
    // Plain spaces may group thousands, or separate several numbers. They are taken to group if a unit follows, as in
    // `1 270 MiB`, or if a group starts with 0, as in `1 024`.
    let mut grouped = end;
    let may_lead_groups = end <= 3 && is_digits(&text[..end]);
    while may_lead_groups && grouped < LONGEST_SIZE && starts_with_group(&text[grouped..]) {
        grouped += " 000".len();
    }
    if grouped > end {
        let with_decimals = digits_end(grouped, ".,");
        if text[..grouped].contains(" 0") || split_unit(&text[with_decimals..]).is_some() {
            end = with_decimals;
        }
    }
    // Fortran writes 1.27D+03.
    if let Some(exponent) = text[end..].strip_prefix(['e', 'E', 'd', 'D']) {
        let digits = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
        if digits.starts_with(|c: char| c.is_ascii_digit()) {
            end = digits_end(text.len() - digits.len(), "");
        }
    }
    Some(text.split_at(end))
}

fn starts_with_group(text: &str) -> bool {
    let digits = text.strip_prefix(' ').map(|rest| rest.bytes().take_while(u8::is_ascii_digit));
    digits.is_some_and(|digits| digits.take(4).count() == 3)
}

/// The word that `text` starts with, perhaps in brackets, and the rest.
fn split_word(text: &str) -> (&str, &str) {
    let text = text.trim_start();
    let inner = text.strip_prefix(['(', '[']);
    let text = inner.unwrap_or(text);
    let (word, rest) =
        text.split_at(text.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(text.len()));
    (word, inner.and_then(|_| rest.strip_prefix([')', ']'])).unwrap_or(rest))
}

/// The bytes in the unit that `text` starts with, and the rest.
pub(super) fn split_unit(text: &str) -> Option<(u64, &str)> {
    let (word, rest) = split_word(text);
    // A letter before = or : more likely names the next number, as in t=0.5. And "to" and "go" are more likely English
    // than the French units To and Go.
    let is_name = word.len() == 1 && rest.trim_start().starts_with(['=', ':']);
    let is_unit = !is_name && !matches!(word, "" | "o" | "to" | "go");
    unit_bytes(word).ok().filter(|_| is_unit).map(|bytes| (bytes, rest))
}

/// The bytes in a unit that the label at the end of `text` names, as in `size (kbytes):`.
pub(super) fn unit_named_in(text: &str) -> Option<u64> {
    let near = &text[text.len().saturating_sub(LONGEST_SIZE)..];
    let label = match near.rsplit_once(|c: char| c.is_ascii_digit()) {
        // A unit that follows an earlier figure is that figure's.
        Some((_, rest)) => split_unit(rest).map_or(rest, |(_, past_unit)| past_unit),
        None => near,
    };
    let label = label.to_lowercase();
    let names_bytes = |word: &&str| word.len() > 1 && word.ends_with('b') || word.contains("byte");
    let words = label.rsplit(|c: char| !c.is_ascii_alphabetic());
    words.filter(names_bytes).find_map(|word| unit_bytes(word).ok())
}
