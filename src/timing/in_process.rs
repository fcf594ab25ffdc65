//! Times rustfft, ndrustfft or FFTW in this process: plans each size, checks its result, and times it in rounds.
//!
//! If whole transforms would take too long, `Mode::Sample` times only a part of each pass. The fastest
//! few sizes, the finalists, are then timed as whole transforms if there is time. The leader is the
//! size that the results so far would recommend.

use super::{
    allocation::Allocation,
    measurement::Measurement,
    mode_choice::{ModeChoice, cost_in_transforms, touch_limit},
    sampler::Sampler,
    settings::{Effort, Mode, Settings},
    stats::Comparison,
    stopwatch::{LEAST_ROUNDS, Stopwatch},
    timer::{AllocatingTimer, Candidates, Timer, Timings, plan_all},
    workload::{Estimate, TimedWork},
};
use crate::{
    backends::{self, Library, Search},
    error::Error,
    fft::{
        Float,
        alloc::{fits_in_memory, require_memory},
    },
    grid::choices::Precision,
    plan::GridPlan,
    progress::Listener,
    smooth::Backend,
    timing::warnings::Advice,
};

/// The largest number of finalists.
const MOST_FINALISTS: usize = 4;

/// Beyond the first two, a finalist may be at most this many times slower than the leader.
const WIDEST_RIVALRY: f64 = 1.25;

/// Finalists are timed only if timing two sizes as costly as the largest would take under this fraction
/// of the time that is left.
const FINALS_SHARE: f64 = 0.7;

/// If finalists are to be timed, sampling first gets this fraction of the time that is left.
const SAMPLES_SHARE: f64 = 0.25;

/// The fraction of the finalists' time that `FFTW_MEASURE` planning may take.
const PLANNING_SHARE: f64 = 0.3;

struct Prepared<'a, T> {
    choice: ModeChoice,
    sampler: Sampler<'a, T>,
    /// How long each size's whole transform takes, if samples were run to find that out.
    whole_seconds: Vec<f64>,
    /// The seconds spent on the page faults of first filling the array. They do not count against the time budget.
    waited: f64,
}

/// Times an FFT library in this process. Tests replace the library and the clock.
pub(crate) struct InProcessTimer<'a, T> {
    pub(crate) plan: &'a GridPlan,
    pub(crate) library: Box<dyn Library<T>>,
    pub(crate) stopwatch: Stopwatch<'a>,
}

/// Returns a timer for the plan's library and precision.
pub(crate) fn open<'a>(
    plan: &'a GridPlan,
    listener: Listener<'a>,
) -> Result<Box<dyn AllocatingTimer + 'a>, Error> {
    let stopwatch = Stopwatch::real(listener);
    Ok(match plan.precision() {
        Precision::F32 => Box::new(InProcessTimer::<f32> {
            plan,
            library: backends::open(plan.model())?,
            stopwatch,
        }),
        Precision::F64 => Box::new(InProcessTimer::<f64> {
            plan,
            library: backends::open(plan.model())?,
            stopwatch,
        }),
    })
}

impl<T: Float> AllocatingTimer for InProcessTimer<'_, T> {
    fn allocate_and_transform(&self) -> Result<Allocation, Error> {
        Allocation::measure(self.plan, &*self.library, &self.stopwatch)
    }
}

impl<T: Float> Timer for InProcessTimer<'_, T> {
    fn plan(&self) -> &GridPlan {
        self.plan
    }

    fn time(&self, settings: &Settings, candidates: &Candidates) -> Result<Timings, Error> {
        let sides = candidates.sides;
        let stopwatch = &self.stopwatch;
        let start = stopwatch.now();
        let Prepared { choice, mut sampler, whole_seconds, waited } =
            self.prepare(settings, sides)?;
        let start = start + waited;
        let allowed = settings.time_budget();
        let ModeChoice { mode, reason } = choice;
        let mut measurement = Measurement::new(self.plan, mode, reason);
        sampler.load(TimedWork::at_each(self.plan, sides, mode));
        plan_all(settings, stopwatch, &mut measurement, sides.len(), 0.0, |size, search| {
            sampler.plan(size, search)
        })?;
        sampler.check(self.plan.backend())?;

        let now = stopwatch.now();
        let end = start + allowed;
        let final_cost = |size: usize| whole_seconds[size] * cost_in_transforms(LEAST_ROUNDS);
        let has_finals = mode == Mode::Sample
            && whole_seconds.len() > 1
            && 2.0 * final_cost(sides.len() - 1) < FINALS_SHARE * (end - now);
        let deadline = if has_finals { now + SAMPLES_SHARE * (end - now) } else { end };
        let sample = |size, seconds| Ok(sampler.sample(size, seconds));
        let mut comparison = stopwatch.rounds(sides.len(), deadline, candidates.select, sample)?;
        if has_finals {
            let finalists = finalists(&comparison, candidates, end - stopwatch.now(), final_cost);
            let final_sides: Vec<_> = finalists.iter().map(|&size| sides[size]).collect();
            if let Some(finals) =
                self.finals(&mut sampler, &final_sides, measurement.effort(), end)?
            {
                comparison = comparison.refined(finalists, finals);
                measurement.set_finalists(final_sides);
            }
        }
        measurement.note_overrun(stopwatch.now() - start, allowed);
        for caveat in caveats(self.plan, settings, mode) {
            measurement.warn(caveat);
        }
        Ok(Timings { measurement, comparison })
    }
}

impl<T: Float> InProcessTimer<'_, T> {
    /// Chooses the mode, and makes a sampler whose buffer serves it.
    fn prepare(&self, settings: &Settings, sides: &[u64]) -> Result<Prepared<'_, T>, Error> {
        let start = self.stopwatch.now();
        let settle_for = |choice: ModeChoice| {
            let values = self.buffer_values(settings, sides, &choice)?;
            let sampler = Sampler::new(&*self.library, &self.stopwatch, values, f64::INFINITY)?;
            Ok(Prepared { choice, sampler, whole_seconds: Vec::new(), waited: 0.0 })
        };
        let fits = |mode| fits_in_memory(Estimate::of(self.plan, sides, mode).bytes);
        let choice = ModeChoice::by_estimate(self.plan, settings, sides, fits)?;
        if choice.mode != Mode::Sample || settings.mode != Mode::Auto {
            return settle_for(choice);
        }
        let values = self.buffer_values(settings, sides, &choice)?;
        if settings.extra_touch_seconds > 0.0 {
            self.stopwatch
                .listener
                .forewarn(settings.time_budget() + settings.extra_touch_seconds)?;
        }
        let mut sampler =
            match Sampler::new(&*self.library, &self.stopwatch, values, touch_limit(settings)) {
                Err(Error::OutOfTime { needed_seconds, .. }) => {
                    return settle_for(ModeChoice::for_slow_touch(needed_seconds));
                }
                sampler => sampler?,
            };
        let waited = (self.stopwatch.now() - start).min(settings.extra_touch_seconds);
        let whole_seconds = self.probe(&mut sampler, sides)?;
        let spent = self.stopwatch.now() - start - waited;
        let choice = ModeChoice::after_samples(
            settings,
            spent,
            &whole_seconds,
            self.whole_fits(sides, &sampler),
        );
        Ok(Prepared { choice, sampler, whole_seconds, waited })
    }

    /// The number of values in the buffer for `choice`. Fails if that mode needs too much memory or far too much time.
    fn buffer_values(
        &self,
        settings: &Settings,
        sides: &[u64],
        choice: &ModeChoice,
    ) -> Result<u64, Error> {
        let estimate = Estimate::of(self.plan, sides, choice.mode);
        let (unit, remedy) = choice.smallest_unit(self.plan);
        let what = format!("{unit} with the tables of the {} sizes to be timed", sides.len());
        require_memory(estimate.bytes, &what, remedy)?;
        choice.require_time(self.plan, settings, &estimate)?;
        Ok(estimate.buffer_values)
    }

    /// The seconds of a whole transform at each of `sides`, estimated from one sample.
    fn probe(&self, sampler: &mut Sampler<T>, sides: &[u64]) -> Result<Vec<f64>, Error> {
        sampler.load(TimedWork::at_each(self.plan, sides, Mode::Sample));
        let mut seconds = Vec::new();
        for (size, &n) in sides.iter().enumerate() {
            self.stopwatch.listener.report("probing", size as f64 / sides.len() as f64)?;
            sampler.plan(size, Search::Estimate)?;
            seconds.push(sampler.sample(size, 0.0) * self.plan.model().points(n).to_f64());
        }
        Ok(seconds)
    }

    /// Whether there is room for whole transforms, given the buffer that `sampler` already has.
    fn whole_fits(&self, sides: &[u64], sampler: &Sampler<T>) -> bool {
        let estimate = Estimate::of(self.plan, sides, Mode::Full);
        sampler.has_room_for(estimate.buffer_values)
            && fits_in_memory(estimate.bytes - sampler.bytes())
    }

    /// Times whole transforms at `sides` until the clock reads `end`. Returns `None` if there is only
    /// one side, or too little memory, or too little time to plan them.
    fn finals(
        &self,
        sampler: &mut Sampler<T>,
        sides: &[u64],
        effort: Option<Effort>,
        end: f64,
    ) -> Result<Option<Comparison>, Error> {
        if sides.len() < 2 || !self.whole_fits(sides, sampler) {
            return Ok(None);
        }
        sampler.load(TimedWork::at_each(self.plan, sides, Mode::Full));
        let planned_by = self.stopwatch.now() + PLANNING_SHARE * (end - self.stopwatch.now());
        for size in 0..sides.len() {
            let is_measured = effort == Some(Effort::Measure);
            let left = planned_by - self.stopwatch.now();
            sampler
                .plan(size, if is_measured { Search::Measure(left) } else { Search::Estimate })?;
            if is_measured && self.stopwatch.now() >= planned_by {
                return Ok(None);
            }
        }
        sampler.check(self.plan.backend())?;
        let all =
            |all: &Comparison| if all.at_checkpoint() { Vec::new() } else { all.sizes().collect() };
        let sample = |size, seconds| Ok(sampler.sample(size, seconds));
        self.stopwatch.rounds(sides.len(), end, &all, sample).map(Some)
    }
}

/// The leader and its fastest rivals, as many as can be timed in `seconds`, in increasing order.
fn finalists(
    all: &Comparison,
    candidates: &Candidates,
    mut seconds: f64,
    cost: impl Fn(usize) -> f64,
) -> Vec<usize> {
    let leader = (candidates.leader)(all);
    let mut sizes: Vec<_> = all.sizes().filter(|&size| size != leader).collect();
    sizes.sort_by(|&a, &b| all.time(a).total_cmp(&all.time(b)));
    sizes.insert(0, leader);
    let mut finalists = Vec::new();
    for size in sizes.into_iter().take(MOST_FINALISTS) {
        seconds -= cost(size);
        let is_close = finalists.len() < 2 || all.time(size) < WIDEST_RIVALRY * all.time(leader);
        if seconds >= 0.0 && is_close {
            finalists.push(size);
        }
    }
    finalists.sort_unstable();
    finalists
}

/// Warnings about conditions that may make the timings misleading.
pub(super) fn caveats(
    plan: &GridPlan,
    settings: &Settings,
    mode: Mode,
) -> impl Iterator<Item = Advice> {
    let threads = plan.threads() as usize;
    let dims = plan.shape().len();
    let caveats = [
        (cfg!(debug_assertions), Advice::DebugBuild),
        (mode == Mode::Lines && dims > 1, Advice::OnlyLines),
        (settings.mode != Mode::Auto && settings.mode != mode, Advice::ModeNotFollowed),
        (plan.model().ranks_on_nodes().is_some(), Advice::NoExchanges),
        (threads > 1 && plan.backend() == Backend::PocketFft, Advice::NumpyHasOneThread),
        (
            threads > 1 && dims == 1 && plan.backend() != Backend::Fftw,
            Advice::OneThreadInOneDimension,
        ),
        (
            std::thread::available_parallelism().is_ok_and(|cores| threads > cores.get()),
            Advice::MoreThreadsThanCores,
        ),
    ];
    caveats.into_iter().filter_map(|(applies, caveat)| applies.then_some(caveat))
}
