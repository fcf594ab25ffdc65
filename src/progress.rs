//! Progress reports from a long measurement, through a callback that can also cancel it.

use crate::error::Error;

/// How far a measurement has come. It is never reported while this process is timing a transform of its own.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Progress {
    stage: &'static str,
    fraction: f64,
    cost: Option<(usize, f64)>,
    longest_seconds: Option<f64>,
}

impl Progress {
    /// What is being done, in a word.
    pub fn stage(&self) -> &'static str {
        self.stage
    }

    /// How much of this stage is done, from 0 to 1.
    pub fn fraction(&self) -> f64 {
        self.fraction
    }

    /// When tuning a program, the minimum number of runs and their expected total time in seconds. It is
    /// reported once, before the runs start.
    pub fn cost(&self) -> Option<(usize, f64)> {
        self.cost
    }

    /// The longest that a measurement without a time limit may take, including the page faults of filling its
    /// array. It is reported once, before the array is allocated.
    pub fn longest_seconds(&self) -> Option<f64> {
        self.longest_seconds
    }

    fn at(stage: &'static str, fraction: f64) -> Self {
        Self { stage, fraction: fraction.clamp(0.0, 1.0), cost: None, longest_seconds: None }
    }
}

/// A progress callback. It returns false to cancel the work.
pub(crate) type OnProgress<'a> = &'a dyn Fn(Progress) -> bool;

/// Calls the progress callback, and turns a cancellation into [`Error::Interrupted`].
#[derive(Clone, Copy)]
pub(crate) struct Listener<'a> {
    on_progress: OnProgress<'a>,
}

impl<'a> Listener<'a> {
    pub(crate) fn new(on_progress: OnProgress<'a>) -> Self {
        Self { on_progress }
    }

    pub(crate) fn report(self, stage: &'static str, fraction: f64) -> Result<(), Error> {
        self.notify(Progress::at(stage, fraction))
    }

    /// Reports the number of `runs` of a program that tuning needs, and their total `seconds`.
    pub(crate) fn announce(self, runs: usize, seconds: f64) -> Result<(), Error> {
        self.notify(Progress { cost: Some((runs, seconds)), ..Progress::at("timing", 0.0) })
    }

    /// Reports that the measurement, with the filling of its array, may take up to this number of `seconds`.
    pub(crate) fn forewarn(self, seconds: f64) -> Result<(), Error> {
        self.notify(Progress { longest_seconds: Some(seconds), ..Progress::at("allocating", 0.0) })
    }

    fn notify(self, progress: Progress) -> Result<(), Error> {
        if (self.on_progress)(progress) { Ok(()) } else { Err(Error::Interrupted) }
    }
}

/// Wraps `listener` as a callback that never cancels the work.
pub(crate) fn never_stopping(listener: impl Fn(Progress)) -> impl Fn(Progress) -> bool {
    move |progress| {
        listener(progress);
        true
    }
}
