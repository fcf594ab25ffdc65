//! One step of a program, and what its runs show of it.
//!
//! Most programs are one step. But a script may run a solver on many ranks, and then plot on one. Watched
//! trials tell such steps apart, and the program needs what the worst of them needs.

use super::{
    bounds::{
        explanation::{Explanation, Gathering, explain},
        linear::{Assumptions, Programs},
        peak::{Peak, Share},
    },
    need::{Need, TESTING_RUNS, WINDOW},
    run::{Run, Shows},
};
use crate::{
    cluster::model::SLAB_BUFFERS,
    grid::{cost::CONTEXT_BYTES, model::Model},
};

#[derive(Debug, Clone)]
pub(super) struct Step {
    pub(super) explanation: Explanation,
    /// The figure of each run that finished, in increasing order.
    pub(super) figures: Vec<Peak>,
    /// What each rank holds on the smallest of grids, if a trial has shown that.
    pub(super) least_bytes: f64,
    /// What a node holds once, such as `mpirun`. The figures leave that out.
    pub(super) launcher_bytes: f64,
    /// Whether the step runs on one rank, however many the other steps have.
    pub(super) is_serial: bool,
}

impl Step {
    /// What `runs` of the grids of `model` show, if each figure may be off by the share `tolerance`. At least
    /// one of them has finished. The error says why they are no ground for a plan.
    pub(super) fn of(
        runs: &[Run],
        model: &Model,
        tolerance: f64,
        may_gather: bool,
    ) -> Result<Self, String> {
        let finished = runs.iter().filter(|run| run.shows != Shows::Killed);
        let mut figures: Vec<_> = finished.map(|run| Peak::of(run, &run.grid_in(model))).collect();
        let order = |peak: &Peak| {
            (peak.share.own_points, peak.share.all_points, peak.share.ranks, -peak.bytes())
        };
        figures.sort_by(|a, b| order(a).partial_cmp(&order(b)).expect("all are numbers"));
        let (mut peaks, grants): (Vec<_>, Vec<_>) =
            figures.iter().partition(|peak| peak.shows == Shows::Peak);
        // A sampled peak may have missed the true one, so of repeated runs the highest stands.
        peaks.dedup_by_key(|peak: &mut Peak| peak.share);

        let mut least_bytes = 0.0;
        if runs[0].source.is_a_trial() {
            least_bytes = peaks[0].bytes();
            peaks = without_the_smallest(peaks);
        }
        let gathering = match model.description().cluster().root_bytes_per_point {
            // A card gathers nothing, since that is done in main memory.
            _ if !may_gather || model.is_on_gpu() => Gathering::None,
            Some(0.0) => Gathering::None,
            Some(_) => Gathering::IfShown,
            None => Gathering::UnlessRuledOut { array_bytes: model.point_bytes() as f64 },
        };
        let explanation = explain(&peaks, &grants, plain_line(model, tolerance), gathering)?;
        Ok(Self { explanation, figures, least_bytes, launcher_bytes: 0.0, is_serial: false })
    }

    pub(super) fn likeliest(&self) -> &Programs {
        &self.explanation.kinds[0]
    }

    /// The most that the step may need on the ranks that have this `share`.
    pub(super) fn worst(&self, share: Share) -> Need {
        let worst_of = |programs: &Programs| {
            let at_the_start = programs.start_up_bytes().max(self.least_bytes);
            self.on_a_node(share, |share| {
                programs.worst(share).at_least_for_each_rank(at_the_start, share)
            })
        };
        Need::largest(self.explanation.kinds.iter().map(worst_of), share)
    }

    /// The best guess on those ranks.
    pub(super) fn expected(&self, share: Share) -> Need {
        self.on_a_node(share, |share| self.likeliest().expected(share))
    }

    /// The best guess at the peak of all those ranks together, which is never below the program's start.
    pub(super) fn expected_peak(&self, share: Share) -> f64 {
        let programs = self.likeliest();
        let first = programs.peaks().first().filter(|_| programs.assumptions.start_up_runs > 0);
        let at_the_start = first.map_or(self.least_bytes, Peak::bytes);
        self.expected(share).on(share).max(share.ranks * at_the_start)
    }

    /// What the step holds on a node with this `share`, if `need_of` gives what its own ranks hold.
    fn on_a_node(&self, share: Share, need_of: impl Fn(Share) -> Need) -> Need {
        if !self.is_serial {
            let need = need_of(share);
            return Need { overhead: need.overhead + self.launcher_bytes / share.ranks, ..need };
        }
        let alone = need_of(share.on_one_process());
        Need {
            per_point: 0.0,
            root_per_point: alone.growth(),
            overhead: alone.overhead / share.ranks,
        }
    }
}

/// An overhead, and so many bytes for each point.
fn plain_line(model: &Model, tolerance: f64) -> Assumptions {
    let described = model.description();
    // No framework counts a card's context in its peak, but a stated overhead has it.
    let context = if model.is_on_gpu() { CONTEXT_BYTES } else { 0 };
    let overhead = described.overhead.map(|bytes| bytes.saturating_sub(context) as f64);
    // Stated buffers are added to whatever the runs show.
    let buffers =
        if described.cluster().options.buffers.is_some() { 0 } else { model.usual_buffers() };
    let in_bytes = |buffers: u32| f64::from(buffers) * model.point_bytes() as f64;
    Assumptions {
        tolerance,
        dims: model.free_axes(),
        overhead: overhead.map_or([0.0, f64::MAX], |bytes| [bytes; 2]),
        buffers: [buffers, buffers.saturating_sub(SLAB_BUFFERS)].map(in_bytes),
        gathered: [0.0; 2],
        may_steepen: false,
        start_up_runs: 0,
    }
}

/// Allocators treat small arrays differently, so the smallest trials mislead. Enough stay to test a line.
fn without_the_smallest(mut peaks: Vec<Peak>) -> Vec<Peak> {
    let mut sizes: Vec<_> = peaks.iter().map(|peak| peak.share.all_points).collect();
    sizes.dedup();
    let for_a_test = sizes[sizes.len().saturating_sub(TESTING_RUNS)];
    let least_points = for_a_test.min(WINDOW * sizes[sizes.len() - 1]);
    peaks.retain(|peak| peak.share.all_points >= least_points);
    peaks
}
