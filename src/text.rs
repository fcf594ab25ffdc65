//! Formats the sizes, lists, percentages and labelled rows of reports and messages.

use std::fmt::{self, Display, Formatter};

/// The width of a report, in characters.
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

/// `a`, `a and b`, or `a, b and c`.
pub(crate) fn listed<T: Display>(items: &[T]) -> String {
    match items {
        [first @ .., last] if !first.is_empty() => format!("{} and {last}", join(first, ", ")),
        _ => join(items, ""),
    }
}

/// `1 array`, `3 arrays`.
pub(crate) fn counted(count: u32, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Breaks lines at spaces only, so that an option stays whole.
pub(crate) fn wrapping<'a>() -> textwrap::Options<'a> {
    textwrap::Options::new(WIDTH).word_splitter(textwrap::WordSplitter::NoHyphenation)
}

pub(crate) fn wrap(text: &str) -> String {
    textwrap::fill(text, wrapping())
}

/// The labelled rows of a report. A short report has only the main ones, and a verbose one has all.
#[derive(Default)]
pub(crate) struct Rows {
    is_verbose: bool,
    rows: Vec<ReportRow>,
}

struct ReportRow {
    label: String,
    text: String,
    /// Whether the text may be rewrapped, which a table must not be.
    is_prose: bool,
}

impl ReportRow {
    /// The row as it is printed, which starts with a line break.
    fn printed(&self) -> String {
        if self.is_prose {
            return format!("\n{}", row(&self.label, &self.text));
        }
        let labels = std::iter::once(self.label.as_str()).chain(std::iter::repeat(""));
        labels
            .zip(self.text.lines())
            .map(|(label, line)| format!("\n{label:LABEL_WIDTH$}{line}"))
            .collect()
    }
}

impl Rows {
    /// The rows are verbose under the alternate format, `{:#}`.
    pub(crate) fn new(f: &Formatter<'_>) -> Self {
        Self { is_verbose: f.alternate(), rows: Vec::new() }
    }

    #[cfg(feature = "runs")]
    pub(crate) fn is_verbose(&self) -> bool {
        self.is_verbose
    }

    /// Adds a main row. The most important come first.
    pub(crate) fn add(&mut self, label: &str, text: impl AsRef<str>) {
        self.rows.push(ReportRow {
            label: label.into(),
            text: text.as_ref().into(),
            is_prose: true,
        });
    }

    /// Adds a main row of some `lines` that are not to be wrapped, such as those of a table.
    #[cfg(feature = "cluster")]
    pub(crate) fn add_lines(&mut self, label: &str, lines: &[String]) {
        self.rows.push(ReportRow { label: label.into(), text: lines.join("\n"), is_prose: false });
    }

    /// The label and the text of each row, for a front end that lays them out itself.
    #[cfg(feature = "runs")]
    pub(crate) fn into_pairs(self) -> Vec<(String, String)> {
        self.rows.into_iter().map(|row| (row.label, row.text)).collect()
    }

    /// Adds a row that only a verbose report has.
    pub(crate) fn add_detail(&mut self, label: &str, text: impl AsRef<str>) {
        if self.is_verbose {
            self.add(label, text);
        }
    }

    /// Writes the rows. A short report leaves out those that would take it past `most_lines`.
    pub(crate) fn write(&self, f: &mut Formatter<'_>, most_lines: usize) -> fmt::Result {
        let mut lines_left = if self.is_verbose { usize::MAX } else { most_lines };
        for row in self.rows.iter().map(ReportRow::printed) {
            if let Some(left) = lines_left.checked_sub(row.matches('\n').count()) {
                lines_left = left;
                f.write_str(&row)?;
            }
        }
        Ok(())
    }
}

/// The columns that a row's label takes.
const LABEL_WIDTH: usize = 12;

fn row(label: &str, text: &str) -> String {
    let first = format!("{:<LABEL_WIDTH$}", format!("{label} "));
    let rest = " ".repeat(LABEL_WIDTH);
    // A size stays on one line with its unit.
    const NO_BREAK: &str = "\u{a0}";
    let tie =
        |text: String, unit: &&str| text.replace(&format!(" {unit}"), &format!("{NO_BREAK}{unit}"));
    let text = UNITS[1..].iter().fold(text.into(), tie);
    let options = wrapping().initial_indent(&first).subsequent_indent(&rest);
    textwrap::fill(&text, options).replace(NO_BREAK, " ")
}

/// A `share` in whole percent, or with one significant digit below 1%: `12%`, `0.3%`, `0.04%`.
pub(crate) fn percentage(share: f64) -> String {
    let percent = 100.0 * share;
    let decimals = if percent > 0.0 { -percent.log10().floor() as usize } else { 0 };
    format!("{percent:.decimals$}%")
}

/// `part` as a percentage of `whole`. If it exceeds `whole`, it shows as at least 100.1%.
pub(crate) fn percent(part: u64, whole: u64) -> String {
    let share = 100.0 * part as f64 / whole.max(1) as f64;
    format!("{:.1}%", if part > whole { share.max(100.1) } else { share })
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

    #[test]
    fn a_small_percentage_is_not_rounded_up() {
        assert_eq!(
            [0.123, 0.01, 0.0026, 0.0004, 0.0].map(super::percentage),
            ["12%", "1%", "0.3%", "0.04%", "0%"]
        );
    }

    #[test]
    fn what_does_not_fit_is_never_a_hundred_percent() {
        let shares = [0, 1].map(|over| super::percent((1 << 30) + over, 1 << 30));
        assert_eq!(shares, ["100.0%", "100.1%"]);
    }
}
