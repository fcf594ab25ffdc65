//! What a program holds on any grid and any ranks, as it was learnt from runs.

use super::{
    audit::Audit,
    bounds::peak::{Peak, Share},
    need::Need,
    run::{Run, Shows},
    step::Step,
};
use crate::{
    calibrate::warnings::RunRisk,
    grid::{
        Grid,
        memory_use::MemoryUse,
        model::{MemoryEstimate, Model},
    },
    memory::Gauge,
};

/// A kill that the peaks do not explain shows only that they missed something, and not how much. The
/// killed run is then taken to need this many times what it had.
const PAST_AN_UNEXPLAINED_KILL: f64 = 1.1;

#[derive(Debug, Clone)]
pub(super) struct Estimate {
    /// What it counts. Only watched trials tell of anything but resident memory.
    pub(super) gauge: Gauge,
    /// The first is the main one.
    pub(super) steps: Vec<Step>,
    /// What the peaks are known to have missed.
    pub(super) missed: Need,
    /// For an estimate of mappings, that of resident memory, and the share of it that they must hold.
    pub(super) resident: Option<(Box<Estimate>, f64)>,
    audit: Audit,
}

impl Estimate {
    /// The resident memory of a program with these `steps`. It is held against all the `runs` of the grids of
    /// `model`, and comes with a warning for each kill among them that its peaks do not explain.
    pub(super) fn new(steps: Vec<Step>, runs: &[Run], model: &Model) -> (Self, Vec<RunRisk>) {
        let kinds = || steps.iter().flat_map(|step| &step.explanation.kinds);
        let is_proved_to_gather =
            steps[0].explanation.kinds.iter().all(|programs| programs.gathers());
        let may_follow_all_points = is_proved_to_gather
            || kinds().any(|programs| programs.assumptions.may_steepen)
            || steps.iter().any(|step| step.is_serial);
        let grants_deny_the_peaks = steps[0].explanation.warning == Some(RunRisk::GrantBelowPeaks);
        let figures = runs.iter().map(|run| Peak::of(run, &run.grid_in(model))).collect();
        let audit = Audit {
            figures,
            may_follow_all_points,
            doubts_grants: grants_deny_the_peaks && may_follow_all_points,
        };
        let mut estimate =
            Self { gauge: Gauge::Resident, steps, missed: Need::default(), resident: None, audit };

        // A kill is a lower bound on the same sum as a peak. But as a bound of the linear program it would rule
        // programs out, and so could lower the worst case. Held against the worst case, it only ever raises it.
        let proved = estimate.without_an_unproved_gather().unwrap_or_else(|| estimate.clone());
        let mut warnings = Vec::new();
        for run in runs.iter().filter(|run| run.shows == Shows::Killed) {
            let share = Peak::of(run, &run.grid_in(model)).share;
            let worst = proved.worst(share);
            let reached = run.peak_bytes();
            if worst.on(share) < reached as f64 {
                estimate.missed = estimate.missed.at_least(missed_by(worst, share, reached as f64));
                estimate.audit.doubts_grants = true;
                warnings.push(RunRisk::UnexplainedKill {
                    run: run.name(),
                    expected: worst.on(share) as u64,
                    reached,
                });
            }
        }
        (estimate, warnings)
    }

    /// What a limit on mappings counts, by the `step` that its `gauge` has shown. A mapping that is reserved
    /// early and filled later seems not to grow, but must hold the share `held` of what is resident.
    #[cfg(feature = "measure")]
    pub(super) fn of_mappings(&self, gauge: Gauge, step: Step, held: f64) -> Self {
        let resident = Some((Box::new(self.clone()), held));
        Self {
            gauge,
            steps: vec![step],
            missed: Need::default(),
            resident,
            audit: Audit::default(),
        }
    }

    /// This estimate, if the runs leave it open whether one rank gathers a field, and none does.
    pub(super) fn without_an_unproved_gather(&self) -> Option<Self> {
        let mut without = self.clone();
        without.steps[0].explanation.kinds.retain(|programs| !programs.gathers());
        let kinds_left = without.steps[0].explanation.kinds.len();
        (1..self.steps[0].explanation.kinds.len()).contains(&kinds_left).then_some(without)
    }

    /// The most that the program may hold on the ranks that have this `share`.
    pub(super) fn worst(&self, share: Share) -> Need {
        let own =
            Need::largest(self.steps.iter().map(|step| step.worst(share)), share).plus(self.missed);
        let Some((resident, held)) = &self.resident else { return own };
        let of_one_process =
            if self.gauge.is_of_one_process() { Share { ranks: 1.0, ..share } } else { share };
        own.at_least(resident.worst(of_one_process).times(*held))
    }

    /// The best guess on the fullest node of `grid`.
    pub(super) fn expected(&self, grid: &Grid) -> Need {
        let share = Share::of_a_node(grid);
        let guess = Need::largest(self.steps.iter().map(|step| step.expected(share)), share);
        self.audit.applied_to_a_guess(guess, grid)
    }

    /// The best guess at the figure of a `run`, which was made on this `grid`.
    pub(super) fn expected_peak(&self, run: &Run, grid: &Grid) -> u64 {
        let share = Peak::of(run, grid).least_share();
        let guess = self.steps[0].expected_peak(share).round() as u64;
        if run.shows == Shows::Killed { guess.max(run.peak_bytes()) } else { guess }
    }

    /// By what share the worst case is above the best guess.
    pub(super) fn margin(&self, grid: &Grid) -> f64 {
        let share = Share::of_a_node(grid);
        (self.worst(share).on(share) / self.expected(grid).on(share) - 1.0).max(0.0)
    }
}

impl MemoryEstimate for Estimate {
    fn memory_use_on(&self, model: &Model, lengths: &[u64]) -> MemoryUse {
        let grid = &model.with_lengths(lengths);
        self.audit.applied_to(self.worst(Share::of_a_node(grid)), grid).as_holding(grid)
    }
}

/// What must be added to the `worst` program, for ranks with this `share` to pass the bytes that they `reached`.
/// It is taken to grow with the grid as that program's own memory does.
fn missed_by(worst: Need, share: Share, reached: f64) -> Need {
    let bytes = PAST_AN_UNEXPLAINED_KILL * reached - worst.on(share);
    let growing = Need { overhead: 0.0, per_point: worst.per_point.max(f64::EPSILON), ..worst };
    growing.times(bytes / growing.on(share))
}
