//! What verify and tune need of the thing that they time: this process's transforms, a cluster's, or
//! a user's program.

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

/// What a measurement is to find out.
pub(crate) struct Contest<'a> {
    /// In increasing order.
    pub(crate) sides: &'a [u64],
    pub(crate) select: Select<'a>,
    /// The size that the answer is about, given the results so far.
    pub(crate) favourite: &'a dyn Fn(&Comparison) -> usize,
}

pub(crate) struct Timings {
    pub(crate) measurement: Measurement,
    /// Seconds per grid point.
    pub(crate) comparison: Comparison,
}

pub(crate) trait Timer {
    fn plan(&self) -> &GridPlan;

    fn time(&self, settings: &Settings, contest: &Contest) -> Result<Timings, Error>;
}

/// A timer that can also hold the planned arrays.
pub(crate) trait AllocatingTimer: Timer {
    fn prove(&self) -> Result<Allocation, Error>;
}

/// Plans `count` sizes through `plan_size`, all with one effort, or the comparison would be unfair.
///
/// Unless told otherwise FFTW measures, if that looks like taking under half of the time. A planner
/// that cannot be stopped gives a `forecast` of those seconds, and any other gives 0.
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
        let limit =
            if settings.effort.is_some() { settings.tolerated() } else { settings.allowed() / 2.0 };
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
            let allowed_seconds = settings.allowed();
            let remedy = "use --effort estimate";
            return Err(Error::out_of_time(needed_seconds, allowed_seconds, remedy));
        }
        measurement.warn(Advice::EstimatedPlans);
    }
    measurement.set_effort(is_fftw.then_some(Effort::Estimate));
    for size in 0..count {
        stopwatch.listener.report("planning", size as f64 / count as f64)?;
        plan_size(size, Search::Estimate)?;
    }
    Ok(())
}

/// Measures every plan within `limit` seconds, or gives up and returns about how many that needs.
fn measure_plans(
    stopwatch: &Stopwatch,
    count: usize,
    limit: f64,
    mut plan_size: impl FnMut(usize, Search) -> Result<(), Error>,
) -> Result<Option<f64>, Error> {
    let start = stopwatch.now();
    for size in 0..count {
        stopwatch.listener.report("planning", size as f64 / count as f64)?;
        let before = stopwatch.now();
        // One size may take three times its share.
        let share = (3.0 * limit / count as f64).min(start + limit - before);
        plan_size(size, Search::Measure(share))?;
        let now = stopwatch.now();
        if now - before >= share {
            return Ok(Some(limit.max((now - start) * count as f64 / (size + 1) as f64)));
        }
    }
    Ok(None)
}
