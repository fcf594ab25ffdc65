//! `Sampler` plans, checks and times the transforms of several grid sizes in one shared buffer.
//!
//! A `size` is an index into the loaded sizes. Each has one or more tasks: a whole transform, or parts
//! of one whose weighted times add up to an estimate of the whole.

use ndarray::{Array1, ArrayView3, ArrayViewMut3};
use num_complex::Complex;
use rustfft::FftDirection::Forward;

use super::{
    stopwatch::Stopwatch,
    test_data,
    workload::{TimedWork, Work},
};
use crate::{
    backends::{Library, Plan, Search},
    error::Error,
    fft::{
        Float,
        alloc::{slice_of, zeros},
    },
    smooth::Backend,
    wide::{Wide, wide},
};

/// The time to fill the buffer is extrapolated from its progress once this fraction of its time limit has passed.
const TELLING_SHARE: f64 = 1.0 / 8.0;

/// The fractional part of the golden ratio. Its multiples modulo 1 spread the samples evenly over the
/// buffer.
pub(super) const GOLDEN: f64 = 0.618_033_988_749_895;

pub(super) struct Sampler<'a, T> {
    library: &'a dyn Library<T>,
    stopwatch: &'a Stopwatch<'a>,
    /// One array for all sizes. Each run starts from fresh input, so values never drift.
    buffer: Array1<Complex<T>>,
    sizes: Vec<PlannedSize<T>>,
    /// Where in the buffer the last sample lay, from 0 to 1.
    place: f64,
}

struct PlannedSize<T> {
    timed: TimedWork,
    /// For each task, its plan and the seconds that a batch last took. A batch is one timed interval:
    /// one run, or one on each of several copies of a small array.
    plans: Vec<(Box<dyn Plan<T>>, f64)>,
}

impl<'a, T: Float> Sampler<'a, T> {
    /// Allocates a buffer of `values` elements, which must fit in memory, and fills it with noise.
    ///
    /// Gives up with [`Error::OutOfTime`] once that looks like taking more than `seconds`. Fresh
    /// pages can be several times slower than usual to touch, as in a virtual machine.
    pub(crate) fn new(
        library: &'a dyn Library<T>,
        stopwatch: &'a Stopwatch<'a>,
        values: u64,
        seconds: f64,
    ) -> Result<Self, Error> {
        let start = stopwatch.now();
        let buffer = test_data::allocate(values as usize, |done| {
            let spent = stopwatch.now() - start;
            if spent > TELLING_SHARE * seconds && spent / done > seconds {
                let needed_seconds = spent / done;
                let remedy = "use --mode lines";
                return Err(Error::out_of_time(needed_seconds, seconds, remedy));
            }
            stopwatch.listener.report("allocating", done)
        })?;
        Ok(Self { library, stopwatch, buffer, sizes: Vec::new(), place: 0.0 })
    }

    pub(super) fn has_room_for(&self, values: u64) -> bool {
        values <= self.buffer.len() as u64
    }

    pub(super) fn bytes(&self) -> Wide {
        wide((self.buffer.len() * size_of::<Complex<T>>()) as u64)
    }

    /// Replaces the loaded sizes. The new ones must fit in the buffer, and must then be planned.
    pub(super) fn load(&mut self, timed_works: Vec<TimedWork>) {
        let size = |timed| PlannedSize { timed, plans: Vec::new() };
        self.sizes = timed_works.into_iter().map(size).collect();
    }

    pub(crate) fn plan(&mut self, size: usize, search: Search) -> Result<(), Error> {
        let library = self.library;
        let PlannedSize { timed, plans } = &mut self.sizes[size];
        let start = self.stopwatch.now();
        plans.clear();
        for task in &timed.tasks {
            let search = match search {
                Search::Measure(limit) => Search::Measure(start + limit - self.stopwatch.now()),
                Search::Estimate => search,
            };
            let data = &mut slice_of(&mut self.buffer)[..task.work.span() as usize];
            let plan = match task.work {
                Work::Contiguous(ref problem) => library.plan(problem, search, data)?,
                Work::Strided(columns) => library.plan_columns(columns, search, data)?,
            };
            plans.push((plan, f64::INFINITY));
        }
        Ok(())
    }

    /// Runs every plan once, and checks its result.
    pub(super) fn check(&mut self, backend: Backend) -> Result<(), Error> {
        let count = self.sizes.len();
        for (index, size) in self.sizes.iter_mut().enumerate() {
            self.stopwatch.listener.report("checking", index as f64 / count as f64)?;
            for (task, (plan, _)) in size.timed.tasks.iter().zip(&mut size.plans) {
                let data = &mut slice_of(&mut self.buffer)[..task.work.span() as usize];
                let problem = task.work.as_problem();
                if let Work::Strided(columns) = task.work {
                    // The columns are filled from a batch of lines, and checked like such a batch.
                    let shape = (columns.count, columns.runs, columns.length);
                    let mut lines = zeros(problem.values().to_usize())?;
                    let lines = slice_of(&mut lines);
                    test_data::fill(lines, 0);
                    let input = ArrayView3::from_shape(shape, &*lines).expect("its size");
                    columns.view(data).assign(&input);
                    plan.run(Forward, data);
                    let mut output =
                        ArrayViewMut3::from_shape(shape, &mut *lines).expect("its size");
                    output.assign(&columns.view(data));
                    test_data::check_spectrum(backend, &problem, lines)?;
                } else {
                    test_data::fill(data, 0);
                    plan.run(Forward, data);
                    test_data::check_spectrum(backend, &problem, data)?;
                }
                if size.timed.sampled_values.is_some() {
                    refill(&task.work, data);
                }
            }
        }
        Ok(())
    }

    /// Times one size for about `seconds`, or for one run if that is longer. Returns the seconds
    /// per grid point.
    pub(super) fn sample(&mut self, size: usize, seconds: f64) -> f64 {
        let PlannedSize { timed, plans } = &mut self.sizes[size];
        let buffer = slice_of(&mut self.buffer);
        let stopwatch = self.stopwatch;
        let mut grid_seconds = 0.0;
        for (task, (plan, batch_seconds)) in timed.tasks.iter().zip(plans) {
            let work = &task.work;
            let [span, pitch, copies] =
                [work.span(), work.pitch(), work.copies()].map(|n| n as usize);
            // The number of batches is fixed in advance. Stopping by the clock would average a slow run
            // with fewer others than a fast run, and skew the median.
            let batches = (seconds / timed.tasks.len() as f64 / *batch_seconds).ceil().max(1.0);
            let mut spent = 0.0;
            for _ in 0..batches as u64 {
                if timed.sampled_values.is_some() {
                    // Each sample moves to a part of the buffer that is out of cache, and refills it
                    // afterwards.
                    self.place = (self.place + GOLDEN).fract();
                    let start = (self.place * (buffer.len() - span) as f64) as usize / 8 * 8;
                    let data = &mut buffer[start..start + span];
                    spent += stopwatch.time(|| plan.run(Forward, data));
                    refill(work, data);
                } else {
                    let batch = &mut buffer[..pitch * copies];
                    test_data::fill(batch, 0);
                    let each = batch.chunks_exact_mut(pitch);
                    let run_all = || each.for_each(|copy| plan.run(Forward, &mut copy[..span]));
                    spent += stopwatch.time(run_all) / copies as f64;
                }
            }
            let runs = if timed.sampled_values.is_some() { 1 } else { copies };
            *batch_seconds = spent / batches * runs as f64;
            grid_seconds += task.weight * spent / batches;
        }
        grid_seconds / timed.grid_points
    }
}

/// Puts noise back wherever `work` has written in `data`.
fn refill<T: Float>(work: &Work, data: &mut [Complex<T>]) {
    match work {
        Work::Contiguous(_) => test_data::fill(data, 0),
        Work::Strided(columns) => {
            for (index, row) in data.chunks_mut(columns.run_stride()).enumerate() {
                test_data::fill(&mut row[..columns.count], index * columns.count);
            }
        }
    }
}
