//! The last step of estimating memory use from runs: adjusts a node's need so that no single run contradicts it.
//!
//! Say that a run was killed with a limit of 240 GiB on each of 4 nodes. Whatever the fit to the other runs says, a
//! node with as many grid points must then get more than 240 GiB, and one with half the points more than 120 GiB.
//! Each run sets such a bound:
//!
//! | The run | A node with as many ranks and points gets |
//! |---|---|
//! | Was killed, or its peak was not seen | More than its figure |
//! | Has a measured peak | At least that peak |
//! | Finished under a memory limit | At most that limit, unless a row above asks for more |

use super::{
    fit::{observation::Observation, rank_group::RankGroup},
    need::Need,
    run::Bound,
};
use crate::{grid::Grid, input::FigureScope, wide::largest_where};

/// A lower bound is multiplied by this, so that the limit at which a run was killed is never offered again.
const JUST_ABOVE: f64 = 1.001;

/// The resolution of the bisection in [`scaled_to_fit`].
const BISECTION_STEPS: u64 = 1 << 20;

#[derive(Debug, Clone, Default)]
pub(super) struct Audit {
    pub(super) runs: Vec<Observation>,
    /// Whether some of a node's memory may grow with the whole grid, as a gathered field does, and not only
    /// with the node's own points.
    pub(super) may_grow_with_whole_grid: bool,
    /// Whether to ignore the limits under which runs finished. It is set once a run needs more than the fit allows.
    pub(super) ignores_upper_bounds: bool,
}

impl Audit {
    /// `need`, changed as little as it takes to satisfy every run's bound on the fullest node of `grid`.
    pub(super) fn adjust_worst(&self, need: Need, grid: &Grid) -> Need {
        let node = RankGroup::fullest_node(grid);
        let limits = self.runs.iter().filter_map(|run| self.upper_bound(&node, run));
        let need = limits.reduce(f64::min).map_or(need, |limit| scaled_to_fit(need, limit, grid));
        self.raised(need, self.runs.iter(), grid)
    }

    /// The `expected` need, raised above the runs that give only a lower bound. It may stay a little below a
    /// measured peak, as any best fit does.
    pub(super) fn adjust_expected(&self, expected: Need, grid: &Grid) -> Need {
        self.raised(expected, self.runs.iter().filter(|run| run.bound.is_lower()), grid)
    }

    /// `need`, with enough bytes per point to reach the lower bound of each of the `runs`.
    fn raised<'a>(
        &self,
        need: Need,
        runs: impl Iterator<Item = &'a Observation>,
        grid: &Grid,
    ) -> Need {
        let node = RankGroup::fullest_node(grid);
        let least = runs.map(|run| self.lower_bound(&node, run)).fold(0.0, f64::max);
        let shortfall = (least - need.on(node)).max(0.0);
        Need { per_point: need.per_point + shortfall / (node.ranks * node.rank_points), ..need }
    }

    /// The fewest bytes that `node` can need, given one `run`.
    ///
    /// The run's memory is a sum of parts, each proportional to its ranks, to their points or to the whole grid. We
    /// do not know which part dominates, so its figure is scaled by the smallest of those three ratios.
    fn lower_bound(&self, node: &RankGroup, run: &Observation) -> f64 {
        let by_ranks = node.ranks / run.group.ranks;
        let by_points =
            |rank_points: f64| node.ranks * node.rank_points / (run.group.ranks * rank_points);
        // A measured rank may be the one that gathers a field, while a limit applies to every rank.
        let by_whole_grid = if self.may_grow_with_whole_grid && !run.is_a_limit {
            node.grid_points / run.group.grid_points
        } else {
            f64::INFINITY
        };
        let ratio = match run.bound {
            Bound::Peak => by_ranks.min(by_points(run.group.rank_points)).min(by_whole_grid),
            // Fewer ranks would save some overhead, but nothing shows that it would be enough.
            Bound::Killed => {
                JUST_ABOVE
                    * by_ranks.max(1.0).min(by_points(run.least_rank_points)).min(by_whole_grid)
            }
            Bound::AtLeast => {
                JUST_ABOVE * by_ranks.min(by_points(run.least_rank_points)).min(by_whole_grid)
            }
            Bound::Ran => 0.0,
        };
        ratio * run.figure.bytes as f64
    }

    /// The bytes that are sure to suffice for `node`, if `run` finished under a memory limit and was at least as full.
    fn upper_bound(&self, node: &RankGroup, run: &Observation) -> Option<f64> {
        let may_need_more =
            self.may_grow_with_whole_grid && node.grid_points > run.group.grid_points;
        if run.bound != Bound::Ran || self.ignores_upper_bounds || may_need_more {
            return None;
        }
        if run.scope == FigureScope::Node {
            let is_no_fuller = node.ranks <= run.group.ranks
                && node.ranks * node.rank_points <= run.group.ranks * run.group.rank_points;
            return is_no_fuller.then_some(run.figure.bytes as f64);
        }
        (node.rank_points <= run.group.rank_points).then_some(node.ranks * run.bytes())
    }
}

/// `need`, scaled down until the request for `grid` is at most `limit` bytes. A request adds the system's memory
/// and a margin to the need, and a limit that once sufficed already covers those.
fn scaled_to_fit(need: Need, limit: f64, grid: &Grid) -> Need {
    let limited = grid.with_budget(limit as u64);
    let scaled = |steps: u64| need.times(steps as f64 / BISECTION_STEPS as f64);
    let fits = |steps| {
        let memory_use = scaled(steps).as_memory_use(grid);
        limited.clone().with_memory_use(memory_use).cost().fits_in_full()
    };
    match largest_where(BISECTION_STEPS, fits) {
        0 => need,
        steps => scaled(steps),
    }
}
