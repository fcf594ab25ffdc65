//! `resample` and `wavenumbers`, against waves that are sampled on both grids.

use std::f64::consts::{PI, TAU};

use fftfit::{
    GridFft, Planner,
    Transform::{self, Dct, Dct1, Dst, Dst1, Fft},
    ndarray::{ArrayD, Dimension},
    num_complex::Complex64,
};
use proptest::prelude::*;

use super::{
    dct::{KINDS, forward, inverse, planned},
    distance, noise,
};
use crate::{assert_fails, seeded};

/// Mode `k` at point `j` of `n`. A periodic wave is a cosine with this `phase`.
fn wave(transform: Transform, n: usize, k: f64, phase: f64, j: usize) -> f64 {
    let (n, j) = (n as f64, j as f64);
    match transform {
        Fft => (TAU * k * j / n + phase).cos(),
        Dct1 => (PI * k * j / (n - 1.0)).cos(),
        Dst1 => (PI * k * (j + 1.0) / (n + 1.0)).sin(),
        Dct => (PI * k * (j + 0.5) / n).cos(),
        Dst => (PI * k * (j + 0.5) / n).sin(),
        _ => j + 1.0,
    }
}

fn resampled(
    fft: &GridFft<f64>,
    from: &GridFft<f64>,
    source: &ArrayD<Complex64>,
) -> ArrayD<Complex64> {
    let mut out = ArrayD::from_elem(fft.array_shape(), Complex64::new(f64::NAN, f64::NAN));
    fft.resample(from, source, &mut out).unwrap();
    out
}

proptest! {
    #![proptest_config(seeded(1000))]

    #[test]
    fn a_wave_is_the_same_on_both_grids_or_is_dropped(
        mut axes in prop::collection::vec(
            (prop::sample::select(&KINDS[..]), 2..8usize, 2..8usize, 0..8usize),
            1..=3,
        ),
        real: bool,
    ) {
        axes.last_mut().unwrap().0 = Fft;
        let transforms: Vec<_> = axes.iter().map(|axis| axis.0).collect();
        let old: Vec<_> = axes.iter().map(|axis| axis.1).collect();
        let new: Vec<_> = axes.iter().map(|a| if a.0 == Transform::None { a.1 } else { a.2 }).collect();
        let [source, target] =
            [&old, &new].map(|shape| planned(Planner::new().transform(&transforms).real(real), shape));

        let mut is_kept = true;
        let mut waves = Vec::new();
        for (axis, &(.., choice)) in axes.iter().enumerate() {
            let wavenumbers = source.wavenumbers(axis).unwrap();
            let k = wavenumbers[choice % wavenumbers.len()].abs();
            is_kept &= target.wavenumbers(axis).unwrap().iter().any(|kept| kept.abs() == k);
            // At the source's Nyquist wavenumber, only a phase of zero can be sampled.
            waves.push((k, if 2.0 * k == old[axis] as f64 { 0.0 } else { 0.7 }));
        }
        let amplitude = Complex64::new(1.0, if real { 0.0 } else { 0.5 });
        let sampled = |shape: &[usize]| ArrayD::from_shape_fn(shape, |index| {
            let along = |(axis, &(k, phase))| wave(transforms[axis], shape[axis], k, phase, index[axis]);
            amplitude * waves.iter().enumerate().map(along).product::<f64>()
        });
        let expected = forward(&target, &(sampled(&new) * f64::from(is_kept)));
        let found = resampled(&target, &source, &forward(&source, &sampled(&old)));
        prop_assert!((found - expected).iter().all(|error| error.norm() < 1e-10));
    }
}

#[test]
fn dealiased_modes_are_read_and_written_as_zeros() {
    let grids: [([usize; 2], [usize; 2]); 4] =
        [([12, 10], [8, 6]), ([8, 6], [12, 11]), ([8, 6], [8, 6]), ([1, 5], [4, 1])];
    for ((old, new), real) in grids.into_iter().flat_map(|pair| [(pair, false), (pair, true)]) {
        for most in [[2, 1], [4, 2], [3, 3]] {
            let whole = |shape: &[usize]| GridFft::builder(shape).real(real);
            let [source, target] = [old, new].map(|shape| whole(&shape).build().unwrap());
            let [cut_source, cut_target] =
                [old, new].map(|shape| whole(&shape).max_wavenumbers(&most).build().unwrap());
            let field = noise(&old, real);
            let spectrum = forward(&source, &field);

            let expected = resampled(&target, &source, &forward(&cut_source, &field));
            assert!(distance(&resampled(&target, &cut_source, &spectrum), &expected) < 1e-12);
            let on_target = inverse(&target, resampled(&target, &source, &spectrum));
            let expected = forward(&cut_target, &on_target);
            assert!(distance(&resampled(&cut_target, &source, &spectrum), &expected) < 1e-12);
        }
    }
}

#[test]
fn threads_give_the_same_spectrum() {
    let grids: [(&[usize], &[usize]); 3] = [
        (&[200, 150], &[301, 240]),
        (&[4, 300, 260], &[2, 200, 180]),
        (&[20, 30, 1], &[30, 40, 50]),
    ];
    for (old, new) in grids {
        let source = planned(Planner::new(), old);
        let [one, three] = [1, 3].map(|threads| planned(Planner::new().threads(threads), new));
        let spectrum = noise(old, false);
        assert_eq!(resampled(&three, &source, &spectrum), resampled(&one, &source, &spectrum));
    }
}

#[test]
fn a_batch_on_the_last_axis_is_resampled_field_by_field() {
    let [source, target] = [4, 7].map(|n| GridFft::builder(&[n, 3]).axes(&[0]).build().unwrap());
    let constants = |n| ArrayD::from_shape_fn(vec![n, 3], |index| (index.slice()[1] as f64).into());
    let found = inverse(&target, resampled(&target, &source, &forward(&source, &constants(4))));
    assert!(distance(&found, &constants(7)) < 1e-12);
}

#[test]
fn grids_of_different_kinds_are_refused() {
    let batch = || Planner::new().transform(&[Transform::None, Fft]);
    let target = planned(batch(), &[4, 6]);
    let mut out = target.allocate().unwrap();
    let sources = [
        (planned(Planner::new(), &[6]), "a 1-D grid into a 2-D grid"),
        (planned(Planner::new(), &[4, 6]), "axis 0 has fft in the source and none here"),
        (planned(batch().real(true), &[4, 6]), "two complex grids, or two real grids"),
        (planned(batch(), &[5, 6]), "the length of axis 0 from 5 to 4"),
    ];
    for (source, words) in sources {
        assert_fails(target.resample(&source, &source.allocate().unwrap(), &mut out), words);
    }
    assert_fails(target.resample(&target, &noise(&[4, 8], false), &mut out), "received [4, 8]");
}
