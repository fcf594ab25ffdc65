//! From the trials of a program whose memory was watched to what it asks of the target.

use std::sync::Arc;

use super::{
    fit::{Fit, Line, Sample},
    launch::Launch,
    record::Trials,
};
use crate::{
    calibrate::{
        bounds::run::Run,
        estimate::{Curve, Estimate, WIDE_MARGIN},
        need::Need,
    },
    grid::{fixed::Grid, model::Model},
    memory::{Budget, Gauge},
    process::Ending,
    warning::{Advice, RunRisk, Warnings},
};

/// What is allocated and never touched gets a warning if it is this share of what is touched.
const NOTABLE_UNTOUCHED: f64 = 0.1;

/// The least margin, which also covers the kernel's page tables.
const LEAST_MARGIN: f64 = 0.01;

/// A program that seems to hold fewer arrays than this gets a warning.
const FEWEST_ARRAYS: f64 = 0.45;

/// The least margin covers a step that is no steeper than this.
const CLEARLY_STEEPER: f64 = 1.005;

/// The share of the arrays that is held back where the system shows less than Linux does.
const ROUGH_MARGIN: f64 = 0.05;

const MAPPED_GAUGES: [Gauge; 3] = [Gauge::Committed, Gauge::Data, Gauge::AddressSpace];

/// The gauges of untouched pages that `budget` limits, each with its part of that.
pub(super) fn mapped_limits(budget: &Budget) -> impl Iterator<Item = (Gauge, Budget)> {
    MAPPED_GAUGES.into_iter().filter_map(|gauge| Some((gauge, budget.part(gauge)?)))
}

/// An estimate for resident memory, and one for each other gauge that the budget limits.
pub(super) fn estimates(trials: &Trials) -> Vec<Arc<dyn Estimate>> {
    let mapped = mapped_limits(trials.model().budget()).map(|(gauge, _)| gauge);
    let estimate = |gauge| -> Arc<dyn Estimate> {
        Arc::new(Watched {
            trials: trials.clone(),
            launches: Launch::all(trials),
            gauge,
            fit: trials.fit(gauge),
        })
    };
    [Gauge::Resident].into_iter().chain(mapped).map(estimate).collect()
}

struct Watched {
    trials: Trials,
    launches: Vec<Launch>,
    gauge: Gauge,
    /// What all of the trials' processes held, against the points of the whole grid.
    fit: Fit,
}

impl Watched {
    /// The expected and the safe need on the ranks and nodes of `grid`.
    fn needs(&self, grid: &Grid) -> [Need; 2] {
        let Self { trials, launches, gauge, .. } = self;
        let [expected, safe] = match gauge {
            Gauge::Resident => resident_needs(trials, launches, grid, grid.ranks_per_node()),
            _ => mapped_needs(trials, launches, *gauge, grid),
        };
        let is_rough = *gauge == Gauge::Resident && trials.largest().usage.is_rough;
        let safe = if is_rough { safe.steeper(1.0 + ROUGH_MARGIN) } else { safe };
        [expected, safe.times(1.0 + LEAST_MARGIN)]
    }

    /// What each rank holds on the smallest of grids.
    fn plateau(&self, grid: &Grid) -> f64 {
        match (self.gauge, grid.ranks_on_nodes(), self.launches.first()) {
            (Gauge::Resident, Some(_), Some(main)) => main.plateau(grid.ranks_per_node()),
            (Gauge::Resident, ..) => self.fit.plateau(),
            _ => 0.0,
        }
    }
}

impl Estimate for Watched {
    fn gauge(&self) -> Gauge {
        self.gauge
    }

    fn expected(&self, grid: &Grid) -> Need {
        let [expected, _] = self.needs(grid);
        expected
    }

    fn safe(&self, grid: &Grid) -> Need {
        let [_, safe] = self.needs(grid);
        safe.above(self.plateau(grid), grid)
    }

    fn margin(&self, grid: &Grid) -> f64 {
        let [expected, safe] = self.needs(grid);
        safe.growth() / expected.growth() - 1.0
    }

    fn expected_peak(&self, _run: &Run, grid: &Grid) -> u64 {
        self.fit.at(grid.points().to_f64()) as u64
    }

    fn risks(&self, grid: &Grid) -> Vec<RunRisk> {
        let arrays = self.expected(grid).growth() / grid.point_bytes() as f64;
        let few = RunRisk::FewArrays { hundredths: (100.0 * arrays).round() as u64 };
        let steeper = self.fit.steepens().then_some(RunRisk::SteeperTrials);
        steeper.into_iter().chain((arrays < FEWEST_ARRAYS).then_some(few)).collect()
    }

    fn advice(&self, grid: &Grid) -> Option<Advice> {
        let margin = self.margin(grid);
        let percent = (100.0 * margin).round() as u64;
        (margin > WIDE_MARGIN).then_some(Advice::ScatteredTrials { percent })
    }

    fn curve(&self, grid: &Grid) -> Curve {
        let runs = self.fit.runs().iter().map(|run| (run.points, run.bytes)).collect();
        let curve = Curve::new(runs, grid.points().to_f64(), |points| self.fit.at(points));
        Curve { gauge: self.gauge, ..curve }
    }
}

/// What to know of the trials themselves.
pub(super) fn warnings(trials: &Trials, launches: &[Launch]) -> Warnings {
    let ranks = launches.first().map_or(1, Launch::ranks);
    let mut warnings = Warnings::default().and(untouched_warning(trials, launches));
    if trials.largest().usage.is_rough {
        warnings.add(RunRisk::RoughWatch { percent: (100.0 * ROUGH_MARGIN).round() as u64 });
    }
    if trials.model().ranks_on_nodes().is_none() && ranks > 1 {
        warnings.add(Advice::RanksOfTheTrials { ranks });
    }
    warnings
}

/// The expected and the safe need, under a limit that so many `sharing` ranks have between them.
fn resident_needs(trials: &Trials, launches: &[Launch], target: &Model, sharing: u32) -> [Need; 2] {
    let fit = trials.fit(Gauge::Resident);
    let [expected, safe] = match (target.ranks_on_nodes(), launches) {
        (Some(layout), [main, others @ ..]) => {
            let grid_share = f64::from(sharing) / f64::from(layout.ranks);
            let mut needs = main.needs(sharing);
            for other in others {
                for (need, mut theirs) in needs.iter_mut().zip(other.needs(sharing)) {
                    if other.ranks() == 1 && main.ranks() > 1 {
                        theirs = undivided(theirs, sharing);
                    }
                    *need = covering(*need, theirs, grid_share);
                }
            }
            needs
        }
        _ => {
            // A lesser step may have a steeper line, which a larger one's overhead still hides.
            let mut needs = [fit.expected(), fit.safe()].map(Need::of_rank);
            let fitted = needs[0].per_point;
            for theirs in launches
                .iter()
                .filter(|launch| launch.grows())
                .map(Launch::joint_needs)
                .filter(|[expected, _]| expected.per_point > CLEARLY_STEEPER * fitted)
            {
                for (need, theirs) in needs.iter_mut().zip(theirs) {
                    need.per_point = need.per_point.max(theirs.per_point);
                }
            }
            needs
        }
    };
    [expected, safe.steeper(steepening(trials, &fit))]
}

/// A step that runs on one rank before or after the others still will on the target.
fn undivided(need: Need, sharing: u32) -> Need {
    Need {
        per_point: 0.0,
        root_per_point: need.per_point,
        overhead: need.overhead / f64::from(sharing),
    }
}

/// A need that covers two launches in turn, on a node that holds `grid_share` of the grid.
fn covering(main: Need, other: Need, grid_share: f64) -> Need {
    let on_node = |need: Need| need.per_point * grid_share + need.root_per_point;
    let root_per_point = main.root_per_point + (on_node(other) - on_node(main)).max(0.0);
    Need { root_per_point, overhead: main.overhead.max(other.overhead), ..main }
}

/// By what factor the safe slope must grow to pass over the trials that were stopped for memory.
fn steepening(trials: &Trials, fit: &Fit) -> f64 {
    let safe = fit.safe();
    let too_large = trials.stopped().iter().filter(|trial| trial.ending == Ending::TooLarge);
    let slopes = too_large.map(|trial| {
        let reached = Sample::exact(trial.points, trial.usage.peak_bytes as f64);
        reached.slope_from(Sample::exact(0.0, safe.intercept))
    });
    slopes.fold(safe.slope, f64::max) / safe.slope
}

/// A mapping that is reserved early and filled later grows less than what is resident, but must
/// hold it. So the resident need is the least, and the rest of the slope is spread over the ranks.
fn mapped_needs(trials: &Trials, launches: &[Launch], gauge: Gauge, target: &Model) -> [Need; 2] {
    let trial_ranks = f64::from(launches.first().map_or(1, Launch::ranks));
    let is_one_process = gauge.is_of_one_process();
    let sharing = if is_one_process { 1 } else { target.ranks_per_node() };
    let [expected, safe] = resident_needs(trials, launches, target, sharing);
    let fit = trials.fit(gauge);
    let need = |line: Line, resident: Need| {
        let beyond_root = line.slope - resident.root_per_point;
        let (per_point, overhead) = match (is_one_process, target.ranks_on_nodes()) {
            (true, Some(_)) => {
                ((beyond_root * trial_ranks).max(resident.per_point), line.intercept)
            }
            (true, None) => (line.slope.max(resident.per_point / trial_ranks), line.intercept),
            (false, Some(_)) => (beyond_root.max(resident.per_point), line.intercept / trial_ranks),
            (false, None) => (line.slope.max(resident.per_point), line.intercept),
        };
        Need { per_point, overhead: overhead.max(0.0), ..resident }
    };
    [need(fit.expected(), expected), need(fit.safe(), safe)]
}

/// Says so if the program allocates arrays that the trials were too short to fill.
fn untouched_warning(trials: &Trials, launches: &[Launch]) -> Option<RunRisk> {
    let model = trials.model();
    let [expected, safe] = resident_needs(trials, launches, model, model.ranks_per_node());
    let allocated = Fit::of(trials.series(|usage| usage.allocated_bytes)).expected().slope;
    let touched = trials.fit(Gauge::Resident).expected().slope;
    let array_bytes = model.point_bytes() as f64;
    let per_point = safe.growth() / expected.growth() * (expected.per_point + allocated - touched);
    let untouched_bytes = (allocated - touched) * trials.largest().points;
    let in_tenths = |bytes_a_point: f64| (10.0 * bytes_a_point / array_bytes).round() as u64;
    (allocated > touched * (1.0 + NOTABLE_UNTOUCHED)).then(|| RunRisk::UntouchedArrays {
        allocated_tenths: in_tenths(allocated),
        touched_tenths: in_tenths(touched),
        untouched: untouched_bytes as u64,
        bytes_per_point: (per_point * 1.01).ceil() as u64,
    })
}
