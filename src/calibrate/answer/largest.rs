//! The largest fast grid at which an estimate says that the program fits.

use crate::{
    calibrate::{estimate::Estimate, evidence::Evidence, need::as_amount},
    error::Error,
    grid::{fixed::Grid, holding::Growth, model::Model},
    message::remedy,
    plan::{GridPlan, filled},
    wide::largest_where,
};

/// A hundredth of a byte, in millionths.
const HUNDREDTH: u64 = 10_000;

/// The plan on the ranks and nodes of `target`. Each side is judged just as a check of it would be.
pub(super) fn plan(
    evidence: &Evidence,
    estimate: &dyn Estimate,
    target: &Model,
) -> Result<GridPlan, Error> {
    let holding_on = |grid: &Grid| evidence.holding_on(estimate, grid);
    if target.site().cores.is_some() {
        return GridPlan::with_a_job(target, &holding_on);
    }
    let holding_at = |n| filled(target.at(n), &holding_on).map(|grid| grid.holding());
    let fits_with = |holding, n| target.clone().with_holding(holding).fits(n);
    let fits = |n| holding_at(n).is_ok_and(|holding| fits_with(holding, n));
    let sides = target.fast_sides()?;
    let bound = largest_where(u64::MAX - 1, fits);
    let Some(n) = sides.largest_fitting(bound, fits)? else {
        // This gives the error, with what the smallest grid needs.
        let mut nothing =
            GridPlan::largest(target.clone().with_holding(holding_at(sides.smallest()?)?));
        if let Err(Error::BudgetTooSmall { remedy, wording, .. }) = &mut nothing {
            *wording = remedy![
                "the runs allow that much overhead, so add a run of a tiny grid to show the true one, put \
                       fewer ranks on a node, or raise ",
                "--ram"
            ];
            *remedy = wording.text;
        }
        return nothing;
    };

    // The worst program at N may not be the one that rules out the next side. A plan must be
    // repeatable by its options, so its bytes for each point are raised until they rule that out too.
    let holding = holding_at(n)?;
    let next = sides.next_nearby(n + 1).ok().flatten().unwrap_or(bound + 1);
    let raised_in = |step: u64| {
        let raised = |steps: u64| holding.raised_by(steps * step);
        raised(largest_where(u64::MAX / step - 1, |steps| fits_with(raised(steps), next)) + 1)
    };

    let restated = if fits_with(holding, next) {
        Some(raised_in(HUNDREDTH))
            .filter(|&round| fits_with(round, n))
            .unwrap_or_else(|| raised_in(1))
    } else {
        holding
    };
    if let Growth::BytesPerPoint(bytes) = restated.growth {
        as_amount(bytes.get())?;
    }
    GridPlan::largest(target.clone().with_holding(restated))
}
