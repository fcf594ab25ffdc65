//! Every program that agrees with some figures, and the worst of them.
//!
//! A program is described by four unknowns. Its fullest rank peaks at
//!
//! ```text
//! overhead + shared × (its own points) + gathered × (all points) + steeper × (its own points) × N
//! ```
//!
//! with none of them below zero. A node holds that for each of its ranks and a job for all of them,
//! but the gathered field only once. A peak gives a least and a most that this sum can be for one run,
//! and a grant that sufficed gives a most.
//!
//! To find the largest need that any such program has on another grid is then a linear
//! program. One run, close runs and rounded digits need no rules of their own: they only leave more
//! bounds standing.

use std::time::Duration;

use microlp::{ComparisonOp, OptimizationDirection, Problem, SolutionStatus, Variable};

use super::peak::Peak;
use crate::{
    calibrate::need::{MIB, Need},
    grid::fixed::Grid,
};

/// One number for each unknown, in the order of the formula.
type Unknowns = [f64; 4];

const OVERHEAD: usize = 0;

/// Runs often leave the overhead open: one run may be all overhead, or have none. That matters only
/// where a rank is to hold less of a grid than in any run, and then no grid would be sure to fit. So
/// the overhead is assumed to pass its best guess by at most this share of the smallest peak.
const LEEWAY_SHARE: f64 = 1.0 / 8.0;

/// That leeway is never less than this, which is more than Python takes with NumPy and MPI.
const LEAST_LEEWAY_BYTES: f64 = 320.0 * MIB;

/// Nor is it more than this, or one very large run would leave no room for any grid on a laptop.
const MOST_LEEWAY_BYTES: f64 = 1024.0 * MIB;

/// A scaled coefficient below this is taken for zero, since it would only upset the solver.
const NEGLIGIBLE: f64 = 1e-8;

/// The solver takes microseconds. This only makes sure that it ends.
const TIME_LIMIT: Duration = Duration::from_secs(1);

/// Which programs are considered, and how closely they must agree with the figures.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Assumptions {
    /// The share by which a figure may be off.
    pub(crate) tolerance: f64,
    /// How many axes of the grid grow with N.
    pub(crate) dims: usize,
    /// Whether one rank may gather a field. Runs on one count of ranks cannot tell.
    pub(crate) may_gather: bool,
    /// Whether the bytes a point may rise with N.
    pub(crate) may_steepen: bool,
    /// How many of the smallest runs peaked at their start. Their figures only bound the arrays.
    pub(crate) plateau_runs: usize,
}

/// The programs that agree with some peaks. There is at least one.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Programs {
    /// In increasing order of their own points.
    peaks: Vec<Peak>,
    /// The grants that sufficed.
    grants: Vec<Peak>,
    assumptions: Assumptions,
    /// The program that comes closest to the figures.
    closest: Unknowns,
    /// No program is taken to have a larger overhead.
    most_overhead: f64,
}

impl Programs {
    /// The programs that agree with `peaks`, or `None` if none does.
    pub(crate) fn agreeing(peaks: &[Peak], assumptions: Assumptions) -> Option<Self> {
        Self::within(peaks, &[], assumptions)
    }

    /// Those that also stay within some `grants`. There must be a peak or a grant.
    pub(crate) fn within(
        peaks: &[Peak],
        grants: &[Peak],
        assumptions: Assumptions,
    ) -> Option<Self> {
        let mut programs = Self {
            peaks: peaks.into(),
            grants: grants.into(),
            assumptions,
            closest: [0.0; 4],
            most_overhead: f64::MAX,
        };
        let steepest = programs.largest([0.0, 1.0, 0.0, 0.0])?;
        programs.closest =
            programs.find_closest().filter(|_| !peaks.is_empty()).unwrap_or(steepest);
        let smallest_figure = peaks.iter().chain(grants).map(Peak::bytes).fold(f64::MAX, f64::min);
        let leeway = (LEEWAY_SHARE * smallest_figure).clamp(LEAST_LEEWAY_BYTES, MOST_LEEWAY_BYTES);
        programs.most_overhead = ((programs.closest[OVERHEAD] + leeway) / MIB).ceil() * MIB;
        Some(programs)
    }

    pub(crate) fn grants(&self) -> &[Peak] {
        &self.grants
    }

    pub(crate) fn most_overhead(&self) -> f64 {
        self.most_overhead
    }

    /// These bounds, with no assumption about the overhead.
    pub(crate) fn with_any_overhead(&self) -> Self {
        Self { most_overhead: f64::MAX, ..self.clone() }
    }

    pub(crate) fn peaks(&self) -> &[Peak] {
        &self.peaks
    }

    pub(crate) fn assumptions(&self) -> Assumptions {
        self.assumptions
    }

    /// What each rank holds at its start, if some runs peaked there, and otherwise 0.
    pub(crate) fn plateau(&self) -> f64 {
        let on_plateau = &self.peaks[..self.assumptions.plateau_runs];
        on_plateau.iter().map(|peak| peak.most(self.assumptions.tolerance)).fold(0.0, f64::max)
    }

    /// The program that needs the most on the fullest node of `grid`.
    pub(crate) fn worst(&self, grid: &Grid) -> Need {
        let ranks = f64::from(grid.ranks_per_node());
        self.worst_for(grid.rank_points(), grid.points().to_f64(), ranks)
    }

    /// The program that needs the most on so many `ranks`, each with `own_points` of `all_points`.
    pub(crate) fn worst_for(&self, own_points: f64, all_points: f64, ranks: f64) -> Need {
        let terms = self.terms(own_points, all_points, ranks);
        // Should the solver fail, every unknown at its ceiling is worse than any program.
        self.need(self.largest(terms).unwrap_or_else(|| self.ceilings()), all_points)
    }

    /// The best guess for a grid of so many points.
    pub(crate) fn expected(&self, all_points: f64) -> Need {
        self.need(self.closest, all_points)
    }

    /// The best guess at the peak of each of so many `ranks`, with `own_points` of `all_points`.
    pub(crate) fn expected_peak(&self, own_points: f64, all_points: f64, ranks: f64) -> f64 {
        let terms = self.terms(own_points, all_points, ranks);
        let on_line = terms.iter().zip(self.closest).map(|(term, unknown)| term * unknown).sum();
        let on_plateau = &self.peaks[..self.assumptions.plateau_runs];
        on_plateau.first().map_or(on_line, |first| first.bytes().max(on_line))
    }

    /// What each unknown is multiplied by, for each of so many `ranks` with the gathering one among them.
    /// The assumptions rule an unknown out by a 0.
    fn terms(&self, own_points: f64, all_points: f64, ranks: f64) -> Unknowns {
        let Assumptions { may_gather, may_steepen, .. } = self.assumptions;
        [
            1.0,
            own_points,
            if may_gather { all_points / ranks } else { 0.0 },
            if may_steepen { own_points * self.side(all_points) } else { 0.0 },
        ]
    }

    fn side(&self, all_points: f64) -> f64 {
        all_points.powf(1.0 / self.assumptions.dims as f64)
    }

    fn need(&self, [overhead, shared, gathered, steeper]: Unknowns, all_points: f64) -> Need {
        let per_point = shared + steeper * self.side(all_points);
        Need { per_point, root_per_point: gathered, overhead }
    }

    /// The most that each unknown could be if the others were 0. The solver's variables are shares
    /// of these, so that all lie between 0 and 1.
    fn ceilings(&self) -> Unknowns {
        let mut ceilings = [self.most_overhead, f64::MAX, f64::MAX, f64::MAX];
        for peak in self.peaks.iter().chain(&self.grants) {
            let most = peak.most(self.assumptions.tolerance);
            let terms = self.terms(peak.least_own_points, peak.all_points, peak.sharing);
            for (ceiling, term) in ceilings.iter_mut().zip(terms) {
                *ceiling = if term > 0.0 { ceiling.min(most / term) } else { 0.0 };
            }
        }
        ceilings
    }

    /// The program with the largest sum of `weights` times its unknowns.
    fn largest(&self, weights: Unknowns) -> Option<Unknowns> {
        let ceilings = self.ceilings();
        let gains: Unknowns = std::array::from_fn(|index| weights[index] * ceilings[index]);
        let largest_gain = gains.into_iter().fold(f64::MIN_POSITIVE, f64::max);
        let (problem, shares) = self.problem(gains.map(|gain| gain / largest_gain));
        self.solve(problem, shares)
    }

    /// The program whose largest miss of a figure is the least. Of several, it has the least overhead.
    fn find_closest(&self) -> Option<Unknowns> {
        const TIE_BREAK: f64 = 1e-5;
        let mut gains = [0.0; 4];
        gains[OVERHEAD] = -TIE_BREAK;
        let (mut problem, shares) = self.problem(gains);
        let miss = problem.add_var(-1.0, (0.0, f64::INFINITY));
        for peak in &self.peaks[self.assumptions.plateau_runs..] {
            let sum = self.sum_over_figure(peak, peak.least_own_points, shares);
            problem.add_constraint([&sum[..], &[(miss, -1.0)]].concat(), ComparisonOp::Le, 1.0);
            problem.add_constraint([&sum[..], &[(miss, 1.0)]].concat(), ComparisonOp::Ge, 1.0);
        }
        self.solve(problem, shares)
    }

    /// The linear program whose solutions are the programs, and its variables.
    fn problem(&self, gains: Unknowns) -> (Problem, [Variable; 4]) {
        let Assumptions { tolerance, plateau_runs, .. } = self.assumptions;
        let mut problem = Problem::new(OptimizationDirection::Maximize);
        problem.set_time_limit(TIME_LIMIT);
        let shares = gains.map(|gain| problem.add_var(gain, (0.0, 1.0)));
        for peak in self.peaks.iter().chain(&self.grants) {
            let sum = self.sum_over_figure(peak, peak.least_own_points, shares);
            problem.add_constraint(&sum, ComparisonOp::Le, peak.most(tolerance) / peak.bytes());
        }
        for peak in &self.peaks[plateau_runs..] {
            let sum = self.sum_over_figure(peak, peak.own_points, shares);
            problem.add_constraint(&sum, ComparisonOp::Ge, peak.least(tolerance) / peak.bytes());
        }
        (problem, shares)
    }

    /// A program's peak for one run, over that run's figure.
    fn sum_over_figure(
        &self,
        peak: &Peak,
        own_points: f64,
        shares: [Variable; 4],
    ) -> Vec<(Variable, f64)> {
        let terms = self.terms(own_points, peak.all_points, peak.sharing);
        let ceilings = self.ceilings();
        let sum = (0..4).map(|i| (shares[i], terms[i] * ceilings[i] / peak.bytes()));
        sum.filter(|&(_, coefficient)| coefficient > NEGLIGIBLE).collect()
    }

    fn solve(&self, problem: Problem, shares: [Variable; 4]) -> Option<Unknowns> {
        let solution = problem.solve().ok()?.into_solution().ok()?;
        let ceilings = self.ceilings();
        let unknown = |index: usize| solution.var_value(shares[index]).max(0.0) * ceilings[index];
        (solution.status() == SolutionStatus::Optimal).then(|| std::array::from_fn(unknown))
    }
}
