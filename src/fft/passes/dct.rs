//! Cosine and sine transforms (DCT, DST) of complex lines, each through one complex FFT.
//!
//! They are unscaled, as `scipy.fft.dct` and `dst` are by default.
//!
//! Type I is the FFT of the line's even or odd extension: the DCT-I of (a, b, c, d) is the first four
//! values of the FFT of (a, b, c, d, c, b). It is its own inverse.
//!
//! Type II is Makhoul's algorithm. (a, b, c, d) is reordered to (a, c, d, b), whose FFT is V. Then
//! y[k] = w V[k] + conj(w) V[n − k], with w = exp(−iπk/2n). The DST-II is the DCT-II of (a, −b, c, −d),
//! reversed. The inverse, type III, takes the same steps backwards.

use std::{f64::consts::FRAC_PI_2, sync::Arc};

use num_complex::Complex;
use rustfft::{Fft, FftDirection};

use crate::{
    fft::float::Float,
    grid::{axis::Transform, workspace::LONGEST_WITH_INVERSE},
};

/// A DCT or DST of one length, in both directions.
pub(crate) struct Dct<T> {
    length: usize,
    is_sine: bool,
    /// The forward FFT, which serves both directions.
    fft: Arc<dyn Fft<T>>,
    /// For type II, the cosine and sine of πk/2n for 0 < k < n/2. `None` for type I.
    twiddles: Option<Vec<(T, T)>>,
}

impl<T: Float> Dct<T> {
    /// `transform` is a DCT or DST, and `length` is at least 2.
    pub(crate) fn new(transform: Transform, length: usize) -> Self {
        let fft_length = match transform {
            Transform::Dct1 => 2 * (length - 1),
            Transform::Dst1 => 2 * (length + 1),
            _ => length,
        };
        let twiddle = |k: usize| {
            let (sin, cos) = (FRAC_PI_2 * k as f64 / length as f64).sin_cos();
            (T::nearest(cos), T::nearest(sin))
        };
        let is_type_2 = matches!(transform, Transform::Dct | Transform::Dst);
        Self {
            length,
            is_sine: matches!(transform, Transform::Dst1 | Transform::Dst),
            fft: T::plan(fft_length, FftDirection::Forward),
            twiddles: is_type_2.then(|| (1..length.div_ceil(2)).map(twiddle).collect()),
        }
    }

    pub(super) fn length(&self) -> usize {
        self.length
    }

    pub(super) fn fft_length(&self) -> usize {
        self.fft.len()
    }

    pub(super) fn scratch_len(&self) -> usize {
        let for_fft = match self.twiddles {
            None => self.fft.get_inplace_scratch_len(),
            Some(_) => self.fft.get_outofplace_scratch_len(),
        };
        self.work_len() + for_fft
    }

    /// The number of values that this needs beyond the tables and scratch of a plain FFT of `fft_length`.
    ///
    /// Type I needs its extended line, and type II its twiddles. `grid/workspace.rs` allows for the tables of an
    /// inverse plan, of up to `LONGEST_WITH_INVERSE` values. Type II has none, so that many twiddles cost nothing extra.
    pub(super) fn extra_values(&self) -> usize {
        match &self.twiddles {
            None => self.work_len(),
            Some(twiddles) => twiddles.len().saturating_sub(LONGEST_WITH_INVERSE as usize),
        }
    }

    /// The room for the FFT's line, after which rustfft's scratch starts on a cache line.
    fn work_len(&self) -> usize {
        self.fft.len().next_multiple_of(8)
    }

    /// Transforms one `line` in place.
    pub(super) fn run(
        &self,
        direction: FftDirection,
        line: &mut [Complex<T>],
        scratch: &mut [Complex<T>],
    ) {
        let (work, scratch) = scratch.split_at_mut(self.work_len());
        let work = &mut work[..self.fft.len()];
        let odd_sign = if self.is_sine { -T::one() } else { T::one() };
        match (&self.twiddles, direction) {
            (None, _) if self.is_sine => self.dst1(line, work, scratch),
            (None, _) => self.dct1(line, work, scratch),
            (Some(twiddles), FftDirection::Forward) => {
                reorder(line, work, odd_sign);
                self.fft.process_outofplace_with_scratch(work, line, scratch);
                fft_to_dct2(line, twiddles);
                if self.is_sine {
                    line.reverse();
                }
            }
            (Some(twiddles), FftDirection::Inverse) => {
                if self.is_sine {
                    line.reverse();
                }
                dct2_to_reversed_fft(line, twiddles);
                self.fft.process_outofplace_with_scratch(line, work, scratch);
                restore_order(work, line, odd_sign);
            }
        }
    }

    fn dct1(&self, line: &mut [Complex<T>], work: &mut [Complex<T>], scratch: &mut [Complex<T>]) {
        let (first, reflection) = work.split_at_mut(self.length);
        first.copy_from_slice(line);
        for (reflected, point) in reflection.iter_mut().rev().zip(&line[1..]) {
            *reflected = *point;
        }
        self.fft.process_with_scratch(work, scratch);
        line.copy_from_slice(&work[..self.length]);
    }

    /// The odd extension of (a, b) is (0, a, b, 0, −b, −a). Its FFT is −i times the DST-I.
    fn dst1(&self, line: &mut [Complex<T>], work: &mut [Complex<T>], scratch: &mut [Complex<T>]) {
        let (first, second) = work.split_at_mut(self.length + 1);
        (first[0], second[0]) = (Complex::from(T::zero()), Complex::from(T::zero()));
        first[1..].copy_from_slice(line);
        for (reflected, point) in second.iter_mut().rev().zip(&*line) {
            *reflected = -*point;
        }
        self.fft.process_with_scratch(work, scratch);
        for (mode, value) in line.iter_mut().zip(&work[1..]) {
            *mode = times_i(*value);
        }
    }
}

fn times_i<T: Float>(value: Complex<T>) -> Complex<T> {
    Complex::new(-value.im, value.re)
}

/// Writes the even points of `line` to the front of `work`, and its odd points backwards after them.
fn reorder<T: Float>(line: &[Complex<T>], work: &mut [Complex<T>], odd_sign: T) {
    let (evens, odds) = work.split_at_mut(line.len().div_ceil(2));
    let (pairs, unpaired) = line.as_chunks();
    for ([even, odd], (front, back)) in
        pairs.iter().zip(evens.iter_mut().zip(odds.iter_mut().rev()))
    {
        (*front, *back) = (*even, odd.scale(odd_sign));
    }
    evens[pairs.len()..].copy_from_slice(unpaired);
}

/// The inverse of [`reorder`].
fn restore_order<T: Float>(work: &[Complex<T>], line: &mut [Complex<T>], odd_sign: T) {
    let (evens, odds) = work.split_at(line.len().div_ceil(2));
    let (pairs, unpaired) = line.as_chunks_mut();
    for (pair, (front, back)) in pairs.iter_mut().zip(evens.iter().zip(odds.iter().rev())) {
        *pair = [*front, back.scale(odd_sign)];
    }
    unpaired.copy_from_slice(&evens[pairs.len()..]);
}

/// Turns V, the FFT of the reordered line, into its DCT-II, y.
fn fft_to_dct2<T: Float>(line: &mut [Complex<T>], twiddles: &[(T, T)]) {
    line[0] = line[0] + line[0];
    mix_pairs(line, twiddles, |low, high, (cos, sin)| {
        let (sum, turned) = (low + high, times_i(low - high));
        (sum.scale(cos) - turned.scale(sin), sum.scale(sin) + turned.scale(cos))
    });
}

/// Turns the DCT-II y into 2 V[−k], whose forward FFT is the inverse FFT of 2 V[k].
fn dct2_to_reversed_fft<T: Float>(line: &mut [Complex<T>], twiddles: &[(T, T)]) {
    mix_pairs(line, twiddles, |low, high, (cos, sin)| {
        let even = low.scale(cos) + high.scale(sin);
        let odd = times_i(low.scale(sin) - high.scale(cos));
        (even - odd, even + odd)
    });
}

/// Replaces the values at k and n − k by their `mix`. At k = n/2, both callers' `mix` reduces to a factor of √2.
#[inline(always)]
fn mix_pairs<T: Float>(
    line: &mut [Complex<T>],
    twiddles: &[(T, T)],
    mix: impl Fn(Complex<T>, Complex<T>, (T, T)) -> (Complex<T>, Complex<T>),
) {
    let (lows, rest) = line[1..].split_at_mut(twiddles.len());
    let (middle, highs) = rest.split_at_mut(rest.len() - twiddles.len());
    for ((low, high), &twiddle) in lows.iter_mut().zip(highs.iter_mut().rev()).zip(twiddles) {
        (*low, *high) = mix(*low, *high, twiddle);
    }
    if let [value] = middle {
        *value = value.scale(T::SQRT_2());
    }
}
