//! What a program holds, by the bounds that its figures give.

use std::sync::Arc;

use super::{
    explanation::Explanation,
    figures,
    kills::Worst,
    linear::Programs,
    peak::Peak,
    run::{Run, Shows},
};
use crate::{
    calibrate::{
        audit::Audit,
        estimate::{Curve, Estimate, WIDE_MARGIN},
        evidence::{Evidence, Origin},
        need::{MIB, Need, TESTING_RUNS},
    },
    grid::{fixed::Grid, model::Model},
    text::{counted, grid_name},
    warning::{Advice, RunRisk, Warnings},
    wide::largest_where,
};

/// A further run tells something new if its points differ from each other run's by this factor.
const TELLING_FACTOR: f64 = 1.3;

/// The assumption about the overhead is named if the need would be this many times larger without it.
const NOTABLE_FACTOR: f64 = 1.001;

/// One process is unlikely to hold so many bytes whatever its grid.
const UNLIKELY_OVERHEAD: f64 = 2048.0 * MIB;

/// What `runs` show whose peaks were typed or printed. They are in increasing order, and are of the
/// grids of `model`. The error says why they are no ground for a plan.
pub(crate) fn evidence<'a>(
    model: &'a Model,
    runs: Vec<Run>,
    origin: Origin<'a>,
) -> Result<Evidence<'a>, String> {
    let Some(largest) = runs.iter().rfind(|run| run.shows != Shows::Killed).cloned() else {
        return Err("a run that was killed or failed shows only that the program needs more, and cannot size \
             a job alone; add one that finished".into());
    };
    let Explanation { programs, warning } = figures::explanation(model, &runs)?;
    let grants_deny_the_peaks = matches!(warning, Some(RunRisk::GrantBelowPeaks));
    let mut warnings = Warnings::default().and(warning);
    let mut missed = Need::default();
    for run in runs.iter().filter(|run| run.shows == Shows::Killed) {
        let killed = Peak::of(run, &run.grid_in(model));
        let worst = Worst::on(&programs, &killed);
        missed = missed.at_least(worst.missed(&killed));
        warnings.extend((!worst.explains(&killed)).then(|| RunRisk::UnexplainedKill {
            run: run.name(),
            expected: (worst.total * killed.sharing) as u64,
            reached: run.peak_bytes(),
        }));
    }
    let overhead = programs.expected(1.0).overhead;
    let are_of_ranks = runs
        .iter()
        .all(|run| run.whose.is_of_a_rank() && run.ranks() > Some(1) && run.job.is_none());
    if overhead >= UNLIKELY_OVERHEAD
        && are_of_ranks
        && matches!(origin, Origin::Past)
        && !model.is_on_gpu()
    {
        warnings.add(RunRisk::OverheadOfANode { overhead: overhead as u64 });
    }
    let jobs: Vec<_> = runs.iter().filter_map(|run| run.job.as_ref()).collect();
    warnings.extend(crate::accounting::risks_of(&jobs));
    let assumptions = programs.assumptions();
    let may_follow_all_points = assumptions.may_gather || assumptions.may_steepen;
    let audit = Audit {
        figures: runs.iter().map(|run| Peak::of(run, &run.grid_in(model))).collect(),
        may_follow_all_points,
        doubts_grants: missed != Need::default()
            || (grants_deny_the_peaks && may_follow_all_points),
    };
    Ok(Evidence {
        model,
        audit: audit.clone(),
        ranks: largest.ranks().unwrap_or(1),
        runs,
        warnings,
        estimates: vec![Arc::new(FromFigures {
            programs,
            missed,
            audit,
            model: model.clone(),
            largest,
        })],
        origin,
    })
}

struct FromFigures {
    programs: Programs,
    /// What the programs lack to explain the runs that were killed.
    missed: Need,
    audit: Audit,
    /// The grid that the runs were of, for any N.
    model: Model,
    /// Of the runs that finished.
    largest: Run,
}

impl Estimate for FromFigures {
    fn expected(&self, grid: &Grid) -> Need {
        self.audit.applied_to_a_guess(self.programs.expected(grid.points().to_f64()), grid)
    }

    fn safe(&self, grid: &Grid) -> Need {
        self.worst_within(&self.programs, grid)
    }

    fn margin(&self, grid: &Grid) -> f64 {
        (self.safe(grid).on_node(grid) / self.expected(grid).on_node(grid) - 1.0).max(0.0)
    }

    fn expected_peak(&self, run: &Run, grid: &Grid) -> u64 {
        let peak = Peak::of(run, grid);
        let on_a_rank =
            self.programs.expected_peak(peak.least_own_points, peak.all_points, peak.sharing);
        let guess = (peak.sharing * on_a_rank).round() as u64;
        if run.shows == Shows::Killed { guess.max(run.peak_bytes()) } else { guess }
    }

    fn assumed_overhead(&self, grid: &Grid) -> Option<u64> {
        let unassumed = self.worst_within(&self.programs.with_any_overhead(), grid).on_node(grid);
        let matters = unassumed > NOTABLE_FACTOR * self.safe(grid).on_node(grid);
        matters.then(|| self.programs.most_overhead() as u64)
    }

    fn risks(&self, grid: &Grid) -> Vec<RunRisk> {
        self.unseen_gather(grid).into_iter().chain(self.level_at_the_limit(grid)).collect()
    }

    fn advice(&self, grid: &Grid) -> Option<Advice> {
        let runs = self.programs.peaks().len();
        if runs == 0 {
            return Some(Advice::OnlyGrants);
        }
        let margin = self.margin(grid);
        (runs < TESTING_RUNS || margin > WIDE_MARGIN).then(|| Advice::WideMargin {
            runs,
            percent: (100.0 * margin).round() as u64,
            further: self.further_run(grid.rank_points()),
        })
    }

    fn curve(&self, grid: &Grid) -> Curve {
        let figures = self.programs.peaks().iter().chain(self.programs.grants());
        let runs = figures.map(|peak| (peak.own_points, peak.bytes())).collect();
        let bytes_at = |points: f64| {
            // A node's ranks share its budget, so each is shown with its part of a gathered field.
            let all_points = points * f64::from(grid.ranks_on_nodes().map_or(1, |all| all.ranks));
            self.programs.expected_peak(points, all_points, grid.ranks_per_node().into())
        };
        Curve { is_of_one_rank: true, ..Curve::new(runs, grid.rank_points(), bytes_at) }
    }
}

impl FromFigures {
    fn worst_within(&self, programs: &Programs, grid: &Grid) -> Need {
        programs.worst(grid).plus(self.missed).above(programs.plateau(), grid)
    }

    /// Says so if peaks that are too close for any other test stay level at nearly all of the memory.
    fn level_at_the_limit(&self, grid: &Grid) -> Option<RunRisk> {
        const LEAST_GROWTH: f64 = 1.1;
        const LEVEL: f64 = 1.02;
        const NEARLY_ALL: f64 = 0.7;
        let [first, .., last] = self.programs.peaks() else { return None };
        let are_level = last.own_points >= LEAST_GROWTH * first.own_points
            && last.bytes() <= LEVEL * first.bytes();
        let on_a_node = last.bytes() * f64::from(grid.ranks_per_node());
        (are_level && on_a_node >= NEARLY_ALL * grid.budget().bytes() as f64)
            .then_some(RunRisk::LevelAtTheLimit)
    }

    /// Names the run that would show whether one rank gathers a field, if `grid` depends on that.
    fn unseen_gather(&self, grid: &Grid) -> Option<RunRisk> {
        let ranks = self.largest.ranks().filter(|&ranks| ranks > 1)?;
        let planned = grid.ranks_on_nodes()?.ranks;
        let is_unknown = !self.programs.assumptions().may_gather
            && grid.description().root_bytes_per_point.is_none_or(|bytes| bytes == 0.0);
        (is_unknown && planned > ranks).then(|| RunRisk::UnseenGather {
            ranks,
            shape: self.largest.shape().unwrap_or_default().into(),
            more_ranks: planned.min(ranks.saturating_mul(4)),
        })
    }

    /// Names the run that would narrow the bounds most for a rank with `planned_points`.
    fn further_run(&self, planned_points: f64) -> String {
        let Self { programs, model, largest, .. } = self;
        let ranks = largest.ranks().unwrap_or(1);
        let is_new = |&points: &f64| {
            let differs = |peak: &Peak| (points / peak.own_points).ln().abs() > TELLING_FACTOR.ln();
            programs.peaks().iter().all(differs)
        };
        // The largest run that is safe to make tells the most.
        let shares = [2.0, 4.0, 8.0].map(|parts| planned_points / parts);
        let points = shares.into_iter().find(is_new).unwrap_or(planned_points);
        let most = largest_where(u64::MAX, |n| model.at(n).fullest_of(ranks) <= points);
        let fast = model.fast_sides().and_then(|sides| sides.prev(most)).ok().flatten();
        let place =
            if ranks > 1 { format!(" on {}", counted(ranks, "rank")) } else { String::new() };
        let n = fast.unwrap_or(most).max(2);
        let lengths = model.unpadded(n);
        let is_cube = lengths.iter().all(|&length| length == n);
        let grid = if is_cube { String::new() } else { format!(" ({})", grid_name(&lengths)) };
        format!("N = {n}{grid}{place}")
    }
}
