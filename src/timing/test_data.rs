//! Reproducible input for the transforms, and checks of their output.
//!
//! The input is noise that is a function of position, so checking it needs no copy. A forward transform is
//! checked by one coefficient, which is summed directly from its definition, and by Parseval's identity.

use std::f64::consts::{PI, TAU};

use ndarray::Array1;
use num_complex::{Complex, Complex64};

use crate::{
    error::Error,
    fft::{Float, alloc::filled, problem::Problem},
    grid::{axis::Transform, choices::Precision},
    smooth::Backend,
};

/// Noise in (−1, 1) that is never zero or subnormal, and is exact in either precision.
#[inline]
fn noise(position: usize) -> [f32; 2] {
    const ODD: u64 = 0x9e37_79b9_7f4a_7c15;
    let mixed = (position as u64 + 1).wrapping_mul(ODD);
    let bits = (mixed ^ mixed >> 31).wrapping_mul(ODD);
    [bits >> 40, bits >> 16]
        .map(|bits| ((bits as i32 & 0xff_ffff | 1) - (1 << 23)) as f32 / 8_388_608.0)
}

#[inline]
fn noise_value<T: Float>(position: usize) -> Complex<T> {
    let [re, im] = noise(position);
    Complex::new(re.into(), im.into())
}

/// Fills `data`, which starts at value `start` of its grid, with noise. A real field takes both
/// parts of each value as samples.
pub(super) fn fill<T: Float>(data: &mut [Complex<T>], start: usize) {
    for (position, value) in (start..).zip(data) {
        *value = noise_value(position);
    }
}

/// A new array of noise. `report` is called with the share that is done, and may stop the work.
pub(super) fn allocate<T: Float>(
    count: usize,
    report: impl Fn(f64) -> Result<(), Error>,
) -> Result<Array1<Complex<T>>, Error> {
    filled(count, noise_value, report)
}

/// Point `index` of the filled row that starts at value `start`.
#[inline]
fn input(real: bool, start: usize, index: usize) -> Complex64 {
    if real {
        return f64::from(noise(start + index / 2)[index % 2]).into();
    }
    let [re, im] = noise(start + index);
    Complex::new(re.into(), im.into())
}

fn widen<T: Float>(value: Complex<T>) -> Complex64 {
    Complex::new(value.re.into(), value.im.into())
}

/// The weight of point `j` in mode `k` of a `transform` of `n` points, by SciPy's definitions.
fn kernel(transform: Transform, n: u64, j: usize, k: usize) -> Complex64 {
    let [n, j, k] = [n.into(), j as u128, k as u128];
    // The angle π × `above` / `below`, reduced modulo 2π in integers so that no precision is lost.
    let angle = |above: u128, below: u128| PI * (above % (2 * below)) as f64 / below as f64;
    match transform {
        Transform::Fft => Complex::cis(-TAU * (j * k % n) as f64 / n as f64),
        Transform::Dct1 if j == 0 || j == n - 1 => angle(j * k, n - 1).cos().into(),
        Transform::Dct1 => (2.0 * angle(j * k, n - 1).cos()).into(),
        Transform::Dst1 => (2.0 * angle((j + 1) * (k + 1), n + 1).sin()).into(),
        Transform::Dct => (2.0 * angle((2 * j + 1) * k, 2 * n).cos()).into(),
        Transform::Dst => (2.0 * angle((2 * j + 1) * (k + 1), 2 * n).sin()).into(),
        Transform::None => f64::from(j == k).into(),
    }
}

/// The weights in Parseval's identity of the point and of the mode at `index`. Those that the
/// even or odd extension of a line does not repeat count half.
fn energy_weights(transform: Transform, n: usize, index: usize) -> (f64, f64) {
    match transform {
        Transform::Dct1 if index == 0 || index == n - 1 => (0.5, 0.5),
        Transform::Dct if index == 0 => (1.0, 0.5),
        Transform::Dst if index == n - 1 => (1.0, 0.5),
        _ => (1.0, 1.0),
    }
}

/// Checks that `data` is the forward transform of the noise.
pub(super) fn check_spectrum<T: Float>(
    backend: Backend,
    problem: &Problem,
    data: &[Complex<T>],
) -> Result<(), Error> {
    judge_spectrum::<T>(backend, problem, spectrum_sums(problem, 0, data))
}

/// The sums that check a forward transform, over the rows in `data`, the first of which is row `first_row` of the
/// grid. They are the real and imaginary parts of one coefficient minus its direct sum, and then the energies of
/// the input and of the output. Those of the parts of a distributed grid add up to those of the whole.
pub(super) fn spectrum_sums<T: Float>(
    problem: &Problem,
    first_row: usize,
    data: &[Complex<T>],
) -> [f64; 4] {
    let stored = problem.stored();
    let length = problem.row_length();
    let last = stored.len() - 1;
    let bin: Vec<_> = stored.iter().map(|&n| (n * 3 / 7 + 1) % n).collect();
    let transforms = &problem.transforms;
    let kernel =
        |axis: usize, index| kernel(transforms[axis], problem.lengths[axis], index, bin[axis]);
    let weights = |axis: usize, index| energy_weights(transforms[axis], stored[axis], index);

    let mut direct = Complex64::ZERO;
    let mut energy_in = 0.0;
    let mut energy_out = 0.0;
    let step = kernel(last, 1);
    for (row, values) in (first_row..).zip(data.chunks_exact(stored[last])) {
        let start = row * stored[last];
        let (mut sum, mut row_in, mut row_out) = (Complex64::ZERO, 0.0, 0.0);
        for index in (0..length).rev() {
            let point = input(problem.real, start, index);
            sum = match transforms[last] {
                // Horner's rule, which spares a sine and a cosine for each point.
                Transform::Fft => sum * step + point,
                _ => sum + kernel(last, index) * point,
            };
            row_in += weights(last, index).0 * point.norm_sqr();
        }
        for (k, &value) in values.iter().enumerate() {
            let has_mirror = problem.real && k > 0 && 2 * k < length;
            row_out += widen(value).norm_sqr() * if has_mirror { 2.0 } else { weights(last, k).1 };
        }
        let mut rest = row;
        for axis in (0..last).rev() {
            let index = rest % stored[axis];
            sum *= kernel(axis, index);
            row_in *= weights(axis, index).0;
            row_out *= weights(axis, index).1;
            rest /= stored[axis];
        }
        direct += sum;
        energy_in += row_in;
        energy_out += row_out;
    }

    let position = bin.iter().zip(&stored).fold(0, |offset, (k, n)| offset * n + k);
    let found = position.checked_sub(first_row * stored[last]).and_then(|index| data.get(index));
    let miss = found.map_or(Complex64::ZERO, |&value| widen(value)) - direct;
    [miss.re, miss.im, energy_in, energy_out]
}

/// Fails unless the [`spectrum_sums`] of a whole array show a correct transform. The direct sum depends
/// on every input, and Parseval's identity on every output.
pub(super) fn judge_spectrum<T: Float>(
    backend: Backend,
    problem: &Problem,
    [re, im, energy_in, energy_out]: [f64; 4],
) -> Result<(), Error> {
    let errors =
        [re.hypot(im) / problem.points().sqrt(), energy_out / problem.points() / energy_in - 1.0];
    let tolerance = match T::PRECISION {
        Precision::F32 => 1e-4,
        // The direct sum's own error grows with the row.
        Precision::F64 => 1e-9 + 1e-14 * problem.row_length() as f64,
    };
    if errors.iter().all(|error| error.abs() <= tolerance) {
        return Ok(());
    }
    let reason = format!(
        "gave a wrong transform of shape {:?}, so its time means nothing; try another --backend",
        problem.lengths
    );
    Err(Error::library(backend.name(), reason))
}

/// The round-trip error: the largest distance between a point of `data`, which starts at row
/// `first_row` of the grid, and the input noise, whose parts are at most 1. It is NaN if any point is.
pub(super) fn distance_from_input<T: Float>(
    problem: &Problem,
    first_row: usize,
    data: &[Complex<T>],
) -> f64 {
    let row_values = problem.stored()[problem.lengths.len() - 1];
    let mut worst = 0.0;
    for (row, values) in (first_row..).zip(data.chunks_exact(row_values)) {
        let reals: &[T] = bytemuck::cast_slice(values);
        for index in 0..problem.row_length() {
            let found =
                if problem.real { Complex::new(reals[index], T::zero()) } else { values[index] };
            let squared = (widen(found) - input(problem.real, row * row_values, index)).norm_sqr();
            if squared > worst || squared.is_nan() {
                worst = squared;
            }
        }
    }
    f64::sqrt(worst)
}
