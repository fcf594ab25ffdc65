//! The `Timer` for NumPy and SciPy. It sends the work for each grid size to a Python process, which times it.
//!
//! Each transform is the plain call that a program would make, which allocates its result.

use super::interpreter::Interpreter;
use crate::{
    backends::Columns,
    error::Error,
    fft::alloc::{fits_in_memory, require_memory},
    plan::GridPlan,
    progress::Listener,
    smooth::Backend,
    text::join,
    timing::{
        allocation::Allocation,
        in_process::caveats,
        measurement::Measurement,
        mode_choice::ModeChoice,
        sampler::GOLDEN,
        settings::{Mode, Settings},
        stopwatch::Stopwatch,
        timer::{AllocatingTimer, Candidates, Timer, Timings},
        workload::{Estimate, TimedWork, Work},
    },
    wide::{Wide, wide},
};

/// The memory that Python uses for itself, its libraries and the block of noise from which it fills the array.
const PYTHON_BYTES: u64 = 200 << 20;

/// The Python package that times the plan's backend: `numpy` or `scipy`. It is `None` for any other backend,
/// and if the name that the user typed, such as `ducc` or `pocketfft`, does not start with the package's.
pub(crate) fn library_of(plan: &GridPlan) -> Option<&'static str> {
    let description = plan.model().description();
    let typed = description.typed_backend.as_deref();
    let library = match plan.backend() {
        Backend::SciPy => "scipy",
        Backend::PocketFft => "numpy",
        _ => return None,
    };
    typed.is_none_or(|name| name.starts_with(library)).then_some(library)
}

pub(crate) struct PythonTimer<'a> {
    plan: &'a GridPlan,
    library: &'static str,
    stopwatch: Stopwatch<'a>,
}

impl<'a> PythonTimer<'a> {
    pub(crate) fn new(plan: &'a GridPlan, library: &'static str, listener: Listener<'a>) -> Self {
        Self { plan, library, stopwatch: Stopwatch::real(listener) }
    }

    /// The memory for timing `sides` in this `mode`. A whole transform has a result and a temporary too.
    fn bytes(&self, sides: &[u64], mode: Mode) -> Wide {
        let estimate = Estimate::of(self.plan, sides, mode);
        let array = wide(estimate.buffer_values) * wide(self.plan.precision().complex_bytes());
        if mode == Mode::Sample {
            return estimate.bytes + wide(PYTHON_BYTES);
        }
        let largest = TimedWork::at_each(self.plan, &sides[sides.len() - 1..], mode);
        let problems =
            largest.iter().flat_map(|timed| &timed.tasks).map(|task| task.work.as_problem());
        let hidden = problems.map(|problem| {
            problem.workspace(Backend::PocketFft, self.plan.precision(), self.plan.threads())
        });
        wide(3) * array + hidden.fold(wide(0), Wide::max) + wide(PYTHON_BYTES)
    }

    /// Chooses the mode as far as an estimate can, and refuses it if it needs too much memory or time.
    fn first_choice(&self, settings: &Settings, sides: &[u64]) -> Result<ModeChoice, Error> {
        let fits = |mode| fits_in_memory(self.bytes(sides, mode));
        let choice = ModeChoice::by_estimate(self.plan, settings, sides, fits)?;
        let (unit, remedy) = choice.smallest_unit(self.plan);
        require_memory(self.bytes(sides, choice.mode), &format!("{unit} with its result"), remedy)?;
        choice.require_time(self.plan, settings, &Estimate::of(self.plan, sides, choice.mode))?;
        Ok(choice)
    }
}

impl AllocatingTimer for PythonTimer<'_> {
    fn allocate_and_transform(&self) -> Result<Allocation, Error> {
        let reason = "cannot allocate a Python program's arrays; check that it fits with `fftfit calibrate --prove`";
        Err(Error::option("--allocate", reason))
    }
}

impl Timer for PythonTimer<'_> {
    fn plan(&self) -> &GridPlan {
        self.plan
    }

    fn time(&self, settings: &Settings, candidates: &Candidates) -> Result<Timings, Error> {
        let Self { plan, stopwatch, .. } = self;
        let sides = candidates.sides;
        let mut choice = self.first_choice(settings, sides)?;
        let is_provisional = choice.mode == Mode::Sample && settings.mode == Mode::Auto;
        if is_provisional && settings.extra_touch_seconds > 0.0 {
            stopwatch.listener.forewarn(settings.time_budget() + settings.extra_touch_seconds)?;
        }
        let whole_fits = is_provisional && fits_in_memory(self.bytes(sides, Mode::Full));
        let fewest_values = Estimate::of(plan, &sides[..1], choice.mode).buffer_values;
        let result_bytes = fewest_values.saturating_mul(plan.precision().complex_bytes());
        let python = Interpreter::start(self.library, plan, result_bytes, stopwatch.listener)?;

        let mut start = stopwatch.now();
        let mut sampler =
            Sampler::new(python, Estimate::of(plan, sides, choice.mode).buffer_values)?;
        start += (stopwatch.now() - start).min(settings.extra_touch_seconds);
        let mut works = TimedWork::at_each(plan, sides, choice.mode);
        let whole_seconds = sampler.warm_up(&works)?;
        if is_provisional {
            choice = ModeChoice::after_samples(
                settings,
                stopwatch.now() - start,
                &whole_seconds,
                whole_fits,
            );
        }
        if is_provisional && choice.mode == Mode::Full {
            works = TimedWork::at_each(plan, sides, Mode::Full);
            sampler.warm_up(&works)?;
        }

        let allowed = settings.time_budget();
        let comparison = stopwatch.rounds(
            sides.len(),
            start + allowed,
            candidates.select,
            |size, seconds| {
                let done = (stopwatch.now() - start) / allowed;
                Ok(sampler.whole_seconds(&works[size], seconds, "timing", done)?
                    / works[size].grid_points)
            },
        )?;
        let mut measurement = Measurement::new(plan, choice.mode, choice.reason);
        measurement.note_overrun(stopwatch.now() - start, allowed);
        for caveat in caveats(plan, settings, choice.mode) {
            measurement.warn(caveat);
        }
        Ok(Timings { measurement, comparison })
    }
}

/// A Python process with an array of noise.
struct Sampler<'a> {
    python: Interpreter<'a>,
    values: u64,
    /// Where in the array the last sample lay, from 0 to 1.
    place: f64,
}

impl<'a> Sampler<'a> {
    fn new(mut python: Interpreter<'a>, values: u64) -> Result<Self, Error> {
        python.ask(&format!("fill {values}"), "allocating", 0.0)?;
        Ok(Self { python, values, place: 0.0 })
    }

    /// Runs each of the `works` once, so that the library makes its plans. Gives each one's time.
    fn warm_up(&mut self, works: &[TimedWork]) -> Result<Vec<f64>, Error> {
        let run = |(index, timed)| {
            self.whole_seconds(timed, 0.0, "planning", index as f64 / works.len() as f64)
        };
        works.iter().enumerate().map(run).collect()
    }

    /// The time of the whole transform that `timed` stands for, from about `seconds` of work.
    fn whole_seconds(
        &mut self,
        timed: &TimedWork,
        seconds: f64,
        stage: &'static str,
        done: f64,
    ) -> Result<f64, Error> {
        let mut whole = 0.0;
        for task in &timed.tasks {
            let (start, seconds) = if timed.sampled_values.is_some() {
                // A sample of a pass runs once, in a part of the array that is long unused and so out of cache.
                self.place = (self.place + GOLDEN).fract();
                ((self.place * (self.values - task.work.span()) as f64) as u64, 0.0)
            } else {
                (0, seconds / timed.tasks.len() as f64)
            };
            let request = format!("time {} {seconds}", view_of(&task.work, start));
            whole += task.weight * self.python.ask(&request, stage, done)?;
        }
        Ok(whole.max(1e-9))
    }
}

/// Describes `work` to `serve.py` as a view of its array: real or complex, the `start`, the shape, the
/// strides and each axis's transform. An example is `complex 0 4,256 256,1 none,fft`.
fn view_of(work: &Work, start: u64) -> String {
    match work {
        Work::Contiguous(problem) => {
            let lengths = &problem.lengths;
            let strides = (1..=lengths.len()).map(|axis| lengths[axis..].iter().product::<u64>());
            let kind = if problem.real { "real" } else { "complex" };
            format!(
                "{kind} {start} {} {} {}",
                join(lengths, ","),
                join(strides, ","),
                join(&problem.transforms, ",")
            )
        }
        Work::Strided(columns) => {
            let Columns { length, count, stride, transform, .. } = columns;
            format!("complex {start} {length},{count} {stride},1 {transform},none")
        }
    }
}
