//! The fitted weights. A weight of 0.4 means that a figure of 1 multiplies the time by e^0.4, or 1.5.
//!
//! `cargo bench --bench speed` prints these constants. They were measured with rustfft 6.4 and ndrustfft
//! 0.6, on one thread of an AMD Zen 3, which has AVX2 and no AVX-512. The two for an odd real axis are
//! from a Zen 5. So are all those for FFTW, which are for the measured plans of Debian's FFTW 3.3.10.

use super::terms::Terms;
use crate::{grid::choices::Precision, smooth::Backend};

/// The weights for a `backend` at this `precision`.
///
/// A library has them only if, on sizes that the fit has not seen, the size that they name is truly
/// faster 9 times in 10. docs/benchmarks.md has the figures, for those that failed too.
pub fn weights_of(backend: Backend, precision: Precision) -> Option<&'static Terms> {
    match (backend, precision) {
        (Backend::RustFft, Precision::F64) => Some(&RUSTFFT_F64),
        (Backend::RustFft, Precision::F32) => Some(&RUSTFFT_F32),
        (Backend::NdRustFft, Precision::F64) => Some(&NDRUSTFFT_F64),
        (Backend::NdRustFft, Precision::F32) => Some(&NDRUSTFFT_F32),
        (Backend::Fftw, Precision::F64) => Some(&FFTW_F64),
        (Backend::Fftw, Precision::F32) => Some(&FFTW_F32),
        _ => None,
    }
}

const RUSTFFT_F64: Terms = Terms {
    share_of_3: 0.03,
    share_of_5: 0.39,
    share_of_7: 0.31,
    share_of_11: 0.28,
    no_twos: 0.10,
    one_two: 0.06,
    two_twos: 0.03,
    three_twos: -0.02,
    clashing_stride: -0.06,
    small_prime: 0.40,
    rader: 0.46,
    bluestein: 0.76,
    share_of_slow_primes: 0.83,
    slow_and_alone: 0.00,
    odd_and_real: 0.01,
    odd_real_and_alone: 0.83,
};

const RUSTFFT_F32: Terms = Terms {
    share_of_3: 0.05,
    share_of_5: 0.57,
    share_of_7: 0.53,
    share_of_11: 0.41,
    no_twos: 0.21,
    one_two: 0.29,
    two_twos: 0.09,
    three_twos: 0.00,
    clashing_stride: -0.03,
    small_prime: 0.67,
    rader: 0.73,
    bluestein: 1.00,
    share_of_slow_primes: 0.57,
    slow_and_alone: -0.03,
    odd_and_real: -0.09,
    odd_real_and_alone: 0.82,
};

const NDRUSTFFT_F64: Terms = Terms {
    share_of_3: 0.00,
    share_of_5: 0.20,
    share_of_7: 0.14,
    share_of_11: 0.17,
    no_twos: 0.07,
    one_two: 0.04,
    two_twos: 0.04,
    three_twos: -0.02,
    clashing_stride: 0.86,
    small_prime: 0.14,
    rader: 0.11,
    bluestein: 0.39,
    share_of_slow_primes: 0.78,
    slow_and_alone: 0.29,
    odd_and_real: 0.55,
    odd_real_and_alone: 0.21,
};

const NDRUSTFFT_F32: Terms = Terms {
    share_of_3: 0.06,
    share_of_5: 0.36,
    share_of_7: 0.30,
    share_of_11: 0.27,
    no_twos: 0.13,
    one_two: 0.16,
    two_twos: 0.07,
    three_twos: 0.01,
    clashing_stride: 1.54,
    small_prime: 0.28,
    rader: 0.25,
    bluestein: 0.49,
    share_of_slow_primes: 0.58,
    slow_and_alone: 0.31,
    odd_and_real: 0.37,
    odd_real_and_alone: 0.13,
};

const FFTW_F64: Terms = Terms {
    share_of_3: 0.23,
    share_of_5: 0.19,
    share_of_7: 0.26,
    share_of_11: 0.56,
    no_twos: 0.19,
    one_two: 0.02,
    two_twos: 0.03,
    three_twos: -0.01,
    clashing_stride: 0.09,
    small_prime: -0.10,
    rader: 1.06,
    bluestein: 0.99,
    share_of_slow_primes: 0.84,
    slow_and_alone: 0.07,
    odd_and_real: 1.10,
    odd_real_and_alone: -0.66,
};

const FFTW_F32: Terms = Terms {
    share_of_3: 0.19,
    share_of_5: 0.11,
    share_of_7: 0.37,
    share_of_11: 0.76,
    no_twos: 0.43,
    one_two: 0.26,
    two_twos: 0.07,
    three_twos: 0.05,
    clashing_stride: 0.16,
    small_prime: 0.11,
    rader: 1.16,
    bluestein: 1.08,
    share_of_slow_primes: 0.52,
    slow_and_alone: 0.01,
    odd_and_real: 1.26,
    odd_real_and_alone: -0.56,
};
