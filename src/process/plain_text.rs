//! Normalises a program's output and the `--peak` template alike, so that they match whatever the locale or encoding.

use crate::input::is_blank;

/// Stands for any run of characters beyond ASCII, whose bytes depend on the encoding.
pub(super) const FOREIGN: char = '\x7f';

/// `text` in ASCII, with single spaces. A no-break space, an apostrophe or an unreadable byte between
/// two digits can only group them, and becomes an underscore.
pub(super) fn plain(text: &str) -> String {
    let mut plain = String::new();
    let mut characters = text.chars().peekable();
    while let Some(character) = characters.next() {
        let is_within_number = plain.ends_with(|c: char| c.is_ascii_digit())
            && characters.peek().is_some_and(char::is_ascii_digit);
        let letter = match character {
            '\u{a0}' | '\u{2009}' | '\u{202f}' | '\'' | '’' | char::REPLACEMENT_CHARACTER
                if is_within_number =>
            {
                '_'
            }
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
