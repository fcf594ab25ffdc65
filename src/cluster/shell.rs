//! Formats text for a shell: sizes for command-line options, and comments for job scripts.

use crate::text::wrapping;

/// A byte count as an option takes it, with nothing rounded: `48M`, `187G` or `1000B`.
pub(crate) fn exact_size(count: u64) -> String {
    let units = [(30, "G"), (20, "M"), (10, "K")];
    let is_whole = |&(bits, _): &(u32, &str)| count.trailing_zeros() >= bits && count > 0;
    let (bits, unit) = units.into_iter().find(is_whole).unwrap_or((0, "B"));
    format!("{}{unit}", count >> bits)
}

/// Wraps `text` into lines that each start with `# `.
pub(crate) fn wrap_as_a_comment(text: &str) -> String {
    textwrap::fill(text, wrapping().initial_indent("# ").subsequent_indent("# "))
}
