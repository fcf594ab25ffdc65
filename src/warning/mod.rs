//! Every warning, as a value. Each is worded once, beside its variant.
//!
//! Results show their warnings as lists of sentences. Code that must tell one warning from another
//! looks at the values, and never at the sentences.

#![cfg_attr(not(feature = "mpi"), allow(dead_code, reason = "a smaller build gives fewer of them"))]

mod advice;
mod doubt;
mod risk;
mod runs;

pub(crate) use advice::Advice;
pub(crate) use doubt::Doubt;
pub(crate) use risk::Risk;
pub(crate) use runs::{POOL_REMEDY, RunRisk};

use crate::error::Error;

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Warning {
    #[error(transparent)]
    Risk(#[from] Risk),
    #[error(transparent)]
    Doubt(#[from] Doubt),
    #[error(transparent)]
    Advice(#[from] Advice),
}

impl From<RunRisk> for Warning {
    fn from(risk: RunRisk) -> Self {
        Self::Risk(risk.into())
    }
}

impl Warning {
    pub(crate) fn could_cost_a_job(&self) -> bool {
        !matches!(self, Self::Advice(_))
    }

    /// Whether it says how a further run would narrow the margin.
    pub(crate) fn is_of_a_margin(&self) -> bool {
        matches!(self, Self::Advice(Advice::WideMargin { .. }))
    }

    /// This warning, with the name of the `grid` that it is about.
    pub(crate) fn naming(self, grid: String) -> Self {
        let warning = self.to_string();
        match self {
            Self::Risk(_) | Self::Doubt(_) => Risk::ForOneGrid { grid, warning }.into(),
            Self::Advice(_) => Advice::ForOneGrid { grid, warning }.into(),
        }
    }
}

/// Some warnings, none of them twice. The risks come first, and each kind keeps its order.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Warnings {
    values: Vec<Warning>,
    /// One for each value.
    sentences: Vec<String>,
}

impl Warnings {
    pub(crate) fn add(&mut self, warning: impl Into<Warning>) {
        let warning = warning.into();
        if self.contains(&warning) {
            return;
        }
        let risks = self.values.partition_point(Warning::could_cost_a_job);
        let place = if warning.could_cost_a_job() { risks } else { self.values.len() };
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
    pub(crate) fn only(&self, wanted: impl Fn(&Warning) -> bool) -> Self {
        Self::default().and(self.into_iter().filter(wanted))
    }

    /// Asks about the first doubt among them, if there is one.
    pub(crate) fn require_no_doubt(&self) -> Result<(), Error> {
        for warning in &self.values {
            if let Warning::Doubt(doubt) = warning {
                return Err(doubt.as_a_question());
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
    use super::{Advice, Risk, Warnings};

    #[test]
    fn risks_come_first_and_nothing_comes_twice() {
        let mut warnings = Warnings::default();
        warnings.add(Advice::DebugBuild);
        warnings.add(Risk::NodesMayDiffer);
        warnings.add(Advice::DebugBuild);
        warnings.add(Risk::FftwOverflows);
        let expected = [
            Risk::NodesMayDiffer.to_string(),
            Risk::FftwOverflows.to_string(),
            Advice::DebugBuild.to_string(),
        ];
        assert_eq!(warnings.sentences(), expected);
    }
}
