//! How long work tells its caller how it goes, and learns whether to go on.

use crate::error::Error;

/// How far a measurement has come. It is reported between timings, never during one.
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

    /// The fewest runs of a program that tuning it will make, and their seconds in all. This is
    /// told once, before they start.
    pub fn cost(&self) -> Option<(usize, f64)> {
        self.cost
    }

    /// How long a measurement with no stated time may take, if memory is slow to touch. This is told
    /// once, before its array is allocated.
    pub fn longest_seconds(&self) -> Option<f64> {
        self.longest_seconds
    }

    fn at(stage: &'static str, fraction: f64) -> Self {
        Self { stage, fraction: fraction.clamp(0.0, 1.0), cost: None, longest_seconds: None }
    }
}

/// Hears of progress, and answers whether to go on.
pub(crate) type OnProgress<'a> = &'a dyn Fn(Progress) -> bool;

/// Tells of progress, and turns a wish to stop into an error.
#[derive(Clone, Copy)]
pub(crate) struct Listener<'a> {
    on_progress: OnProgress<'a>,
}

impl<'a> Listener<'a> {
    pub(crate) fn new(on_progress: OnProgress<'a>) -> Self {
        Self { on_progress }
    }

    pub(crate) fn report(self, stage: &'static str, fraction: f64) -> Result<(), Error> {
        self.tell(Progress::at(stage, fraction))
    }

    pub(crate) fn announce(self, runs: usize, seconds: f64) -> Result<(), Error> {
        self.tell(Progress { cost: Some((runs, seconds)), ..Progress::at("timing", 0.0) })
    }

    pub(crate) fn forewarn(self, seconds: f64) -> Result<(), Error> {
        self.tell(Progress { longest_seconds: Some(seconds), ..Progress::at("allocating", 0.0) })
    }

    fn tell(self, progress: Progress) -> Result<(), Error> {
        if (self.on_progress)(progress) { Ok(()) } else { Err(Error::Interrupted) }
    }
}

/// A `listener` that never stops the work.
pub(crate) fn never_stopping(listener: impl Fn(Progress)) -> impl Fn(Progress) -> bool {
    move |progress| {
        listener(progress);
        true
    }
}
