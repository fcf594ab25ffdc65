//! The largest fast grid at which an estimate says that the program fits.

use crate::{
    calibrate::estimate::Estimate,
    error::Error,
    grid::{holding::Holding, model::Model},
    plan::GridPlan,
    wide::largest_where,
};

/// The plan on the ranks and nodes of `target`. Each side is judged just as a check of it would be.
pub(super) fn plan(estimate: &dyn Estimate, target: &Model) -> Result<GridPlan, Error> {
    let holding_at = |n| estimate.holding_on(&target.at(n));
    let fits_with = |holding, n| target.clone().with_holding(holding).fits(n);
    let fits = |n| holding_at(n).is_ok_and(|holding| fits_with(holding, n));
    let sides = target.fast_sides()?;
    let bound = largest_where(u64::MAX - 1, fits);
    let Some(n) = sides.largest_fitting(bound, fits)? else {
        // This gives the error, with what the smallest grid needs.
        return GridPlan::largest(target.clone().with_holding(holding_at(sides.smallest()?)?));
    };

    // The worst program at N may not be the one that rules out the next side. A plan must be
    // repeatable by its options, so its bytes for each point are raised until they rule that out too.
    let holding = holding_at(n)?;
    let next = sides.next_nearby(n + 1).ok().flatten().unwrap_or(bound + 1);
    let raised_in = |step: u64| {
        let raised = |steps: u64| Holding {
            amount: holding.amount.plus_millionths(steps * step),
            ..holding
        };
        raised(largest_where(u64::MAX / step - 1, |steps| fits_with(raised(steps), next)) + 1)
    };
    const HUNDREDTH: u64 = 10_000;
    let restated = if fits_with(holding, next) {
        Some(raised_in(HUNDREDTH))
            .filter(|&round| fits_with(round, n))
            .unwrap_or_else(|| raised_in(1))
    } else {
        holding
    };
    GridPlan::largest(target.clone().with_holding(restated))
}
