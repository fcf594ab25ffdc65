//! FFTs of real rows, computed with complex FFTs. A row of n reals becomes n/2 + 1 complex values in place.
//!
//! An inverse ignores the imaginary parts at 0 and at the Nyquist frequency, and zeroes the padding.

use bytemuck::{cast_slice, cast_slice_mut};
use num_complex::Complex;
use rustfft::FftDirection::{Forward, Inverse};

use super::{kernels::Kernels, pairs::Pairs};
use crate::fft::float::Float;

/// Transforms each real row of even length in place, as a complex row of half the length.
pub(crate) struct EvenRows<T> {
    kernels: Kernels<T>,
    pairs: Pairs<T>,
}

impl<T: Float> EvenRows<T> {
    /// `kernels` are for half the row's length.
    pub(crate) fn new(kernels: Kernels<T>) -> Self {
        Self { pairs: Pairs::new(kernels.length()), kernels }
    }

    pub(crate) fn scratch_len(&self) -> usize {
        self.kernels.scratch_len()
    }

    #[inline(always)]
    pub(crate) fn forward(&self, rows: &mut [Complex<T>], scratch: &mut [Complex<T>]) {
        let half = self.kernels.length();
        for row in rows.chunks_exact_mut(half + 1) {
            self.kernels.run(Forward, &mut row[..half], scratch);
            let Complex { re, im } = row[0];
            (row[0], row[half]) = (Complex::from(re + im), Complex::from(re - im));
            self.pairs.mix::<false>(&mut row[1..half], T::nearest(0.5));
        }
    }

    #[inline(always)]
    pub(crate) fn inverse(&self, rows: &mut [Complex<T>], scratch: &mut [Complex<T>], scale: T) {
        let half = self.kernels.length();
        for row in rows.chunks_exact_mut(half + 1) {
            let first = row[0].re * scale;
            let last = row[half].re * scale;
            (row[0], row[half]) =
                (Complex::new(first + last, first - last), Complex::from(T::zero()));
            self.pairs.mix::<true>(&mut row[1..half], scale);
            self.kernels.run(Inverse, &mut row[..half], scratch);
        }
    }
}

/// Transforms real rows of any length two at a time, as the real and imaginary parts of one complex line.
pub(crate) struct PairedRows<T> {
    kernels: Kernels<T>,
    /// The number of complex values in two rows, or in one if each row must be transformed alone.
    pair_values: usize,
}

impl<T: Float> PairedRows<T> {
    pub(crate) fn new(kernels: Kernels<T>, keeps_apart: bool) -> Self {
        let row_values = kernels.length() / 2 + 1;
        Self { kernels, pair_values: if keeps_apart { row_values } else { 2 * row_values } }
    }

    pub(crate) fn scratch_len(&self) -> usize {
        self.line_room() + self.kernels.scratch_len()
    }

    /// The room for the complex line, after which rustfft's scratch starts on a cache line.
    fn line_room(&self) -> usize {
        self.kernels.length().next_multiple_of(8)
    }

    #[inline(always)]
    pub(crate) fn forward(&self, rows: &mut [Complex<T>], scratch: &mut [Complex<T>]) {
        let n = self.kernels.length();
        let (line, scratch) = scratch.split_at_mut(self.line_room());
        let line = &mut line[..n];
        for pair in rows.chunks_mut(self.pair_values) {
            // The second row is empty if the first is alone.
            let (first, second) = pair.split_at_mut(n / 2 + 1);
            if second.is_empty() {
                for (z, &x) in line.iter_mut().zip(cast_slice::<_, T>(first)) {
                    *z = Complex::from(x);
                }
                self.kernels.run(Forward, line, scratch);
                first.copy_from_slice(&line[..=n / 2]);
                first[0].im = T::zero();
                continue;
            }
            let reals = cast_slice::<_, T>(first).iter().zip(cast_slice::<_, T>(second));
            for (z, (&x, &y)) in line.iter_mut().zip(reals) {
                *z = Complex::new(x, y);
            }
            self.kernels.run(Forward, line, scratch);
            separate(line, first, second);
        }
    }

    #[inline(always)]
    pub(crate) fn inverse(&self, rows: &mut [Complex<T>], scratch: &mut [Complex<T>], scale: T) {
        let n = self.kernels.length();
        let (line, scratch) = scratch.split_at_mut(self.line_room());
        let line = &mut line[..n];
        for pair in rows.chunks_mut(self.pair_values) {
            let (first, second) = pair.split_at_mut(n / 2 + 1);
            if second.is_empty() {
                join(first, std::iter::repeat(Complex::from(T::zero())), T::zero(), line);
            } else {
                join(first, second.iter().copied(), second[n / 2].re, line);
            }
            self.kernels.run(Inverse, line, scratch);
            let [first, second] = [first, second].map(cast_slice_mut::<_, T>);
            first[n..].fill(T::zero());
            if second.is_empty() {
                for (x, z) in first.iter_mut().zip(&*line) {
                    *x = z.re * scale;
                }
                continue;
            }
            second[n..].fill(T::zero());
            for ((x, y), z) in first.iter_mut().zip(second).zip(&*line) {
                (*x, *y) = (z.re * scale, z.im * scale);
            }
        }
    }
}

/// Takes the spectrum Z of x + iy apart into those of the real rows x and y:
/// X[k] = (Z[k] + conj Z[n − k]) / 2, and Y[k] = (Z[k] − conj Z[n − k]) / 2i.
#[inline(always)]
fn separate<T: Float>(line: &[Complex<T>], first: &mut [Complex<T>], second: &mut [Complex<T>]) {
    let half = T::nearest(0.5);
    (first[0], second[0]) = (Complex::from(line[0].re), Complex::from(line[0].im));
    let outputs = first[1..].iter_mut().zip(&mut second[1..]);
    for ((x, y), (z, mirror)) in outputs.zip(line[1..].iter().zip(line.iter().rev())) {
        *x = Complex::new(z.re + mirror.re, z.im - mirror.im).scale(half);
        *y = Complex::new(z.im + mirror.im, mirror.re - z.re).scale(half);
    }
}

/// The inverse of [`separate`]. `second_last` is the real part of the last value of `second`.
#[inline(always)]
fn join<T: Float>(
    first: &[Complex<T>],
    mut second: impl Iterator<Item = Complex<T>>,
    second_last: T,
    line: &mut [Complex<T>],
) {
    let n = line.len();
    line[0] = Complex::new(first[0].re, second.next().expect("a row has a value").re);
    let (low, high) = line[1..].split_at_mut((n - 1) / 2);
    let outputs = low.iter_mut().zip(high.iter_mut().rev());
    for ((z, mirror), (x, y)) in outputs.zip(first[1..].iter().zip(second)) {
        *z = Complex::new(x.re - y.im, x.im + y.re);
        *mirror = Complex::new(x.re + y.im, y.re - x.im);
    }
    if n.is_multiple_of(2) {
        line[n / 2] = Complex::new(first[n / 2].re, second_last);
    }
}
