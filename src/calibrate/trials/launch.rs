//! The ranks of one launch, each measured by itself. That shows what every rank holds, and what one
//! of them holds in addition, as when it gathers a field.

use super::{
    fit::{Fit, Line, Sample},
    record::{Trial, Trials},
};
use crate::{
    calibrate::need::{NOISE_BYTES, Need},
    process::Phase,
};

/// A process with no number is taken for a rank if it grew by this share of what the fullest did.
const RANK_GROWTH_SHARE: f64 = 1.0 / 8.0;

/// What one trial held during a launch.
struct Holdings {
    n: u64,
    points: f64,
    /// The fullest first.
    ranks: Vec<f64>,
    /// What the processes that are not ranks hold, such as `mpirun`. Each node needs that once.
    launcher: f64,
}

/// The times when one program was alive on one count of ranks, in every trial that showed them.
pub(super) struct Launch {
    trials: Trials,
    /// As the largest trial had it.
    phase: Phase,
    ranks: u32,
    holdings: Vec<Holdings>,
}

impl Holdings {
    fn total(&self) -> Sample {
        Sample::exact(self.points, self.launcher + self.ranks.iter().sum::<f64>())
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
        let holdings = |trial: &'a Trial| {
            let phase = same_phase(trial)?;
            let mut shares: Vec<_> = phase.ranks.values().map(|&bytes| bytes as f64).collect();
            shares.sort_by(|a, b| b.total_cmp(a));
            let mut others = phase.others.iter().map(|&bytes| bytes as f64);
            if shares.is_empty() {
                shares.extend(others.by_ref().take(ranks as usize));
            }
            // A run can be too short for a look to see all of its ranks.
            let is_whole = shares.len() == ranks as usize || trial.n == trials.largest().n;
            is_whole.then(|| Holdings {
                n: trial.n,
                points: trial.points,
                ranks: shares,
                launcher: others.sum::<f64>() + phase.files as f64,
            })
        };
        Self {
            trials: trials.clone(),
            phase: phase.clone(),
            ranks,
            holdings: trials.finished().iter().filter_map(holdings).collect(),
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
        self.holdings.iter().map(|holdings| holdings.ranks.len() as u32).fold(1, u32::max)
    }

    /// Whether it grew by more than noise, in enough trials to tell that from a plateau.
    pub(super) fn grows(&self) -> bool {
        let [first, _, .., last] = &self.holdings[..] else { return false };
        last.total().bytes > first.total().bytes + 4.0 * NOISE_BYTES
    }

    fn fit(&self, sample: impl Fn(&Holdings) -> Sample) -> Fit {
        Fit::of(self.holdings.iter().map(sample).collect())
    }

    /// The points of the fullest rank, and of each other one on average.
    fn rank_points(&self, holdings: &Holdings) -> (f64, f64) {
        let fullest = self.trials.model().at(holdings.n).fullest_of(self.ranks);
        (fullest, ((holdings.points - fullest) / f64::from(self.ranks - 1)).max(1.0))
    }

    /// The expected and the safe need, if all of its processes count as one.
    pub(super) fn joint_needs(&self) -> [Need; 2] {
        let fit = self.fit(Holdings::total);
        // A brief step may have been seen only in part in some trials, which tilts its line.
        let steepest = fit.largest().steepest_slope();
        let bounded = |line: Line| Line { slope: line.slope.min(steepest), ..line };
        [fit.expected(), fit.safe()].map(bounded).map(Need::of_rank)
    }

    /// The expected and the safe need, on a node with so many `planned` ranks.
    pub(super) fn needs(&self, planned: u32) -> [Need; 2] {
        let planned = f64::from(planned);
        self.with_root(planned).unwrap_or_else(|| self.all_alike(planned))
    }

    /// What each rank holds on the smallest of grids, on a node with so many `planned` ranks.
    pub(super) fn plateau(&self, planned: u32) -> f64 {
        let first = &self.holdings[0];
        first.ranks.first().unwrap_or(&0.0) + first.launcher / f64::from(planned)
    }

    fn all_alike(&self, planned: f64) -> [Need; 2] {
        let launcher = self.holdings[self.holdings.len() - 1].launcher;
        let fit = self.fit(Holdings::total);
        [fit.expected(), fit.safe()].map(|line| {
            let launcher = launcher.min(line.intercept);
            let intercept =
                (line.intercept - launcher) / f64::from(self.ranks) + launcher / planned;
            Need::of_rank(Line { intercept, ..line })
        })
    }

    /// `None` unless the fullest rank and the launcher grow by more than the layout explains.
    fn with_root(&self, planned: f64) -> Option<[Need; 2]> {
        if self.ranks == 1 || self.ranks_seen() < self.ranks || self.holdings.len() < 2 {
            return None;
        }
        let fullest = self.fit(|holdings| {
            let (points, _) = self.rank_points(holdings);
            Sample::exact(points, holdings.ranks[0] + holdings.launcher)
        });
        let usual = self.fit(|holdings| {
            let (_, points) = self.rank_points(holdings);
            Sample::exact(
                points,
                holdings.ranks[1..].iter().sum::<f64>() / f64::from(self.ranks - 1),
            )
        });
        let largest = &self.holdings[self.holdings.len() - 1];
        let reach = fullest.largest().points;
        let excess = (fullest.expected().slope - usual.expected().slope) * reach;
        let root_per_point =
            |line: Line| (line.slope - usual.expected().slope) * reach / largest.points;
        let need = |usual: Line, fullest: Line| Need {
            per_point: usual.slope.max(f64::EPSILON),
            root_per_point: root_per_point(fullest),
            overhead: usual.intercept.max(0.0)
                + (fullest.intercept - usual.intercept.max(0.0)).max(0.0) / planned,
        };
        (excess > NOISE_BYTES).then(|| {
            [need(usual.expected(), fullest.expected()), need(usual.safe(), fullest.safe())]
        })
    }
}

/// How many of some processes' `shares`, the largest first, grew with the grid from about `before`.
fn grown_processes(shares: &[u64], before: u64) -> u32 {
    let growth = |share: &u64| share.saturating_sub(before) as f64;
    let most = shares.first().map_or(0.0, growth);
    let least = (RANK_GROWTH_SHARE * most).max(2.0 * NOISE_BYTES);
    shares.iter().filter(|share| growth(share) > least).count().max(1) as u32
}
