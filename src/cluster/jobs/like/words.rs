//! Slices of a script with their byte offsets, so that a few words can be replaced and every other byte kept.

use std::ops::Range;

use crate::error::Error;

/// A slice of a script.
#[derive(Debug, Clone, Copy)]
pub(super) struct Word<'a> {
    pub(super) text: &'a str,
    /// Its byte offset in the script.
    pub(super) start: usize,
}

/// A range of a script's bytes, and their replacement.
pub(super) type Edit = (Range<usize>, String);

/// The byte range of a word that cannot be resized, and a message with the cause and the remedy.
pub(super) struct Refusal(Range<usize>, String);

impl Refusal {
    pub(super) fn in_script(self, script: &str) -> Error {
        let Self(range, reason) = self;
        let number = script[..range.start].matches('\n').count() + 1;
        let line = script.lines().nth(number - 1).unwrap_or_default().trim();
        let word = &script[range];
        Error::option("--like", format!("stops at {word:?} in line {number}, {line:?}: {reason}"))
    }
}

impl<'a> Word<'a> {
    pub(super) fn end(self) -> usize {
        self.start + self.text.len()
    }

    /// Makes a word of `part`, which must be a subslice of this word's text, since its address gives its offset.
    pub(super) fn part(self, part: &'a str) -> Self {
        let offset = part.as_ptr() as usize - self.text.as_ptr() as usize;
        Self { text: part, start: self.start + offset }
    }

    pub(super) fn split(self, separators: &str) -> impl Iterator<Item = Self> {
        let parts = self.text.split(|letter| separators.contains(letter));
        parts.filter(|part| !part.is_empty()).map(move |part| self.part(part))
    }

    /// The name that it starts with, such as `NP` in `NP+=1`. It may be empty.
    pub(super) fn name(self) -> Self {
        let rest = self.text.trim_start_matches(|c: char| c.is_ascii_alphanumeric() || c == '_');
        self.part(&self.text[..self.text.len() - rest.len()])
    }

    /// The name and the value of `name=value`.
    pub(super) fn assignment(self) -> Option<(Self, Self)> {
        let name = self.name();
        Some((name, self.part(self.text[name.text.len()..].strip_prefix('=')?)))
    }

    pub(super) fn unquoted(self) -> Self {
        let inside = |quote| self.text.strip_prefix(quote)?.strip_suffix(quote);
        self.part(inside('"').or(inside('\'')).unwrap_or(self.text))
    }

    pub(super) fn number(self) -> Option<u32> {
        self.text.parse().ok().filter(|&number| number > 0)
    }

    /// Whether it is 0, with or without a unit.
    pub(super) fn is_zero(self) -> bool {
        self.text.trim_end_matches(char::is_alphabetic) == "0"
    }

    /// The last part of a path.
    pub(super) fn file_name(self) -> &'a str {
        self.unquoted().text.rsplit('/').next().unwrap_or_default()
    }

    pub(super) fn replaced_by(self, text: impl ToString) -> Edit {
        (self.start..self.end(), text.to_string())
    }

    pub(super) fn refused<T>(self, reason: impl Into<String>) -> Result<T, Refusal> {
        Err(Refusal(self.start..self.end(), reason.into()))
    }
}

/// Applies the `edits` to `script`, skipping any that overlaps an earlier one. A directive that loses its last option
/// is dropped, but a comment at its end stays.
pub(super) fn edited(script: &str, mut edits: Vec<Edit>) -> String {
    edits.sort_by_key(|(range, _)| (range.start, range.end));
    let mut result = String::new();
    let mut done = 0;
    for (range, text) in edits {
        if range.start >= done {
            result.extend([&script[done..range.start], &text]);
            done = range.end;
        }
    }
    result += &script[done..];
    let tidied = result.split_inclusive('\n').map(|line| {
        let prefixes = ["#SBATCH", "#PBS"].iter();
        let rest = prefixes.filter_map(|prefix| line.trim_start().strip_prefix(prefix));
        let mut comment = rest.map(str::trim_start).filter(|rest| !rest.starts_with('-'));
        comment.find(|_| !script.split_inclusive('\n').any(|old| old == line)).unwrap_or(line)
    });
    tidied.collect()
}
