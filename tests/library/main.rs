//! The library against independent oracles.

#[cfg(feature = "runs")]
mod accounting;
mod axes;
#[cfg(feature = "cluster")]
mod clusters;
#[cfg(feature = "fft")]
mod dealiasing;
mod input;
#[cfg(feature = "cluster")]
mod jobs;
mod lengths;
#[cfg(feature = "cluster")]
mod like;
#[cfg(feature = "methods")]
mod methods;
#[cfg(feature = "runs")]
mod options;
#[cfg(feature = "runs")]
mod past_jobs;
#[cfg(feature = "runs")]
mod past_runs;
mod planning;
#[cfg(feature = "runs")]
mod real_programs;
#[cfg(feature = "runs")]
mod run_consistency;
#[cfg(all(feature = "measure", target_os = "linux"))]
mod shared_fftw;
mod speed;
#[cfg(feature = "fft")]
mod transforms;

/// Property tests run the same cases every time.
fn seeded(cases: u32) -> proptest::test_runner::Config {
    proptest::test_runner::Config {
        cases,
        rng_seed: proptest::test_runner::RngSeed::Fixed(476_280),
        failure_persistence: None,
        ..Default::default()
    }
}

/// Asserts that a result is an error whose message contains some words.
#[track_caller]
fn assert_fails<T: std::fmt::Debug>(result: Result<T, fftfit::Error>, words: &str) {
    let message = result.unwrap_err().with_flags();
    assert!(message.contains(words), "{words:?} is not in {message:?}");
}
