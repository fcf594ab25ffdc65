//! A report as plain text, however it was saved or passed on.

use std::{iter::Peekable, str::Chars};

const ESCAPE: char = '\x1b';
const BELL: char = '\x07';

/// The text of `bytes` in UTF-8 or UTF-16, with plain spaces and line breaks, and without the control
/// sequences of a terminal.
pub(super) fn decode(bytes: &[u8]) -> String {
    let text = match utf16_order(bytes) {
        Some(unit) => {
            let units = bytes.as_chunks().0.iter().copied().map(unit);
            char::decode_utf16(units).map(|character| character.unwrap_or('?')).collect()
        }
        None => String::from_utf8_lossy(bytes),
    };
    let mut plain = String::with_capacity(text.len());
    let mut characters = text.chars().peekable();
    while let Some(character) = characters.next() {
        match character {
            '\u{feff}' => {}
            '\r' if characters.peek() == Some(&'\n') => {}
            '\r' => plain.push('\n'),
            '\u{a0}' => plain.push(' '),
            ESCAPE => skip_control_sequence(&mut characters),
            _ => plain.push(character),
        }
    }
    plain
}

/// How to read two bytes as one unit, if the text is in UTF-16.
///
/// There every other byte of a digit or a Latin letter is zero, and UTF-8 has no zeros at all. Any amount
/// of another script may come before the report, so all the bytes are searched.
fn utf16_order(bytes: &[u8]) -> Option<fn([u8; 2]) -> u16> {
    /// Even the shortest report has this many letters and digits in a row.
    const RUN: usize = 8;
    let has_a_run = |unit: fn([u8; 2]) -> u16| {
        let is_plain = |&pair: &[u8; 2]| (0x20..0x7f).contains(&unit(pair));
        bytes.as_chunks().0.windows(RUN).any(|pairs| pairs.iter().all(is_plain))
    };
    [u16::from_le_bytes, u16::from_be_bytes].into_iter().find(|&unit| has_a_run(unit))
}

/// Passes over what follows an escape, but never over the end of its line.
fn skip_control_sequence(characters: &mut Peekable<Chars>) {
    let is_last: fn(char) -> bool = match characters.next_if(|&next| next != '\n') {
        // A colour or a move of the cursor.
        Some('[') => |character| ('@'..='~').contains(&character),
        // The title of a window ends with a bell, or with an escape and a backslash.
        Some(']' | 'k' | 'P' | '_') => |character| matches!(character, BELL | ESCAPE),
        // The choice of a character set has one more character.
        Some('(' | ')') => |_| true,
        _ => return,
    };
    while let Some(character) = characters.next_if(|&next| next != '\n') {
        if is_last(character) {
            characters.next_if(|&next| character == ESCAPE && next == '\\');
            return;
        }
    }
}

/// A `line` without the indentation and the quoting signs of a mail.
pub(super) fn unquoted(line: &str) -> &str {
    line.trim_start_matches([' ', '\t', '>'])
}

/// The parts of a `text` that each start with a line that starts with these `words`.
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
