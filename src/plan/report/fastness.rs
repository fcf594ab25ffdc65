//! The report rows that say why a grid is slow and list the nearest fast ones, for `fftfit check` and `request`.

use super::axes::shape_name;
use crate::{
    plan::fastness::Fastness,
    text::{Rows, listed},
};

impl Fastness {
    /// Says why the grid is slow, if it is.
    pub(crate) fn add_reasons(&self, rows: &mut Rows) {
        // Axes that are slow for the same reason share a row.
        let mut reasons: Vec<(&str, Vec<usize>)> = Vec::new();
        for axis in &self.slow_axes {
            match reasons.iter_mut().find(|(known, _)| *known == axis.reason) {
                Some((_, axes)) => axes.push(axis.index + 1),
                None => reasons.push((&axis.reason, vec![axis.index + 1])),
            }
        }
        for (reason, axes) in reasons {
            let noun = if axes.len() == 1 { "axis" } else { "axes" };
            rows.add("Why slow", format!("on {noun} {}, {reason}", listed(&axes)));
        }
    }

    /// Lists the nearest fast grids to a slow one, each followed by the text that `about` gives for it.
    pub(crate) fn add_neighbours(&self, rows: &mut Rows, about: impl Fn(&[u64]) -> String) {
        if self.fast {
            return;
        }
        for (label, lengths) in [("Fast below", &self.smaller), ("Fast above", &self.larger)] {
            if let Some(lengths) = lengths {
                rows.add(label, format!("{} {}", shape_name(lengths), about(lengths)).trim_end());
            }
        }
    }
}
