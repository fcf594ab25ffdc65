//! What some runs show, however their peaks were learnt, and what to know before trusting that.

use super::{
    bounds::{explanation::Explanation, figures, models::Models, run::Run},
    demand::Demand,
    trials::{fit::TESTING_RUNS, launch::Launch, record::Trials, watched},
};
use crate::{
    grid::model::Model,
    memory::Gauge,
    warning::{Advice, Risk, Warnings},
};

/// A wider margin than this gets a warning.
const WIDE_MARGIN: f64 = 0.12;

/// So does a grid with this many times the points of the largest run.
const LONG_REACH: f64 = 1000.0;

/// So does a watched program that seems to hold fewer arrays than this.
const FEWEST_ARRAYS: f64 = 0.45;

pub(crate) struct Evidence<'a> {
    /// The grid that the runs were of, for any N.
    pub(crate) model: &'a Model,
    /// In increasing order.
    pub(crate) runs: Vec<Run>,
    /// The ranks of the largest run.
    pub(crate) ranks: u32,
    /// What is odd about the runs, whatever the target.
    pub(crate) warnings: Warnings,
    /// The trials, if the runs were made here.
    pub(crate) trials: Option<&'a Trials<'a>>,
    pub(crate) source: Source<'a>,
}

pub(crate) enum Source<'a> {
    Watched(&'a Trials<'a>, Vec<Launch<'a>>),
    Figures(Models),
}

impl<'a> Evidence<'a> {
    /// For `runs` whose peaks were typed or printed. The error says why they are no ground for a plan.
    pub(crate) fn of_figures(model: &'a Model, runs: Vec<Run>) -> Result<Self, String> {
        let Explanation { models, warning } = figures::explanation(model, &runs)?;
        Ok(Self {
            model,
            ranks: runs[runs.len() - 1].ranks().unwrap_or(1),
            runs,
            warnings: Warnings::default().and(warning),
            trials: None,
            source: Source::Figures(models),
        })
    }

    pub(crate) fn of_watched(trials: &'a Trials<'a>, launches: Vec<Launch<'a>>) -> Self {
        Self {
            model: trials.model(),
            runs: trials.runs(),
            ranks: launches.first().map_or(1, Launch::ranks),
            warnings: watched::warnings(trials, &launches),
            trials: Some(trials),
            source: Source::Watched(trials, launches),
        }
    }

    /// The kinds of limit that the budget has and the runs tell of. Resident memory is the first.
    pub(crate) fn gauges(&self) -> Vec<Gauge> {
        let mut gauges = vec![Gauge::Resident];
        if matches!(self.source, Source::Watched(..)) {
            gauges.extend(watched::mapped_limits(self.model.budget()).map(|(gauge, _)| gauge));
        }
        gauges
    }

    /// What the program needs of `gauge` on the ranks and nodes of `target`.
    pub(crate) fn demand(&self, gauge: Gauge, target: &Model) -> Demand {
        match &self.source {
            Source::Watched(trials, launches) => watched::demand(trials, launches, gauge, target),
            Source::Figures(models) => Demand::Figures(models.clone()),
        }
    }

    /// The points of `target` at N = `n`, over those of the largest run.
    pub(crate) fn reach(&self, target: &Model, n: u64) -> f64 {
        let points = self.runs.iter().map(|run| run.grid_in(self.model).points().to_f64());
        target.points(n).to_f64() / points.fold(1.0, f64::max)
    }

    /// All the warnings for an answer on `target` at N = `n`, whose report gives this `margin`.
    /// Those that could cost a job come first. Advice on how to get a larger grid is given only if
    /// there is none of those.
    pub(crate) fn warnings_for(&self, target: &Model, n: u64, margin: f64) -> Warnings {
        let demand = self.demand(Gauge::Resident, target);
        let mut warnings = self.warnings.clone();
        match &demand {
            Demand::Figures(models) => {
                let largest = &self.runs[self.runs.len() - 1];
                warnings.extend(figures::unseen_gather(models, largest, target));
            }
            Demand::Watched { fit, expected, .. } => {
                warnings.extend(fit.steepens().then_some(Risk::SteeperTrials));
                let arrays = expected.growth() / target.point_bytes() as f64;
                warnings
                    .extend((arrays < FEWEST_ARRAYS).then_some(Risk::FewArrays {
                        hundredths: (100.0 * arrays).round() as u64,
                    }));
            }
        }
        warnings.extend(self.serial_runs_warning(target));
        if warnings.sentences().is_empty() {
            warnings.extend(self.reach_warning(target, n));
        }
        if warnings.sentences().is_empty() {
            warnings.extend(self.margin_advice(target, n, margin));
        }
        warnings
    }

    fn serial_runs_warning(&self, target: &Model) -> Option<Risk> {
        let planned = target.cluster()?.ranks;
        let are_serial = self.ranks == 1 && self.runs.iter().all(|run| run.ranks() <= Some(1));
        let remedy = match (&self.source, self.trials) {
            (Source::Watched(..), _) => "start the command with mpirun -n 2",
            (_, Some(_)) => "run the command on two or more ranks, and give --trial-ranks",
            (_, None) => "give the fullest rank's peak from a run on several, as in 512=610M@64",
        };
        (are_serial && planned > 1).then_some(Risk::SerialRuns { ranks: planned, remedy })
    }

    fn reach_warning(&self, target: &Model, n: u64) -> Option<Risk> {
        let reach = self.reach(target, n);
        (reach > LONG_REACH).then_some(Risk::LongReach { times: reach.round() as u64 })
    }

    fn margin_advice(&self, target: &Model, n: u64, margin: f64) -> Option<Advice> {
        let percent = (100.0 * margin).round() as u64;
        let Source::Figures(models) = &self.source else {
            return (margin > WIDE_MARGIN).then_some(Advice::ScatteredTrials { percent });
        };
        let runs = models.peaks().len();
        if runs >= TESTING_RUNS && margin <= WIDE_MARGIN {
            return None;
        }
        let planned_points = target.at(n).rank_points();
        let further = figures::further_run(models, self.model, self.ranks, planned_points);
        Some(Advice::WideMargin { runs, percent, further })
    }
}
