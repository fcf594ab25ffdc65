//! A program's output as plain text, whatever its encoding and its colours.

use crate::input::is_blank;

/// Stands for any run of characters beyond ASCII, whose bytes depend on the encoding.
pub(super) const FOREIGN: char = '\x7f';

/// How far into a terminal's control sequence a line is.
#[derive(Clone, Copy)]
enum Escape {
    Outside,
    Begun,
    Parameters,
}

/// A line without its colours. What is not UTF-8 is read as Latin-1, and the zeros of UTF-16 are
/// dropped.
pub(super) fn decode(bytes: &[u8]) -> String {
    let characters = bytes.utf8_chunks().flat_map(|chunk| {
        chunk.valid().chars().chain(chunk.invalid().iter().map(|&byte| char::from(byte)))
    });
    let mut text = String::new();
    let mut escape = Escape::Outside;
    for character in characters {
        escape = match (escape, character) {
            (escape, '\0') => escape,
            (_, '\x1b') => Escape::Begun,
            (Escape::Begun, '[' | '(') | (Escape::Parameters, ' '..='?') => Escape::Parameters,
            (Escape::Begun | Escape::Parameters, _) => Escape::Outside,
            (Escape::Outside, _) => {
                text.push(character);
                Escape::Outside
            }
        };
    }
    text
}

/// `text` in ASCII, with single spaces. A no-break space or an apostrophe between two digits can
/// only group them, and becomes an underscore.
pub(super) fn plain(text: &str) -> String {
    let mut plain = String::new();
    let mut characters = text.chars().peekable();
    while let Some(character) = characters.next() {
        let is_within_number = plain.ends_with(|c: char| c.is_ascii_digit())
            && characters.peek().is_some_and(char::is_ascii_digit);
        let letter = match character {
            '\u{a0}' | '\u{2009}' | '\u{202f}' | '\'' | '’' if is_within_number => '_',
            ..=' ' => ' ',
            _ if is_blank(character) => ' ',
            FOREIGN.. => FOREIGN,
            _ => character,
        };
        if !matches!(letter, ' ' | FOREIGN) || !plain.ends_with(letter) {
            plain.push(letter);
        }
    }
    plain
}
