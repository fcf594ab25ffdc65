//! The ranks of one launch, each measured by itself. That shows what every rank holds, and what one
//! of them holds in addition, as when it gathers a field.

use super::record::{Trial, Trials};
use crate::{
    calibrate::{bounds::peak::NOISE_BYTES, run::Run},
    input::FigureScope,
    process::Phase,
};

/// A process with no number is taken for a rank if it grew by this share of what the fullest did.
const RANK_GROWTH_SHARE: f64 = 1.0 / 8.0;

/// What one trial held during a launch.
struct Sighting {
    run: Run,
    /// The fullest first.
    ranks: Vec<f64>,
    /// What the processes that are not ranks hold, such as `mpirun`. Each node needs that once.
    launcher: f64,
}

/// The times when one program was alive on one count of ranks, in every trial that showed them.
pub(super) struct Launch {
    /// As the largest trial had it.
    phase: Phase,
    ranks: u32,
    sightings: Vec<Sighting>,
}

impl Sighting {
    fn total(&self) -> f64 {
        self.launcher + self.ranks.iter().sum::<f64>()
    }

    /// The fullest rank, with the processes that are not ranks.
    fn fullest(&self) -> f64 {
        self.launcher + self.ranks.first().unwrap_or(&0.0)
    }
}

impl Launch {
    /// The launches that grew with the grid. The first is the main one: the fullest, and on several
    /// ranks if any is. There is none if the system showed nothing of the processes.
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
        let sighting_in = |trial: &'a Trial| {
            let phase = same_phase(trial)?;
            let mut shares: Vec<_> = phase.ranks.values().map(|&bytes| bytes as f64).collect();
            shares.sort_by(|a, b| b.total_cmp(a));
            let mut others = phase.others.iter().map(|&bytes| bytes as f64);
            if shares.is_empty() {
                shares.extend(others.by_ref().take(ranks as usize));
            }
            // A run can be too short for a look to see all of its ranks.
            let is_whole = shares.len() == ranks as usize || trial.n == trials.largest().n;
            is_whole.then(|| Sighting {
                run: Run::made(trials.model(), trial.n, &trial.usage),
                ranks: shares,
                launcher: others.sum::<f64>() + phase.files as f64,
            })
        };
        Self {
            phase: phase.clone(),
            ranks,
            sightings: trials.finished().iter().filter_map(sighting_in).collect(),
        }
    }

    pub(super) fn ranks(&self) -> u32 {
        self.ranks
    }

    /// The ranks, if a launcher numbered them.
    pub(super) fn numbered_ranks(&self) -> Option<u32> {
        (!self.phase.ranks.is_empty()).then_some(self.ranks)
    }

    /// Whether a launcher numbered the ranks without telling their count.
    pub(super) fn is_of_unknown_size(&self) -> bool {
        self.phase.size.is_none()
    }

    /// The ranks that any trial showed on this machine.
    pub(super) fn ranks_seen(&self) -> u32 {
        self.sightings.iter().map(|seen| seen.ranks.len() as u32).fold(1, u32::max)
    }

    /// Whether it grew by more than noise, in enough trials to tell that from a plateau.
    pub(super) fn grows(&self) -> bool {
        let [first, _, .., last] = &self.sightings[..] else { return false };
        last.total() > first.total() + 4.0 * NOISE_BYTES
    }

    /// A run for each trial, in which all the launch's processes count as one.
    pub(super) fn runs_as_a_whole(&self) -> Vec<Run> {
        self.sightings.iter().map(|seen| seen.run.with_peak(seen.total())).collect()
    }

    /// What the first node holds on any grid beyond what its ranks hold, as for `mpirun`.
    pub(super) fn launcher_bytes(&self) -> f64 {
        let Some(Sighting { ranks, launcher, .. }) = self.sightings.first() else { return 0.0 };
        let lightest = ranks.last().copied().unwrap_or(0.0);
        launcher + ranks.iter().map(|bytes| bytes - lightest).sum::<f64>()
    }

    /// Two runs for each trial, both without the [`launcher_bytes`](Self::launcher_bytes). One has the sum over
    /// the ranks, and the other has the fullest rank. Between them, they show any field that is gathered.
    pub(super) fn runs_on_ranks(&self) -> Vec<Run> {
        let mut runs = Vec::new();
        let Some(first) = self.sightings.first() else { return runs };
        let lightest = first.ranks.last().copied().unwrap_or(0.0);
        for seen in &self.sightings {
            let on_ranks =
                |bytes: f64, whose| Run { whose, ..seen.run.with_peak(bytes).on_ranks(self.ranks) };
            runs.push(on_ranks(seen.total() - self.launcher_bytes(), FigureScope::Job));
            // Whatever grows outside the ranks is on the first node alone, as a gathered field is.
            if self.ranks > 1 {
                runs.push(on_ranks(seen.fullest() - first.fullest() + lightest, FigureScope::Rank));
            }
        }
        runs
    }
}

/// How many of some processes' `shares`, the largest first, grew with the grid from about `before`.
fn grown_processes(shares: &[u64], before: u64) -> u32 {
    let growth = |share: &u64| share.saturating_sub(before) as f64;
    let most = shares.first().map_or(0.0, growth);
    let least = (RANK_GROWTH_SHARE * most).max(2.0 * NOISE_BYTES);
    shares.iter().filter(|share| growth(share) > least).count().max(1) as u32
}
