//! Fits the memory use of one stage of a program to its runs, and predicts it for other grids and ranks.
//!
//! Most programs have one stage. But a script may run a solver on many ranks, and then plot on one. Trials (the runs
//! that fftfit makes itself) and the steps in `sacct` tell such stages apart. They run in turn, so the program needs as
//! much memory as its largest stage.

use super::{
    fit::{
        explanation::{Explanation, Gathering, explain},
        linear::{Assumptions, Fit, PARALLEL_EXTRA},
        observation::{Observation, USUAL_TOLERANCE},
        rank_group::RankGroup,
    },
    need::{Need, RUNS_TO_TEST_A_LINE, TRIAL_WINDOW},
    run::{Bound, Run},
};
use crate::{
    cluster::model::SLAB_BUFFERS,
    grid::{cost::CONTEXT_BYTES, model::Model},
};

#[derive(Debug, Clone)]
pub(super) struct Stage {
    pub(super) explanation: Explanation,
    /// One for each run that finished, in increasing order.
    pub(super) observations: Vec<Observation>,
    /// The least that a rank needs on any grid: its peak in the smallest trial. For past runs it is 0, except in a
    /// serial step that follows no line, where it is the highest peak.
    pub(super) least_bytes: f64,
    /// The memory that a node needs only once, such as that of `mpirun`. The observations leave it out.
    pub(super) launcher_bytes: f64,
    /// Whether the stage runs on one rank, however many the other stages have.
    pub(super) is_serial: bool,
}

impl Stage {
    /// Fits `runs` on the grids of `model`, with a relative error of `tolerance` in each peak. With `may_gather`, the
    /// fit may assume that one rank gathers a whole field, as for output. At least one run must have finished. The
    /// error says why the runs cannot support a plan.
    pub(super) fn of(
        runs: &[Run],
        model: &Model,
        tolerance: f64,
        may_gather: bool,
    ) -> Result<Self, String> {
        let observations = sorted_observations(runs, model);
        let (mut peaks, limits): (Vec<_>, Vec<_>) =
            observations.iter().partition(|run| run.bound == Bound::Peak);
        // Sampling may miss the true peak, so the highest of repeated runs counts.
        peaks.dedup_by_key(|peak: &mut Observation| peak.group);

        let mut least_bytes = 0.0;
        if runs[0].origin.is_a_trial() {
            least_bytes = peaks[0].bytes();
            peaks = without_the_smallest(peaks);
        }
        let gathering = match model.description().cluster().root_bytes_per_point {
            // A field is gathered in host memory, and not on a GPU.
            _ if !may_gather || model.is_on_gpu() => Gathering::Never,
            Some(0.0) => Gathering::Never,
            Some(_) => Gathering::IfShown,
            None => Gathering::UnlessRuledOut { array_bytes: model.point_bytes() as f64 },
        };
        let explanation = explain(&peaks, &limits, plain_line(model, tolerance), gathering)?;
        Ok(Self { explanation, observations, least_bytes, launcher_bytes: 0.0, is_serial: false })
    }

    /// Fits the one-process `runs` of a serial step of past jobs. Unlike a solver, it need not grow with the
    /// grid. If no line matches all the runs, the one with the most bytes per point counts alone.
    pub(super) fn serial(runs: &[Run], model: &Model) -> Option<Self> {
        let observations = sorted_observations(runs, model);
        let per_point = |run: &Observation| run.bytes() / run.group.grid_points;
        let highest = observations.iter().map(Observation::bytes).reduce(f64::max)?;
        let steepest = *observations.iter().max_by(|a, b| per_point(a).total_cmp(&per_point(b)))?;
        // A stated overhead is that of the solver's ranks.
        let line = Assumptions { overhead: None, ..plain_line(model, USUAL_TOLERANCE) };
        let (fit, least_bytes) = match Fit::new(&observations, &[], line) {
            Some(fit) => (fit, 0.0),
            None => (Fit::new(&[steepest], &[], line)?, highest),
        };
        let explanation = Explanation { fits: vec![fit], warning: None, contradicted: Vec::new() };
        Some(Self { explanation, observations, least_bytes, launcher_bytes: 0.0, is_serial: true })
    }

    pub(super) fn likeliest(&self) -> &Fit {
        &self.explanation.fits[0]
    }

    /// The most that the stage may need on `group`.
    pub(super) fn worst(&self, group: RankGroup) -> Need {
        let worst_of = |fit: &Fit| {
            let at_start_up = fit.start_up_bytes().max(self.least_bytes);
            self.on_a_node(group, |group| {
                fit.worst(group).at_least_for_each_rank(at_start_up, group)
            })
        };
        Need::largest(self.explanation.fits.iter().map(worst_of), group)
    }

    /// Its need on `group` by the best fit.
    pub(super) fn expected(&self, group: RankGroup) -> Need {
        self.on_a_node(group, |group| self.likeliest().expected(group))
    }

    /// The expected peak of `group` in bytes, which is never below the program's start-up peak.
    pub(super) fn expected_peak(&self, group: RankGroup) -> f64 {
        let fit = self.likeliest();
        let first = fit.peaks().first().filter(|_| fit.assumptions.start_up_runs > 0);
        let at_start_up = first.map_or(self.least_bytes, Observation::bytes);
        self.expected(group).on(group).max(group.ranks * at_start_up)
    }

    /// The stage's need on a `node`, with its launcher. `need_of` gives the need of the stage's own ranks.
    fn on_a_node(&self, node: RankGroup, need_of: impl Fn(RankGroup) -> Need) -> Need {
        if !self.is_serial {
            let need = need_of(node);
            return Need { overhead: need.overhead + self.launcher_bytes / node.ranks, ..need };
        }
        let alone = need_of(node.as_one_process());
        Need {
            per_point: 0.0,
            root_per_point: alone.growth(),
            overhead: alone.overhead / node.ranks,
        }
    }
}

/// The `runs` that finished, in increasing order of points per rank. Of repeated runs, the highest is first.
fn sorted_observations(runs: &[Run], model: &Model) -> Vec<Observation> {
    let finished = runs.iter().filter(|run| !run.bound.is_lower());
    let mut observations: Vec<_> =
        finished.map(|run| Observation::of(run, &run.grid_in(model))).collect();
    let order = |run: &Observation| {
        let RankGroup { rank_points, grid_points, ranks, job_ranks, .. } = run.group;
        (rank_points, grid_points, ranks, job_ranks, -run.bytes())
    };
    observations.sort_by(|a, b| order(a).partial_cmp(&order(b)).expect("all are numbers"));
    observations
}

/// The simplest model: an overhead, and a constant number of bytes per point.
fn plain_line(model: &Model, tolerance: f64) -> Assumptions {
    let described = model.description();
    // GPU frameworks leave the GPU context out of their peaks, while a stated `--overhead` includes it.
    let context = if model.is_on_gpu() { CONTEXT_BYTES } else { 0 };
    // Stated buffers are added to the estimate later, and replace what is assumed here.
    let (buffers, parallel_extra) = match described.cluster().options.buffers {
        Some(_) => (0, 0.0),
        None => (model.usual_buffers(), PARALLEL_EXTRA),
    };
    let in_bytes = |buffers: u32| f64::from(buffers) * model.point_bytes() as f64;
    Assumptions {
        tolerance,
        dims: model.free_axes(),
        overhead: described.overhead.map(|bytes| bytes.saturating_sub(context) as f64),
        buffers: in_bytes(buffers),
        pencil_buffers: in_bytes(buffers.saturating_sub(SLAB_BUFFERS)),
        parallel_extra,
        gathered: [0.0; 2],
        may_steepen: false,
        start_up_runs: 0,
    }
}

/// Drops the trials with less than [`TRIAL_WINDOW`] of the largest one's points, but keeps at least three sizes.
fn without_the_smallest(mut peaks: Vec<Observation>) -> Vec<Observation> {
    let mut sizes: Vec<_> = peaks.iter().map(|peak| peak.group.grid_points).collect();
    sizes.dedup();
    let for_a_test = sizes[sizes.len().saturating_sub(RUNS_TO_TEST_A_LINE)];
    let least_points = for_a_test.min(TRIAL_WINDOW * sizes[sizes.len() - 1]);
    peaks.retain(|peak| peak.group.grid_points >= least_points);
    peaks
}
