//! What a program holds, by the bounds that its figures give.

use super::{
    explanation::Explanation,
    figures,
    linear::{Bounds, Peak},
    run::Run,
};
use crate::{
    calibrate::{
        estimate::{Curve, Estimate, WIDE_MARGIN},
        evidence::{Evidence, Origin},
        need::{Need, TESTING_RUNS},
    },
    grid::{fixed::Grid, model::Model},
    text::{counted, grid_name},
    warning::{Advice, Risk, Warnings},
    wide::largest_where,
};

/// A further run tells something new if its points differ from each other run's by this factor.
const TELLING_FACTOR: f64 = 1.3;

/// The assumption about the overhead is named if the need would be this many times larger without it.
const NOTABLE_FACTOR: f64 = 1.001;

/// What `runs` show whose peaks were typed or printed. They are in increasing order, and are of the
/// grids of `model`. The error says why they are no ground for a plan.
pub(crate) fn evidence<'a>(
    model: &'a Model,
    runs: Vec<Run>,
    origin: Origin<'a>,
) -> Result<Evidence<'a>, String> {
    let Explanation { bounds, warning } = figures::explanation(model, &runs)?;
    let largest = runs[runs.len() - 1].clone();
    Ok(Evidence {
        model,
        ranks: largest.ranks().unwrap_or(1),
        runs,
        warnings: Warnings::default().and(warning),
        estimates: vec![Box::new(Bounded { bounds, model, largest })],
        origin,
    })
}

struct Bounded<'a> {
    bounds: Bounds,
    /// The grid that the runs were of, for any N.
    model: &'a Model,
    largest: Run,
}

impl Estimate for Bounded<'_> {
    fn expected(&self, grid: &Grid) -> Need {
        self.bounds.expected(grid.points().to_f64())
    }

    fn safe(&self, grid: &Grid) -> Need {
        self.bounds.worst(grid).above(self.bounds.plateau(), grid)
    }

    fn margin(&self, grid: &Grid) -> f64 {
        self.safe(grid).on_node(grid) / self.expected(grid).on_node(grid) - 1.0
    }

    fn expected_peak(&self, run: &Run, grid: &Grid) -> u64 {
        let own_points = grid.fullest_of(run.ranks().unwrap_or(1));
        self.bounds.expected_peak(own_points, grid.points().to_f64()).round() as u64
    }

    fn assumed_overhead(&self, grid: &Grid) -> Option<u64> {
        let unassumed = self.bounds.with_any_overhead().worst(grid).on_node(grid);
        let matters = unassumed > NOTABLE_FACTOR * self.safe(grid).on_node(grid);
        matters.then(|| self.bounds.most_overhead() as u64)
    }

    fn risks(&self, grid: &Grid) -> Vec<Risk> {
        Vec::from_iter(self.unseen_gather(grid))
    }

    fn advice(&self, grid: &Grid) -> Option<Advice> {
        let runs = self.bounds.peaks().len();
        let margin = self.margin(grid);
        (runs < TESTING_RUNS || margin > WIDE_MARGIN).then(|| Advice::WideMargin {
            runs,
            percent: (100.0 * margin).round() as u64,
            further: self.further_run(grid.rank_points()),
        })
    }

    fn curve(&self, grid: &Grid) -> Curve {
        let runs = self.bounds.peaks().iter().map(|peak| (peak.own_points, peak.bytes())).collect();
        let bytes_at = |points: f64| {
            // A node's ranks share its budget, so each is shown with its part of a gathered field.
            let all_points = points * f64::from(grid.cluster().map_or(1, |all| all.ranks));
            let gathered = self.bounds.expected(all_points).root_per_point * all_points;
            let others_part = 1.0 - 1.0 / f64::from(grid.ranks_per_node());
            self.bounds.expected_peak(points, all_points) - gathered * others_part
        };
        Curve { is_of_one_rank: true, ..Curve::new(runs, grid.rank_points(), bytes_at) }
    }
}

impl Bounded<'_> {
    /// Names the run that would show whether one rank gathers a field, if `grid` depends on that.
    fn unseen_gather(&self, grid: &Grid) -> Option<Risk> {
        let ranks = self.largest.ranks().filter(|&ranks| ranks > 1)?;
        let planned = grid.cluster()?.ranks;
        let is_unknown = !self.bounds.assumptions().may_gather && grid.root_bytes().is_none();
        (is_unknown && planned > ranks).then(|| Risk::UnseenGather {
            ranks,
            shape: self.largest.shape().unwrap_or_default().into(),
            more_ranks: planned.min(ranks.saturating_mul(4)),
        })
    }

    /// Names the run that would narrow the bounds most for a rank with `planned_points`.
    fn further_run(&self, planned_points: f64) -> String {
        let Self { bounds, model, largest } = self;
        let ranks = largest.ranks().unwrap_or(1);
        let is_new = |&points: &f64| {
            let differs = |peak: &Peak| (points / peak.own_points).ln().abs() > TELLING_FACTOR.ln();
            bounds.peaks().iter().all(differs)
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
