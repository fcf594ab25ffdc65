//! Formats tables as aligned columns, and the numbers and times in their cells.

use crate::text::{WIDTH, wrap};

const GAP: &str = "  ";

/// Lines up `rows`, the first of them the heading. `alignments` has `<` or `>` for each column.
/// A last cell that would exceed the report's width goes on a line of its own.
pub(crate) fn align(alignments: &str, rows: &[Vec<String>]) -> Vec<String> {
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max();
    let widths: Vec<_> = (0..alignments.len()).filter_map(width).collect();
    let line = |row: &Vec<String>| {
        let cells = row.iter().zip(&widths).zip(alignments.chars());
        let cells: Vec<_> = cells
            .map(|((cell, &width), side)| match side {
                '>' => format!("{cell:>width$}"),
                _ => format!("{cell:<width$}"),
            })
            .collect();
        match (cells.join(GAP), cells.split_last()) {
            (line, Some((last, rest))) if line.trim_end().chars().count() > WIDTH => {
                format!("{}\n{}", rest.join(GAP).trim_end(), wrap(&format!("    {}", last.trim())))
            }
            (line, _) => line.trim_end().into(),
        }
    };
    rows.iter().map(line).collect()
}

/// Ends each line after the heading with a bar for its value, in what room is left.
#[cfg(feature = "measure")]
pub(crate) fn add_bars(lines: &mut [String], values: &[f64]) {
    let used = lines.iter().map(|line| line.chars().count()).max().unwrap_or(0);
    let room = WIDTH.saturating_sub(used + GAP.len()).min(24);
    let largest = values.iter().copied().fold(0.0, f64::max);
    for (line, value) in lines[1..].iter_mut().zip(values) {
        let eighths = (value / largest * (8 * room) as f64).round() as usize;
        let tip = ["", "▏", "▎", "▍", "▌", "▋", "▊", "▉"][eighths % 8];
        *line = format!("{line:<used$}{GAP}{}{tip}", "█".repeat(eighths / 8)).trim_end().into();
    }
}

pub(crate) fn heading<const N: usize>(titles: [&str; N]) -> Vec<Vec<String>> {
    vec![titles.map(String::from).into()]
}

/// `value` with two decimals below 10, one below 100, and otherwise none: `1.23`, `12.3`, `1234`.
#[cfg(feature = "runs")]
pub(crate) fn figure(value: f64) -> String {
    let decimals = [99.95, 9.995].iter().take_while(|&&limit| value < limit).count();
    format!("{value:.decimals$}")
}

#[cfg(feature = "runs")]
pub(crate) fn time(seconds: f64) -> String {
    let units = [(1.0, "s"), (1e-3, "ms"), (1e-6, "us")];
    let (size, unit) = units.into_iter().find(|(size, _)| seconds >= *size).unwrap_or((1e-9, "ns"));
    format!("{} {unit}", figure(seconds / size))
}
