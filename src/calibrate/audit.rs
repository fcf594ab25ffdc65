//! Holds what an answer would give a grid against every run, after all else has been worked out.
//!
//! Say that a run was killed with 240 GiB on each of 4 nodes. Whatever the other runs suggest, no node that
//! holds as many points may then be given as little, and one with half the points needs more than half of it.
//! Each run sets such a limit:
//!
//! | The run | What a node with as much to hold gets |
//! |---|---|
//! | Was killed | More than that run had |
//! | Showed a peak | At least that peak |
//! | Finished in some grant | At most that grant, unless a kill or a peak says otherwise |

use super::{
    bounds::peak::{Peak, Share},
    need::Need,
    run::Shows,
};
use crate::{grid::Grid, input::FigureScope, wide::largest_where};

/// A killed run needs at least this many times its figure, so that it is not offered again.
const PAST_A_KILL: f64 = 1.001;

/// A need is cut down to a grant in steps of one part in this many.
const PARTS: u64 = 1 << 20;

#[derive(Debug, Clone, Default)]
pub(super) struct Audit {
    /// The figure of each run.
    pub(super) figures: Vec<Peak>,
    /// Whether some memory may grow with the whole grid, and not only with a rank's own part.
    pub(super) may_follow_all_points: bool,
    /// Whether a grant that once sufficed may not be used to lower a request. That is so if the runs
    /// contradict each other: a run was killed that should have fitted, or one finished in less than the
    /// peaks allow while one rank may be gathering a field.
    pub(super) doubts_grants: bool,
}

impl Audit {
    /// `need`, changed as little as it takes to agree with every run on the fullest node of `grid`.
    pub(super) fn applied_to(&self, need: Need, grid: &Grid) -> Need {
        let node = Share::of_a_node(grid);
        let grants = self.figures.iter().filter_map(|figure| self.enough_for(&node, figure));
        let need = grants.reduce(f64::min).map_or(need, |grant| within(grant, need, grid));
        self.raised_to_meet(self.figures.iter(), need, grid)
    }

    /// A best `guess`, raised until no kill contradicts it. It may stay a little below a peak, since it
    /// is the line that passes closest to all of them.
    pub(super) fn applied_to_a_guess(&self, guess: Need, grid: &Grid) -> Need {
        let kills = self.figures.iter().filter(|figure| figure.shows == Shows::Killed);
        self.raised_to_meet(kills, guess, grid)
    }

    /// `need`, with more for each point if any of these `figures` shows that the fullest node needs it.
    fn raised_to_meet<'a>(
        &self,
        figures: impl Iterator<Item = &'a Peak>,
        need: Need,
        grid: &Grid,
    ) -> Need {
        let node = Share::of_a_node(grid);
        let least = figures.map(|figure| self.least_for(&node, figure)).fold(0.0, f64::max);
        let shortfall = (least - need.on(node)).max(0.0);
        Need { per_point: need.per_point + shortfall / (node.ranks * node.own_points), ..need }
    }

    /// The least that a `node` can need, by one run's `figure`.
    ///
    /// A program's memory is a sum of parts that grow with the ranks, with their points, or with the whole
    /// grid. Whichever part filled that run, the node has at least the smallest of these ratios of it.
    fn least_for(&self, node: &Share, figure: &Peak) -> f64 {
        let by_ranks = node.ranks / figure.share.ranks;
        let by_points =
            |own_points: f64| node.ranks * node.own_points / (figure.share.ranks * own_points);
        // A rank that was seen may be the one that gathers a field, while a grant is the same for all.
        let by_all_points = if self.may_follow_all_points && !figure.is_a_grant {
            node.all_points / figure.share.all_points
        } else {
            f64::INFINITY
        };
        let ratio = match figure.shows {
            Shows::Peak => by_ranks.min(by_points(figure.share.own_points)).min(by_all_points),
            // Fewer ranks would save some overhead, but nothing shows that it would be enough.
            Shows::Killed => {
                PAST_A_KILL
                    * by_ranks.max(1.0).min(by_points(figure.least_own_points)).min(by_all_points)
            }
            Shows::Ran => 0.0,
        };
        ratio * figure.figure.bytes as f64
    }

    /// What a `node` is sure to get by with, if `figure` is a grant in which a run with no less finished.
    fn enough_for(&self, node: &Share, figure: &Peak) -> Option<f64> {
        let may_hold_more = self.may_follow_all_points && node.all_points > figure.share.all_points;
        if figure.shows != Shows::Ran || self.doubts_grants || may_hold_more {
            return None;
        }
        if figure.whose == FigureScope::Node {
            let holds_no_more = node.ranks <= figure.share.ranks
                && node.ranks * node.own_points <= figure.share.ranks * figure.share.own_points;
            return holds_no_more.then_some(figure.figure.bytes as f64);
        }
        (node.own_points <= figure.share.own_points).then_some(node.ranks * figure.bytes())
    }
}

/// `need`, cut down so that a job on `grid` asks for no more than a `grant` that sufficed. Such a grant has
/// already paid for the system's part and the margin, which a request adds.
fn within(grant: f64, need: Need, grid: &Grid) -> Need {
    let on_grant = grid.with_budget(grant as u64);
    let share = |parts: u64| need.times(parts as f64 / PARTS as f64);
    let is_granted = |parts| {
        let holding = share(parts).as_holding(grid);
        on_grant.clone().with_memory_use(holding).cost().fits_in_full()
    };
    match largest_where(PARTS, is_granted) {
        0 => need,
        parts => share(parts),
    }
}
