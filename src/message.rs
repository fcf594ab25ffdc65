//! A sentence that names options, which each front end spells in its own way.
//!
//! `message!("needs {CORES}")` is written like `format!`. The command shows it as `needs --cores`, Python
//! as `needs cores`, and the page with the label of that field.

use std::fmt::{self, Display, Formatter, Write};

/// Some words, and the options among them.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Message {
    parts: Vec<Part>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
enum Part {
    Words(String),
    /// An option, by its flag.
    Option(String),
}

/// Makes a [`Message`] as `format!` makes a string. Name an option by its constant in `flag.rs`.
macro_rules! message {
    ($($arguments:tt)*) => {
        $crate::message::Message::of(&format_args!($($arguments)*))
    };
}
pub(crate) use message;

impl Message {
    /// The message that displaying `sentence` gives, such as that of an error or a warning.
    pub fn of(sentence: &dyn Display) -> Self {
        let mut message = Self::default();
        write!(message, "{sentence}").expect("a message takes any text");
        message
    }

    /// The sentence, with each option as `spell` gives it for its flag.
    pub fn spelt(&self, spell: impl Fn(&str) -> String) -> String {
        let text_of = |part: &Part| match part {
            Part::Words(words) => words.clone(),
            Part::Option(flag) => spell(flag),
        };
        self.parts.iter().map(text_of).collect()
    }

    /// Some `messages` in a row, with a `separator` between each two.
    pub(crate) fn join(messages: impl IntoIterator<Item = Self>, separator: &str) -> Self {
        let joined = |all: Self, next: Self| message!("{all}{separator}{next}");
        messages.into_iter().reduce(joined).unwrap_or_default()
    }
}

/// Formatting hands over each value as a piece of its own. So a piece that is a flag and nothing more
/// came from an option's constant, while a flag within a quoted command stays part of the words.
impl Write for Message {
    fn write_str(&mut self, piece: &str) -> fmt::Result {
        let is_a_name = |name: &str| {
            !name.is_empty() && name.chars().all(|c| c.is_ascii_lowercase() || c == '-')
        };
        match self.parts.last_mut() {
            _ if piece.strip_prefix("--").is_some_and(is_a_name) => {
                self.parts.push(Part::Option(piece.into()))
            }
            Some(Part::Words(words)) => words.push_str(piece),
            _ => self.parts.push(Part::Words(piece.into())),
        }
        Ok(())
    }
}

/// Each option is a piece of its own here too, so one message can stand within another.
impl Display for Message {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.parts.iter().try_for_each(|(Part::Words(text) | Part::Option(text))| f.write_str(text))
    }
}

impl From<String> for Message {
    fn from(words: String) -> Self {
        Self { parts: vec![Part::Words(words)] }
    }
}

impl From<&str> for Message {
    fn from(words: &str) -> Self {
        words.to_owned().into()
    }
}

/// A message that never changes, for the errors whose field `remedy` is a `&'static str`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Remedy {
    pub(crate) text: &'static str,
    pub(crate) pieces: &'static [&'static str],
}

/// Makes a [`Remedy`] of pieces, with each flag as one, as in `remedy!["lower ", "--ram"]`.
macro_rules! remedy {
    ($($piece:literal),+ $(,)?) => {
        $crate::message::Remedy { text: concat!($($piece),+), pieces: &[$($piece),+] }
    };
}
pub(crate) use remedy;

impl Display for Remedy {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.pieces.iter().try_for_each(|piece| f.write_str(piece))
    }
}

#[cfg(test)]
mod tests {
    use crate::flag::{RAM, SHAPE};

    #[test]
    fn only_options_are_respelt_however_deep_they_stand() {
        let inner = message!("raise {RAM}, or run `fftfit plan --shape N`");
        let outer = message!("{SHAPE} is too large; {inner}; {}", remedy!["lower ", "--dims"]);
        assert_eq!(
            outer.spelt(str::to_uppercase),
            "--SHAPE is too large; raise --RAM, or run `fftfit plan --shape N`; lower --DIMS"
        );
    }
}
