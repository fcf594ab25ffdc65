//! Every program that agrees with some figures, and the worst of them.
//!
//! Say that a program peaked at 1 GiB on a grid, and at 7 GiB on one with 8 times the points. It may hold
//! 1/7 GiB on any grid, and the rest in arrays. But each figure may be 3.5% off, so it may also hold a little
//! less on any grid and a little more in arrays. For a larger grid, that second program is the one to plan for.
//!
//! In general, a program is a few unknowns, none of them below zero. Its fullest rank peaks at
//!
//! ```text
//! overhead + (arrays + buffers + growth × N) × its own points + gathered × all points
//! ```
//!
//! A node holds that for each of its ranks and a job for all of them, but the gathered field only once. Each
//! run gives a least and a most for that sum. To find the largest need on another grid is then a *linear
//! program*, which a library solves. One run, close runs and rounded digits need no rules of their own: they
//! only leave more programs standing.

use std::time::Duration;

use microlp::{
    ComparisonOp, OptimizationDirection, Problem, SolutionStatus, SolveOptions, Variable,
};

use super::peak::{Exchange, Peak, Share};
use crate::calibrate::need::{MIB, Need};

/// One number for each unknown.
type Unknowns = [f64; 6];

const OVERHEAD: usize = 0;
const ARRAYS: usize = 1;
/// The buffers that ranks hold, and that a single process does not.
const BUFFERS: usize = 2;
/// The further buffers that pencils take, and that slabs do not.
const PENCIL_BUFFERS: usize = 3;
const GATHERED: usize = 4;
const GROWTH: usize = 5;

/// A run may be all overhead. But a process is taken to pass the best guess by no more than this, or one very
/// large run would leave no room for any grid on a smaller machine.
const MOST_UNSEEN_OVERHEAD: f64 = 4096.0 * MIB;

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
    /// The least and the most that a process holds on any grid.
    pub(crate) overhead: [f64; 2],
    /// The bytes for each point that the library's buffers take, and the part of those that slabs may lack.
    pub(crate) buffers: [f64; 2],
    /// The least and the most that one rank gathers for each point.
    pub(crate) gathered: [f64; 2],
    /// Whether the bytes for each point may rise with N.
    pub(crate) may_steepen: bool,
    /// How many of the smallest runs peaked at their start. Their figures only bound the arrays from above.
    pub(crate) start_up_runs: usize,
}

/// The programs that agree with some figures.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Programs {
    /// In increasing order of their own points.
    peaks: Vec<Peak>,
    /// The grants that sufficed.
    grants: Vec<Peak>,
    pub(crate) assumptions: Assumptions,
    /// The most that each unknown could be if the others were 0. The solver's variables are shares of these,
    /// so that all lie between 0 and 1.
    ceilings: Unknowns,
    /// The program that comes closest to the figures.
    closest: Unknowns,
}

impl Programs {
    /// The least tolerance at which some program agrees with all the `peaks`, if any up to 100% will do.
    pub(crate) fn least_tolerance(peaks: &[Peak], assumptions: Assumptions) -> Option<f64> {
        let loose = Self::unsolved(peaks, &[], Assumptions { tolerance: 1.0, ..assumptions });
        let (mut problem, shares) = loose.problem([0.0; 6])?;
        let tolerance = problem.add_var(-1.0, (0.0, 1.0));
        for (index, peak) in peaks.iter().enumerate() {
            let most = peak.most(0.0) / peak.bytes();
            let sum = loose.sum_over_figure(peak, peak.least_share(), shares);
            problem.add_constraint(
                [&sum[..], &[(tolerance, -most)]].concat(),
                ComparisonOp::Le,
                most,
            );
            if index >= assumptions.start_up_runs {
                let least = peak.least(0.0) / peak.bytes();
                let sum = loose.sum_over_figure(peak, peak.share, shares);
                problem.add_constraint(
                    [&sum[..], &[(tolerance, least)]].concat(),
                    ComparisonOp::Ge,
                    least,
                );
            }
        }
        Some(solved(problem, [tolerance])?[0])
    }

    /// The programs that agree with the `peaks` and stay within the `grants`, or `None` if none does. There
    /// must be a peak or a grant.
    pub(crate) fn agreeing(
        peaks: &[Peak],
        grants: &[Peak],
        assumptions: Assumptions,
    ) -> Option<Self> {
        let mut programs = Self::unsolved(peaks, grants, assumptions);
        let steepest = programs.largest([0.0, 1.0, 0.0, 0.0, 0.0, 0.0])?;
        programs.closest =
            programs.find_closest().filter(|_| !peaks.is_empty()).unwrap_or(steepest);
        let most_overhead = programs.closest[OVERHEAD] + MOST_UNSEEN_OVERHEAD;
        programs.ceilings[OVERHEAD] = programs.ceilings[OVERHEAD].min(most_overhead);
        Some(programs)
    }

    fn unsolved(peaks: &[Peak], grants: &[Peak], assumptions: Assumptions) -> Self {
        let mut ceilings = [f64::MAX; 6];
        ceilings[OVERHEAD] = assumptions.overhead[1];
        [ceilings[BUFFERS], ceilings[PENCIL_BUFFERS]] = assumptions.buffers;
        ceilings[GATHERED] = assumptions.gathered[1];
        if !assumptions.may_steepen {
            ceilings[GROWTH] = 0.0;
        }
        for peak in peaks.iter().chain(grants) {
            for (ceiling, term) in
                ceilings.iter_mut().zip(terms(peak.least_share(), assumptions.dims))
            {
                *ceiling = ceiling.min(peak.most(assumptions.tolerance) / term);
            }
        }
        Self {
            peaks: peaks.into(),
            grants: grants.into(),
            assumptions,
            ceilings,
            closest: [0.0; 6],
        }
    }

    pub(crate) fn peaks(&self) -> &[Peak] {
        &self.peaks
    }

    pub(crate) fn gathers(&self) -> bool {
        self.assumptions.gathered[0] > 0.0
    }

    /// The most that each rank holds at its start, if some runs peaked there, and otherwise 0.
    pub(crate) fn start_up_bytes(&self) -> f64 {
        let at_their_start = &self.peaks[..self.assumptions.start_up_runs];
        at_their_start.iter().map(|peak| peak.most(self.assumptions.tolerance)).fold(0.0, f64::max)
    }

    /// The least that any of the programs holds on any grid.
    pub(crate) fn least_overhead(&self) -> f64 {
        self.largest([-1.0, 0.0, 0.0, 0.0, 0.0, 0.0]).map_or(0.0, |program| program[OVERHEAD])
    }

    /// The program that needs the most on the ranks that have this `share`.
    pub(crate) fn worst(&self, share: Share) -> Need {
        // Should the solver fail, every unknown at its ceiling is worse than any program.
        let worst = self.largest(terms(share, self.assumptions.dims)).unwrap_or(self.ceilings);
        self.need(worst, share)
    }

    /// The best guess on those ranks.
    pub(crate) fn expected(&self, share: Share) -> Need {
        self.need(self.closest, share)
    }

    fn need(&self, program: Unknowns, share: Share) -> Need {
        let terms = terms(share, self.assumptions.dims);
        let growing = [ARRAYS, BUFFERS, PENCIL_BUFFERS, GROWTH]
            .map(|unknown| program[unknown] * terms[unknown]);
        Need {
            per_point: growing.iter().sum::<f64>() / share.own_points,
            root_per_point: program[GATHERED],
            overhead: program[OVERHEAD],
        }
    }

    /// The program with the largest sum of `weights` times its unknowns.
    fn largest(&self, weights: Unknowns) -> Option<Unknowns> {
        let gains: Unknowns =
            std::array::from_fn(|unknown| weights[unknown] * self.ceilings[unknown]);
        let largest_gain = gains.into_iter().map(f64::abs).fold(f64::MIN_POSITIVE, f64::max);
        let (problem, shares) = self.problem(gains.map(|gain| gain / largest_gain))?;
        self.solve(problem, shares)
    }

    /// The program whose largest miss of a figure is the least. Of several, it has the most in its arrays.
    fn find_closest(&self) -> Option<Unknowns> {
        const TIE_BREAK: f64 = 1e-5;
        let mut gains = [-TIE_BREAK; 6];
        gains[ARRAYS] = 0.0;
        let (mut problem, shares) = self.problem(gains)?;
        let miss = problem.add_var(-1.0, (0.0, f64::INFINITY));
        for peak in &self.peaks[self.assumptions.start_up_runs..] {
            let sum = self.sum_over_figure(peak, peak.least_share(), shares);
            problem.add_constraint([&sum[..], &[(miss, -1.0)]].concat(), ComparisonOp::Le, 1.0);
            problem.add_constraint([&sum[..], &[(miss, 1.0)]].concat(), ComparisonOp::Ge, 1.0);
        }
        self.solve(problem, shares)
    }

    /// The linear program whose solutions are the programs, and its variables.
    fn problem(&self, gains: Unknowns) -> Option<(Problem, [Variable; 6])> {
        let Assumptions { tolerance, start_up_runs, overhead, gathered, buffers, .. } =
            self.assumptions;
        let mut floors = [0.0; 6];
        floors[OVERHEAD] = overhead[0];
        floors[GATHERED] = gathered[0];
        if floors.iter().zip(self.ceilings).any(|(&floor, ceiling)| floor > ceiling) {
            return None;
        }
        let mut problem = Problem::new(OptimizationDirection::Maximize);
        let shares = std::array::from_fn(|unknown| {
            let least = floors[unknown] / self.ceilings[unknown].max(f64::MIN_POSITIVE);
            problem.add_var(gains[unknown], (least, 1.0))
        });
        if self.ceilings[PENCIL_BUFFERS] > 0.0 {
            let both =
                [BUFFERS, PENCIL_BUFFERS].map(|unknown| (shares[unknown], self.ceilings[unknown]));
            problem.add_constraint(both, ComparisonOp::Le, buffers[0]);
        }
        for peak in self.peaks.iter().chain(&self.grants) {
            let sum = self.sum_over_figure(peak, peak.least_share(), shares);
            problem.add_constraint(&sum, ComparisonOp::Le, peak.most(tolerance) / peak.bytes());
        }
        for peak in &self.peaks[start_up_runs..] {
            let sum = self.sum_over_figure(peak, peak.share, shares);
            problem.add_constraint(&sum, ComparisonOp::Ge, peak.least(tolerance) / peak.bytes());
        }
        Some((problem, shares))
    }

    /// A program's peak on ranks with this `share`, over the figure of a `peak`.
    fn sum_over_figure(
        &self,
        peak: &Peak,
        share: Share,
        shares: [Variable; 6],
    ) -> Vec<(Variable, f64)> {
        let terms = terms(share, self.assumptions.dims);
        let sum = (0..6).map(|unknown| {
            (shares[unknown], terms[unknown] * self.ceilings[unknown] / peak.bytes())
        });
        sum.filter(|&(_, coefficient)| coefficient > NEGLIGIBLE).collect()
    }

    fn solve(&self, problem: Problem, shares: [Variable; 6]) -> Option<Unknowns> {
        let values = solved(problem, shares)?;
        Some(std::array::from_fn(|unknown| values[unknown] * self.ceilings[unknown]))
    }
}

/// What each unknown is multiplied by, for each of the ranks that have this `share` of a grid.
fn terms(share: Share, dims: usize) -> Unknowns {
    let from = |exchange: Exchange| if share.exchange >= exchange { share.own_points } else { 0.0 };
    let side = share.all_points.powf(1.0 / dims as f64);
    let mut terms = [0.0; 6];
    terms[OVERHEAD] = 1.0;
    terms[ARRAYS] = share.own_points;
    terms[BUFFERS] = from(Exchange::Slabs);
    terms[PENCIL_BUFFERS] = from(Exchange::Pencils);
    terms[GATHERED] = share.gathered_points();
    terms[GROWTH] = share.own_points * side;
    terms
}

/// The values of some `variables` in the solution of a `problem`, if it has one.
fn solved<const N: usize>(problem: Problem, variables: [Variable; N]) -> Option<[f64; N]> {
    let mut options = SolveOptions::default();
    options.time_limit = Some(TIME_LIMIT);
    // To simplify so small a problem takes longer than to solve it.
    options.presolve = false;
    let solution = problem.solve_with(options).ok()?.into_solution().ok()?;
    let values = variables.map(|variable| solution.var_value(variable).max(0.0));
    (solution.status() == SolutionStatus::Optimal).then_some(values)
}
