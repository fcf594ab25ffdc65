//! The fitted weights of the speed estimate, in which the logarithm of an FFT's time per point is a weighted sum of the
//! grid's features (`Terms`). A weight of 0.4 means that a feature of 1 multiplies the time by e^0.4, or 1.5.
//!
//! `cargo bench --bench speed` prints these constants. They were measured on one thread, with rustfft 6.4, ndrustfft
//! 0.6, and `FFTW_MEASURE` plans of Debian's FFTW 3.3.10. Those for large grids are from an AMD Zen 4, and the others
//! from a Zen 5.

use super::terms::Terms;
use crate::{grid::choices::Precision, smooth::Backend};

/// From an array of this size on, a grid is large. Much of its time goes on moving data to and from memory, which
/// is the same for every size. So its factors count for less, and it has weights of its own.
const LARGE_BYTES: f64 = (1u64 << 30) as f64;

/// ndrustfft and FFTW have not been timed beyond these sizes, so they have no estimate there.
const MOST_BYTES_FOR_NDRUSTFFT: f64 = (2u64 << 30) as f64;
const MOST_POINTS_FOR_FFTW: f64 = 3e6;

/// The weights for a `backend` at this `precision`, for a real or complex grid of about `points` points.
///
/// A library has weights only if, on sizes outside the fit, the size that they suggest is really faster 9 times in 10,
/// and is near the best. docs/benchmarks.md has the figures, also for the libraries that failed this test.
pub fn weights_of(
    backend: Backend,
    precision: Precision,
    is_real: bool,
    points: f64,
) -> Option<&'static Terms> {
    let array_bytes = points * precision.complex_bytes() as f64 / if is_real { 2.0 } else { 1.0 };
    let [double, single] = match backend {
        Backend::RustFft if array_bytes >= LARGE_BYTES => [&LARGE_RUSTFFT_F64, &LARGE_RUSTFFT_F32],
        Backend::RustFft => [&RUSTFFT_F64, &RUSTFFT_F32],
        Backend::NdRustFft if array_bytes <= MOST_BYTES_FOR_NDRUSTFFT => {
            [&NDRUSTFFT_F64, &NDRUSTFFT_F32]
        }
        Backend::Fftw if points <= MOST_POINTS_FOR_FFTW => [&FFTW_F64, &FFTW_F32],
        _ => return None,
    };
    Some(if precision == Precision::F64 { double } else { single })
}

const RUSTFFT_F64: Terms = Terms {
    share_of_3: 0.18,
    share_of_5: 0.29,
    share_of_7: 0.23,
    share_of_11: 0.19,
    no_twos: 0.05,
    one_two: 0.07,
    two_twos: 0.05,
    short_first_step: 0.76,
    clashing_stride: -0.10,
    clashing_eleven: 0.00,
    written_out_prime: 0.62,
    rader: 0.64,
    bluestein: 0.74,
    share_of_slow_primes: 0.54,
    slow_and_alone: 0.07,
    odd_and_real: -0.05,
    odd_real_and_alone: 0.94,
};

const RUSTFFT_F32: Terms = Terms {
    share_of_3: 0.09,
    share_of_5: 0.46,
    share_of_7: 0.41,
    share_of_11: 0.28,
    no_twos: 0.64,
    one_two: 0.96,
    two_twos: 0.38,
    short_first_step: 0.50,
    clashing_stride: -0.01,
    clashing_eleven: 0.00,
    written_out_prime: 0.89,
    rader: 0.66,
    bluestein: 0.70,
    share_of_slow_primes: 0.50,
    slow_and_alone: 0.10,
    odd_and_real: -0.08,
    odd_real_and_alone: 0.91,
};

const NDRUSTFFT_F64: Terms = Terms {
    share_of_3: 0.10,
    share_of_5: 0.21,
    share_of_7: 0.13,
    share_of_11: 0.17,
    no_twos: 0.12,
    one_two: 0.00,
    two_twos: 0.06,
    short_first_step: 0.42,
    clashing_stride: 2.04,
    clashing_eleven: 0.00,
    written_out_prime: 0.52,
    rader: 0.53,
    bluestein: 0.68,
    share_of_slow_primes: 0.39,
    slow_and_alone: 0.23,
    odd_and_real: 0.41,
    odd_real_and_alone: 0.39,
};

const NDRUSTFFT_F32: Terms = Terms {
    share_of_3: -0.02,
    share_of_5: 0.24,
    share_of_7: 0.17,
    share_of_11: 0.13,
    no_twos: 0.61,
    one_two: 0.64,
    two_twos: 0.37,
    short_first_step: 0.21,
    clashing_stride: 2.80,
    clashing_eleven: 0.00,
    written_out_prime: 0.72,
    rader: 0.58,
    bluestein: 0.66,
    share_of_slow_primes: 0.12,
    slow_and_alone: 0.36,
    odd_and_real: 0.35,
    odd_real_and_alone: 0.24,
};

const FFTW_F64: Terms = Terms {
    share_of_3: 0.27,
    share_of_5: 0.16,
    share_of_7: 0.34,
    share_of_11: 0.63,
    no_twos: 0.78,
    one_two: 0.04,
    two_twos: 0.16,
    short_first_step: -0.02,
    clashing_stride: 0.00,
    clashing_eleven: 0.00,
    written_out_prime: 0.57,
    rader: 1.53,
    bluestein: 1.58,
    share_of_slow_primes: 0.11,
    slow_and_alone: 0.00,
    odd_and_real: 0.37,
    odd_real_and_alone: 0.38,
};

const FFTW_F32: Terms = Terms {
    share_of_3: 0.31,
    share_of_5: 0.37,
    share_of_7: 0.58,
    share_of_11: 1.04,
    no_twos: 1.15,
    one_two: 0.53,
    two_twos: 0.08,
    short_first_step: -0.36,
    clashing_stride: 0.00,
    clashing_eleven: 0.00,
    written_out_prime: 0.64,
    rader: 1.37,
    bluestein: 1.33,
    share_of_slow_primes: 0.36,
    slow_and_alone: 0.05,
    odd_and_real: 0.60,
    odd_real_and_alone: 0.17,
};

const LARGE_RUSTFFT_F64: Terms = Terms {
    share_of_3: 0.14,
    share_of_5: 0.13,
    share_of_7: 0.06,
    share_of_11: 0.00,
    no_twos: 0.55,
    one_two: 0.54,
    two_twos: 0.23,
    short_first_step: 0.16,
    clashing_stride: 0.00,
    clashing_eleven: 0.18,
    written_out_prime: 0.48,
    rader: 0.35,
    bluestein: 0.48,
    share_of_slow_primes: 0.49,
    slow_and_alone: 0.00,
    odd_and_real: 0.04,
    odd_real_and_alone: 0.00,
};

const LARGE_RUSTFFT_F32: Terms = Terms {
    share_of_3: 0.30,
    share_of_5: 0.13,
    share_of_7: 0.08,
    share_of_11: 0.00,
    no_twos: 0.10,
    one_two: 0.76,
    two_twos: 0.00,
    short_first_step: 1.28,
    clashing_stride: 0.00,
    clashing_eleven: 0.12,
    written_out_prime: 0.60,
    rader: 0.30,
    bluestein: 0.47,
    share_of_slow_primes: 0.55,
    slow_and_alone: 0.00,
    odd_and_real: 0.00,
    odd_real_and_alone: 0.00,
};
