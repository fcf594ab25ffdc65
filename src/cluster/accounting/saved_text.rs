//! Cleans up saved output of `sacct`, `seff` or `qstat`, which may have come from a terminal log or an email, and
//! splits it into blocks.

use std::ops::Range;

use anstream::adapter::strip_str;
use encoding_rs::UTF_8;

/// The text of `bytes`, with plain spaces and line breaks, and without the control sequences of a
/// terminal. The bytes are UTF-8, unless a byte-order mark at their start says UTF-16.
pub(super) fn decode(bytes: &[u8]) -> String {
    let (text, _encoding, _had_errors) = UTF_8.decode(bytes);
    let mut plain = String::with_capacity(text.len());
    // Each line is stripped by itself, so that a sequence that never ends hides only its own line.
    for line in text.lines().flat_map(|line| line.split('\r')) {
        plain.extend(strip_str(line).flat_map(str::chars).filter_map(in_plain_form));
        plain.push('\n');
    }
    plain
}

fn in_plain_form(character: char) -> Option<char> {
    const NO_BREAK_SPACE: char = '\u{a0}';
    /// Concatenated files may have this mark in the middle.
    const BYTE_ORDER_MARK: char = '\u{feff}';
    match character {
        NO_BREAK_SPACE => Some(' '),
        BYTE_ORDER_MARK => None,
        _ => Some(character),
    }
}

/// A `line` without its indentation, and without the `>` signs that quote it in an email.
pub(super) fn unquoted(line: &str) -> &str {
    line.trim_start_matches([' ', '\t', '>'])
}

/// The byte range of `part`, which must be a slice of `text`.
pub(super) fn range_in(text: &str, part: &str) -> Range<usize> {
    let start = part.as_ptr().addr() - text.as_ptr().addr();
    start..start + part.len()
}

/// Splits `text` into blocks, each of which begins at a line that starts with `words`.
pub(super) fn blocks<'a>(text: &'a str, words: &'a str) -> impl Iterator<Item = &'a str> {
    let starts_its_line = move |&place: &usize| {
        let before = text[..place].trim_end_matches([' ', '\t', '>']);
        before.is_empty() || before.ends_with('\n')
    };
    let mut starts =
        text.match_indices(words).map(|(place, _)| place).filter(starts_its_line).peekable();
    std::iter::from_fn(move || {
        Some(&text[starts.next()?..starts.peek().copied().unwrap_or(text.len())])
    })
}
