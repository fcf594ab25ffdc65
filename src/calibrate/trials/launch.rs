//! Follows one *launch*, such as one `mpirun` in a script, through the trials (fftfit's runs of the program at small
//! sizes), and turns the memory of its ranks into runs to fit. If the fullest rank grows faster than the average, one
//! rank gathers a whole field, as for output.

use super::record::{Trial, Trials};
use crate::{
    calibrate::{fit::observation::NOISE_BYTES, run::Run},
    input::FigureScope,
    process::Phase,
};

/// A process without a rank number counts as a rank if it grew by this fraction of the fullest one's growth.
const RANK_GROWTH_FRACTION: f64 = 1.0 / 8.0;

/// The memory use of a launch in one trial.
struct Measurement {
    run: Run,
    /// The bytes of each rank, the fullest first.
    ranks: Vec<f64>,
    /// The bytes of the processes that are not ranks, such as `mpirun`. Each node needs that once.
    launcher: f64,
}

/// One executable on one number of ranks, in every trial in which it was seen.
pub(super) struct Launch {
    /// The launch's processes and their peaks in the largest trial.
    phase: Phase,
    ranks: u32,
    measurements: Vec<Measurement>,
}

impl Measurement {
    fn total(&self) -> f64 {
        self.launcher + self.ranks.iter().sum::<f64>()
    }

    /// The fullest rank, with the processes that are not ranks.
    fn fullest(&self) -> f64 {
        self.launcher + self.ranks.first().unwrap_or(&0.0)
    }
}

impl Launch {
    /// The launch that used the most memory, and all that grew with the grid. The first is the main one: the largest of
    /// those with several ranks, or else the largest. The list is empty if no process could be sampled.
    pub(super) fn all(trials: &Trials) -> Vec<Self> {
        let Some(largest) = trials.finished().last() else { return Vec::new() };
        let phases = &largest.usage.phases;
        let mut all: Vec<_> = phases.iter().map(|phase| Self::of(trials, phase)).collect();
        let fullest = phases.iter().map(Phase::bytes).max().unwrap_or(0);
        all.retain(|launch| launch.phase.bytes() == fullest || launch.grows());
        all.sort_by_key(|launch| std::cmp::Reverse((launch.ranks > 1, launch.phase.bytes())));
        all
    }

    fn of<'a>(trials: &'a Trials, phase: &Phase) -> Self {
        let same_phase =
            |trial: &'a Trial| trial.usage.phases.iter().find(|other| other.is_of_launch(phase));
        let mut ranks = phase.size.unwrap_or(0).max(phase.ranks.len() as u32);
        if phase.ranks.is_empty() {
            let before = same_phase(trials.smallest()).and_then(|first| first.others.first());
            ranks = grown_processes(&phase.others, before.copied().unwrap_or(0));
        }
        let measurement_in = |trial: &'a Trial| {
            let phase = same_phase(trial)?;
            let mut sizes: Vec<_> = phase.ranks.values().map(|&bytes| bytes as f64).collect();
            sizes.sort_by(|a, b| b.total_cmp(a));
            let mut others = phase.others.iter().map(|&bytes| bytes as f64);
            if sizes.is_empty() {
                sizes.extend(others.by_ref().take(ranks as usize));
            }
            // A run can be too short for a sample to see all of its ranks.
            let is_whole = sizes.len() == ranks as usize || trial.n == trials.largest().n;
            is_whole.then(|| Measurement {
                run: Run::made(trials.model(), trial.n, &trial.usage),
                ranks: sizes,
                launcher: others.sum::<f64>() + phase.files as f64,
            })
        };
        Self {
            phase: phase.clone(),
            ranks,
            measurements: trials.finished().iter().filter_map(measurement_in).collect(),
        }
    }

    pub(super) fn ranks(&self) -> u32 {
        self.ranks
    }

    /// The number of ranks, if an MPI launcher gave the processes rank numbers in their environment.
    pub(super) fn numbered_ranks(&self) -> Option<u32> {
        (!self.phase.ranks.is_empty()).then_some(self.ranks)
    }

    /// Whether a launcher numbered the ranks without telling their count.
    pub(super) fn is_of_unknown_size(&self) -> bool {
        self.phase.size.is_none()
    }

    /// The most ranks that any trial showed on this machine.
    pub(super) fn ranks_seen(&self) -> u32 {
        self.measurements.iter().map(|seen| seen.ranks.len() as u32).fold(1, u32::max)
    }

    /// Whether it grew by more than noise, in enough trials to tell that from a plateau.
    pub(super) fn grows(&self) -> bool {
        let [first, _, .., last] = &self.measurements[..] else { return false };
        last.total() > first.total() + 4.0 * NOISE_BYTES
    }

    /// A run for each trial, in which all the launch's processes count as one.
    pub(super) fn runs_as_a_whole(&self) -> Vec<Run> {
        self.measurements.iter().map(|seen| seen.run.with_peak(seen.total())).collect()
    }

    /// The memory that only the first node needs, by the smallest trial: that of `mpirun` and other processes that are
    /// not ranks, plus each rank's excess over the lightest rank.
    pub(super) fn launcher_bytes(&self) -> f64 {
        let Some(Measurement { ranks, launcher, .. }) = self.measurements.first() else {
            return 0.0;
        };
        let lightest = ranks.last().copied().unwrap_or(0.0);
        launcher + ranks.iter().map(|bytes| bytes - lightest).sum::<f64>()
    }

    /// Two runs for each trial, both without the [`launcher_bytes`](Self::launcher_bytes). One has the sum over
    /// the ranks, and the other has the fullest rank. Between them, they show any field that is gathered.
    pub(super) fn runs_on_ranks(&self) -> Vec<Run> {
        let mut runs = Vec::new();
        let Some(first) = self.measurements.first() else { return runs };
        let lightest = first.ranks.last().copied().unwrap_or(0.0);
        for seen in &self.measurements {
            let on_ranks =
                |bytes: f64, scope| Run { scope, ..seen.run.with_peak(bytes).on_ranks(self.ranks) };
            runs.push(on_ranks(seen.total() - self.launcher_bytes(), FigureScope::Job));
            // Whatever grows outside the ranks is on the first node alone, as a gathered field is.
            if self.ranks > 1 {
                runs.push(on_ranks(seen.fullest() - first.fullest() + lightest, FigureScope::Rank));
            }
        }
        runs
    }
}

/// Counts the ranks of a launch without rank numbers: the processes whose `sizes`, the largest first, have clearly
/// grown from `before`, the size of the largest process in the smallest trial.
fn grown_processes(sizes: &[u64], before: u64) -> u32 {
    let growth = |size: &u64| size.saturating_sub(before) as f64;
    let most = sizes.first().map_or(0.0, growth);
    let least = (RANK_GROWTH_FRACTION * most).max(2.0 * NOISE_BYTES);
    sizes.iter().filter(|size| growth(size) > least).count().max(1) as u32
}
