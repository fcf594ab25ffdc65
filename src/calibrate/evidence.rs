//! What some runs show, however their peaks were learnt, and what to know before trusting that.

use super::{
    bounds::{explanation::Explanation, figures, models::Models, run::Run},
    demand::Demand,
    trials::{fit::TESTING_RUNS, launch::Launch, record::Trials, watched},
};
use crate::{grid::model::Model, memory::Gauge, text::counted};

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
    pub(crate) warnings: Vec<String>,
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
            warnings: warning.into_iter().collect(),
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
    pub(crate) fn warnings_for(&self, target: &Model, n: u64, margin: f64) -> Vec<String> {
        let demand = self.demand(Gauge::Resident, target);
        let mut warnings = self.warnings.clone();
        match &demand {
            Demand::Figures(models) => {
                let largest = &self.runs[self.runs.len() - 1];
                warnings.extend(figures::unseen_gather(models, largest, target));
            }
            Demand::Watched { fit, expected, .. } => {
                warnings.extend(fit.steepens().then(|| {
                    "the memory grew faster in the largest runs than in those before, and may do so \
                     again; test the answer with one run at its full size, as --prove does"
                        .into()
                }));
                let arrays = expected.growth() / target.point_bytes() as f64;
                warnings.extend((arrays < FEWEST_ARRAYS).then(|| {
                    format!(
                        "the program seems to hold only {arrays:.2} arrays; check --dims, --real \
                         and --precision, and if its memory is on a GPU or in a container, use --peak"
                    )
                }));
            }
        }
        warnings.extend(self.serial_runs_warning(target));
        let advice = || self.margin_advice(target, n, margin);
        if warnings.is_empty() {
            warnings.extend(self.reach_warning(target, n).or_else(advice));
        }
        warnings
    }

    fn serial_runs_warning(&self, target: &Model) -> Option<String> {
        let planned = target.cluster()?.ranks;
        let are_serial = self.ranks == 1 && self.runs.iter().all(|run| run.ranks() <= Some(1));
        let remedy = match (&self.source, self.trials) {
            (Source::Watched(..), _) => "start the command with mpirun -n 2",
            (_, Some(_)) => "run the command on two or more ranks, and give --trial-ranks",
            (_, None) => "give the fullest rank's peak from a run on several, as in 512=610M@64",
        };
        (are_serial && planned > 1).then(|| {
            format!(
                "the runs count as one process, but the answer is for {}, which may need more: \
                 ranks keep buffers to exchange data, and one may gather a field; {remedy}",
                counted(planned, "rank")
            )
        })
    }

    fn reach_warning(&self, target: &Model, n: u64) -> Option<String> {
        let reach = self.reach(target, n);
        (reach > LONG_REACH).then(|| {
            format!(
                "this grid has {reach:.0} times the points of the largest run, so memory that \
                 appears only on large grids or on many ranks was not seen; keep some spare, as \
                 with --reserve 10%"
            )
        })
    }

    fn margin_advice(&self, target: &Model, n: u64, margin: f64) -> Option<String> {
        let percent = 100.0 * margin;
        let Source::Figures(models) = &self.source else {
            return (margin > WIDE_MARGIN).then(|| {
                format!(
                    "the trials' peaks scatter, so {percent:.0}% is kept spare; larger trials, with \
                     a longer --time, would need less"
                )
            });
        };
        let cause = match models.peaks().len() {
            1 => "one run cannot show how much of its memory grows with the grid",
            TESTING_RUNS.. if margin <= WIDE_MARGIN => return None,
            TESTING_RUNS.. => "the runs leave open how much of their memory grows with the grid",
            _ => "two runs cannot show that memory grows steadily",
        };
        let planned_points = target.at(n).rank_points();
        let further = figures::further_run(models, self.model, self.ranks, planned_points);
        Some(format!("{cause}, so {percent:.0}% is kept spare; {further}"))
    }
}
