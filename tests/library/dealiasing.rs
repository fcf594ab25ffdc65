use fftfit::{
    Dealias, Float, GridFft, Planner,
    ndarray::{ArrayD, Dimension},
    num_complex::{Complex, Complex64},
};
use proptest::prelude::*;

use crate::{assert_fails, seeded};

fn with_noise<T: Float>(fft: &GridFft<T>) -> ArrayD<Complex<T>> {
    let mut rng = fastrand::Rng::with_seed(11);
    let mut array = fft.allocate().unwrap();
    array.mapv_inplace(|_| Complex::new((rng.f32() - 0.5).into(), (rng.f32() - 0.5).into()));
    array
}

/// Puts `value` in every mode beyond `most`, of a grid with this `shape`.
fn mask<T: Float>(array: &mut ArrayD<Complex<T>>, shape: &[usize], most: &[usize], value: f32) {
    for (index, mode) in array.indexed_iter_mut() {
        let wavenumbers = index.slice().iter().zip(shape).map(|(&i, &n)| i.min(n - i));
        if wavenumbers.zip(most).any(|(k, &most)| k > most) {
            *mode = Complex::new(value.into(), value.into());
        }
    }
}

fn assert_close<T: Float>(found: &ArrayD<Complex<T>>, wanted: &ArrayD<Complex<T>>, within: f64) {
    let size = |z: &Complex<T>| Complex64::new(z.re.into(), z.im.into()).norm();
    let largest = wanted.iter().map(size).fold(0.0, f64::max);
    assert!((found - wanted).iter().all(|error| size(error) <= within * largest));
}

/// Compares both directions with the whole transform and a mask.
fn check<T: Float>(shape: &[usize], most: &[usize], real: bool, threads: u32, tolerance: f64) {
    let builder = GridFft::<T>::builder(shape).real(real);
    let whole = builder.clone().build().unwrap();
    let dealiased = builder.threads(threads).max_wavenumbers(most).build().unwrap();
    let mut expected = with_noise(&whole);
    let mut found = expected.clone();

    whole.forward(&mut expected).unwrap();
    mask(&mut expected, shape, most, 0.0);
    dealiased.forward(&mut found).unwrap();
    assert_close(&found, &expected, tolerance);
    let mut masked = found.clone();
    mask(&mut masked, shape, most, 0.0);
    assert!(masked == found, "a dropped mode is not exactly zero");

    whole.inverse(&mut expected).unwrap();
    mask(&mut found, shape, most, f32::NAN);
    dealiased.inverse(&mut found).unwrap();
    assert_close(&found, &expected, tolerance);
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn any_wavenumbers_give_the_whole_transform_and_a_mask(
        axes in prop::collection::vec((prop_oneof![1..6usize, 1..50usize], 0..20usize), 1..=4)
            .prop_filter("small", |axes| axes.iter().map(|axis| axis.0).product::<usize>() < 50_000),
        real: bool,
        threads in 1..4u32,
    ) {
        let (shape, most): (Vec<_>, Vec<_>) = axes.into_iter().unzip();
        check::<f64>(&shape, &most, real, threads, 1e-12);
        check::<f32>(&shape, &most, real, threads, 1e-5);
    }
}

#[test]
fn threads_divide_the_kept_columns_of_larger_grids() {
    let cases: [(&[usize], &[usize]); 5] = [
        (&[300, 330], &[99, 109]),
        (&[48, 45, 50], &[15, 14, 16]),
        (&[3, 150, 140], &[usize::MAX, 49, 46]),
        (&[40, 40, 40], &[0, 13, usize::MAX]),
        (&[12, 14, 15, 16], &[3, 7, 4, 5]),
    ];
    for (shape, most) in cases {
        for (real, threads) in [(false, 3), (true, 2)] {
            check::<f64>(shape, most, real, threads, 1e-12);
        }
    }
}

#[test]
fn a_plan_keeps_the_modes_of_its_rule() {
    let pad = |text: &str| Planner::new().pad(&[text.parse().unwrap()]);
    let one_padded = Planner::new().pad(&["3/2".parse().unwrap(), "1".parse().unwrap()]);
    let cases: [(Planner, &[u64], &[usize]); 5] = [
        (Planner::new().dealias(Dealias::TwoThirds), &[24, 16], &[7, 5]),
        (Planner::new().dealias(Dealias::TwoThirds).real(true), &[24, 16, 1], &[7, 5, 0]),
        (Planner::new().dealias(Dealias::ThreeHalves), &[24, 18], &[7, 5]),
        (pad("3/2").real(true), &[16, 12], &[7, 5]),
        (one_padded, &[16, 12], &[7, 6]),
    ];
    for (planner, shape, most) in cases {
        let grid = planner.check(shape, 1 << 20).unwrap();
        let padded: Vec<_> = grid.padded_shape().iter().map(|&n| n as usize).collect();
        let whole = grid.fft::<f64>().unwrap();
        let mut expected = with_noise(&whole);
        let mut found = expected.clone();
        whole.forward(&mut expected).unwrap();
        mask(&mut expected, &padded, most, 0.0);
        grid.dealiased_fft::<f64>().unwrap().forward(&mut found).unwrap();
        assert_close(&found, &expected, 1e-12);
    }
    for planner in [Planner::new(), pad("+4")] {
        let grid = planner.check(&[16, 12], 1 << 20).unwrap();
        assert_fails(grid.dealiased_fft::<f64>(), "--dealias 2/3, or --pad 3/2");
    }
    let too_few = GridFft::<f64>::builder(&[8, 8]).max_wavenumbers(&[2]);
    assert_fails(too_few.build(), "one for each of the 2 axes");
}
