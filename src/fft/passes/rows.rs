//! The 1-D transforms of rows, the contiguous lines along the last axis. An inverse gets its 1/points scaling here.

use bytemuck::cast_slice_mut;
use num_complex::Complex;
use rustfft::FftDirection;

use super::{
    kernels::Kernels,
    real_rows::{EvenRows, PairedRows},
};
use crate::{
    fft::{float::Float, problem::Problem},
    grid::workspace::has_avx,
    wide::gcd,
};

pub(crate) enum Rows<T> {
    /// The last axis indexes a batch of fields.
    Untransformed,
    Complex(Kernels<T>),
    /// Real rows of even length, each as a complex row of half the length.
    Even(EvenRows<T>),
    /// Real rows, two at a time as one complex row.
    Paired(PairedRows<T>),
}

impl<T: Float> Rows<T> {
    /// Chooses the algorithm for the rows of `problem`. `kernels` plans a complex FFT of a given length.
    pub(crate) fn new(problem: &Problem, kernels: impl FnOnce(usize) -> Kernels<T>) -> Self {
        let length = problem.row_length();
        match (problem.real, length % 2) {
            _ if !problem.axes().contains(&(problem.lengths.len() - 1)) => Self::Untransformed,
            (false, _) => Self::Complex(kernels(length)),
            (true, 0) if !is_faster_in_pairs::<T>(problem) => {
                Self::Even(EvenRows::new(kernels(length / 2)))
            }
            (true, _) => Self::Paired(PairedRows::new(kernels(length), problem.keeps_rows_apart)),
        }
    }

    /// The number of rows that one complex FFT can take. Callers keep such a group together.
    pub(crate) fn least_group(&self) -> usize {
        if matches!(self, Self::Paired(_)) { 2 } else { 1 }
    }

    /// Whether the transform of a row prefetches the next, so that the caller need not. It does so only
    /// with AVX and FMA.
    pub(crate) fn prefetches(&self) -> bool {
        matches!(self, Self::Even(_))
    }

    pub(crate) fn scratch_len(&self) -> usize {
        match self {
            Self::Untransformed => 0,
            Self::Complex(kernels) => kernels.scratch_len(),
            Self::Even(rows) => rows.scratch_len(),
            Self::Paired(rows) => rows.scratch_len(),
        }
    }

    /// Transforms whole `rows`, and multiplies an inverse by `scale`.
    pub(crate) fn run(
        &self,
        direction: FftDirection,
        rows: &mut [Complex<T>],
        scratch: &mut [Complex<T>],
        scale: T,
    ) {
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma") {
            // SAFETY: the processor has both features.
            return unsafe { self.run_with_avx2(direction, rows, scratch, scale) };
        }
        self.run_plainly(direction, rows, scratch, scale);
    }

    /// `run_plainly`, inlined here so that the compiler may vectorise it with AVX2 and FMA.
    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2,fma")]
    fn run_with_avx2(
        &self,
        direction: FftDirection,
        rows: &mut [Complex<T>],
        scratch: &mut [Complex<T>],
        scale: T,
    ) {
        self.run_plainly(direction, rows, scratch, scale);
    }

    #[inline(always)]
    fn run_plainly(
        &self,
        direction: FftDirection,
        rows: &mut [Complex<T>],
        scratch: &mut [Complex<T>],
        scale: T,
    ) {
        match (self, direction) {
            (Self::Untransformed, FftDirection::Forward) => {}
            (Self::Untransformed, FftDirection::Inverse) => multiply(rows, scale),
            (Self::Complex(kernels), FftDirection::Forward) => {
                kernels.run(direction, rows, scratch)
            }
            (Self::Complex(kernels), FftDirection::Inverse) => {
                multiply(rows, scale);
                kernels.run(direction, rows, scratch);
            }
            (Self::Even(even), FftDirection::Forward) => even.forward(rows, scratch),
            (Self::Even(even), FftDirection::Inverse) => even.inverse(rows, scratch, scale),
            (Self::Paired(paired), FftDirection::Forward) => paired.forward(rows, scratch),
            (Self::Paired(paired), FftDirection::Inverse) => paired.inverse(rows, scratch, scale),
        }
    }
}

/// Whether even real rows are faster two at a time than as complex rows of half their length.
///
/// rustfft's AVX planner picks its first butterfly from the factor 2^a 3^b of a length. That factor is 4 for
/// a half length of 100, which gives a slow plan, and 8 for the whole 200. `slow_parts` lists the slow
/// factors, found by timing every smooth length. Pairing such rows makes a transform 5 to 25% faster.
fn is_faster_in_pairs<T: Float>(problem: &Problem) -> bool {
    /// A longer pair of rows leaves the L1 cache, and needs more than the workspace allows.
    const LONGEST_PAIR_BYTES: usize = 16 << 10;
    /// With fewer rows, a last one that has no partner would cost what the others gain.
    const FEWEST_ROWS: u64 = 16;
    let slow_parts: &[u64] = if size_of::<T>() == 4 { &[4, 6, 18] } else { &[4, 9] };
    let &[.., rows, length] = &problem.lengths[..] else { return false };
    let is_short = problem.row_length() <= LONGEST_PAIR_BYTES / size_of::<Complex<T>>();
    let twos_and_threes = gcd(length / 2, 6u64.pow(16));
    let may_pair = is_short && rows >= FEWEST_ROWS && !problem.keeps_rows_apart;
    may_pair && has_avx() && slow_parts.contains(&twos_and_threes)
}

#[inline(always)]
fn multiply<T: Float>(values: &mut [Complex<T>], scale: T) {
    for part in cast_slice_mut::<_, T>(values) {
        *part = *part * scale;
    }
}
