//! A set of runs, the estimates of memory use that were fitted to them, and the warnings that go with those.
//!
//! Past runs and trials (the runs that fftfit makes itself) both end up here, and every plan, check or request from
//! runs starts here. Some warnings depend on the grid of the answer. For example, runs of 128³ say little about 4096³,
//! which has 32,768 times the points. [`Evidence::warnings_for`] adds those.

use std::sync::Arc;

use super::{
    estimate::{CachedEstimate, Estimate},
    fit::{
        input_errors,
        observation::{Observation, USUAL_TOLERANCE},
        rank_group::RankGroup,
    },
    need::RUNS_TO_TEST_A_LINE,
    run::Run,
    stage::Stage,
    warnings::{Advice, RunRisk},
};
use crate::{
    cluster::accounting::{SerialStep, warnings_of},
    grid::{Grid, model::Model},
    text::{counted, grid_name},
    warning::Warnings,
    wide::largest_where,
};

/// A grid gets a warning if it has more than this many times the points of the largest run.
const FAR_EXTRAPOLATION: f64 = 1000.0;

/// If the worst case (the most memory that agrees with the runs) exceeds the best fit by more than this fraction, the
/// user is told how to narrow the gap.
const WIDE_MARGIN: f64 = 0.12;

/// A suggested run must differ from every existing run by this factor in its points per rank.
const NEW_SIZE_FACTOR: f64 = 1.3;

pub(crate) struct Evidence {
    /// Gives the grid of a run at any N.
    pub(super) model: Model,
    /// In increasing order.
    pub(super) runs: Vec<Run>,
    /// The warnings that do not depend on the grid of the answer.
    pub(super) warnings: Warnings,
    /// The estimate of RSS, and then one for each limit on mapped memory, such as `ulimit -v`, that applies to trials.
    pub(super) estimates: Vec<Estimate>,
    /// The program's command line, if the runs are trials.
    pub(super) command: Option<String>,
}

impl Evidence {
    /// Fits past `runs`, in increasing order, on the grids of `model`. The error says why they cannot support
    /// a plan.
    pub(super) fn of_past_runs(runs: Vec<Run>, model: &Model) -> Result<Self, String> {
        if runs.iter().all(|run| run.bound.is_lower()) {
            return Err(input_errors::only_lower_bounds(&runs));
        }
        let mut evidence = Self::new(runs, model, |runs| {
            let main = Stage::of(runs, model, USUAL_TOLERANCE, true)?;
            let serial_runs: Vec<_> = serial_steps(runs)
                .map(|(run, step)| Run::of_shape(run.shape().unwrap_or_default(), step.peak_bytes))
                .collect();
            Ok([main].into_iter().chain(Stage::serial(&serial_runs, model)).collect())
        })?;
        let overhead = evidence.resident().stages[0].likeliest().least_overhead();
        let Self { runs, warnings, .. } = &mut evidence;
        warnings.extend(input_errors::figure_of_a_node(runs, model, overhead));
        let jobs: Vec<_> = runs.iter().filter_map(|run| run.job.as_ref()).collect();
        warnings.extend(warnings_of(&jobs));
        let largest = serial_steps(runs).map(|(_, step)| step).max_by_key(|step| step.peak_bytes);
        warnings.extend(largest.map(|step| Advice::CountedSerialStep { serial: step.clone() }));
        Ok(evidence)
    }

    /// Fits any `runs`. `fit_stages` divides them into the program's stages, and fits each.
    pub(super) fn new(
        runs: Vec<Run>,
        model: &Model,
        fit_stages: impl FnOnce(&[Run]) -> Result<Vec<Stage>, String>,
    ) -> Result<Self, String> {
        let too_small = input_errors::less_than_an_array(&runs, model)?;
        // If the fit fails too, a peak that is too small is the likeliest cause.
        let stages = fit_stages(&runs)
            .map_err(|reason| too_small.as_ref().map_or(reason, ToString::to_string))?;
        let not_a_line = stages[0].explanation.warning.clone();
        let (estimate, contradictions) = Estimate::new(stages, &runs, model);
        let warnings = Warnings::default().and(too_small).and(not_a_line).and(contradictions);
        Ok(Self { model: model.clone(), runs, warnings, estimates: vec![estimate], command: None })
    }

    /// The estimate of resident memory.
    pub(super) fn resident(&self) -> &Estimate {
        &self.estimates[0]
    }

    /// A one-process Slurm step of past jobs, and the estimate without it. It is `None` unless all the jobs with such a
    /// step had the same grid size, and so cannot show whether the step grows with the grid.
    pub(super) fn without_unproved_serial_step(&self) -> Option<(SerialStep, Estimate)> {
        let (_, step) = serial_steps(&self.runs).last()?;
        let mut without = self.resident().clone();
        let seen = without.stages.pop_if(|stage| stage.is_serial)?.observations;
        seen.iter().all(|run| run.group == seen[0].group).then(|| (step.clone(), without))
    }

    /// The largest run that finished.
    pub(super) fn largest(&self) -> &Run {
        self.runs.iter().rfind(|run| !run.bound.is_lower()).expect("a run has finished")
    }

    /// The ratio of the points of `grid` to those of the largest run.
    pub(super) fn extrapolation(&self, grid: &Grid) -> f64 {
        grid.points().to_f64() / self.largest().grid_in(&self.model).points().to_f64()
    }

    /// All the warnings for an answer on `grid`.
    pub(super) fn warnings_for(&self, grid: &Grid) -> Warnings {
        let times = self.extrapolation(grid);
        let far = (times > FAR_EXTRAPOLATION)
            .then_some(RunRisk::FarExtrapolation { times: times.round() as u64 });
        self.warnings.clone().and(self.capped_peaks(grid)).and(far).and(self.advice(grid))
    }

    /// The peaks of the main stage that were fitted.
    fn peaks(&self) -> &[Observation] {
        self.resident().stages[0].likeliest().peaks()
    }

    /// Warns of peaks that look capped by the machine, such as 239.6G at N = 171 and 239.7G at N = 191 on a
    /// node of 256 GiB. Such runs have probably swapped. Their sizes are too close for the fit to notice.
    fn capped_peaks(&self, grid: &Grid) -> Option<RunRisk> {
        const LEAST_GROWTH_IN_POINTS: f64 = 1.1;
        const MOST_GROWTH_IN_BYTES: f64 = 1.02;
        const LEAST_FRACTION_OF_BUDGET: f64 = 0.7;
        let [first, .., last] = self.peaks() else { return None };
        let are_level = last.group.rank_points >= LEAST_GROWTH_IN_POINTS * first.group.rank_points
            && last.bytes() <= MOST_GROWTH_IN_BYTES * first.bytes();
        let on_a_node = last.bytes() * f64::from(grid.ranks_per_node());
        (are_level && on_a_node >= LEAST_FRACTION_OF_BUDGET * grid.budget().bytes() as f64)
            .then_some(RunRisk::LevelAtTheLimit)
    }

    /// Which runs would bring the worst case on `grid` closer to the best fit, if that is worth while.
    fn advice(&self, grid: &Grid) -> Option<Advice> {
        let runs = self.peaks().len();
        if runs == 0 {
            return Some(Advice::OnlyLimits);
        }
        let fit = self.resident().stages[0].likeliest();
        let node = RankGroup::fullest_node(grid);
        let extra = fit.extra_per_point(node);
        if extra > WIDE_MARGIN {
            let percent = (100.0 * extra).round() as u64;
            return Some(Advice::FewRanks { ranks: fit.reference_ranks(), percent });
        }
        // Leave out the memory for a rank that may gather a whole field, since `UnprovedGather` advises on that.
        let proved = self.resident().without_unproved_gather();
        let estimate = proved.as_ref().unwrap_or(self.resident());
        let percent = (100.0 * estimate.margin(grid)).round() as u64;
        // Judge the gap on the runs' own rank count, since more such runs cannot narrow the allowance for another.
        let on_run_ranks = RankGroup { job_ranks: fit.reference_ranks(), ..node };
        let is_wide = estimate.worst(on_run_ranks).on(node)
            > (1.0 + WIDE_MARGIN) * estimate.expected(grid).on(node);
        if self.command.is_some() {
            return is_wide.then_some(Advice::ScatteredTrials { percent });
        }
        let further = (runs < RUNS_TO_TEST_A_LINE || is_wide).then(|| self.further_run(grid))??;
        Some(Advice::WideMargin { runs, percent, further })
    }

    /// Suggests a run, such as "N = 396 on 32 ranks", that has a new size and is sure to fit on the nodes of `grid`.
    fn further_run(&self, grid: &Grid) -> Option<String> {
        let ranks = self.largest().ranks().unwrap_or(1);
        let on_a_node =
            if grid.is_on_gpu() { 1 } else { grid.site().slots.unwrap_or(ranks).min(ranks) };
        let node_at = |n: u64| RankGroup::in_a_job(&self.model.at(n), ranks, on_a_node);
        let budget = grid.given_budget();
        let node_bytes =
            budget.bytes() as f64 * if budget.is_per_rank() { on_a_node.into() } else { 1.0 };
        let is_safe = |n: u64| {
            let node = node_at(n);
            node.rank_points <= grid.rank_points()
                && self.resident().worst(node).on(node) <= node_bytes
        };
        let most_points = node_at(largest_where(u32::MAX.into(), is_safe).max(1)).rank_points;
        let is_new = |&points: &f64| {
            let differs = |peak: &Observation| {
                (points / peak.group.rank_points).ln().abs() > NEW_SIZE_FACTOR.ln()
            };
            self.peaks().iter().all(differs)
        };
        // A larger run narrows the fit more, so try a half of the safe size first.
        let points = [2.0, 4.0, 8.0].map(|parts| most_points / parts).into_iter().find(is_new)?;
        let most = largest_where(u32::MAX.into(), |n| node_at(n).rank_points <= points);
        let n = self.model.fast_sides().ok()?.prev_usable(most).ok()??;

        let lengths = self.model.unpadded(n);
        let is_cube = lengths.iter().all(|&length| length == n);
        let shape = if is_cube { String::new() } else { format!(" ({})", grid_name(&lengths)) };
        let place =
            if ranks > 1 { format!(" on {}", counted(ranks, "rank")) } else { String::new() };
        Some(format!("N = {n}{shape}{place}"))
    }
}

/// Each of the `runs` whose job had a large serial step, with that step.
fn serial_steps(runs: &[Run]) -> impl Iterator<Item = (&Run, &SerialStep)> {
    runs.iter().filter_map(|run| Some((run, run.job.as_ref()?.serial_step.as_ref()?)))
}

impl Model {
    /// This model, with its memory use taken from `estimate`.
    pub(super) fn estimated_by(self, estimate: &Estimate) -> Self {
        self.with_estimate(Arc::new(CachedEstimate::of(estimate)))
    }
}
