//! `GridFft` against the definition of each transform, and against other libraries.

mod dct;
mod resampling;
mod scipy;

use std::f64::consts::TAU;

use fftfit::{
    Error, Float, GridFft, Planner, Precision,
    ndarray::{Array2, Array3, ArrayD, Axis, Ix2, Ix3, ShapeBuilder, Slice, s},
    num_complex::{Complex, Complex64},
    plan_grid,
};
use proptest::prelude::*;
use rayon::prelude::*;

use crate::{assert_fails, seeded};

fn noise(shape: &[usize], real: bool) -> ArrayD<Complex64> {
    let mut rng = fastrand::Rng::with_seed(7);
    let mut part = || f64::from(rng.f32() - 0.5);
    ArrayD::from_shape_simple_fn(shape, || Complex::new(part(), if real { 0.0 } else { part() }))
}

/// The definition of the DFT, along each axis in turn.
fn naive_dft(mut array: ArrayD<Complex64>) -> ArrayD<Complex64> {
    for axis in 0..array.ndim() {
        for mut lane in array.lanes_mut(Axis(axis)) {
            let input = lane.to_vec();
            let n = lane.len();
            let roots: Vec<_> = (0..n).map(|j| Complex::cis(-TAU * j as f64 / n as f64)).collect();
            for (k, output) in lane.iter_mut().enumerate() {
                *output = input.iter().enumerate().map(|(j, x)| x * roots[j * k % n]).sum();
            }
        }
    }
    array
}

/// The largest difference, relative to the expected root mean square. NaN if any is.
fn distance(found: &ArrayD<Complex64>, expected: &ArrayD<Complex64>) -> f64 {
    assert_eq!(found.shape(), expected.shape());
    let rms = expected.mapv(|value| value.norm_sqr()).mean().unwrap().sqrt();
    (found - expected).iter().map(|d| d.norm()).max_by(f64::total_cmp).unwrap() / rms
}

/// Compares a forward transform with `oracle`, and the inverse with the input.
fn check<T: Float>(
    shape: &[usize],
    real: bool,
    threads: u32,
    tolerance: f64,
    oracle: fn(ArrayD<Complex64>) -> ArrayD<Complex64>,
) {
    let fft = GridFft::<T>::builder(shape).real(real).threads(threads).build().unwrap();
    let input = noise(shape, real);
    let mut array = fft.allocate().unwrap();
    let narrow = |part: f64| T::from(part as f32);
    let widen = |value: Complex<T>| Complex64::new(value.re.into(), value.im.into());
    if real {
        // The contents of the padding must not matter.
        array.fill(Complex::new(narrow(f64::NAN), narrow(f64::NAN)));
        fft.real_view(&mut array).unwrap().assign(&input.mapv(|value| narrow(value.re)));
    } else {
        array.assign(&input.mapv(|value| Complex::new(narrow(value.re), narrow(value.im))));
    }

    fft.forward(&mut array).unwrap();
    let last = shape.len() - 1;
    let kept = Slice::from(..if real { shape[last] / 2 + 1 } else { shape[last] });
    let forward =
        distance(&array.mapv(widen), &oracle(input.clone()).slice_axis_move(Axis(last), kept));

    fft.inverse(&mut array).unwrap();
    let output = if real {
        fft.as_real(&array).unwrap().mapv(|part| Complex64::new(part.into(), 0.0))
    } else {
        array.mapv(widen)
    };
    let back = distance(&output, &input);
    assert!(
        forward < tolerance && back < tolerance,
        "{shape:?} real {real}: {forward:e}, {back:e}"
    );
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn small_grids_match_the_definition(
        shape in prop::collection::vec(prop_oneof![1..5usize, 1..45usize], 1..=4)
            .prop_filter("small", |shape| shape.iter().product::<usize>() < 40_000),
        real: bool,
        threads in 1..4u32,
    ) {
        check::<f64>(&shape, real, threads, 1e-12, naive_dft);
        check::<f32>(&shape, real, threads, 2e-5, naive_dft);
    }
}

#[cfg(feature = "measure")]
#[test]
fn larger_grids_match_ndrustfft() {
    let oracle = |mut array: ArrayD<Complex64>| {
        for axis in 0..array.ndim() {
            let handler = ndrustfft::FftHandler::new(array.shape()[axis]);
            ndrustfft::ndfft_inplace(&mut array, &handler, axis);
        }
        array
    };
    let shapes: [&[usize]; 13] = [
        // Even rows of these lengths go two at a time, in one precision or in both.
        &[201, 200],
        &[3, 65, 180],
        &[200, 90],
        &[70_000, 2],
        &[2, 140_000],
        &[100_003],
        &[512, 512],
        &[405, 331],
        &[9001, 3],
        &[2, 150, 130],
        &[50, 49, 51],
        &[20_000, 1],
        &[3, 4, 5, 6, 7, 8],
    ];
    for shape in shapes {
        for (real, threads) in [(false, 1), (false, 3), (true, 1), (true, 2)] {
            check::<f64>(shape, real, threads, 1e-12, oracle);
            check::<f32>(shape, real, threads, 2e-5, oracle);
        }
    }
}

#[test]
fn other_shapes_and_orders_are_errors_that_leave_the_array_alone() {
    let fft = GridFft::<f64>::new(&[4, 6]).unwrap();
    let one = Complex64::ONE;
    assert_fails(fft.forward(&mut Array2::from_elem((6, 4), one)), "[4, 6] but received [6, 4]");
    assert_fails(fft.inverse(&mut Array3::from_elem((4, 6, 1), one)), "received [4, 6, 1]");
    assert_fails(fft.real_view(&mut Array2::from_elem((4, 6), one)), "real(true)");

    let mut fortran = Array2::from_elem((4, 6).f(), one);
    let mut wide = Array2::from_elem((4, 12), one);
    assert_eq!(fft.forward(&mut fortran), Err(Error::MemoryOrder));
    assert_fails(fft.forward(&mut fortran), "reversed_axes");
    assert_eq!(fft.forward(&mut wide.slice_mut(s![.., ..;2])), Err(Error::MemoryOrder));
    assert_eq!(
        fft.forward(&mut Array2::zeros((4, 6)).slice_mut(s![..;-1, ..])),
        Err(Error::MemoryOrder)
    );
    assert!(fortran.iter().chain(&wide).all(|&value| value == one));

    // The message's remedy.
    let input = noise(&[4, 6], false);
    fortran.assign(&input);
    GridFft::new(&[6, 4]).unwrap().forward(&mut fortran.view_mut().reversed_axes()).unwrap();
    assert!(distance(&fortran.into_dyn(), &naive_dft(input)) < 1e-12);
}

#[test]
fn impossible_transforms_and_allocations_are_errors() {
    assert_fails(GridFft::<f64>::new(&[0_usize; 0]), "axes");
    assert_fails(GridFft::<f64>::new(&[4, -6]), "at least 1");
    assert_fails(GridFft::<f64>::new(&[4, 0]), "at least 1");
    assert_fails(GridFft::<f64>::new(&[usize::MAX, 2]), "overflows");
    assert_fails(GridFft::<f64>::new(&[1_u64 << 50]), "cannot allocate the transform's workspace");
    assert_fails(GridFft::<f64>::builder(&[4]).threads(0).build(), "--threads");
    assert_fails(GridFft::<f64>::new(&[1024; 5]).unwrap().allocate(), "nothing was allocated");
    assert_fails(plan_grid(1 << 60, 3, 2).unwrap().allocate::<f64>(), "nothing was allocated");
    #[cfg(feature = "cluster")]
    assert_fails(Planner::new().ranks(2).plan(1 << 30).unwrap().fft::<f64>(), "--ranks");
}

#[test]
fn an_error_of_precision_names_the_call_and_the_remedy() {
    let double = plan_grid(1 << 20, 3, 2).unwrap();
    assert_fails(double.allocate::<f32>(), "allocate::<f32>() does not match the plan");
    assert_fails(double.fft::<f32>(), "fft::<f32>() does not match the plan, which is for f64");
    let single = Planner::new().precision(Precision::F32).check(&[8, 8], 1 << 20).unwrap();
    assert_fails(single.dealiased_fft::<f64>(), "dealiased_fft::<f64>()");
    assert_fails(single.fft::<f64>(), "Planner::precision(Precision::F64)");
}

#[test]
fn arrays_of_a_fixed_count_and_dimension_stay_within_the_plan() {
    let plan = plan_grid(1 << 20, 3, 3).unwrap();
    let fft = GridFft::<f64>::new(plan.shape()).unwrap();
    let [mut u, _, w]: [Array3<_>; 3] = plan.allocate_fixed().unwrap();
    assert_eq!([u.shape(), w.shape(), fft.shape()], [[27; 3]; 3]);
    fft.forward(&mut u).unwrap();
    assert_fails(plan.allocate_fixed::<f64, Ix3, 4>(), "4 arrays, but the plan has room for 3");
    assert_fails(plan.allocate_fixed::<f64, Ix2, 3>(), "2-D arrays, but the grid is 3-D");
    assert_fails(fft.allocate_fixed::<Ix2, 1>(), "2-D arrays, but the grid is 3-D");
    assert_fails(fft.wavenumbers(3), "axis must be from 0 to 2, not 3");
    assert_fails(fft.as_real(&u), "real(true)");
}

#[test]
fn a_plan_allocates_exactly_what_it_counted() {
    let planner = Planner::new().arrays(5).real(true).precision(Precision::F32).threads(2);
    let plan = planner.shape("2NxNx10".parse().unwrap()).plan(24 << 20).unwrap();
    let mut arrays = plan.allocate::<f32>().unwrap();
    let fft = plan.fft::<f32>().unwrap();
    assert_eq!(arrays.iter().map(|array| 8 * array.len() as u64).sum::<u64>(), plan.array_bytes());
    assert!(arrays.iter().all(|array| array.as_ptr().addr() % 64 == 0));
    fft.real_view(&mut arrays[4]).unwrap().fill(1.0);
    fft.forward(&mut arrays[4]).unwrap();
    assert_eq!(arrays[4][[0, 0, 0]].re.round() as u64, plan.shape().iter().product());
}

#[test]
fn a_plan_transforms_its_padded_grid() {
    let planner = Planner::new().fractional_arrays(2.5).real(true).pad(&["3/2".parse().unwrap()]);
    let check = planner.check(&[8, 4, 1], 1 << 30).unwrap();
    let mut arrays = check.allocate::<f64>().unwrap();
    let fft = check.fft::<f64>().unwrap();
    assert_eq!((check.arrays(), arrays.len(), arrays[0].shape()), (3, 2, &[12, 4, 1][..]));
    let mut field = fft.real_view(&mut arrays[0]).unwrap();
    assert_eq!(field.shape(), [12, 6, 1]);
    field.fill(1.0);
    assert_eq!(fft.shape(), [12, 6, 1]);
    assert_eq!(fft.as_real(&arrays[0]).unwrap(), ArrayD::ones(fft.shape()));
    fft.forward(&mut arrays[0]).unwrap();
    assert!((arrays[0].sum() - 72.0).norm() < 1e-12 && arrays[0][[0, 0, 0]].re == 72.0);

    let by_point = Planner::new().bytes_per_point(96.0).plan(1 << 30).unwrap();
    assert_fails(by_point.allocate::<f64>(), "--arrays");
}

#[test]
fn chosen_axes_leave_the_others_as_a_batch() {
    let shape = [20, 33, 28];
    let input = noise(&shape, false);
    for batch in 0..3 {
        let axes: Vec<_> = (0..3).rev().filter(|&axis| axis != batch).collect();
        let fft = GridFft::<f64>::builder(&shape).axes(&axes).threads(2).build().unwrap();
        let mut array = input.clone();
        fft.forward(&mut array).unwrap();
        for (found, field) in array.axis_iter(Axis(batch)).zip(input.axis_iter(Axis(batch))) {
            assert!(distance(&found.to_owned(), &naive_dft(field.to_owned())) < 1e-12);
        }
        fft.inverse(&mut array).unwrap();
        assert!(distance(&array, &input) < 1e-12);
    }
    for axes in [&[][..], &[0, 0], &[3]] {
        assert_fails(GridFft::<f64>::builder(&shape).axes(axes).build(), "different axes");
    }
    assert_fails(GridFft::<f64>::builder(&shape).real(true).axes(&[0]).build(), "the last");
}

#[test]
fn the_jobs_of_a_rayon_pool_can_share_one_transform() {
    let shape = [140, 150];
    let planned = Planner::new().threads(2).check(&[140, 150], 1 << 30).unwrap().fft().unwrap();
    let built = GridFft::<f64>::builder(&shape).threads(2).build().unwrap();
    let mut expected = noise(&shape, false);
    GridFft::new(&shape).unwrap().forward(&mut expected).unwrap();
    for (fft, callers) in [(&planned, 2), (&planned, 5), (&built, 5)] {
        let mut arrays = vec![noise(&shape, false); 48];
        let pool = rayon::ThreadPoolBuilder::new().num_threads(callers).build().unwrap();
        pool.install(|| arrays.par_iter_mut().for_each(|array| fft.forward(array).unwrap()));
        assert!(arrays.iter().all(|array| array == expected));
    }
}

#[test]
fn the_fields_of_a_batch_never_mix() {
    for (shape, axes) in [(&[4, 9][..], &[1][..]), (&[4, 3, 9], &[1, 2]), (&[4, 1, 9], &[1, 2])] {
        let fft = GridFft::<f64>::builder(shape).real(true).axes(axes).build().unwrap();
        let mut array = fft.allocate().unwrap();
        array.first_mut().unwrap().re = f64::NAN;
        fft.forward(&mut array).and(fft.inverse(&mut array)).unwrap();
        assert!(array.iter().skip(array.len() / 4).all(|value| value.norm() == 0.0), "{shape:?}");
    }
}
