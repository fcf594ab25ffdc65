//! Which transforms are timed for a grid in each `Mode`, and estimates of their time and memory.
//!
//! `Full` times the whole transform. `Sample` times a part of the pass along each axis, at its true strides,
//! in an array of the true size. `Lines` times only contiguous 1-D lines of each axis's length.

use super::{problems, settings::Mode};
use crate::{
    backends::Columns,
    fft::problem::Problem,
    grid::{axis::Transform, model::Model},
    plan::GridPlan,
    smooth::Backend,
    wide::{Wide, narrow, product, wide},
};

/// A small transform runs on enough copies of its array to fill this many values, so that the clock can resolve it.
const BATCH_VALUES: u64 = 1 << 14;

/// `Mode::Lines` times batches of about this many values, which is more than an L2 cache holds.
const STRIP_VALUES: u64 = 1 << 18;

/// `Mode::Sample` times about this many values of each pass, and at least `SAMPLE_COLUMNS` columns per
/// thread. Less would not reach the steady state of the prefetchers.
const SAMPLE_VALUES: u64 = 1 << 19;
const SAMPLE_COLUMNS: u64 = 128;

/// Processors fetch cache lines in pairs, so a sample takes adjacent columns at least this wide, if the grid has them.
const LINE_PAIR_BYTES: u64 = 128;

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Work {
    Contiguous(Problem),
    Strided(Columns),
}

/// Some work, and how many runs of it make one transform of the grid.
pub(super) struct Task {
    pub(super) work: Work,
    pub(super) weight: f64,
}

impl Work {
    /// The distance from the first value that it touches to just past the last.
    pub(super) fn span(&self) -> u64 {
        match self {
            Self::Contiguous(problem) => narrow(problem.values()),
            Self::Strided(columns) => columns.span() as u64,
        }
    }

    /// The distance in values from one copy of its array to the next, which is a whole number of cache lines.
    pub(super) fn pitch(&self) -> u64 {
        self.span().saturating_add(7) / 8 * 8
    }

    pub(super) fn copies(&self) -> u64 {
        (BATCH_VALUES / self.pitch()).max(1)
    }

    /// The same transforms as a `Problem`. Strided columns become a batch of contiguous lines.
    pub(super) fn as_problem(&self) -> Problem {
        match self {
            Self::Contiguous(problem) => problem.clone(),
            Self::Strided(columns) => {
                let count = (columns.count * columns.runs) as u64;
                problems::lines(count, columns.length as u64, columns.transform, false)
            }
        }
    }
}

/// The tasks whose weighted times add up to one transform of the grid, at one side N.
pub(super) struct TimedWork {
    pub(super) tasks: Vec<Task>,
    pub(super) grid_points: f64,
    /// The values in the whole array, if the tasks are samples of it.
    pub(super) sampled_values: Option<u64>,
}

impl TimedWork {
    pub(super) fn at_each(plan: &GridPlan, sides: &[u64], mode: Mode) -> Vec<Self> {
        sides.iter().map(|&n| Self::new(plan.model(), n, mode)).collect()
    }

    /// A grid that its backend cannot transform whole is timed by its lines in any `mode`.
    fn new(model: &Model, n: u64, mode: Mode) -> Self {
        let grid_points = model.points(n).to_f64();
        let (tasks, sampled_values) = match (problems::whole(&model.at(n)).ok(), mode) {
            (None, _) | (_, Mode::Lines) => (lines(model, n), None),
            (Some(problem), Mode::Sample) => {
                (samples(model, &problem), Some(narrow(problem.values())))
            }
            (Some(problem), _) => {
                (vec![Task { work: Work::Contiguous(problem), weight: 1.0 }], None)
            }
        };
        Self { tasks, grid_points, sampled_values }
    }
}

/// Each transformed axis's FFT length, whether it is real, and how many such lines the grid has.
pub(crate) fn line_counts(model: &Model, n: u64) -> Vec<(u64, bool, u64)> {
    let values = product(model.stored(n));
    let mut lines = model.each_axis(n, |axis, typed| {
        let real = axis.halved || model.has_real_values();
        (axis.transformed(typed), real, narrow(values / wide(axis.stored(typed))))
    });
    lines.retain(|&(length, ..)| length > 1);
    lines
}

fn lines(model: &Model, n: u64) -> Vec<Task> {
    let mut tasks = Vec::<Task>::new();
    for (length, real, lines) in line_counts(model, n) {
        let count = (STRIP_VALUES / length).max(model.threads().into()).min(lines);
        let work = Work::Contiguous(problems::lines(count, length, Transform::Fft, real));
        let weight = lines as f64 / count as f64;
        match tasks.iter_mut().find(|task| task.work == work) {
            Some(task) => task.weight += weight,
            None => tasks.push(Task { work, weight }),
        }
    }
    tasks
}

/// The tasks of `Mode::Sample`: a few of the blocks that the library finishes one by one, and some
/// adjacent columns of each earlier axis. In `GridFft` and FFTW a block spans all axes but the first,
/// as a plane does in 3-D. In the other libraries it is one row.
fn samples(model: &Model, problem: &Problem) -> Vec<Task> {
    let stored = problem.stored_lengths();
    let threads = u64::from(model.threads());
    let last = stored.len() - 1;
    let is_ndrustfft = model.backend() == Backend::NdRustFft;
    let split = match model.backend() {
        Backend::NdRustFft | Backend::PocketFft | Backend::SciPy => last,
        _ => last.min(1),
    };
    let values = |axes: &[u64]| narrow(product(axes.iter().copied()));

    let blocks = values(&stored[..split]);
    let least = if threads > 1 { 4 * threads } else { 1 };
    let count = (SAMPLE_VALUES / values(&stored[split..])).max(least).min(blocks);
    let work = Work::Contiguous(match split {
        0 => problem.clone(),
        _ => problems::blocks(count, problem, split),
    });
    let mut tasks = vec![Task { work, weight: blocks as f64 / count as f64 }];
    for (axis, &length) in stored[..split].iter().enumerate() {
        let transform = problem.transforms[axis];
        if length == 1 || transform == Transform::None {
            continue;
        }
        let stride = values(&stored[axis + 1..]);
        // In place, ndrustfft takes one column from every row before it takes their neighbours, so it
        // reuses a cache line only if a whole plane's worth of them stays in cache. The first axis of
        // a real field runs out of place, and there it takes them in order.
        let skips = is_ndrustfft && !(problem.real && axis == problem.axes()[0]);
        let runs = if skips { values(&stored[axis + 1..last]) } else { 1 };
        let least = (SAMPLE_COLUMNS * threads / runs).max(LINE_PAIR_BYTES / model.value_bytes());
        let count = (SAMPLE_VALUES / length / runs).max(least).min(stride / runs);
        let weight = values(&stored[..axis]) as f64 * (stride / runs) as f64 / count as f64;
        let [length, count, runs, stride] = [length, count, runs, stride].map(|n| n as usize);
        let work = Work::Strided(Columns {
            length,
            transform,
            count,
            runs,
            stride,
            array_values: problem.values(),
        });
        tasks.push(Task { work, weight });
    }
    tasks
}

/// Nanoseconds to fault in a byte of fresh memory, to check a value of a result, to compute a twiddle
/// factor, and to take a value through one radix-2 level of an FFT.
const TOUCH_NS: f64 = 0.5;
const CHECK_NS: f64 = 5.0;
const TABLE_NS: f64 = 25.0;
const BUTTERFLY_NS: f64 = 0.4;

/// How many times slower a length with a large prime factor is.
const ROUGH_PENALTY: f64 = 3.0;

/// The memory that this process uses apart from its arrays.
const OWN_BYTES: u64 = 8 << 20;

/// The memory and time needed to time some sizes. The times are rough, and good only for ruling work in or out.
pub(super) struct Estimate {
    /// The values in the one buffer that all sizes share.
    pub(super) buffer_values: u64,
    pub(super) bytes: Wide,
    /// Filling the buffer for the first time, with its page faults.
    pub(super) touch_seconds: f64,
    /// Planning and checking.
    pub(super) setup_seconds: f64,
    /// Running every size once.
    pub(super) round_seconds: f64,
}

impl Estimate {
    pub(super) fn of(plan: &GridPlan, sides: &[u64], mode: Mode) -> Self {
        let timed_works = TimedWork::at_each(plan, sides, mode);
        let works = || timed_works.iter().flat_map(|timed| &timed.tasks).map(|task| &task.work);
        // Samples get the whole array, with a real grid's padding, so that whole transforms can reuse the buffer.
        let sampled = timed_works.iter().filter_map(|timed| timed.sampled_values);
        let sampled = sampled.map(|values| values.saturating_add(8).max(BATCH_VALUES));
        let buffer_values = works().map(|work| work.pitch() * work.copies()).chain(sampled).max();
        let buffer_values = buffer_values.unwrap_or(0);
        let buffer = wide(buffer_values) * wide(plan.precision().complex_bytes());
        let mut tables = wide(0);
        let mut setup_ns = 0.0;
        let mut round_ns = 0.0;
        for work in works() {
            let problem = work.as_problem();
            // The workspace of columns counts twice, since they are transformed and checked through contiguous copies.
            let passes = if matches!(work, Work::Strided(_)) { 2 } else { 1 };
            tables +=
                problem.workspace(plan.backend(), plan.precision(), plan.threads()) * wide(passes);
            let values = problem.values().to_f64();
            setup_ns += CHECK_NS * values;
            round_ns += values;
            for pass in problem.passes(plan.backend()) {
                let length = pass.length as f64;
                let penalty = if pass.rough { ROUGH_PENALTY } else { 1.0 };
                setup_ns += TABLE_NS * penalty * penalty * length;
                round_ns += BUTTERFLY_NS * penalty * length.log2() * values;
            }
        }
        let copies = works().filter(|work| matches!(work, Work::Strided(_)));
        let copy = copies.map(|work| work.as_problem().values()).max().unwrap_or(wide(0));
        let bytes = buffer + tables + copy * wide(plan.precision().complex_bytes());
        let allocator_waste = bytes / wide(8);
        Self {
            buffer_values,
            bytes: bytes + allocator_waste + wide(OWN_BYTES),
            touch_seconds: TOUCH_NS * 1e-9 * buffer.to_f64(),
            setup_seconds: setup_ns * 1e-9,
            round_seconds: round_ns * 1e-9,
        }
    }

    /// The time for the setup, a warm-up and this number of `rounds`.
    pub(super) fn seconds(&self, rounds: usize) -> f64 {
        self.touch_seconds + self.setup_seconds + (rounds + 1) as f64 * self.round_seconds
    }
}
