//! Measures, fits and prints the weights of `src/speed/weights.rs`, and judges them on sizes that the
//! fit has not seen.
//!
//! `cargo bench --bench speed` does rustfft and ndrustfft. Name others after `--`: `scipy`, `numpy` or
//! `fftw`. With `large` there, it times grids that fill a machine in place of smaller ones. With `--saved`,
//! it reuses the times that earlier runs left in `target/tmp/speed`.

mod fit;
mod score;
#[path = "../support/mod.rs"]
mod support;
mod timings;

use fftfit::{
    Backend, Error, Precision,
    speed::{Terms, weights_of},
};

use crate::{
    fit::{Weights, fit},
    score::Score,
    timings::{Range, TimedRange},
};

const LIBRARIES: [&str; 5] = ["rustfft", "ndrustfft", "scipy", "numpy", "fftw"];

fn main() -> Result<(), Error> {
    let arguments = support::arguments();
    let is_given = |word: &str| arguments.iter().any(|argument| argument == word);
    let mut libraries: Vec<_> = LIBRARIES.into_iter().filter(|library| is_given(library)).collect();
    if libraries.is_empty() {
        libraries = vec!["rustfft", "ndrustfft"];
    }
    let mut table = vec![score::HEADING.to_owned()];
    for library in libraries {
        let ranges = Range::all_of(library, is_given("large"))
            .into_iter()
            .map(|range| range.timed(is_given("--saved")));
        let ranges = ranges.collect::<Result<Vec<_>, _>>()?;
        for precision in [Precision::F64, Precision::F32] {
            let weights = fit(ranges.iter().filter(|range| range.precision == precision));
            print_weights(
                &format!("{}{library}", if is_given("large") { "large_" } else { "" }),
                precision,
                &weights,
            );
        }
        table.push(format!("| {library} | {}", held_out(&ranges)));
        if let Some(score) = of_the_built_in_weights(library.parse()?, &ranges) {
            table.push(format!("| {library}, by the built-in weights | {score}"));
        }
    }
    println!("{}", table.join("\n"));
    Ok(())
}

/// Judges each range by a fit that has seen no range with its shape and sizes, real or complex.
fn held_out(ranges: &[TimedRange]) -> Score {
    let mut score = Score::default();
    for range in ranges {
        let others = ranges.iter().filter(|other| {
            other.precision == range.precision
                && (other.shape, other.largest) != (range.shape, range.largest)
        });
        score.add(range, &fit(others));
    }
    score
}

/// Shows whether the weights that fftfit has still hold for this processor and this library's version.
fn of_the_built_in_weights(backend: Backend, ranges: &[TimedRange]) -> Option<Score> {
    let mut score = Score::default();
    for range in ranges {
        let weights = weights_of(backend, range.precision, range.real, range.points() as f64)?;
        score.add(range, &weights.named().map(|(_, weight)| weight));
    }
    Some(score)
}

/// Prints them as `src/speed/weights.rs` has them.
fn print_weights(library: &str, precision: Precision, weights: &Weights) {
    let any_terms: &Terms =
        weights_of(Backend::RustFft, precision, false, 1.0).expect("rustfft has weights");
    let name = format!("{library}_{precision}").to_uppercase();
    println!("const {name}: Terms = Terms {{");
    for ((term, _), weight) in any_terms.named().iter().zip(weights) {
        println!("    {term}: {weight:.2},");
    }
    println!("}};\n");
}
