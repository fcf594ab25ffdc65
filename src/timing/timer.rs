//! The trait through which `fftfit verify` and `fftfit tune` time transforms: in this process, in Python, on
//! MPI ranks or in a user's program. This file also chooses between `FFTW_MEASURE` and `FFTW_ESTIMATE`.

use super::{
    allocation::Allocation,
    measurement::Measurement,
    settings::{Effort, Settings},
    stats::Comparison,
    stopwatch::{Select, Stopwatch},
};
use crate::{
    backends::Search, error::Error, plan::GridPlan, smooth::Backend, timing::warnings::Advice,
};

/// The sizes to compare.
pub(crate) struct Candidates<'a> {
    /// The side N of each grid, in increasing order.
    pub(crate) sides: &'a [u64],
    /// Returns the indices in `sides` to time in the next round. An empty list ends the measurement.
    pub(crate) select: Select<'a>,
    /// Returns the index in `sides` of the size that the results so far would recommend.
    pub(crate) leader: &'a dyn Fn(&Comparison) -> usize,
}

pub(crate) struct Timings {
    pub(crate) measurement: Measurement,
    /// Seconds per grid point.
    pub(crate) comparison: Comparison,
}

pub(crate) trait Timer {
    fn plan(&self) -> &GridPlan;

    fn time(&self, settings: &Settings, candidates: &Candidates) -> Result<Timings, Error>;
}

/// A timer that can also allocate the planned arrays.
pub(crate) trait AllocatingTimer: Timer {
    fn allocate_and_transform(&self) -> Result<Allocation, Error>;
}

/// Plans `count` sizes through `plan_size`, all with the same FFTW planner flag, so that the comparison is fair.
///
/// The default is `FFTW_MEASURE` if planning takes under half of the time budget, and otherwise
/// `FFTW_ESTIMATE`. `forecast` is the expected planning time in seconds, or 0 if planning can be
/// interrupted. `plan_size` takes the index of a size.
pub(super) fn plan_all(
    settings: &Settings,
    stopwatch: &Stopwatch,
    measurement: &mut Measurement,
    count: usize,
    forecast: f64,
    mut plan_size: impl FnMut(usize, Search) -> Result<(), Error>,
) -> Result<(), Error> {
    let is_fftw = measurement.plan().backend() == Backend::Fftw;
    if is_fftw && settings.effort != Some(Effort::Estimate) {
        let limit = if settings.effort.is_some() {
            settings.hard_limit()
        } else {
            settings.time_budget() / 2.0
        };
        let overrun = if forecast > limit {
            Some(forecast)
        } else {
            measure_plans(stopwatch, count, limit, &mut plan_size)?
        };
        let Some(needed_seconds) = overrun else {
            measurement.set_effort(Some(Effort::Measure));
            return Ok(());
        };
        if settings.effort.is_some() {
            let allowed_seconds = settings.time_budget();
            let remedy = "use --effort estimate";
            return Err(Error::out_of_time(needed_seconds, allowed_seconds, remedy));
        }
        measurement.warn(Advice::EstimatedPlans);
    }
    measurement.set_effort(is_fftw.then_some(Effort::Estimate));
    for index in 0..count {
        stopwatch.listener.report("planning", index as f64 / count as f64)?;
        plan_size(index, Search::Estimate)?;
    }
    Ok(())
}

/// Plans every size with `FFTW_MEASURE`. Returns `None` if that is done within `limit` seconds.
/// Otherwise it gives up, and returns an estimate of the seconds needed.
fn measure_plans(
    stopwatch: &Stopwatch,
    count: usize,
    limit: f64,
    mut plan_size: impl FnMut(usize, Search) -> Result<(), Error>,
) -> Result<Option<f64>, Error> {
    let start = stopwatch.now();
    for index in 0..count {
        stopwatch.listener.report("planning", index as f64 / count as f64)?;
        let before = stopwatch.now();
        // One size may take up to three times an equal share of the limit.
        let share = (3.0 * limit / count as f64).min(start + limit - before);
        plan_size(index, Search::Measure(share))?;
        let now = stopwatch.now();
        if now - before >= share {
            return Ok(Some(limit.max((now - start) * count as f64 / (index + 1) as f64)));
        }
    }
    Ok(None)
}
