//! What a scheduler's verdict on a run adds to the bounds: that a grant sufficed, or that it did not.

use super::{linear::Programs, peak::Peak};
use crate::{calibrate::need::Need, grid::fixed::Grid, input::Whose, wide::largest_where};

/// A killed run is taken to need this many times its figure, so that it is not offered again.
const PAST_A_KILL: f64 = 1.001;

/// A need is cut down to a grant in steps of one part in this many.
const PARTS: u64 = 1 << 20;

/// The most that any program within the `programs` holds on the run that was `killed`, for each rank.
pub(super) fn most_on(programs: &Programs, killed: &Peak) -> (Need, f64) {
    let need = programs.worst_for(killed.own_points, killed.all_points, killed.sharing);
    let growing =
        need.per_point * killed.own_points + need.root_per_point * killed.gathered_points();
    (need, (need.overhead + growing).max(programs.plateau()))
}

/// By what factor all that grows with the grid must be raised, for the `killed` run not to fit in what
/// it had. It is 1 if the bounds explain the kill.
///
/// A kill is a lower bound on the same sum as a peak. But a bound can only rule programs out, and so
/// could lower the worst case. A kill is therefore held against the worst case, and only ever raises it.
pub(super) fn steepening(programs: &Programs, killed: &Peak) -> f64 {
    let (need, most) = most_on(programs, killed);
    let growing = (most - need.overhead).max(1.0);
    1.0 + (PAST_A_KILL * killed.bytes() - most).max(0.0) / growing
}

/// `need`, cut down so that a job on `grid` asks for no more than a grant that sufficed for as much.
/// Such a grant has already paid for the system's part and the margin, which a request adds.
pub(super) fn within_grants(programs: &Programs, need: Need, grid: &Grid) -> Need {
    let granted = programs.grants().iter().filter_map(|grant| granted_for(programs, grant, grid));
    let Some(least) = granted.reduce(f64::min) else { return need };
    let on_grant = grid.with_budget(least as u64);
    let share = |parts: u64| need.times(parts as f64 / PARTS as f64);
    let is_granted = |parts| {
        let holding = share(parts).as_holding(grid);
        holding.is_ok_and(|holding| on_grant.clone().holding_this(holding).cost().fits_as_a_job())
    };
    match largest_where(PARTS, is_granted) {
        0 => need,
        parts => share(parts),
    }
}

/// What the fullest node of `grid` is sure to get by with, if it holds no more than the run of `grant`.
fn granted_for(programs: &Programs, grant: &Peak, grid: &Grid) -> Option<f64> {
    let ranks = f64::from(grid.ranks_per_node());
    let assumptions = programs.assumptions();
    if (assumptions.may_gather || assumptions.may_steepen)
        && grid.points().to_f64() > grant.all_points
    {
        return None;
    }
    if grant.whose == Whose::Node {
        let holds_no_more = ranks <= grant.sharing
            && ranks * grid.rank_points() <= grant.sharing * grant.own_points;
        return holds_no_more.then_some(grant.figure.bytes as f64);
    }
    (grid.rank_points() <= grant.own_points).then_some(ranks * grant.bytes())
}
