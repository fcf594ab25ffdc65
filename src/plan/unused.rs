//! Why a plan leaves much of its memory unused.

use crate::{
    grid::{axis::Transform, fast_sides::FastSides, fixed::Grid, model::Model, side::Side},
    text::join,
    warning::Advice,
};

/// A plan that fills less than this share of the memory says why.
const NOTABLE_SHARE: f64 = 0.5;

/// The advice for the `grid` that `model` has at N = `n`, if it is needed.
pub(super) fn why_unused(
    grid: &Grid,
    model: &Model,
    sides: &FastSides,
    n: u64,
    has_a_job: bool,
) -> Option<Advice> {
    let cost = grid.cost();
    let used = if has_a_job { cost.request() } else { cost.needed() };
    let share = used.to_f64() / grid.budget().bytes() as f64;
    let percent = (100.0 * share) as u64;
    let alone = sides.prev_for_each_alone(model.max_side());
    let next = sides.next_nearby(n.saturating_add(1)).ok().flatten();
    let next_is_too_large = |alone: u64| next.is_none_or(|next| next > alone);
    if let Some(alone) = alone.filter(|&alone| n < alone - alone / 10 && next_is_too_large(alone)) {
        return Some(Advice::ClashingRules {
            n,
            alone,
            percent,
            shape: with_room_for_walls(model),
        });
    }
    match next? {
        _ if share >= NOTABLE_SHARE => None,
        next if has_a_job && model.fits(next) => Some(Advice::FewGoodJobs { percent }),
        next => Some(Advice::FewFastSides { percent, next }),
    }
}

/// The shape of `model`, with each axis between walls made one point longer or shorter, so that the FFT
/// behind it has a multiple of N.
fn with_room_for_walls(model: &Model) -> String {
    let sides = model.axes().iter().map(|axis| match (axis.side, axis.transform) {
        (Side::Free { times, over, .. }, Transform::Dct1) => Side::Free { times, over, offset: 1 },
        (Side::Free { times, over, .. }, Transform::Dst1) => Side::Free { times, over, offset: -1 },
        (side, _) => side,
    });
    let sides: Vec<_> = sides.collect();
    let is_unchanged = sides.iter().zip(model.axes()).all(|(side, axis)| *side == axis.side);
    if is_unchanged { "NxN+1".into() } else { join(sides, "x") }
}
