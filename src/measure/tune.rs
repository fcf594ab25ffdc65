//! Times a window of smooth sizes near a plan's side N, and recommends the one with the lowest time per
//! point. By default the window reaches 10% below N: for N = 100 and rustfft, it has 90, 96, 98, 99 and 100.

use std::{ops::Deref, time::Duration};

#[cfg(feature = "mpi")]
use crate::{backends::world::World, timing::mpi};

use super::size_timing::Timing;
use crate::{
    error::Error,
    grid::model::Model,
    input::Percent,
    plan::GridPlan,
    process::Program,
    progress::{Listener, Progress, never_stopping},
    speed::Speeds,
    timing::{
        self,
        measurement::Measurement,
        program::ProgramTimer,
        settings::{Effort, Mode, Settings},
        stats::Comparison,
        stopwatch::Stopwatch,
        timer::{Candidates, Timer},
    },
    wide::narrow,
};

const PAGE_BYTES: u64 = 4096;

const MOST_CANDIDATES: usize = 2000;

/// However short the time limit, this many sizes are timed besides the one that the user would take without tuning.
const FEWEST_RIVALS: usize = 5;

/// A size that is more than 4% slower than the best never counts as tied with it.
const WIDEST_TIE: f64 = 1.04;

/// Times the allowed sizes near a plan's, and recommends the lowest time per point.
///
/// ```
/// use std::time::Duration;
/// use fftfit::measure::Tuner;
///
/// let plan = fftfit::plan_grid(48 * 100 * 100, 3, 2)?;
/// let tuning = Tuner::new().time(Duration::from_millis(100)).run(&plan)?;
/// let sides: Vec<_> = tuning.candidates().iter().map(|candidate| candidate.n()).collect();
/// assert_eq!(sides, [90, 96, 98, 99, 100]);
/// let arrays = tuning.recommended_plan().allocate::<f64>()?;
/// assert_eq!(arrays[0].shape()[0] as u64, tuning.recommended());
/// # Ok::<(), fftfit::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct Tuner {
    settings: Settings,
    within: Option<Percent>,
    at_least: Option<u64>,
    sizes: Option<Vec<u64>>,
    program: Option<Program>,
}

impl Tuner {
    /// A tuner for the sizes down to 10% below the plan's, in [`Mode::Auto`]. It takes about 10 s after
    /// filling an array of the full size, and up to a minute in all for an array of 8 GiB.
    pub fn new() -> Self {
        Self::default()
    }

    /// What to time.
    pub fn mode(mut self, mode: Mode) -> Self {
        self.settings.mode = mode;
        self
    }

    /// The time limit. Every size is timed three times, and those too close to call share the remaining time.
    /// If the limit is short and the library has a speed estimate, only the most promising sizes are timed.
    pub fn time(mut self, time: Duration) -> Self {
        self.settings.time = Some(time);
        self
    }

    /// FFTW's planner flag. The default is `FFTW_MEASURE`, if planning then takes under half of the time limit.
    pub fn effort(mut self, effort: Effort) -> Self {
        self.settings.effort = Some(effort);
        self
    }

    /// Times runs of `program`, less its start-up, in place of a library's transforms. The time
    /// allowed is then 60 s if unset, and one that is too short for three rounds is refused.
    pub fn program(self, program: Program) -> Self {
        Self { program: Some(program), ..self }
    }

    /// How far the sizes may be from the plan's side, or from [`at_least`](Self::at_least). The default is 10%.
    pub fn within(self, within: Percent) -> Self {
        Self { within: Some(within), ..self }
    }

    /// Looks upward from `side`, for padding. Sizes that do not fit the plan's budget are left out.
    pub fn at_least(self, side: u64) -> Self {
        Self { at_least: Some(side), ..self }
    }

    /// Times exactly these sides, smooth or not, in place of a window. They must fit the plan's budget.
    pub fn sizes(self, sides: &[u64]) -> Self {
        Self { sizes: Some(sides.into()), ..self }
    }

    /// Times the sizes near `plan`'s.
    ///
    /// # Errors
    /// As [`Verifier::run`](super::Verifier::run), and [`Error::Program`].
    pub fn run(&self, plan: &GridPlan) -> Result<Tuning, Error> {
        self.run_with_progress(plan, |_| ())
    }

    /// As [`run`](Self::run), and reports progress to `listener`.
    ///
    /// # Errors
    /// As [`run`](Self::run).
    pub fn run_with_progress(
        &self,
        plan: &GridPlan,
        listener: impl Fn(Progress),
    ) -> Result<Tuning, Error> {
        self.run_for(plan, Listener::new(&never_stopping(listener)))
    }

    /// Not generic, so that the libraries' kernels compile in this crate and not in the caller's.
    pub(crate) fn run_for(&self, plan: &GridPlan, listener: Listener) -> Result<Tuning, Error> {
        let plan = &to_tune(plan)?;
        if let Some(program) = &self.program {
            return self.run_on(&ProgramTimer {
                plan,
                program,
                stopwatch: Stopwatch::real(listener),
            });
        }
        self.settings.validate(plan)?;
        self.run_on(&*timing::open(plan, listener)?)
    }

    #[cfg(feature = "mpi")]
    pub(crate) fn run_on_ranks(
        &self,
        plan: &GridPlan,
        world: &World,
        listener: Listener,
    ) -> Result<Tuning, Error> {
        let plan = &to_tune(plan)?;
        self.run_on(&*mpi::open(plan, &self.settings, world, listener)?)
    }

    pub(super) fn run_on(&self, timer: &dyn Timer) -> Result<Tuning, Error> {
        let plan = timer.plan();
        let window = self.sides(plan)?;
        let sides = self.worth_the_time(&window, plan);
        let select = |all: &Comparison| match contenders(all, all.sizes().collect()) {
            left if left.len() == 1 && all.at_checkpoint() => Vec::new(),
            left => left,
        };
        let leader = |all: &Comparison| pick(all, all.sizes().collect());
        let candidates = Candidates { sides: &sides, select: &select, leader: &leader };
        let settings = self.settings.with_time_to_touch(plan);
        let timings = timer.time(&settings, &candidates)?;

        let all = &timings.comparison;
        let mut eligible: Vec<_> = all.sizes().collect();
        if timings.measurement.mode() == Mode::Lines {
            eligible.retain(|&size| !has_clashing_stride(plan.model(), sides[size]));
        }
        let pick = if eligible.is_empty() { leader(all) } else { pick(all, eligible) };
        let total = |size: usize| all.time(size) * plan.model().points(sides[size]).to_f64();
        let (purpose, wanted) = match (&self.sizes, self.at_least) {
            (Some(_), _) => (Purpose::Comparing, sides[sides.len() - 1]),
            (None, Some(least)) => (Purpose::Padding, least),
            (None, None) => (Purpose::Filling, plan.n()),
        };
        let candidates = sides.iter().enumerate().map(|(size, &n)| Candidate {
            timing: Timing::new(&timings, &sides, size, pick),
            array_bytes: narrow(plan.model().cost(n).all_arrays),
            resolution_lost: 1.0 - n as f64 / wanted as f64,
            unbeaten: (size + 1..sides.len()).all(|larger| total(larger) >= total(size)),
        });
        let candidates = candidates.collect();
        Ok(Tuning {
            measurement: timings.measurement,
            candidates,
            recommended: sides[pick],
            recommended_plan: plan.at_side(sides[pick])?,
            purpose,
            untimed: window.len() - sides.len(),
        })
    }

    /// The sides in `window` that fit in the time limit, chosen by expected speed. They always include the side
    /// that the user would take without tuning.
    fn worth_the_time(&self, window: &[u64], plan: &GridPlan) -> Vec<u64> {
        let may_choose = self.sizes.is_none() && self.program.is_none();
        // fftfit's estimate of FFTW's speed applies only to `FFTW_MEASURE` plans.
        let is_valid =
            |speeds: &Speeds| !speeds.is_of_fftw() || self.settings.effort == Some(Effort::Measure);
        let speeds = Speeds::near(plan.model(), &plan.model().unpadded(window[window.len() - 1]));
        let Some(speeds) = speeds.filter(is_valid).filter(|_| may_choose) else {
            return window.into();
        };
        let usual = if self.at_least.is_some() { window[0] } else { window[window.len() - 1] };
        let expected = |n| speeds.time(&plan.model().unpadded(n)).filter(|_| n != usual);
        let mut sides = window.to_vec();
        // A side with no estimate goes first, as the usual one does, since it may be the fastest.
        sides.sort_by(|&a, &b| expected(a).unwrap_or(0.0).total_cmp(&expected(b).unwrap_or(0.0)));
        let unjudged = sides.iter().filter(|&&n| expected(n).is_none()).count();
        let affordable = timing::sizes_in_the_time(plan, &self.settings, &sides);
        sides.truncate(affordable.max(unjudged + FEWEST_RIVALS));
        sides.sort_unstable();
        sides
    }

    fn named_sides(&self, named: &[u64], plan: &GridPlan) -> Result<Vec<u64>, Error> {
        if self.within.is_some() || self.at_least.is_some() {
            let reason = "names every size to time; leave out --within and --at-least";
            return Err(Error::option("--sizes", reason));
        }
        let mut sides = named.to_vec();
        sides.sort_unstable();
        sides.dedup();
        let allowed = plan.fast_sides().least()..=plan.max_side();
        if !(1..=MOST_CANDIDATES).contains(&sides.len())
            || !sides.iter().all(|n| allowed.contains(n))
        {
            let reason = format!(
                "needs up to {MOST_CANDIDATES} sides from {} to {}, the largest that fits; for a \
                 larger one, raise --ram or lower --arrays",
                allowed.start(),
                allowed.end()
            );
            return Err(Error::option("--sizes", reason));
        }
        Ok(sides)
    }

    fn sides(&self, plan: &GridPlan) -> Result<Vec<u64>, Error> {
        if let Some(named) = &self.sizes {
            return self.named_sides(named, plan);
        }
        let n = plan.n();
        let width = |side| self.within.map_or(side / 10, |share| share.of(side));
        let window = match self.at_least {
            None => (n - width(n)).max(plan.fast_sides().least())..=n,
            Some(least @ 2..) if least <= n => {
                let least = least.max(plan.fast_sides().least());
                let first = plan.fast_sides().next(least, n)?.unwrap_or(n);
                least..=(least + width(least)).max(first).min(n)
            }
            Some(_) => {
                let reason = format!("must be from 2 to {n}, the largest side that fits in --ram");
                return Err(Error::option("--at-least", reason));
            }
        };
        let sides = plan.fast_sides().within(window)?;
        if sides.len() > MOST_CANDIDATES {
            let reason =
                format!("covers {} sizes, more than {MOST_CANDIDATES}; narrow it", sides.len());
            return Err(Error::option("--within", reason));
        }
        Ok(sides)
    }
}

/// `plan` at the largest smooth side that fits, where the window ends even if `plan` took a smaller, faster side.
fn to_tune(plan: &GridPlan) -> Result<GridPlan, Error> {
    let largest_n = plan.choice.largest_n;
    let largest = if plan.n() == largest_n { plan.clone() } else { plan.at_side(largest_n)? };
    Ok(largest.without_workspace_warning())
}

/// The `sizes` that are not significantly slower than the best of them.
fn contenders(all: &Comparison, mut sizes: Vec<usize>) -> Vec<usize> {
    let best = sizes.iter().copied().min_by(|&a, &b| all.time(a).total_cmp(&all.time(b)));
    let best = best.expect("there is a size");
    sizes.retain(|&size| !all.ratio(size, best).surely_above_one());
    sizes
}

/// The size to recommend: the largest of the `contenders` among `sizes`, which are in increasing order. Few
/// or noisy timings leave many contenders, so its time must also be within `WIDEST_TIE` of the best.
fn pick(all: &Comparison, sizes: Vec<usize>) -> usize {
    let sizes = contenders(all, sizes);
    let best = sizes.iter().map(|&size| all.time(size)).fold(f64::MAX, f64::min);
    let is_close = |&size: &usize| all.time(size) <= WIDEST_TIE * best;
    sizes.into_iter().rfind(is_close).expect("the best size is a contender")
}

/// Whether the stride of any transformed axis is a multiple of the page size. Its points then compete for one
/// set of each cache, at a cost that timing contiguous lines does not show.
pub(super) fn has_clashing_stride(model: &Model, n: u64) -> bool {
    let mut stride = model.value_bytes();
    for (axis, length) in model.axes().iter().zip(model.stored(n)).rev() {
        if stride.is_multiple_of(PAGE_BYTES) && length > 1 && axis.is_transformed() {
            return true;
        }
        stride = stride.wrapping_mul(length);
    }
    false
}

/// Why the sizes were chosen.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Purpose {
    /// They are the smooth sizes up to the largest that fits in memory.
    Filling,
    /// They are the smooth sizes from `Tuner::at_least` upward.
    Padding,
    /// The user named them.
    Comparing,
}

/// One size in the window. It dereferences to its [`Timing`].
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Candidate {
    #[cfg_attr(feature = "serde", serde(flatten))]
    timing: Timing,
    array_bytes: u64,
    resolution_lost: f64,
    unbeaten: bool,
}

impl Candidate {
    /// The total bytes of the arrays at this size.
    pub fn array_bytes(&self) -> u64 {
        self.array_bytes
    }

    /// The fraction by which this side is below the plan's, or below the largest of [`Tuner::sizes`]. It is
    /// negative for a side above [`Tuner::at_least`].
    pub fn resolution_lost(&self) -> f64 {
        self.resolution_lost
    }

    /// Whether no larger size transforms its whole grid in less time.
    pub fn unbeaten(&self) -> bool {
        self.unbeaten
    }
}

impl Deref for Candidate {
    type Target = Timing;

    fn deref(&self) -> &Timing {
        &self.timing
    }
}

/// The timings of a window of sizes, and the one to use. Printing it gives a report.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Tuning {
    #[cfg_attr(feature = "serde", serde(flatten))]
    measurement: Measurement,
    candidates: Vec<Candidate>,
    recommended: u64,
    recommended_plan: GridPlan,
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(super) purpose: Purpose,
    /// How many sizes of the window were expected to be slow, and were left out for lack of time.
    pub(super) untimed: usize,
}

impl Tuning {
    /// The sizes timed, in increasing order.
    pub fn candidates(&self) -> &[Candidate] {
        &self.candidates
    }

    /// The side with the lowest time per point. A larger side is preferred if it is within 4% of that, and
    /// the difference is within the noise.
    ///
    /// [`Mode::Lines`] cannot see the cache conflicts of a stride that is a multiple of 4096 bytes, as at
    /// 1024 complex values. So in that mode no such side is recommended.
    pub fn recommended(&self) -> u64 {
        self.recommended
    }

    /// The plan at the [`recommended`](Self::recommended) side, ready to allocate and transform.
    pub fn recommended_plan(&self) -> &GridPlan {
        &self.recommended_plan
    }
}

impl Deref for Tuning {
    type Target = Measurement;

    fn deref(&self) -> &Measurement {
        &self.measurement
    }
}
