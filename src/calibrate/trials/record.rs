//! The record of the trials (fftfit's runs of a program at small sizes), and the limits for the next one.
//!
//! A trial's peak is either *measured* over all its processes, or *printed* by the program (`--peak`) for one rank.

use crate::{
    calibrate::{
        fit::observation::NOISE_BYTES,
        need::MIB,
        run::{Run, seconds_for},
    },
    grid::model::Model,
    memory::Gauge,
    process::{Ending, Limits, PeakSource, Template, Usage},
};

/// Less growth than this, in bytes, may be noise.
const VISIBLE_BYTES: f64 = 4.0 * MIB;

/// The most that glibc raises its mmap threshold to. A larger array always goes back to the kernel when it is freed.
const LARGE_ARRAY_BYTES: f64 = 32.0 * MIB;

/// glibc's initial mmap threshold of 128 KiB, as a fraction of `LARGE_ARRAY_BYTES`.
const LEAST_THRESHOLD_FRACTION: f64 = 1.0 / 256.0;

#[derive(Debug, Clone)]
pub(super) struct Trial {
    pub(super) n: u64,
    pub(super) points: f64,
    pub(super) ending: Ending,
    pub(super) usage: Usage,
}

/// A run's peak in the kind of memory that `gauge` names.
pub(super) fn reading(gauge: Gauge, usage: &Usage) -> u64 {
    match gauge {
        Gauge::Resident => usage.peak_bytes,
        Gauge::Committed => usage.committed_bytes,
        Gauge::Data => usage.data_bytes,
        Gauge::AddressSpace => usage.address_space_bytes,
    }
}

/// A trial's bytes against its points.
#[derive(Debug, Clone, Copy)]
pub(super) struct Sample {
    pub(super) points: f64,
    pub(super) bytes: f64,
    /// The rounding error of a printed figure, in bytes.
    pub(super) rounding: f64,
}

/// What this machine has free.
#[derive(Debug, Clone)]
pub(super) struct FreeMemory {
    pub(super) resident: u64,
    /// The bytes that are free under each limit that counts untouched pages too, such as `ulimit -v`.
    pub(super) mapped: Vec<(Gauge, u64)>,
}

impl Trial {
    /// The peak to plan by: the printed one plus its rounding error, or else the measured one.
    pub(super) fn peak(&self) -> u64 {
        self.usage.peak().most()
    }
}

pub(super) struct Trials {
    model: Model,
    /// How the program prints its peak, unless fftfit measures it.
    template: Option<Template>,
    /// How many ranks the trials use. Each printed peak is one rank's.
    ranks: u32,
    free: FreeMemory,
    /// The grid that the answer is for has no more points than this.
    most_planned_points: f64,
    seconds_left: f64,
    /// In increasing order.
    finished: Vec<Trial>,
    stopped: Vec<Trial>,
    /// The side of the trial that finished first.
    first_n: Option<u64>,
    /// A first run that used more than a larger one did after it.
    warm_up: Option<Trial>,
}

impl Trials {
    pub(super) fn new(
        model: &Model,
        source: PeakSource,
        ranks: u32,
        free: FreeMemory,
        seconds: f64,
    ) -> Self {
        Self {
            model: model.clone(),
            template: source.template().cloned(),
            ranks,
            free,
            most_planned_points: f64::MAX,
            seconds_left: seconds,
            finished: Vec::new(),
            stopped: Vec::new(),
            first_n: None,
            warm_up: None,
        }
    }

    /// These trials, for checking a given grid with `points` points.
    pub(super) fn for_a_grid_of(self, points: f64) -> Self {
        Self { most_planned_points: points, ..self }
    }

    pub(super) fn model(&self) -> &Model {
        &self.model
    }

    pub(super) fn is_printed(&self) -> bool {
        self.template.is_some()
    }

    /// The limits that a trial must keep to besides [`most_bytes`](Self::most_bytes).
    pub(super) fn other_limits(&self) -> impl Iterator<Item = (Gauge, u64)> {
        let guard = self.is_printed().then_some((Gauge::Resident, self.free.resident / 2));
        self.free.mapped.iter().copied().chain(guard)
    }

    pub(super) fn seconds_left(&self) -> f64 {
        self.seconds_left
    }

    pub(super) fn finished(&self) -> &[Trial] {
        &self.finished
    }

    /// The finished trials, as a result shows them.
    pub(super) fn runs(&self) -> Vec<Run> {
        self.finished.iter().map(|trial| Run::made(&self.model, trial.n, &trial.usage)).collect()
    }

    /// The runs that exceeded their limit of memory or of time.
    pub(super) fn stopped(&self) -> &[Trial] {
        &self.stopped
    }

    pub(super) fn warm_up(&self) -> Option<&Trial> {
        self.warm_up.as_ref()
    }

    /// The smallest finished trial. There must be one.
    pub(super) fn smallest(&self) -> &Trial {
        &self.finished[0]
    }

    pub(super) fn largest(&self) -> &Trial {
        &self.finished[self.finished.len() - 1]
    }

    pub(super) fn points(&self, n: u64) -> f64 {
        self.model.points(n).to_f64()
    }

    /// The budget that a peak is compared with: a node's, or one rank's for a printed one.
    fn budget(&self) -> u64 {
        let ranks = if self.is_printed() { self.model.ranks_per_node() } else { 1 };
        self.model.budget().bytes() / u64::from(ranks)
    }

    /// This machine's free memory, to compare with a peak. For a printed peak it is divided among the ranks, which may
    /// run here even if fftfit cannot see them. It sets no limit on a GPU's peak.
    fn free(&self) -> u64 {
        match self.template {
            Some(_) if self.model.is_on_gpu() => u64::MAX,
            Some(_) => self.free.resident / u64::from(self.ranks),
            None => self.free.resident,
        }
    }

    /// A quarter of the budget or of this machine's free memory, whichever is less.
    pub(super) fn quarter(&self) -> u64 {
        self.budget().min(self.free()) / 4
    }

    /// By how many bytes one array raises a trial's peak, for each point of the whole grid.
    pub(super) fn array_bytes(&self) -> f64 {
        let ranks = if self.is_printed() { self.ranks } else { 1 };
        self.model.point_bytes() as f64 / f64::from(ranks)
    }

    /// The most bytes that the next trial may use, usually `quarter`. The first may use half of the budget. If the
    /// smallest trial's peak, which is mostly overhead, is over a quarter of `quarter`, later ones get that peak plus a
    /// quarter of the budget. No trial gets over half of the free memory.
    pub(super) fn most_bytes(&self) -> u64 {
        let budget = self.budget();
        let wanted = match self.finished.first().map(Trial::peak) {
            None => budget / 2,
            Some(overhead) if overhead > self.quarter() / 4 => overhead.saturating_add(budget / 4),
            Some(_) => self.quarter(),
        };
        wanted.min(self.free() / 2)
    }

    pub(super) fn limits(&self, n: u64) -> Limits<'_> {
        let bytes = if self.is_printed() { self.free.resident / 2 } else { self.most_bytes() };
        Limits {
            bytes,
            seconds: self.seconds_left,
            mmap_threshold: self.mmap_threshold(n),
            peak_source: self.template.as_ref().map_or(PeakSource::Watched, PeakSource::Printed),
        }
    }

    /// Notes a run at N = `n`, which did not fail.
    pub(super) fn add(&mut self, n: u64, mut ending: Ending, usage: Usage) {
        self.seconds_left -= usage.seconds;
        if usage.peak_bytes > self.limits(n).bytes {
            ending = Ending::TooLarge;
        }
        let trial = Trial { n, points: self.points(n), ending, usage };
        if ending != Ending::Finished {
            return self.stopped.push(trial);
        }
        // A larger grid never takes less memory. If it seems to, the first run did one-off work, such as filling a
        // cache, and is left out.
        let first_n = *self.first_n.get_or_insert(n);
        let is_undercut = |first: &Trial| {
            first.n == first_n
                && first.n < n
                && first.peak() as f64 > trial.peak() as f64 + VISIBLE_BYTES
        };
        if let Some(first) = self.finished.iter().position(is_undercut) {
            self.warm_up = Some(self.finished.remove(first));
        }
        self.finished.push(trial);
        self.finished.sort_by_key(|trial| trial.n);
    }

    /// Each finished trial's points and the bytes that `measure` takes from it.
    pub(super) fn series(&self, measure: impl Fn(&Usage) -> u64) -> Vec<Sample> {
        let sample = |trial: &Trial| Sample {
            points: trial.points,
            bytes: measure(&trial.usage) as f64,
            rounding: 0.0,
        };
        self.finished.iter().map(sample).collect()
    }

    /// The peaks to plan by, against the points of the whole grid.
    pub(super) fn peaks(&self) -> Vec<Sample> {
        let sample = |trial: &Trial| {
            let peak = trial.usage.peak();
            Sample {
                points: trial.points,
                bytes: peak.bytes as f64,
                rounding: peak.rounding as f64,
            }
        };
        self.finished.iter().map(sample).collect()
    }

    /// How much more the largest trial used than the smallest.
    pub(super) fn growth(&self) -> f64 {
        self.largest().peak() as f64 - self.smallest().peak() as f64
    }

    pub(super) fn shows_growth(&self) -> bool {
        self.growth() >= VISIBLE_BYTES
    }

    /// The time that a run at N = `n` is expected to take.
    pub(super) fn seconds_at(&self, n: u64) -> f64 {
        seconds_for(&self.runs(), &self.model, n)
    }

    /// The mmap threshold for the trial at N = `n`. glibc keeps smaller arrays on its heap, which wastes some memory.
    /// So a trial with 1/100 of the planned run's points per rank gets 1/100 of `LARGE_ARRAY_BYTES`, and the same
    /// arrays are on the heap in both. It is `None` until the trials have grown enough to predict the planned size.
    fn mmap_threshold(&self, n: u64) -> Option<u64> {
        if self.finished.is_empty() || self.growth() < NOISE_BYTES {
            return None;
        }
        let slope = self.growth() / (self.largest().points - self.smallest().points);
        let overhead = self.smallest().peak() as f64;
        let planned_points =
            ((self.budget() as f64 - overhead) / slope).min(self.most_planned_points);
        let trial_ranks =
            self.largest().usage.phases.iter().map(|phase| phase.ranks.len()).fold(1, usize::max);
        let ranks_ratio = self
            .model
            .ranks_on_nodes()
            .filter(|_| !self.is_printed())
            .map_or(1.0, |layout| f64::from(layout.ranks_per_node) / trial_ranks as f64);
        let fraction = ranks_ratio * self.points(n) / planned_points;
        Some((LARGE_ARRAY_BYTES * fraction.clamp(LEAST_THRESHOLD_FRACTION, 1.0)) as u64)
    }
}
