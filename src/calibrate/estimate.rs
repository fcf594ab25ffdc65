//! A program's memory use on any grid and any ranks, estimated from its runs.
//!
//! A program may have several stages that run in turn, such as a solver and a plot. The estimate is the largest of
//! their needs, plus any memory that their fits are known to have missed. The [`Audit`] then checks the result against
//! each run. The *worst case* is the most memory that agrees with the runs, and is what plans use. The *expected* need
//! is that of the best fit.

use std::{
    collections::HashMap,
    sync::{Mutex, PoisonError},
};

use super::{
    audit::Audit,
    fit::{
        observation::Observation,
        rank_group::{RankGroup, RankGroupKey},
    },
    need::Need,
    run::{Bound, Run},
    stage::Stage,
    warnings::RunRisk,
};
use crate::{
    grid::{
        Grid,
        memory_use::MemoryUse,
        model::{MemoryEstimate, Model},
    },
    memory::Gauge,
};

/// A run that was killed or cut short gives only a lower bound. If that is above the fit, the other runs missed some
/// memory, but nothing shows how much. The run is then taken to need its bound times this.
const ABOVE_A_LOWER_BOUND: f64 = 1.1;

#[derive(Debug, Clone)]
pub(super) struct Estimate {
    /// The kind of memory that is estimated. It is RSS, except for trials measured under a limit such as `ulimit -v`.
    pub(super) gauge: Gauge,
    /// The first is the main one.
    pub(super) stages: Vec<Stage>,
    /// The memory that the peaks are known to have missed.
    pub(super) missed: Need,
    /// Only for mapped memory: the estimate of RSS, and the fraction of it below which this estimate may not fall.
    pub(super) resident: Option<(Box<Estimate>, f64)>,
    audit: Audit,
}

impl Estimate {
    /// The resident memory of a program with these `stages`, and a warning for each of the `runs` that
    /// contradicts their fits. The runs are on the grids of `model`.
    pub(super) fn new(stages: Vec<Stage>, runs: &[Run], model: &Model) -> (Self, Vec<RunRisk>) {
        let main = &stages[0].explanation;
        let mut fits = stages.iter().flat_map(|stage| &stage.explanation.fits);
        let mut audit = Audit {
            runs: Vec::new(),
            may_grow_with_whole_grid: main.fits.iter().all(|fit| fit.gathers())
                || fits.any(|fit| fit.assumptions.may_steepen)
                || stages.iter().any(|stage| stage.is_serial),
            ignores_upper_bounds: false,
        };
        let mut warnings = Vec::new();
        for run in runs {
            let observation = Observation::of(run, &run.grid_in(model));
            if main.contradicted.contains(&observation) {
                let limit = run.peak_bytes();
                warnings.push(RunRisk::LimitBelowThePeaks { run: run.name(), limit });
            } else {
                audit.runs.push(observation);
            }
        }
        let mut estimate =
            Self { gauge: Gauge::Resident, stages, missed: Need::default(), resident: None, audit };

        // As a constraint of the linear program, a lower bound could rule out a fit, and so lower the worst case.
        // Compared with the worst case afterwards, it can only raise it.
        let proved = estimate.without_unproved_gather().unwrap_or_else(|| estimate.clone());
        for run in runs.iter().filter(|run| run.bound.is_lower()) {
            let group = Observation::of(run, &run.grid_in(model)).group;
            let worst = proved.worst(group);
            let reached = run.peak_bytes() as f64;
            if worst.on(group) < reached {
                estimate.missed = estimate.missed.at_least(missed_by(worst, group, reached));
                estimate.audit.ignores_upper_bounds = true;
                warnings.push(above_the_fit(run, worst.on(group) as u64));
            }
        }
        (estimate, warnings)
    }

    /// The estimate of the mapped memory that `gauge` counts, from its own `stage`. A mapping that is reserved
    /// early and filled later seems not to grow, so the estimate is at least `resident_fraction` of this one.
    #[cfg(feature = "measure")]
    pub(super) fn of_mappings(&self, gauge: Gauge, stage: Stage, resident_fraction: f64) -> Self {
        Self {
            gauge,
            stages: vec![stage],
            missed: Need::default(),
            resident: Some((Box::new(self.clone()), resident_fraction)),
            audit: Audit::default(),
        }
    }

    /// This estimate without the fits in which one rank gathers a whole field, as for output. It is `None` if the runs
    /// prove or rule out such a gather.
    pub(super) fn without_unproved_gather(&self) -> Option<Self> {
        let mut without = self.clone();
        without.stages[0].explanation.fits.retain(|fit| !fit.gathers());
        let fits_left = without.stages[0].explanation.fits.len();
        (1..self.stages[0].explanation.fits.len()).contains(&fits_left).then_some(without)
    }

    /// The most that the program may need on `group`.
    pub(super) fn worst(&self, group: RankGroup) -> Need {
        let of_stages = self.stages.iter().map(|stage| stage.worst(group));
        let own = Need::largest(of_stages, group).plus(self.missed);
        let Some((resident, fraction)) = &self.resident else { return own };
        let counted =
            if self.gauge.is_of_one_process() { RankGroup { ranks: 1.0, ..group } } else { group };
        own.at_least(resident.worst(counted).times(*fraction))
    }

    /// The need on the fullest node of `grid` by the best fit.
    pub(super) fn expected(&self, grid: &Grid) -> Need {
        let node = RankGroup::fullest_node(grid);
        let expected = Need::largest(self.stages.iter().map(|stage| stage.expected(node)), node);
        self.audit.adjust_expected(expected, grid)
    }

    /// The figure that the best fit gives for a `run` on `grid`.
    pub(super) fn expected_peak(&self, run: &Run, grid: &Grid) -> u64 {
        let group = Observation::of(run, grid).lightest_group();
        let expected = self.stages[0].expected_peak(group).round() as u64;
        if run.bound.is_lower() { expected.max(run.peak_bytes()) } else { expected }
    }

    /// The fraction by which the worst case exceeds the best fit, on the fullest node of `grid`.
    pub(super) fn margin(&self, grid: &Grid) -> f64 {
        let node = RankGroup::fullest_node(grid);
        (self.worst(node).on(node) / self.expected(grid).on(node) - 1.0).max(0.0)
    }
}

/// An estimate that remembers its worst cases. Each takes a linear program to find, and a search for a job asks for
/// the same ones again under each budget that it compares.
pub(super) struct CachedEstimate {
    estimate: Estimate,
    worst: Mutex<HashMap<RankGroupKey, Need>>,
}

impl CachedEstimate {
    pub(super) fn of(estimate: &Estimate) -> Self {
        Self { estimate: estimate.clone(), worst: Mutex::default() }
    }
}

impl MemoryEstimate for CachedEstimate {
    fn memory_use_on(&self, model: &Model, lengths: &[u64]) -> MemoryUse {
        let grid = &model.with_lengths(lengths);
        let node = RankGroup::fullest_node(grid);
        let mut known = self.worst.lock().unwrap_or_else(PoisonError::into_inner);
        let worst = *known.entry(node.key()).or_insert_with(|| self.estimate.worst(node));
        drop(known);
        self.estimate.audit.adjust_worst(worst, grid).as_memory_use(grid)
    }
}

/// The need to add to `worst`, so that `group` gets `ABOVE_A_LOWER_BOUND` times the bytes that a run `reached`. The
/// addition is taken to grow with the grid as `worst` does.
fn missed_by(worst: Need, group: RankGroup, reached: f64) -> Need {
    let bytes = ABOVE_A_LOWER_BOUND * reached - worst.on(group);
    let growing = Need { overhead: 0.0, per_point: worst.per_point.max(f64::EPSILON), ..worst };
    growing.times(bytes / growing.on(group))
}

/// The warning for a `run` whose lower bound is above the `expected` bytes.
fn above_the_fit(run: &Run, expected: u64) -> RunRisk {
    let (name, reached) = (run.name(), run.peak_bytes());
    match run.bound {
        Bound::Killed => RunRisk::UnexplainedKill { run: name, expected, reached },
        _ if run.origin.is_a_trial() => RunRisk::StoppedTrial { run: name, expected, reached },
        _ => RunRisk::ShortJobAboveTheFit { run: name, expected, reached },
    }
}
