//! Why a plan leaves much of its memory unused.

use crate::{
    cluster::warnings::Advice,
    grid::{Grid, fast_sides::FastSides, model::Model},
    warning::Warning,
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
) -> Option<Warning> {
    let cost = grid.cost();
    let used = if has_a_job { cost.request() } else { cost.needed() };
    let share = used.to_f64() / grid.budget().bytes() as f64;
    let percent = (100.0 * share) as u64;
    let next = sides.next_nearby(n.saturating_add(1)).ok().flatten();
    match next? {
        _ if share >= NOTABLE_SHARE => None,
        next if has_a_job && model.fits(next) => Some(Advice::FewGoodJobs { percent }.into()),
        next => Some(Warning::advice(format!(
            "the grid fills only {percent}% of the memory, since the next fast side, {next}, does not fit; \
             for a size in between, allow more lengths, or give the axes different ones with --shape"
        )).about(super::advice::MEMORY_FILL)),
    }
}
