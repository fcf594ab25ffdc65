//! The twiddle step that turns a complex FFT of half the length into a real FFT.
//!
//! A real row of even length 2h can be read as a complex row of length h, whose real parts are the even points and
//! whose imaginary parts are the odd ones. Its spectrum Z gives the real row's spectrum X, two modes at a time:
//!
//! X[k] = (S + w D) / 2 and X[h − k] = conj(S − w D) / 2,
//!
//! where S and D are Z[k] ± conj(Z[h − k]), and w = −i exp(−iπk/h). With conj(w), and without the halving,
//! the same step turns X into 2Z. The AVX version gives a measurable gain in the `grid_fft` benchmark.

use std::f64::consts::PI;

use num_complex::Complex;

use crate::fft::float::Float;

/// The largest number of complex values in an AVX vector.
const WIDEST: usize = 4;

pub(crate) struct Pairs<T> {
    /// The factors w, from k = 1 to h/2 + `WIDEST`, so that a vector load may run past the middle.
    twiddles: Vec<Complex<T>>,
}

impl<T: Float> Pairs<T> {
    pub(crate) fn new(half: usize) -> Self {
        let twiddle = |k: usize| {
            let (sin, cos) = (PI * k as f64 / half as f64).sin_cos();
            Complex::new(T::nearest(-sin), T::nearest(-cos))
        };
        Self { twiddles: (1..=half / 2 + WIDEST).map(twiddle).collect() }
    }

    /// Does the outer pairs of [`mix`](Self::mix) if the processor has AVX, and returns how many.
    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    fn mix_in_vectors<const BACK: bool>(&self, values: &mut [Complex<T>], scale: T) -> usize {
        use bytemuck::{cast, cast_slice, cast_slice_mut};

        if !(is_x86_feature_detected!("avx") && is_x86_feature_detected!("fma")) {
            return 0;
        }
        let twiddles = &self.twiddles[..];
        // SAFETY: the processor has both features.
        unsafe {
            match size_of::<T>() {
                4 => {
                    avx::mix_f32::<BACK>(cast_slice_mut(values), cast_slice(twiddles), cast(scale))
                }
                _ => {
                    avx::mix_f64::<BACK>(cast_slice_mut(values), cast_slice(twiddles), cast(scale))
                }
            }
        }
    }

    /// Applies the twiddle step to the modes k = 1 to h − 1 in `values`, with `scale` in place of the
    /// halving. `BACK` selects the inverse step.
    #[inline(always)]
    pub(crate) fn mix<const BACK: bool>(&self, values: &mut [Complex<T>], scale: T) {
        #[cfg(target_arch = "x86_64")]
        let done = self.mix_in_vectors::<BACK>(values, scale);
        #[cfg(not(target_arch = "x86_64"))]
        let done = 0;
        for low in done..values.len().div_ceil(2) {
            let high = values.len() - 1 - low;
            let w = self.twiddles[low];
            let a = values[low].scale(scale);
            let b = values[high].conj().scale(scale);
            let turned = (a - b) * if BACK { w.conj() } else { w };
            (values[low], values[high]) = (a + b + turned, (a + b - turned).conj());
        }
    }
}

#[cfg(target_arch = "x86_64")]
mod avx {
    use std::arch::x86_64::*;

    use bytemuck::{cast, cast_slice, pod_read_unaligned};
    use num_complex::Complex;

    /// Defines the step for one precision. It returns how many pairs it has done.
    ///
    /// The last two vectors may overlap in the middle, where both then hold the same results. Each
    /// iteration prefetches a cache line of the next row, so that the wait overlaps the work.
    macro_rules! mix {
        ($name:ident, $float:ty, $vector:ty, $lanes:literal, $splat:expr, $add:expr, $sub:expr,
         $mul:expr, $xor:expr, $mul_sub_add:expr, $mul_add_sub:expr, $swap_parts:expr, $reals:expr,
         $imaginaries:expr, $reverse:expr) => {
            #[target_feature(enable = "avx,fma")]
            #[inline]
            pub(crate) fn $name<const BACK: bool>(
                values: &mut [Complex<$float>],
                twiddles: &[Complex<$float>],
                scale: $float,
            ) -> usize {
                let load = |from: &[Complex<$float>]| -> $vector {
                    pod_read_unaligned(cast_slice(&from[..$lanes]))
                };
                let store = |to: &mut [Complex<$float>], vector: $vector| {
                    to[..$lanes].copy_from_slice(&cast::<_, [Complex<$float>; $lanes]>(vector));
                };
                let scale = $splat(scale);
                let conjugate = load(&[Complex::new(0.0, -0.0); $lanes]);
                let next_row = values.as_ptr_range().end;
                let mut low = 0;
                while 2 * low + $lanes <= values.len() {
                    _mm_prefetch::<_MM_HINT_T1>(next_row.wrapping_add(2 * low).cast());
                    let high = values.len() - low - $lanes;
                    let a = load(&values[low..]);
                    let w = load(&twiddles[low..]);
                    let b = $xor($reverse(load(&values[high..])), conjugate);
                    let sum = $mul($add(a, b), scale);
                    let difference = $mul($sub(a, b), scale);
                    let crossed = $mul($swap_parts(difference), $imaginaries(w));
                    let turned = if BACK {
                        $mul_add_sub(difference, $reals(w), crossed)
                    } else {
                        $mul_sub_add(difference, $reals(w), crossed)
                    };
                    store(&mut values[low..], $add(sum, turned));
                    store(&mut values[high..], $reverse($xor($sub(sum, turned), conjugate)));
                    low += $lanes;
                }
                low
            }
        };
    }

    mix! {
        mix_f32, f32, __m256, 4, _mm256_set1_ps, _mm256_add_ps, _mm256_sub_ps, _mm256_mul_ps,
        _mm256_xor_ps, _mm256_fmaddsub_ps, _mm256_fmsubadd_ps, _mm256_permute_ps::<0xb1>,
        _mm256_moveldup_ps, _mm256_movehdup_ps,
        |v| _mm256_permute_ps::<0x4e>(_mm256_permute2f128_ps::<1>(v, v))
    }

    mix! {
        mix_f64, f64, __m256d, 2, _mm256_set1_pd, _mm256_add_pd, _mm256_sub_pd, _mm256_mul_pd,
        _mm256_xor_pd, _mm256_fmaddsub_pd, _mm256_fmsubadd_pd, _mm256_permute_pd::<0b0101>,
        _mm256_movedup_pd, _mm256_permute_pd::<0b1111>, |v| _mm256_permute2f128_pd::<1>(v, v)
    }
}
