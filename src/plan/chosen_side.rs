//! Chooses the side N of a plan, which is the free length in a shape such as `NxN` or `2NxNx64`.
//!
//! N is the largest side that fits in memory and is *fast*: every axis that depends on it has a smooth length. Under
//! `--faster`, it may be a fast side up to 10% smaller, if that is estimated to take less time per point.

use crate::{
    error::Error,
    grid::{fast_sides::FastSides, model::Model},
    speed::{Faster, Speeds, ten_percent_below},
};

/// Under `faster`, a smaller side is taken only if its time per point is at most this share of the largest's.
const WORTH_TAKING: f64 = 0.97;

/// What to do if not even the smallest grid fits.
pub(crate) const MORE_MEMORY: &str = "raise --ram, or check --dims and the program's memory use";

/// A side N, and what it was chosen from.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct ChosenSide {
    pub(crate) n: u64,
    /// The largest fast side that fits.
    pub(crate) largest_n: u64,
    /// The largest side that fits, fast or not.
    pub(crate) max_side: u64,
    pub(crate) sides: FastSides,
    /// If `n` was chosen by the estimate of speed, its expected time per point over that of `largest_n`.
    pub(crate) time_ratio: Option<f64>,
}

impl ChosenSide {
    /// The side that the options of `model` ask for. If none fits, the error suggests this `remedy`.
    pub(crate) fn of(model: &Model, remedy: &'static str) -> Result<Self, Error> {
        let sides = model.fast_sides()?;
        let max_side = model.max_side();
        let Some(n) = sides.largest_fitting(max_side, |n| model.fits(n))? else {
            let smallest = sides.smallest()?;
            let needed_bytes = model.cost(smallest).needed().exact().ok_or_else(|| {
                let dims = model.axes().len();
                Error::overflow(format!("the memory for N = {smallest} in {dims} dimensions"))
            })?;
            return Err(Error::BudgetTooSmall {
                budget_bytes: model.budget().bytes(),
                smallest,
                needed_bytes,
                remedy,
            });
        };
        let largest = Self::largest(n, max_side, sides);
        Ok(if model.description().faster { largest.or_faster(model) } else { largest })
    }

    pub(crate) fn largest(n: u64, max_side: u64, sides: FastSides) -> Self {
        Self { n, largest_n: n, max_side, sides, time_ratio: None }
    }

    /// Switches to the side within 10% that has the least expected time per point, if that saves at least 3%.
    fn or_faster(self, model: &Model) -> Self {
        let speeds = Speeds::near(model, &model.unpadded(self.n));
        let time = |n| speeds?.time(&model.unpadded(n));
        let Some(own_time) = time(self.n) else { return self };
        let rival = self.fastest_below(model).and_then(|n| Some((n, time(n)? / own_time)));
        let (n, ratio) = rival.filter(|&(_, ratio)| ratio <= WORTH_TAKING).unwrap_or((self.n, 1.0));
        Self { n, time_ratio: Some(ratio), ..self }
    }

    /// The smaller side to suggest in the report's "Faster" row, if there is one.
    pub(super) fn faster_alternative(&self, model: &Model) -> Option<Faster> {
        let planned = model.unpadded(self.n);
        let side = (self.n == self.largest_n).then(|| self.fastest_below(model))??;
        Faster::than(&planned, Speeds::near(model, &planned)?, model.unpadded(side), Some(side))
    }

    /// The fast side within 10% below N that has the least expected time per point.
    pub(super) fn fastest_below(&self, model: &Model) -> Option<u64> {
        let planned = model.unpadded(self.n);
        let speeds = Speeds::near(model, &planned)?;
        // Return early for a grid beyond the estimate's range: it may have millions of fast sides within 10%.
        speeds.time(&planned)?;
        let below = self
            .sides
            .within(ten_percent_below(self.n).max(self.sides.least())..=self.n - 1)
            .ok()?;
        speeds.fastest(below, |&side| model.unpadded(side))
    }
}
