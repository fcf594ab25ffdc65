//! The largest fast grid that fits.

use std::ops::Deref;

use super::{advice, footprint::Footprint};
use crate::{
    error::Error,
    grid::{fast_sides::FastSides, model::Model},
    smooth::{Factors, common_multiple},
};

/// The largest fast grid that fits in a budget.
///
/// Printing it gives a report. Its sizes and warnings are those of its [`Footprint`].
///
/// ```
/// let plan = fftfit::plan_grid(64 << 30, 3, 3)?;
/// assert_eq!(plan.n(), 1125);
/// assert_eq!(plan.factors().to_string(), "3^2 5^3");
/// println!("{plan}");
/// # Ok::<(), fftfit::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct GridPlan {
    n: u64,
    factors: Factors,
    max_side: u64,
    next_n: Option<u64>,
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    evenly_divided_n: Option<u64>,
    #[cfg_attr(feature = "serde", serde(flatten))]
    footprint: Footprint,
    #[cfg_attr(feature = "serde", serde(skip))]
    sides: FastSides,
}

impl GridPlan {
    pub(crate) fn largest(model: Model) -> Result<Self, Error> {
        let sides = model.fast_sides()?;
        let max_side = model.max_side();
        let Some(n) = sides.prev(max_side)?.filter(|&n| n >= sides.least()) else {
            return Err(nothing_fits(&model, &sides)?);
        };
        let evenly_divided_n = evenly_divided(&model, n);
        let footprint =
            Footprint::new(model, n)?.with_warnings(advice::clashing_rules(&sides, n, max_side));
        Ok(Self {
            n,
            factors: Factors::of(n),
            max_side,
            next_n: sides.next_nearby(n.saturating_add(1)).ok().flatten(),
            evenly_divided_n,
            footprint,
            sides,
        })
    }

    /// The allowed values of N.
    pub(crate) fn fast_sides(&self) -> &FastSides {
        &self.sides
    }

    /// The chosen side, N.
    pub fn n(&self) -> u64 {
        self.n
    }

    /// The prime factors of N.
    pub fn factors(&self) -> &Factors {
        &self.factors
    }

    /// The floor of the bound D: the largest side that fits, fast or not.
    pub fn max_side(&self) -> u64 {
        self.max_side
    }

    /// The next allowed side, which does not fit. `None` if it is out of the solver's reach.
    pub fn next_n(&self) -> Option<u64> {
        self.next_n
    }

    /// With ranks, the largest allowed side up to N that they divide evenly, if there is one.
    pub fn evenly_divided_n(&self) -> Option<u64> {
        self.evenly_divided_n
    }
}

impl Deref for GridPlan {
    type Target = Footprint;

    fn deref(&self) -> &Footprint {
        &self.footprint
    }
}

/// Why no allowed N fits.
fn nothing_fits(model: &Model, sides: &FastSides) -> Result<Error, Error> {
    let smallest = sides.smallest()?;
    let needed_bytes = model.cost(smallest).needed().exact().ok_or_else(|| {
        let dims = model.axes().len();
        Error::overflow(format!("the memory for N = {smallest} in {dims} dimensions"))
    })?;
    Ok(Error::BudgetTooSmall { budget_bytes: model.budget().bytes(), smallest, needed_bytes })
}

/// A real field's halved axis, n/2 + 1, is exempt: it is rarely a multiple of anything.
fn evenly_divided(model: &Model, n: u64) -> Option<u64> {
    let mut parts = vec![1; model.axes().len()];
    for cut in model.cluster()?.cuts() {
        for ((axis, all), one) in model.axes().iter().zip(&mut parts).zip(cut) {
            if !axis.halved {
                *all = common_multiple(*all, one).ok()?;
            }
        }
    }
    let sides = FastSides::divisible(model.axes(), &parts)?;
    let even = sides.prev(n).ok()?.filter(|&even| even >= sides.least())?;
    let divides = |(length, parts): (u64, &u64)| length.is_multiple_of(*parts);
    model.padded(even).into_iter().zip(&parts).all(divides).then_some(even)
}
