//! One estimate of a program's memory.

use super::trials::fit::{Line, MIB};
use crate::{
    error::Error,
    grid::{
        cost::CONTEXT_BYTES,
        holding::{Amount, Holding, Unit},
        model::Model,
    },
};

/// One estimate of a program's memory, in bytes.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Need {
    /// For each point of a rank's own part.
    pub(crate) per_point: f64,
    /// On one rank, for each point of the whole grid.
    pub(crate) root_per_point: f64,
    /// What each rank holds on any grid. It includes that rank's share of the launcher.
    pub(crate) overhead: f64,
}

impl Need {
    /// For a `line` through what one rank holds against its own points.
    pub(crate) fn of_rank(line: Line) -> Self {
        Self { per_point: line.slope, root_per_point: 0.0, overhead: line.intercept.max(0.0) }
    }

    /// All that grows with the grid, for each point, as on one node.
    pub(crate) fn growth(self) -> f64 {
        self.per_point + self.root_per_point
    }

    /// This need, with all that grows with the grid times `factor`.
    pub(crate) fn steeper(self, factor: f64) -> Self {
        Self {
            per_point: factor * self.per_point,
            root_per_point: factor * self.root_per_point,
            ..self
        }
    }

    pub(crate) fn times(self, factor: f64) -> Self {
        Self { overhead: factor * self.overhead, ..self.steeper(factor) }
    }

    /// The bytes on so many `ranks` of the fullest node, at N = `n`.
    pub(crate) fn on_ranks(self, model: &Model, n: u64, ranks: u32) -> f64 {
        let on_rank = self.per_point * model.at(n).rank_points() + self.overhead;
        f64::from(ranks) * on_rank + self.root_per_point * model.points(n).to_f64()
    }

    /// This need in the options of `target`, rounded up to figures that are easy to type.
    pub(crate) fn as_holding(self, target: &Model) -> Result<Holding, Error> {
        let in_hundredths = |bytes: f64| (bytes * 100.0).ceil() / 100.0;
        let stated_root = target.root_bytes().map_or(0.0, |bytes| bytes.get());
        let root_bytes = Some(in_hundredths(self.root_per_point).max(stated_root));
        let root_bytes = root_bytes.filter(|&bytes| bytes > 0.0);
        // No framework counts a card's context in its peak, and an overhead stands in place of that.
        let context = if target.is_on_gpu() { CONTEXT_BYTES } else { 0 };
        Ok(Holding {
            amount: Amount::new("--bytes-per-point", in_hundredths(self.per_point).max(0.01))?,
            unit: Unit::BytesPerPoint,
            root_bytes: root_bytes
                .map(|bytes| Amount::new("--root-bytes-per-point", bytes))
                .transpose()?,
            overhead: Some(context.saturating_add(((self.overhead / MIB).ceil() * MIB) as u64)),
        })
    }
}
