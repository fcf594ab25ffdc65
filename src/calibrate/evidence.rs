//! What some runs show, however their peaks were learnt, and what to know before trusting that.

use std::sync::Arc;

use super::{
    bounds::{
        peak::{Peak, Share, USUAL_TOLERANCE},
        slips,
    },
    estimate::Estimate,
    need::TESTING_RUNS,
    run::{Run, Shows},
    step::Step,
};
use crate::{
    calibrate::warnings::{Advice, RunRisk},
    grid::{Grid, model::Model},
    text::{counted, grid_name},
    warning::Warnings,
    wide::largest_where,
};

/// A grid with this many times the points of the largest run gets a warning.
const LONG_REACH: f64 = 1000.0;

/// A wider margin than this gets advice on how to narrow it.
const WIDE_MARGIN: f64 = 0.12;

/// A further run tells something new if its points differ from each other run's by this factor.
const TELLING_FACTOR: f64 = 1.3;

pub(crate) struct Evidence {
    /// The grid that the runs were of, for any N.
    pub(super) model: Model,
    /// In increasing order.
    pub(super) runs: Vec<Run>,
    /// What is odd about the runs, whatever the answer is for.
    pub(super) warnings: Warnings,
    /// One for each kind of limit that the budget has and the runs tell of. The first is for
    /// resident memory.
    pub(super) estimates: Vec<Estimate>,
    /// The command, if fftfit has made the runs itself.
    pub(super) command: Option<String>,
}

impl Evidence {
    /// What past `runs` of the grids of `model` show. They are in increasing order. The error says why they
    /// are no ground for a plan.
    pub(super) fn of_past_runs(runs: Vec<Run>, model: &Model) -> Result<Self, String> {
        if runs.iter().all(|run| run.shows == Shows::Killed) {
            return Err(slips::only_killed(&runs[runs.len() - 1]));
        }
        let mut evidence =
            Self::new(runs, model, |runs| Ok(vec![Step::of(runs, model, USUAL_TOLERANCE, true)?]))?;
        let overhead = evidence.resident().steps[0].likeliest().least_overhead();
        evidence.warnings.extend(slips::figure_of_a_node(&evidence.runs, model, overhead));
        let jobs: Vec<_> = evidence.runs.iter().filter_map(|run| run.job.as_ref()).collect();
        evidence.warnings.extend(crate::cluster::accounting::warnings_of(&jobs));
        Ok(evidence)
    }

    /// What any `runs` show, if `steps_of` gives the steps that explain them.
    pub(super) fn new(
        runs: Vec<Run>,
        model: &Model,
        steps_of: impl FnOnce(&[Run]) -> Result<Vec<Step>, String>,
    ) -> Result<Self, String> {
        let slip = slips::less_than_an_array(&runs, model)?;
        // If the figures are odd in another way too, that slip is still the likeliest cause.
        let steps =
            steps_of(&runs).map_err(|reason| slip.as_ref().map_or(reason, ToString::to_string))?;
        let unusual = steps[0].explanation.warning.clone();
        let (estimate, kills) = Estimate::new(steps, &runs, model);
        let warnings = Warnings::default().and(slip).and(unusual).and(kills);
        Ok(Self { model: model.clone(), runs, warnings, estimates: vec![estimate], command: None })
    }

    pub(super) fn resident(&self) -> &Estimate {
        &self.estimates[0]
    }

    /// The largest run that finished.
    pub(super) fn largest(&self) -> &Run {
        self.runs.iter().rfind(|run| run.shows != Shows::Killed).expect("a run has finished")
    }

    /// The points of `grid`, over those of the largest run.
    pub(super) fn reach(&self, grid: &Grid) -> f64 {
        grid.points().to_f64() / self.largest().grid_in(&self.model).points().to_f64()
    }

    /// All the warnings for an answer on `grid`. Advice on how to get a larger grid is given only if
    /// nothing else is wrong with the runs.
    pub(super) fn warnings_for(&self, grid: &Grid) -> Warnings {
        let mut warnings = self.warnings.clone().and(self.level_at_the_limit(grid));
        let reach = self.reach(grid);
        if warnings.sentences().is_empty() && reach > LONG_REACH {
            warnings.add(RunRisk::LongReach { times: reach.round() as u64 });
        } else if warnings.sentences().is_empty() {
            warnings.extend(self.advice(grid));
        }
        warnings
    }

    fn peaks(&self) -> &[Peak] {
        self.resident().steps[0].likeliest().peaks()
    }

    /// Says so if peaks that are too close for any other test stay level at nearly all of the memory.
    fn level_at_the_limit(&self, grid: &Grid) -> Option<RunRisk> {
        const LEAST_GROWTH: f64 = 1.1;
        const LEVEL: f64 = 1.02;
        const NEARLY_ALL: f64 = 0.7;
        let [first, .., last] = self.peaks() else { return None };
        let are_level = last.share.own_points >= LEAST_GROWTH * first.share.own_points
            && last.bytes() <= LEVEL * first.bytes();
        let on_a_node = last.bytes() * f64::from(grid.ranks_per_node());
        (are_level && on_a_node >= NEARLY_ALL * grid.budget().bytes() as f64)
            .then_some(RunRisk::LevelAtTheLimit)
    }

    /// How to narrow the margin, if that is worth while.
    fn advice(&self, grid: &Grid) -> Option<Advice> {
        let runs = self.peaks().len();
        if runs == 0 {
            return Some(Advice::OnlyGrants);
        }
        // An unproved gather has a row of its own.
        let proved = self.resident().without_an_unproved_gather();
        let margin = proved.as_ref().unwrap_or(self.resident()).margin(grid);
        let percent = (100.0 * margin).round() as u64;
        if self.command.is_some() {
            return (margin > WIDE_MARGIN).then_some(Advice::ScatteredTrials { percent });
        }
        let further =
            (runs < TESTING_RUNS || margin > WIDE_MARGIN).then(|| self.further_run(grid))??;
        Some(Advice::WideMargin { runs, percent, further })
    }

    /// Names a run that would narrow the bounds for `grid`, and that is sure to fit on its nodes.
    fn further_run(&self, grid: &Grid) -> Option<String> {
        let ranks = self.largest().ranks().unwrap_or(1);
        let on_a_node =
            if grid.is_on_gpu() { 1 } else { grid.site().slots.unwrap_or(ranks).min(ranks) };
        let share_at = |n: u64| Share::of_other_ranks(&self.model.at(n), ranks, on_a_node);
        let budget = grid.given_budget();
        let room =
            budget.bytes() as f64 * if budget.is_per_rank() { on_a_node.into() } else { 1.0 };
        let is_safe = |n: u64| {
            let share = share_at(n);
            share.own_points <= grid.rank_points() && self.resident().worst(share).on(share) <= room
        };
        let most_points = share_at(largest_where(u32::MAX.into(), is_safe).max(1)).own_points;
        let is_new = |&points: &f64| {
            let differs =
                |peak: &Peak| (points / peak.share.own_points).ln().abs() > TELLING_FACTOR.ln();
            self.peaks().iter().all(differs)
        };
        // The largest run tells the most.
        let points = [2.0, 4.0, 8.0].map(|parts| most_points / parts).into_iter().find(is_new)?;
        let most = largest_where(u32::MAX.into(), |n| share_at(n).own_points <= points);
        let n = self.model.fast_sides().ok()?.prev_usable(most).ok()??;

        let lengths = self.model.unpadded(n);
        let is_cube = lengths.iter().all(|&length| length == n);
        let shape = if is_cube { String::new() } else { format!(" ({})", grid_name(&lengths)) };
        let place =
            if ranks > 1 { format!(" on {}", counted(ranks, "rank")) } else { String::new() };
        Some(format!("N = {n}{shape}{place}"))
    }
}

impl Model {
    /// These options, for the program that an `estimate` describes.
    pub(super) fn taught(self, estimate: &Estimate) -> Self {
        self.with_estimate(Arc::new(estimate.clone()))
    }
}
