//! What a program will ask of the target, and the largest grid at which the target has that.

use super::{
    bounds::{models::Models, run::Run},
    need::Need,
    trials::fit::Fit,
};
use crate::{error::Error, grid::model::Model, memory::Gauge, plan::GridPlan, wide::largest_where};

/// The least margin for watched trials, which also covers the kernel's page tables.
const LEAST_MARGIN: f64 = 0.01;

/// A program's need of what one kind of limit counts.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Demand {
    /// From trials that were watched. The needs hold for one layout of ranks on nodes.
    Watched {
        gauge: Gauge,
        /// What all of the trials' processes held, against the points of the whole grid.
        fit: Fit,
        expected: Need,
        safe: Need,
        /// What each rank holds on the smallest of grids.
        plateau: f64,
    },
    /// From peaks that were typed or printed.
    Figures(Models),
}

impl Demand {
    pub(crate) fn gauge(&self) -> Gauge {
        match self {
            Self::Watched { gauge, .. } => *gauge,
            Self::Figures(_) => Gauge::Resident,
        }
    }

    /// The best guess for the grid of `target` at N = `n`.
    pub(crate) fn expected(&self, target: &Model, n: u64) -> Need {
        match self {
            Self::Watched { expected, .. } => *expected,
            Self::Figures(models) => models.expected(target.points(n).to_f64()),
        }
    }

    /// What to plan by for that grid.
    fn safe(&self, target: &Model, n: u64) -> Need {
        let (need, plateau) = match self {
            Self::Watched { safe, plateau, .. } => (safe.times(1.0 + LEAST_MARGIN), *plateau),
            Self::Figures(models) => (models.worst(target, n), models.plateau()),
        };
        // A small part of a grid does not shrink what a rank holds at its start.
        let ranks = target.ranks_per_node();
        let shortfall = plateau - need.on_ranks(target, n, ranks) / f64::from(ranks);
        Need { overhead: need.overhead + shortfall.max(0.0), ..need }
    }

    /// `target`, with what the program may hold at N = `n`.
    pub(crate) fn held_on(&self, target: &Model, n: u64) -> Result<Model, Error> {
        Ok(target.clone().with_holding(self.safe(target, n).as_holding(target)?))
    }

    /// The largest fast grid at which the program is sure to fit.
    pub(crate) fn plan(&self, target: &Model) -> Result<GridPlan, Error> {
        let fits = |n| self.held_on(target, n).is_ok_and(|model| model.fits(n));
        // What rules out the first side that is too large gives the same bound by itself. So one
        // set of options repeats the plan.
        let too_large = largest_where(u64::MAX - 1, fits) + 1;
        GridPlan::largest(self.held_on(target, too_large)?)
    }

    /// By what share the planned memory is above the best guess.
    pub(crate) fn margin(&self, target: &Model, n: u64) -> f64 {
        let ratio = match self {
            Self::Watched { expected, safe, .. } => {
                (1.0 + LEAST_MARGIN) * safe.growth() / expected.growth()
            }
            Self::Figures(_) => {
                let on_node = |need: Need| need.on_ranks(target, n, target.ranks_per_node());
                on_node(self.safe(target, n)) / on_node(self.expected(target, n))
            }
        };
        ratio - 1.0
    }

    /// The best guess at the peak of a `run`, whose grid is padded as that of `target` is.
    pub(crate) fn expected_peak(&self, target: &Model, run: &Run) -> u64 {
        let grid = run.grid_in(target);
        let all_points = grid.points().to_f64();
        let own_points = grid.fullest_of(run.ranks().unwrap_or(1));
        match self {
            Self::Watched { fit, .. } => fit.at(all_points) as u64,
            Self::Figures(models) => models.expected_peak(own_points, all_points).round() as u64,
        }
    }
}
