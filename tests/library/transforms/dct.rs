//! Planned transforms with cosine, sine and batch axes, against their definitions.

use std::f64::consts::PI;

use fftfit::{
    Dealias, Float, GridFft, Planner, Precision,
    Transform::{self, Dct, Dct1, Dst, Dst1, Fft},
    ndarray::{ArrayD, Axis, Dimension, Slice},
    num_complex::{Complex, Complex64},
};
use proptest::prelude::*;

use super::{distance, noise};
use crate::{assert_fails, seeded};

pub(super) const KINDS: [Transform; 6] = [Fft, Dct1, Dst1, Dct, Dst, Transform::None];

/// The transform of a checked grid, in `f64`.
pub(super) fn planned(planner: Planner, shape: &[usize]) -> GridFft<f64> {
    planner.check(&lengths(shape), 1 << 30).unwrap().fft().unwrap()
}

fn lengths(shape: &[usize]) -> Vec<u64> {
    shape.iter().map(|&length| length as u64).collect()
}

/// The spectrum of `field`, whose imaginary parts are zero for a real transform.
pub(super) fn forward<T: Float>(fft: &GridFft<T>, field: &ArrayD<Complex64>) -> ArrayD<Complex<T>> {
    let narrow = |part| T::from_f64(part).unwrap();
    let mut array = fft.allocate().unwrap();
    match fft.real_view(&mut array) {
        Ok(mut reals) => reals.assign(&field.mapv(|value| narrow(value.re))),
        Err(_) => array.assign(&field.mapv(|z| Complex::new(narrow(z.re), narrow(z.im)))),
    }
    fft.forward(&mut array).unwrap();
    array
}

/// The field of `spectrum`, as complex values.
pub(super) fn inverse<T: Float>(
    fft: &GridFft<T>,
    mut spectrum: ArrayD<Complex<T>>,
) -> ArrayD<Complex64> {
    fft.inverse(&mut spectrum).unwrap();
    match fft.as_real(&spectrum) {
        Ok(reals) => reals.mapv(|part| Complex64::new(part.into(), 0.0)),
        Err(_) => widen(&spectrum),
    }
}

fn widen<T: Float>(array: &ArrayD<Complex<T>>) -> ArrayD<Complex64> {
    array.mapv(|value| Complex64::new(value.re.into(), value.im.into()))
}

/// The weight of point `j` in output `k`, as SciPy's manual defines each transform of length `n`.
fn kernel(transform: Transform, n: usize, j: usize, k: usize) -> Complex64 {
    let ends = if j == 0 || j == n - 1 { 1.0 } else { 2.0 };
    let [n, j, k] = [n, j, k].map(|number| number as f64);
    match transform {
        Fft => Complex::cis(-2.0 * PI * j * k / n),
        Dct1 => (ends * (PI * j * k / (n - 1.0)).cos()).into(),
        Dst1 => (2.0 * (PI * (j + 1.0) * (k + 1.0) / (n + 1.0)).sin()).into(),
        Dct => (2.0 * (PI * (j + 0.5) * k / n).cos()).into(),
        Dst => (2.0 * (PI * (j + 0.5) * (k + 1.0) / n).sin()).into(),
        _ => f64::from(j == k).into(),
    }
}

fn by_definition(mut array: ArrayD<Complex64>, transforms: &[Transform]) -> ArrayD<Complex64> {
    for (axis, &transform) in transforms.iter().enumerate() {
        let n = array.shape()[axis];
        let matrix: Vec<_> = (0..n * n).map(|i| kernel(transform, n, i % n, i / n)).collect();
        for mut lane in array.lanes_mut(Axis(axis)) {
            let input = lane.to_vec();
            for (output, weights) in lane.iter_mut().zip(matrix.chunks(n)) {
                *output = input.iter().zip(weights).map(|(x, weight)| x * weight).sum();
            }
        }
    }
    array
}

fn assert_matches_the_definition(
    shape: &[usize],
    transforms: &[Transform],
    real: bool,
    threads: u32,
) {
    let planner = Planner::new().transform(transforms).real(real).threads(threads);
    let double = planned(planner.clone(), shape);
    let single = planner.precision(Precision::F32).check(&lengths(shape), 1 << 30).unwrap();
    let single = single.fft::<f32>().unwrap();
    let field = noise(shape, real);
    let last = shape.len() - 1;
    let stored = Slice::from(..double.array_shape()[last]);
    let expected = by_definition(field.clone(), transforms).slice_axis_move(Axis(last), stored);

    let spectrum = forward(&double, &field);
    assert!(distance(&spectrum, &expected) < 1e-11, "{shape:?} {transforms:?}");
    assert!(distance(&inverse(&double, spectrum), &field) < 1e-13, "{shape:?} {transforms:?}");
    let spectrum = forward(&single, &field);
    assert!(distance(&widen(&spectrum), &expected) < 2e-5, "{shape:?} {transforms:?}");
    assert!(distance(&inverse(&single, spectrum), &field) < 2e-5, "{shape:?} {transforms:?}");
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn every_kind_of_axis_matches_its_definition(
        axes in prop::collection::vec((2..20usize, prop::sample::select(&KINDS[..])), 1..=2),
        row in 2..12usize,
        real: bool,
    ) {
        let (shape, transforms): (Vec<_>, Vec<_>) = axes.into_iter().chain([(row, Fft)]).unzip();
        assert_matches_the_definition(&shape, &transforms, real, 1);
    }
}

#[test]
fn threads_share_a_dct_axis() {
    assert_matches_the_definition(&[129, 300], &[Dct1, Fft], true, 3);
    assert_matches_the_definition(&[47, 30, 20], &[Dst1, Dct, Fft], false, 2);
    assert_matches_the_definition(&[3, 101, 130], &[Transform::None, Dst, Fft], true, 2);
}

#[test]
fn a_last_axis_that_is_not_periodic_is_refused_with_a_remedy() {
    let fft = |transforms: &[Transform], real| {
        let planner = Planner::new().transform(transforms).real(real);
        planner.check(&[8, 9, 1], 1 << 20).unwrap().fft::<f64>()
    };
    for real in [false, true] {
        assert_fails(fft(&[Fft, Dct1, Fft], real), "reorder the axes so that axis 0 comes last");
        assert_fails(fft(&[Fft, Transform::None, Fft], real), "reorder the axes");
        assert_fails(fft(&[Dct, Dst, Fft], real), "no periodic (fft) axis longer than 1");
        assert_eq!(fft(&[Dct, Fft, Dct1], real).unwrap().shape(), [8, 9, 1]);
    }
}

#[test]
fn dealiasing_keeps_the_cosines_and_sines_of_its_rule() {
    let padded = || Planner::new().pad(&["3/2".parse().unwrap()]);
    // For each of the transforms below, the largest k whose products do not alias on 12 points, or
    // the last of 8 modes if that is less.
    let cases = [
        (Planner::new().dealias(Dealias::TwoThirds), [12, 12, 12], [7.0, 8.0, 7.0, 7.0, 0.0]),
        (Planner::new().dealias(Dealias::ThreeHalves), [12, 12, 12], [7.0, 8.0, 7.0, 7.0, 0.0]),
        (padded(), [8, 8, 8], [7.0, 8.0, 7.0, 7.0, 0.0]),
    ];
    for (planner, shape, largest) in cases {
        for (&transform, largest) in KINDS[1..].iter().zip(largest) {
            let planner = planner.clone().transform(&[Fft, transform, Fft]).real(true);
            let grid = planner.check(&shape, 1 << 20).unwrap();
            let [whole, dealiased] = [grid.fft::<f64>(), grid.dealiased_fft()].map(Result::unwrap);
            let wavenumbers = [0, 1, 2].map(|axis| whole.wavenumbers(axis).unwrap());
            let limits = [3.0, largest, 3.0];
            let field = noise(whole.shape(), true);
            let spectrum = forward(&whole, &field);
            let mut masked = spectrum.clone();
            for (index, mode) in masked.indexed_iter_mut() {
                if (0..3).any(|axis| wavenumbers[axis][index.slice()[axis]].abs() > limits[axis]) {
                    *mode = Complex64::ZERO;
                }
            }
            assert!(distance(&forward(&dealiased, &field), &masked) < 1e-12, "{transform}");
            let smooth = inverse(&whole, masked);
            assert!(distance(&inverse(&dealiased, spectrum), &smooth) < 1e-12, "{transform}");
        }
    }
}
