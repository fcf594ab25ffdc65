//! What some runs show, however their peaks were learnt, and what to know before trusting that.

use std::sync::Arc;

use super::{
    audit::Audit,
    bounds::run::{Run, Shows},
    estimate::Estimate,
};
use crate::{
    grid::{
        fixed::Grid,
        holding::Holding,
        model::{Learnt, Model},
    },
    memory::Gauge,
    warning::{RunRisk, Warnings},
};

/// A grid with this many times the points of the largest run gets a warning.
const LONG_REACH: f64 = 1000.0;

pub(crate) struct Evidence<'a> {
    /// The grid that the runs were of, for any N.
    pub(super) model: &'a Model,
    /// In increasing order.
    pub(super) runs: Vec<Run>,
    /// The ranks of the largest run that finished.
    pub(super) ranks: u32,
    /// What is odd about the runs, whatever the answer is for.
    pub(super) warnings: Warnings,
    /// One for each kind of limit that the budget has and the runs tell of. The first is for
    /// resident memory.
    pub(super) estimates: Vec<Arc<dyn Estimate>>,
    pub(super) audit: Audit,
    pub(super) origin: Origin<'a>,
}

/// Where the runs came from.
pub(crate) enum Origin<'a> {
    Past,
    #[cfg_attr(not(feature = "measure"), expect(dead_code, reason = "no program is run"))]
    Trials {
        command: String,
        /// Whether the program printed its peaks, which were otherwise watched.
        are_printed: bool,
        /// The time of a run at any N.
        seconds_at: Box<dyn Fn(u64) -> f64 + 'a>,
    },
}

/// An estimate, held against every run.
struct Audited {
    estimate: Arc<dyn Estimate>,
    audit: Audit,
    lacks_buffers: bool,
}

impl Learnt for Audited {
    fn holding_on(&self, model: &Model, lengths: &[u64]) -> Holding {
        let grid = &model.with_lengths(lengths);
        let safe = self.estimate.safe(grid);
        // The figures of the runs are of resident memory.
        let is_resident = self.estimate.gauge() == Gauge::Resident;
        let audited = if is_resident { self.audit.applied_to(safe, grid) } else { safe };
        audited.as_holding(grid)
    }
}

impl Evidence<'_> {
    pub(super) fn resident(&self) -> &dyn Estimate {
        &*self.estimates[0]
    }

    /// The `model`, for the program that one of the estimates describes.
    pub(super) fn taught(&self, model: Model, estimate: &Arc<dyn Estimate>) -> Model {
        // The largest run sets the bytes for each point, and one process has no data to exchange.
        let lacks_buffers = self.ranks == 1;
        let audit = self.audit.clone();
        model.with_learnt(Arc::new(Audited { estimate: estimate.clone(), audit, lacks_buffers }))
    }

    pub(super) fn finished(&self) -> impl Iterator<Item = &Run> {
        self.runs.iter().filter(|run| run.shows != Shows::Killed)
    }

    pub(super) fn command(&self) -> Option<String> {
        let Origin::Trials { command, .. } = &self.origin else { return None };
        Some(command.clone())
    }

    pub(super) fn seconds_at(&self, n: u64) -> Option<f64> {
        let Origin::Trials { seconds_at, .. } = &self.origin else { return None };
        Some(seconds_at(n))
    }

    /// The points of `grid`, over those of the largest run.
    pub(super) fn reach(&self, grid: &Grid) -> f64 {
        let points = self.finished().map(|run| run.grid_in(self.model).points().to_f64());
        grid.points().to_f64() / points.fold(1.0, f64::max)
    }

    /// All the warnings for an answer on `grid`. Advice on how to get a larger grid is given only if
    /// nothing else is wrong with the runs.
    pub(super) fn warnings_for(&self, grid: &Grid) -> Warnings {
        let estimate = self.resident();
        let mut warnings =
            self.warnings.clone().and(estimate.risks(grid)).and(self.serial_runs(grid));
        let reach = self.reach(grid);
        if warnings.sentences().is_empty() && reach > LONG_REACH {
            warnings.add(RunRisk::LongReach { times: reach.round() as u64 });
        } else if warnings.sentences().is_empty() {
            warnings.extend(estimate.advice(grid));
        }
        warnings.and(estimate.assumed_overhead(grid).map(|most| RunRisk::AssumedOverhead { most }))
    }

    fn serial_runs(&self, grid: &Grid) -> Option<RunRisk> {
        let ranks = grid.ranks_on_nodes()?.ranks;
        let remedy = match self.origin {
            Origin::Past => {
                "give the fullest rank's peak from a run on several, as in 512=610M@64".into()
            }
            Origin::Trials { are_printed: true, .. } => {
                format!("run the command on two or more ranks, and give --trial-ranks")
            }
            Origin::Trials { .. } => "start the command with mpirun -n 2".into(),
        };
        let are_serial = self.ranks == 1 && self.finished().all(|run| run.ranks() <= Some(1));
        (are_serial && ranks > 1).then_some(RunRisk::SerialRuns { ranks, remedy })
    }
}
