//! The speed that a solver gets from fftfit's size and transform together, against its rivals'.
//!
//! Words after `--` choose among the three parts: `budgets`, `channels` and `resample`. Numbers
//! choose among the budgets, in MiB.

mod budgets;
mod channels;
mod resample;
#[path = "../support/mod.rs"]
mod support;

use fftfit::{Error, GridFft, ndarray::ArrayD, num_complex::Complex64};
use support::{Peers, round_trips::on_fresh_values};

/// How many times each contestant is timed on a grid of this `shape`. The median counts.
fn rounds(shape: &[usize]) -> usize {
    (60_000_000 / shape.iter().product::<usize>()).clamp(5, 15)
}

fn round_trip_seconds(fft: &GridFft<f64>, array: &mut ArrayD<Complex64>) -> f64 {
    on_fresh_values(array, fft.shape().iter().product(), |array| {
        fft.forward(array).and_then(|()| fft.inverse(array)).expect("its own array");
    })
}

fn main() -> Result<(), Error> {
    let words = support::arguments();
    let chosen_mib: Vec<u64> = words.iter().filter_map(|word| word.parse().ok()).collect();
    let wants = |part: &str| words.is_empty() || words.iter().any(|word| word == part);
    let mut leads = Vec::new();
    // Two threads come first, so that our helper thread does not inherit a pinning to one core.
    for threads in [2, 1] {
        let mut peers = Peers::on_threads(threads);
        if wants("budgets") || !chosen_mib.is_empty() {
            leads.extend(budgets::run(&chosen_mib, threads, &mut peers)?);
        }
        if wants("channels") {
            channels::run(threads, &mut peers)?;
        }
        if wants("resample") {
            resample::run(threads)?;
        }
    }
    if !leads.is_empty() {
        budgets::summarise(&leads);
    }
    Ok(())
}
