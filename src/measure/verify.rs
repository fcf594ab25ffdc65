//! Times a plan's size against the nearest non-smooth sizes, such as 1024 against 1023 and 1025, to confirm
//! that it is faster.

use std::{ops::Deref, time::Duration};

#[cfg(feature = "mpi")]
use crate::{backends::world::World, timing::mpi};

use super::size_timing::Timing;
use crate::{
    error::Error,
    input::named_enum,
    plan::GridPlan,
    progress::{Listener, Progress, never_stopping},
    timing::{
        self,
        allocation::Allocation,
        measurement::Measurement,
        settings::{Effort, Mode, Settings},
        stats::{Comparison, Ratio},
        timer::{AllocatingTimer, Candidates, Timings},
        warnings::Advice,
    },
};

const MOST_NEIGHBOURS: u32 = 100;

/// How far from N to look for neighbours, in steps. A step is the least change in N that keeps every
/// axis's length whole, before and after padding.
const FARTHEST_STEPS: u64 = 1 << 16;

named_enum! {
    /// What the timings say of the chosen size, per grid point.
    pub enum Verdict as "a verdict" {
        /// Every neighbour is slower, beyond the uncertainty.
        Confirmed = "confirmed",
        /// No neighbour is surely faster, but not all are surely slower.
        Inconclusive = "inconclusive",
        /// A neighbour is faster, beyond the uncertainty.
        Refuted = "refuted",
    }
}

impl Verdict {
    /// Compares the size at index `chosen` with its neighbours. The one at `rival` is smooth too, so it does not count.
    fn of(all: &Comparison, chosen: usize, rival: Option<usize>) -> Self {
        let neighbours = || all.sizes().filter(|&size| size != chosen && Some(size) != rival);
        let ratios = || neighbours().map(|size| all.ratio(size, chosen));
        if ratios().any(Ratio::surely_below_one) {
            Self::Refuted
        } else if ratios().all(Ratio::surely_above_one) {
            Self::Confirmed
        } else {
            Self::Inconclusive
        }
    }
}

/// Times a plan's size beside its nearest non-smooth neighbours.
///
/// ```
/// use std::time::Duration;
/// use fftfit::measure::{Mode, Verifier};
///
/// let plan = fftfit::plan_grid(48 << 20, 3, 2)?;
/// let verifier = Verifier::new().mode(Mode::Lines).neighbours(1);
/// let verification = verifier.time(Duration::from_millis(100)).run(&plan)?;
/// let sides: Vec<_> = verification.neighbours().iter().map(|timing| timing.n()).collect();
/// assert_eq!(sides, [1023, 1025]);
/// # Ok::<(), fftfit::Error>(())
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct Verifier {
    settings: Settings,
    neighbours: u32,
    allocate: bool,
}

impl Default for Verifier {
    fn default() -> Self {
        Self { settings: Settings::default(), neighbours: 3, allocate: false }
    }
}

impl Verifier {
    /// A verifier with three neighbours on each side, in [`Mode::Auto`]. It takes about 10 s after filling an
    /// array of the full size, and up to a minute in all for an array of 8 GiB.
    pub fn new() -> Self {
        Self::default()
    }

    /// What to time.
    pub fn mode(mut self, mode: Mode) -> Self {
        self.settings.mode = mode;
        self
    }

    /// The time allowed for timing. Every size is timed at least three times, even if that takes longer.
    pub fn time(mut self, time: Duration) -> Self {
        self.settings.time = Some(time);
        self
    }

    /// FFTW's planner flag. The default is `FFTW_MEASURE`, if planning then takes under half of the time limit.
    pub fn effort(mut self, effort: Effort) -> Self {
        self.settings.effort = Some(effort);
        self
    }

    /// How many neighbours to take on each side.
    pub fn neighbours(self, neighbours: u32) -> Self {
        Self { neighbours, ..self }
    }

    /// First allocates every planned array and transforms the whole grid, however long that takes.
    /// If the neighbours then cannot be timed, the verdict is inconclusive and not an error.
    pub fn allocate(self, allocate: bool) -> Self {
        Self { allocate, ..self }
    }

    /// Measures `plan`.
    ///
    /// # Errors
    /// [`Error::InvalidOption`]; [`Error::OutOfMemory`] or [`Error::OutOfTime`], before anything is
    /// allocated unless FFTW's planning overruns; and [`Error::Library`] if the backend is missing,
    /// cannot be timed or gives a wrong result.
    pub fn run(&self, plan: &GridPlan) -> Result<Verification, Error> {
        self.run_with_progress(plan, |_| ())
    }

    /// Measures `plan`, and reports progress to `listener`.
    ///
    /// # Errors
    /// As [`run`](Self::run).
    pub fn run_with_progress(
        &self,
        plan: &GridPlan,
        listener: impl Fn(Progress),
    ) -> Result<Verification, Error> {
        self.run_for(plan, Listener::new(&never_stopping(listener)))
    }

    /// Not generic, so that the libraries' kernels compile in this crate and not in the caller's.
    pub(crate) fn run_for(
        &self,
        plan: &GridPlan,
        listener: Listener,
    ) -> Result<Verification, Error> {
        self.settings.validate(plan)?;
        if self.allocate && plan.model().ranks_on_nodes().is_some() {
            let reason = "runs in one process; leave out --ranks and --pencil, or use --mpi";
            return Err(Error::option("--allocate", reason));
        }
        self.run_on(&*timing::open(plan, listener)?)
    }

    #[cfg(feature = "mpi")]
    pub(crate) fn run_on_ranks(
        &self,
        plan: &GridPlan,
        world: &World,
        listener: Listener,
    ) -> Result<Verification, Error> {
        self.run_on(&*mpi::open(plan, &self.settings, world, listener)?)
    }

    pub(super) fn run_on(&self, timer: &dyn AllocatingTimer) -> Result<Verification, Error> {
        let plan = timer.plan();
        let mut sides = self.sides(plan)?;
        let rival_side = plan.rival();
        sides.extend(rival_side);
        sides.sort_unstable();
        let index_of = |side: u64| sides.partition_point(|&other| other < side);
        let chosen = index_of(plan.n());
        let rival = rival_side.map(index_of);
        let allocation = self.allocate.then(|| timer.allocate_and_transform()).transpose()?;
        let select = |all: &Comparison| {
            let settled =
                all.at_checkpoint() && Verdict::of(all, chosen, rival) != Verdict::Inconclusive;
            if settled { Vec::new() } else { all.sizes().collect() }
        };
        let candidates = Candidates { sides: &sides, select: &select, leader: &|_| chosen };
        let timings = match (
            timer.time(&self.settings.with_time_to_touch_if_small(plan), &candidates),
            &allocation,
        ) {
            (Err(why @ (Error::OutOfMemory { .. } | Error::OutOfTime { .. })), Some(proof)) => {
                return Ok(Verification::untimed(plan, proof.clone(), &why));
            }
            (timings, _) => timings?,
        };

        let verdict = Verdict::of(&timings.comparison, chosen, rival);
        let all = (0..sides.len()).map(|size| Timing::new(&timings, &sides, size, chosen));
        let mut neighbours: Vec<_> = all.collect();
        let chosen = neighbours.remove(chosen);
        let rival = rival.map(|rival| neighbours.remove(rival));
        let measurement = timings.measurement;
        Ok(Verification { measurement, chosen, neighbours, rival, verdict, allocation })
    }

    /// N and its neighbours in increasing order.
    fn sides(&self, plan: &GridPlan) -> Result<Vec<u64>, Error> {
        if !(1..=MOST_NEIGHBOURS).contains(&self.neighbours) {
            let reason = format!("must be from 1 to {MOST_NEIGHBOURS}");
            return Err(Error::option("--neighbours", reason));
        }
        let n = plan.n();
        let count = self.neighbours as usize;
        let step = plan.fast_sides().whole_step();
        // A real-to-complex axis is slow at odd lengths whatever their factors. Neighbours therefore
        // match N's parity there, or N would look better than it is.
        let parity =
            |n| plan.model().each_axis(n, |axis, typed| axis.halved && axis.padded(typed) % 2 == 1);
        let is_neighbour = |&side: &u64| {
            side >= plan.fast_sides().least()
                && !plan.fast_sides().is_smooth(side)
                && parity(side) == parity(n)
        };
        let distances = || (1..FARTHEST_STEPS).map_while(|steps| step.checked_mul(steps));
        let below = distances().map_while(|distance| n.checked_sub(distance));
        let above = distances().map_while(|distance| n.checked_add(distance));
        let mut sides: Vec<_> = below.filter(is_neighbour).take(count).collect();
        sides.reverse();
        sides.push(n);
        sides.extend(above.filter(is_neighbour).take(count));
        if sides.len() == 1 {
            return Err(Error::option("--transform", "leaves no slow size to compare N with"));
        }
        Ok(sides)
    }
}

/// The timings of a plan's size and its neighbours, and the verdict. Printing it gives a report.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Verification {
    #[cfg_attr(feature = "serde", serde(flatten))]
    measurement: Measurement,
    chosen: Timing,
    neighbours: Vec<Timing>,
    /// The smooth size below N that was likeliest to be faster. It is timed too, but has no part in the verdict.
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    pub(super) rival: Option<Timing>,
    verdict: Verdict,
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    allocation: Option<Allocation>,
}

impl Verification {
    /// The result if the grid was allocated and transformed, but its neighbours could not be timed.
    fn untimed(plan: &GridPlan, proof: Allocation, why: &Error) -> Self {
        let mut measurement =
            Measurement::new(plan, Mode::Full, "one ran for --allocate".to_string());
        measurement.warn(Advice::UntimedNeighbours { why: why.with_flags() });
        let per_point = proof.forward_seconds() / plan.model().points(plan.n()).to_f64();
        let timings =
            Timings { measurement, comparison: Comparison::new(vec![vec![Some(per_point)]]) };
        Self {
            chosen: Timing::new(&timings, &[plan.n()], 0, 0),
            measurement: timings.measurement,
            neighbours: Vec::new(),
            rival: None,
            verdict: Verdict::Inconclusive,
            allocation: Some(proof),
        }
    }

    /// The timing of the plan's size.
    pub fn chosen(&self) -> &Timing {
        &self.chosen
    }

    /// The timings of the non-smooth neighbours, in increasing order of size.
    pub fn neighbours(&self) -> &[Timing] {
        &self.neighbours
    }

    /// Whether the plan's size is faster per point than its neighbours.
    pub fn verdict(&self) -> Verdict {
        self.verdict
    }

    /// The result of allocating every array and transforming one, if `Verifier::allocate` asked for it.
    pub fn allocation(&self) -> Option<&Allocation> {
        self.allocation.as_ref()
    }
}

impl Deref for Verification {
    type Target = Measurement;

    fn deref(&self) -> &Measurement {
        &self.measurement
    }
}
