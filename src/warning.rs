//! `Warning`, its three kinds, and `Warnings`, a list of them. Each module writes its own messages.
//!
//! A failure that fftfit can foresee is never a warning: it is an error, or an answer that the grid does not fit.

use std::fmt::{self, Display, Formatter};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    /// The program may fail, for a reason that neither fftfit nor the user can check beforehand.
    Risk,
    /// This `option` is ambiguous, as `48,120` could be one length or two. A report shows how it was read. A
    /// script sees only the exit status, so this is an error when sizing a job, and under `check --quiet`.
    Doubt { option: &'static str },
    /// The answer is safe, but other options would give a better one.
    Advice,
}

/// A tag by which code can recognise a warning without matching its text.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Topic(pub(crate) &'static str);

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Warning {
    pub(crate) kind: Kind,
    pub(crate) topic: Option<Topic>,
    pub(crate) sentence: String,
}

impl Warning {
    pub(crate) fn risk(sentence: impl Display) -> Self {
        Self { kind: Kind::Risk, topic: None, sentence: sentence.to_string() }
    }

    pub(crate) fn doubt(option: &'static str, sentence: impl Display) -> Self {
        Self { kind: Kind::Doubt { option }, ..Self::risk(sentence) }
    }

    pub(crate) fn advice(sentence: impl Display) -> Self {
        Self { kind: Kind::Advice, ..Self::risk(sentence) }
    }

    pub(crate) fn about(self, topic: Topic) -> Self {
        Self { topic: Some(topic), ..self }
    }

    /// Whether it is a risk or a doubt, so that the program may fail.
    pub(crate) fn is_serious(&self) -> bool {
        self.kind != Kind::Advice
    }
}

impl Display for Warning {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(&self.sentence)
    }
}

/// A list of warnings without repeats. Advice comes last, and the order is otherwise kept.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Warnings {
    values: Vec<Warning>,
    /// The text of each warning, since the public `warnings()` methods return a `&[String]`.
    sentences: Vec<String>,
}

impl Warnings {
    pub(crate) fn add(&mut self, warning: impl Into<Warning>) {
        let warning = warning.into();
        if self.contains(&warning) {
            return;
        }
        let serious = self.values.partition_point(Warning::is_serious);
        let place = if warning.is_serious() { serious } else { self.values.len() };
        self.sentences.insert(place, warning.to_string());
        self.values.insert(place, warning);
    }

    pub(crate) fn contains(&self, warning: &Warning) -> bool {
        self.values.contains(warning)
    }

    /// These warnings, and some `more`.
    pub(crate) fn and(mut self, more: impl IntoIterator<Item = impl Into<Warning>>) -> Self {
        self.extend(more);
        self
    }

    /// Those of these warnings that are `wanted`.
    #[cfg(feature = "measure")]
    pub(crate) fn only(&self, wanted: impl Fn(&Warning) -> bool) -> Self {
        Self::default().and(self.into_iter().filter(wanted))
    }

    /// Returns the first warning about ambiguous input as an error.
    #[cfg(feature = "cluster")]
    pub(crate) fn require_no_doubt(&self) -> Result<(), crate::error::Error> {
        for warning in &self.values {
            if let Kind::Doubt { option } = warning.kind {
                return Err(crate::error::Error::option(option, format!("is unclear: {warning}")));
            }
        }
        Ok(())
    }

    pub(crate) fn sentences(&self) -> &[String] {
        &self.sentences
    }
}

impl<W: Into<Warning>> Extend<W> for Warnings {
    fn extend<I: IntoIterator<Item = W>>(&mut self, more: I) {
        for warning in more {
            self.add(warning);
        }
    }
}

impl<'a> IntoIterator for &'a Warnings {
    type Item = Warning;
    type IntoIter = std::iter::Cloned<std::slice::Iter<'a, Warning>>;

    fn into_iter(self) -> Self::IntoIter {
        self.values.iter().cloned()
    }
}

#[cfg(feature = "serde")]
impl serde::Serialize for Warnings {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.sentences.serialize(serializer)
    }
}

#[cfg(test)]
mod tests {
    use super::{Warning, Warnings};

    #[test]
    fn advice_comes_last_and_nothing_comes_twice() {
        let given = [
            Warning::advice("c"),
            Warning::risk("a"),
            Warning::advice("c"),
            Warning::doubt("--run", "b"),
        ];
        assert_eq!(Warnings::default().and(given).sentences(), ["a", "b", "c"]);
    }
}
