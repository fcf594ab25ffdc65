//! The largest memory use that is consistent with some runs, by linear programming.
//!
//! # The idea
//!
//! Say that a program peaked at 1 GiB on a grid, and at 7 GiB on one with 8 times the points. The line through
//! those has an overhead of 1/7 GiB. But each peak may be 3.5% off, so a line with less overhead and a steeper
//! slope fits too. For a larger grid, that steeper line is the one to plan for.
//!
//! # The model
//!
//! The fullest rank peaks at
//!
//! ```text
//! overhead + (arrays + buffers + growth × N) × the rank's points + gathered × the grid's points
//! ```
//!
//! Here `arrays` and `buffers` (for exchanges between ranks) are bytes per point. `growth` lets those rise with the
//! side N, and `gathered` is for one rank that gathers a whole field, as for output.
//!
//! A node uses that sum for each of its ranks, but has the gathered field only once. No coefficient is negative, and
//! each run bounds the sum from below and from above. Maximising the sum for another grid is then a linear program. A
//! single run, close runs and rounded digits need no special cases: they only leave a larger feasible region.
//!
//! # Other numbers of ranks
//!
//! A program's coefficients change with its number of ranks. So the fitted ones are those on a *reference* number,
//! that of the largest parallel run, and two allowances cover other numbers:
//!
//! - LAMMPS uses 173 bytes per point on one rank, 208 on two and 226 on four. See [`PARALLEL_EXTRA`].
//! - A GROMACS rank's overhead grows by some 5 MiB from four ranks to eight. See [`OVERHEAD_PER_DOUBLING`].

use std::time::Duration;

use microlp::{
    ComparisonOp, OptimizationDirection, Problem, SolutionStatus, SolveOptions, Variable,
};

use super::{
    observation::Observation,
    rank_group::{Exchange, RankGroup},
};
use crate::calibrate::need::{MIB, Need};

/// A rank's overhead may change by this many bytes each time that the number of ranks doubles.
const OVERHEAD_PER_DOUBLING: f64 = 4.0 * MIB;

/// Several ranks may use this fraction more per point than one does, for halos and exchange buffers. If the FFT
/// library's buffers are larger, they count in its place.
///
/// Each of P ranks exchanges the fraction 1 - 1/P of its data. So from P ranks to Q, the bytes per point may grow by
/// this times (1/P - 1/Q). That is 9% from 2 ranks to 4, and 1% from 32 to 1024.
pub(crate) const PARALLEL_EXTRA: f64 = 0.35;

/// One number for each term of the model.
type Coefficients = [f64; 6];

const OVERHEAD: usize = 0;
const ARRAYS: usize = 1;
/// The bytes per point that several ranks need, and a single process does not.
const BUFFERS: usize = 2;
/// The further bytes per point that pencils need, and slabs do not.
const PENCIL_BUFFERS: usize = 3;
const GATHERED: usize = 4;
const GROWTH: usize = 5;

/// A run's peak may be all overhead, but the overhead is taken to exceed the best fit's by at most this.
/// Otherwise one very large run would leave no room for any grid on a smaller machine.
const MOST_UNSEEN_OVERHEAD: f64 = 4096.0 * MIB;

/// A scaled term below this is dropped, since it would make the solver ill-conditioned.
const NEGLIGIBLE: f64 = 1e-8;

/// The solver takes microseconds. This only makes sure that it ends.
const TIME_LIMIT: Duration = Duration::from_secs(1);

/// Which terms the model has, and how closely it must match the peaks.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Assumptions {
    /// The relative error allowed in each peak.
    pub(crate) tolerance: f64,
    /// How many axes of the grid grow with N.
    pub(crate) dims: usize,
    /// The overhead of a process in bytes, if the user has stated it.
    pub(crate) overhead: Option<f64>,
    /// The bytes per point of the FFT library's buffers.
    pub(crate) buffers: f64,
    /// The part of `buffers` that a pencil decomposition needs, and slabs do not.
    pub(crate) pencil_buffers: f64,
    /// [`PARALLEL_EXTRA`], or 0 if the user has counted the buffers.
    pub(crate) parallel_extra: f64,
    /// The least and the most bytes per point that one rank gathers.
    pub(crate) gathered: [f64; 2],
    /// Whether the bytes per point may rise with N.
    pub(crate) may_steepen: bool,
    /// How many of the smallest runs peaked during start-up. They bound the model only from above.
    pub(crate) start_up_runs: usize,
}

/// All the coefficients that are consistent with some runs.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Fit {
    /// In increasing order of points per rank.
    peaks: Vec<Observation>,
    /// The memory limits within which runs finished.
    limits: Vec<Observation>,
    pub(crate) assumptions: Assumptions,
    /// The number of ranks that the coefficients are for.
    reference_ranks: u32,
    /// The most that each coefficient could be if the others were 0. The solver's variables are fractions of
    /// these, so that all lie between 0 and 1.
    ceilings: Coefficients,
    /// The coefficients that come closest to the peaks.
    best: Coefficients,
}

impl Fit {
    /// The least tolerance at which the model matches all the `peaks`, if one up to 100% does.
    pub(crate) fn least_tolerance(peaks: &[Observation], assumptions: Assumptions) -> Option<f64> {
        let loose = Self::unsolved(peaks, &[], Assumptions { tolerance: 1.0, ..assumptions });
        let (mut problem, variables) = loose.problem([0.0; 6])?;
        let tolerance = problem.add_var(-1.0, (0.0, 1.0));
        for (index, peak) in peaks.iter().enumerate() {
            let mut sum = loose.scaled_sum(peak.lightest_group(), peak, variables);
            sum.push((tolerance, -peak.most(0.0) / peak.bytes()));
            problem.add_constraint(sum, ComparisonOp::Le, loose.most(peak, 0.0) / peak.bytes());
            if index >= assumptions.start_up_runs {
                let mut sum = loose.scaled_sum(peak.group, peak, variables);
                sum.push((tolerance, peak.least(0.0) / peak.bytes()));
                problem.add_constraint(
                    sum,
                    ComparisonOp::Ge,
                    loose.least(peak, 0.0) / peak.bytes(),
                );
            }
        }
        Some(solved(problem, [tolerance])?[0])
    }

    /// Fits the `peaks` while staying within the `limits`, or returns `None` if no coefficients do that. There
    /// must be a peak or a limit.
    pub(crate) fn new(
        peaks: &[Observation],
        limits: &[Observation],
        assumptions: Assumptions,
    ) -> Option<Self> {
        let mut fit = Self::unsolved(peaks, limits, assumptions);
        let steepest = fit.maximise([0.0, 1.0, 0.0, 0.0, 0.0, 0.0])?;
        fit.best = fit.minimax().filter(|_| !peaks.is_empty()).unwrap_or(steepest);
        let most_overhead = fit.best[OVERHEAD] + MOST_UNSEEN_OVERHEAD;
        fit.ceilings[OVERHEAD] = fit.ceilings[OVERHEAD].min(most_overhead);
        Some(fit)
    }

    /// A fit with its `ceilings` and its `reference_ranks`, but with no `best` coefficients yet.
    fn unsolved(peaks: &[Observation], limits: &[Observation], assumptions: Assumptions) -> Self {
        let groups = if peaks.is_empty() { limits } else { peaks }.iter().map(|run| run.group);
        let largest = groups
            .max_by_key(|group| (group.job_ranks > 1, group.grid_points as u128, group.job_ranks));
        let mut fit = Self {
            peaks: peaks.into(),
            limits: limits.into(),
            assumptions,
            reference_ranks: largest.map_or(1, |group| group.job_ranks),
            ceilings: [f64::MAX; 6],
            best: [0.0; 6],
        };
        let mut ceilings = fit.ceilings;
        ceilings[OVERHEAD] = assumptions.overhead.unwrap_or(f64::MAX);
        ceilings[PENCIL_BUFFERS] = assumptions.pencil_buffers;
        ceilings[GATHERED] = assumptions.gathered[1];
        if !assumptions.may_steepen {
            ceilings[GROWTH] = 0.0;
        }
        for run in peaks.iter().chain(limits) {
            let most = fit.most(run, assumptions.tolerance);
            for (ceiling, term) in
                ceilings.iter_mut().zip(terms(run.lightest_group(), assumptions.dims))
            {
                *ceiling = ceiling.min(most / term);
            }
        }
        let most_buffers = assumptions.buffers.max(assumptions.parallel_extra * ceilings[ARRAYS]);
        ceilings[BUFFERS] = ceilings[BUFFERS].min(most_buffers);
        fit.ceilings = ceilings;
        fit
    }

    pub(crate) fn peaks(&self) -> &[Observation] {
        &self.peaks
    }

    pub(crate) fn reference_ranks(&self) -> u32 {
        self.reference_ranks
    }

    pub(crate) fn gathers(&self) -> bool {
        self.assumptions.gathered[0] > 0.0
    }

    /// The most that a rank uses during start-up, if some runs peaked there, and otherwise 0.
    pub(crate) fn start_up_bytes(&self) -> f64 {
        let at_start_up = &self.peaks[..self.assumptions.start_up_runs];
        at_start_up.iter().map(|peak| peak.most(self.assumptions.tolerance)).fold(0.0, f64::max)
    }

    /// The smallest overhead that is consistent with the runs.
    pub(crate) fn least_overhead(&self) -> f64 {
        self.maximise([-1.0, 0.0, 0.0, 0.0, 0.0, 0.0]).map_or(0.0, |least| least[OVERHEAD])
    }

    /// The largest need of `group` that is consistent with the runs.
    pub(crate) fn worst(&self, group: RankGroup) -> Need {
        // Should the solver fail, the ceilings are worse than any solution.
        let worst = self.maximise(terms(group, self.assumptions.dims)).unwrap_or(self.ceilings);
        let mut need = self.need(worst, group);
        need.overhead += self.overhead_change(group);
        // If all runs had one rank, the coefficient BUFFERS already includes `PARALLEL_EXTRA`.
        if self.reference_ranks > 1 {
            need.per_point *= 1.0 + self.extra_per_point(group);
        }
        need
    }

    /// The need of `group` by the best fit.
    pub(crate) fn expected(&self, group: RankGroup) -> Need {
        self.need(self.best, group)
    }

    fn need(&self, coefficients: Coefficients, group: RankGroup) -> Need {
        let terms = terms(group, self.assumptions.dims);
        let growing =
            [ARRAYS, BUFFERS, PENCIL_BUFFERS, GROWTH].map(|term| coefficients[term] * terms[term]);
        Need {
            per_point: growing.iter().sum::<f64>() / group.rank_points,
            root_per_point: coefficients[GATHERED],
            overhead: coefficients[OVERHEAD],
        }
    }

    /// The fraction by which the bytes per point of `group` may exceed those on the reference number of ranks.
    pub(crate) fn extra_per_point(&self, group: RankGroup) -> f64 {
        let newly_exchanged = match (self.reference_ranks, group.job_ranks) {
            (1, 2..) => 1.0,
            (from, to) => (1.0 / f64::from(from) - 1.0 / f64::from(to)).max(0.0),
        };
        self.assumptions.parallel_extra * newly_exchanged
    }

    /// The most by which the overhead of `group` may differ from that on the reference number of ranks. A stated
    /// overhead is exact.
    fn overhead_change(&self, group: RankGroup) -> f64 {
        if self.assumptions.overhead.is_some() {
            return 0.0;
        }
        OVERHEAD_PER_DOUBLING
            * (f64::from(group.job_ranks) / f64::from(self.reference_ranks)).log2().abs()
    }

    /// The upper bound that a `run` puts on the model's sum, in bytes per rank.
    fn most(&self, run: &Observation, tolerance: f64) -> f64 {
        run.most(tolerance) + self.overhead_change(run.group)
    }

    /// The lower bound that a `peak` puts on it.
    fn least(&self, peak: &Observation, tolerance: f64) -> f64 {
        peak.least(tolerance) - self.overhead_change(peak.group)
    }

    /// The feasible coefficients with the largest sum, when each is multiplied by its weight.
    fn maximise(&self, weights: Coefficients) -> Option<Coefficients> {
        let gains: Coefficients = std::array::from_fn(|term| weights[term] * self.ceilings[term]);
        let largest_gain = gains.into_iter().map(f64::abs).fold(f64::MIN_POSITIVE, f64::max);
        let (problem, variables) = self.problem(gains.map(|gain| gain / largest_gain))?;
        self.solve(problem, variables)
    }

    /// The coefficients whose largest relative residual is least. Ties go to those with the most in `ARRAYS`.
    fn minimax(&self) -> Option<Coefficients> {
        const TIE_BREAK: f64 = 1e-5;
        let mut gains = [-TIE_BREAK; 6];
        gains[ARRAYS] = 0.0;
        let (mut problem, variables) = self.problem(gains)?;
        let residual = problem.add_var(-1.0, (0.0, f64::INFINITY));
        for peak in &self.peaks[self.assumptions.start_up_runs..] {
            let sum = self.scaled_sum(peak.lightest_group(), peak, variables);
            problem.add_constraint([&sum[..], &[(residual, -1.0)]].concat(), ComparisonOp::Le, 1.0);
            problem.add_constraint([&sum[..], &[(residual, 1.0)]].concat(), ComparisonOp::Ge, 1.0);
        }
        self.solve(problem, variables)
    }

    /// The linear program with the objective `gains`, and its variables.
    fn problem(&self, gains: Coefficients) -> Option<(Problem, [Variable; 6])> {
        let Assumptions { tolerance, start_up_runs, overhead, gathered, .. } = self.assumptions;
        let mut floors = [0.0; 6];
        floors[OVERHEAD] = overhead.unwrap_or(0.0);
        floors[GATHERED] = gathered[0];
        if floors.iter().zip(self.ceilings).any(|(&floor, ceiling)| floor > ceiling) {
            return None;
        }
        let mut problem = Problem::new(OptimizationDirection::Maximize);
        let variables = std::array::from_fn(|term| {
            let least = floors[term] / self.ceilings[term].max(f64::MIN_POSITIVE);
            problem.add_var(gains[term], (least, 1.0))
        });
        // BUFFERS + PENCIL_BUFFERS is at most max(buffers, parallel_extra × ARRAYS). That is not linear, so the
        // bound is its chord from ARRAYS = 0 to the ceiling.
        let Assumptions { buffers, parallel_extra, .. } = self.assumptions;
        let slope = (parallel_extra - buffers / self.ceilings[ARRAYS]).max(0.0);
        let scale = (buffers + self.ceilings[BUFFERS]).max(f64::MIN_POSITIVE);
        let excess = [(BUFFERS, 1.0), (PENCIL_BUFFERS, 1.0), (ARRAYS, -slope)]
            .map(|(term, factor)| (variables[term], factor * self.ceilings[term] / scale));
        problem.add_constraint(excess, ComparisonOp::Le, buffers / scale);

        for run in self.peaks.iter().chain(&self.limits) {
            let sum = self.scaled_sum(run.lightest_group(), run, variables);
            problem.add_constraint(&sum, ComparisonOp::Le, self.most(run, tolerance) / run.bytes());
        }
        for peak in &self.peaks[start_up_runs..] {
            let sum = self.scaled_sum(peak.group, peak, variables);
            problem.add_constraint(
                &sum,
                ComparisonOp::Ge,
                self.least(peak, tolerance) / peak.bytes(),
            );
        }
        Some((problem, variables))
    }

    /// The model's sum for a rank of `group`, divided by the figure of `run` so that it is near 1.
    fn scaled_sum(
        &self,
        group: RankGroup,
        run: &Observation,
        variables: [Variable; 6],
    ) -> Vec<(Variable, f64)> {
        let terms = terms(group, self.assumptions.dims);
        let sum =
            (0..6).map(|term| (variables[term], terms[term] * self.ceilings[term] / run.bytes()));
        sum.filter(|&(_, factor)| factor > NEGLIGIBLE).collect()
    }

    fn solve(&self, problem: Problem, variables: [Variable; 6]) -> Option<Coefficients> {
        let values = solved(problem, variables)?;
        Some(std::array::from_fn(|term| values[term] * self.ceilings[term]))
    }
}

/// What each coefficient is multiplied by, for each rank of `group`.
fn terms(group: RankGroup, dims: usize) -> Coefficients {
    let from =
        |exchange: Exchange| if group.exchange >= exchange { group.rank_points } else { 0.0 };
    let side = group.grid_points.powf(1.0 / dims as f64);
    let mut terms = [0.0; 6];
    terms[OVERHEAD] = 1.0;
    terms[ARRAYS] = group.rank_points;
    terms[BUFFERS] = from(Exchange::Slabs);
    terms[PENCIL_BUFFERS] = from(Exchange::Pencils);
    terms[GATHERED] = group.gathered_points();
    terms[GROWTH] = group.rank_points * side;
    terms
}

/// The values of some `variables` in the solution of a `problem`, if it has one.
fn solved<const N: usize>(problem: Problem, variables: [Variable; N]) -> Option<[f64; N]> {
    let mut options = SolveOptions::default();
    options.time_limit = Some(TIME_LIMIT);
    // Presolving so small a problem takes longer than solving it.
    options.presolve = false;
    let solution = problem.solve_with(options).ok()?.into_solution().ok()?;
    let values = variables.map(|variable| solution.var_value(variable).max(0.0));
    (solution.status() == SolutionStatus::Optimal).then_some(values)
}
