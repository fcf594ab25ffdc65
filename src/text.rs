//! How figures and lists are worded in reports and messages.

use std::fmt::{self, Display, Formatter};

/// The columns in a report.
pub(crate) const WIDTH: usize = 80;

/// The binary units, each 1024 times the one before.
const UNITS: [&str; 7] = ["B", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"];

/// A byte count in the largest unit that it fills: `48 MiB` if exact, else `9.90 TiB`.
pub(crate) fn bytes(count: u64) -> String {
    let power = count.max(1).ilog2() / 10;
    let unit = 1 << (10 * power);
    let name = UNITS[power as usize];
    if count.is_multiple_of(unit) {
        format!("{} {name}", count / unit)
    } else {
        format!("{:.2} {name}", count as f64 / unit as f64)
    }
}

/// A byte count as an option takes it, with nothing rounded: `48M`, `187G` or `1000B`.
pub(crate) fn exact_size(count: u64) -> String {
    let units = [(30, "G"), (20, "M"), (10, "K")];
    let is_whole = |&(bits, _): &(u32, &str)| count.trailing_zeros() >= bits && count > 0;
    let (bits, unit) = units.into_iter().find(is_whole).unwrap_or((0, "B"));
    format!("{}{unit}", count >> bits)
}

pub(crate) fn join<T: Display>(items: impl IntoIterator<Item = T>, separator: &str) -> String {
    let items: Vec<_> = items.into_iter().map(|item| item.to_string()).collect();
    items.join(separator)
}

/// `512^3` for a cube, and otherwise `512 x 256`.
pub(crate) fn grid_name(lengths: &[u64]) -> String {
    match lengths {
        [first, rest @ ..] if rest.len() > 1 && rest.iter().all(|length| length == first) => {
            format!("{first}^{}", lengths.len())
        }
        _ => join(lengths, " x "),
    }
}

/// `1 array`, `3 arrays`.
pub(crate) fn counted(count: u32, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Breaks lines at spaces only, so that an option stays whole.
fn wrapping<'a>() -> textwrap::Options<'a> {
    textwrap::Options::new(WIDTH).word_splitter(textwrap::WordSplitter::NoHyphenation)
}

#[cfg(feature = "measure")]
pub(crate) fn wrap(text: &str) -> String {
    textwrap::fill(text, wrapping())
}

/// A new line of a report, with a label and its wrapped text.
pub(crate) fn row(f: &mut Formatter<'_>, label: &str, text: impl AsRef<str>) -> fmt::Result {
    let first = format!("{label:<12}");
    let rest = " ".repeat(12);
    let options = wrapping().initial_indent(&first).subsequent_indent(&rest);
    write!(f, "\n{}", textwrap::fill(text.as_ref(), options))
}

#[cfg(test)]
mod tests {
    #[test]
    fn bytes_show_decimals_only_when_inexact() {
        let cases = [
            (0, "0 B"),
            (1023, "1023 B"),
            (48 << 20, "48 MiB"),
            ((48 << 20) - 1, "48.00 MiB"),
            (3 << 39, "1.50 TiB"),
            (u64::MAX, "16.00 EiB"),
        ];
        for (count, text) in cases {
            assert_eq!(super::bytes(count), text);
        }
    }
}
