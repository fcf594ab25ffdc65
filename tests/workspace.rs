//! The memory model, checked with a counting allocator.
//!
//! The count covers all threads, so this file has a single test.

#![cfg(feature = "measure")]

#[path = "support/counting.rs"]
mod counting;

use counting::peak_during;
use fftfit::{
    Backend, Float, GridCheck, GridFft, Planner, Precision, Transform,
    ndarray::{ArrayD, IxDyn},
    num_complex::{Complex, Complex64},
};
use ndrustfft as nd;

#[test]
fn memory_stays_within_its_bounds() {
    lookup_tables_stay_under_a_mebibyte();
    calls_on_one_thread_allocate_nothing();
    callers_of_a_planned_transform_stay_within_its_workspace();
    the_model_is_never_under();
    the_model_is_never_under_with_a_dct_or_a_batch();
    the_model_is_close_where_it_matters();
}

fn lookup_tables_stay_under_a_mebibyte() {
    let touch_all =
        || (0..64).for_each(|bits| assert_eq!(fftfit::prev_fast_len(1 << bits), Some(1 << bits)));
    assert!((1..1 << 20).contains(&peak_during(touch_all)));
}

fn calls_on_one_thread_allocate_nothing() {
    let shapes: [&[usize]; 5] =
        [&[1009], &[200, 330], &[37, 41], &[30, 28, 27], &[2, 3, 4, 5, 6, 7]];
    for (shape, real) in shapes.into_iter().flat_map(|shape| [(shape, false), (shape, true)]) {
        let fft = GridFft::<f64>::builder(shape).real(real).build().unwrap();
        let mut array = fft.allocate().unwrap();
        let round_trip = || fft.forward(&mut array).and(fft.inverse(&mut array)).unwrap();
        assert_eq!(peak_during(round_trip), 0, "{shape:?}");

        let halves: Vec<_> = shape.iter().map(|length| length / 2).collect();
        let coarse = GridFft::builder(&halves).real(real).build().unwrap();
        let mut small = coarse.allocate().unwrap();
        let down_and_up = || {
            coarse.resample(&fft, &array, &mut small).unwrap();
            fft.resample(&coarse, &small, &mut array).unwrap();
        };
        assert_eq!(peak_during(down_and_up), 0, "{shape:?}");
    }
}

fn callers_of_a_planned_transform_stay_within_its_workspace() {
    let square = grid(Planner::new().threads(2), &[600, 600]);
    let mut arrays = vec![square.allocate::<f64>().unwrap().remove(0); 8];
    let peak = peak_during(|| {
        let fft = square.fft::<f64>().unwrap();
        std::thread::scope(|scope| {
            for array in &mut arrays {
                scope.spawn(|| fft.forward(array).and(fft.inverse(array)).unwrap());
            }
        });
    });
    assert!(peak <= square.workspace_bytes(), "{peak} for\n{square}");
}

fn grid(planner: Planner, shape: &[u64]) -> GridCheck {
    planner.arrays(1).check(shape, u64::MAX).unwrap()
}

fn peak_of_grid_fft<T: Float>(grid: &GridCheck) -> u64 {
    let mut array: ArrayD<Complex<T>> = grid.allocate().unwrap().remove(0);
    peak_during(|| {
        let fft = grid.fft::<T>().unwrap();
        fft.forward(&mut array).and(fft.inverse(&mut array)).unwrap();
    })
}

/// A forward and an inverse transform, written as ndrustfft's documentation has them.
fn peak_of_ndrustfft(grid: &GridCheck) -> u64 {
    let shape: Vec<_> = grid.shape().iter().map(|&n| n as usize).collect();
    let last = shape.len() - 1;
    let mut array = grid.allocate::<f64>().unwrap().remove(0);
    let mut field = ArrayD::<f64>::zeros(IxDyn(&shape));
    let pool =
        rayon::ThreadPoolBuilder::new().num_threads(grid.threads() as usize).build().unwrap();
    let parallel = grid.threads() > 1;
    let transform = || {
        let complex_axes = &shape[..shape.len() - usize::from(grid.real())];
        let handlers: Vec<_> = complex_axes.iter().map(|&n| nd::FftHandler::new(n)).collect();
        let both_ways = |array: &mut ArrayD<Complex64>| {
            for (axis, handler) in handlers.iter().enumerate() {
                (if parallel { nd::ndfft_inplace_par } else { nd::ndfft_inplace })(
                    array, handler, axis,
                );
                (if parallel { nd::ndifft_inplace_par } else { nd::ndifft_inplace })(
                    array, handler, axis,
                );
            }
        };
        if !grid.real() {
            return both_ways(&mut array);
        }
        let handler = nd::R2cFftHandler::new(shape[last]);
        let mut second = array.clone();
        (if parallel { nd::ndfft_r2c_par } else { nd::ndfft_r2c })(
            &field,
            &mut second,
            &handler,
            last,
        );
        both_ways(&mut second);
        (if parallel { nd::ndifft_r2c_par } else { nd::ndifft_r2c })(
            &second, &mut field, &handler, last,
        );
    };
    peak_during(|| pool.install(transform))
}

fn the_model_is_never_under() {
    // 20737 and 65539 are where rustfft pads most for Bluestein's algorithm.
    let mut shapes =
        vec![vec![2], vec![20_737], vec![65_539], vec![41_474], vec![255_476], vec![161_051]];
    shapes.extend([vec![1 << 18], vec![476_280], vec![20_737, 6], vec![6, 30_011], vec![600, 600]]);
    // Real rows of these lengths are transformed in pairs.
    shapes.extend([vec![16, 1000], vec![16, 1980], vec![4, 25_000], vec![4, 31_500]]);
    let mut rng = fastrand::Rng::with_seed(3);
    for case in 0..36 {
        let (dims, most) = [(1, 50_000), (2, 300), (3, 45)][case % 3];
        let round = |n| if case % 2 == 0 { fftfit::next_fast_len(n).unwrap() } else { n };
        shapes.push((0..dims).map(|_| round(rng.usize(1..most)) as u64).collect());
    }
    // ndrustfft would halve a last axis of 1, and a plan halves the one before it.
    for shape in &mut shapes {
        shape.retain(|&length| length > 1);
    }
    for shape in &shapes {
        for (real, threads) in [(false, 1), (false, 3), (true, 1), (true, 2)] {
            let planner = || Planner::new().real(real).threads(threads);
            let cases = [
                (planner(), peak_of_grid_fft::<f64> as fn(&GridCheck) -> u64),
                (planner().precision(Precision::F32), peak_of_grid_fft::<f32>),
                (planner().backend(Backend::NdRustFft), peak_of_ndrustfft),
            ];
            for (planner, peak_of) in cases {
                let grid = grid(planner, shape);
                let peak = peak_of(&grid);
                let model = grid.workspace_bytes();
                assert!(peak <= model, "peak {peak} is over the model's {model} for\n{grid}");
            }
        }
    }
}

fn the_model_is_never_under_with_a_dct_or_a_batch() {
    use Transform::{Dct, Dct1, Dst, Dst1, Fft};
    // Each transform has one fast length near 4096, and two slow ones.
    let shapes = [[2, 2], [513, 1024], [4095, 16], [4096, 16], [4097, 16], [20_737, 16]];
    // At this length the twiddles of type II outgrow the room of an inverse plan.
    let long = [[1 << 18, 16]];
    for transform in [Dct1, Dst1, Dct, Dst, Transform::None] {
        let long = long.iter().filter(|_| transform == Dct);
        for (index, shape) in shapes.iter().chain(long).enumerate() {
            let (real, threads) = [(false, 1), (false, 3), (true, 2)][index % 3];
            let planner = Planner::new().transform(&[transform, Fft]).real(real).threads(threads);
            let double = grid(planner.clone(), shape);
            let single = grid(planner.precision(Precision::F32), shape);
            let peaks = [peak_of_grid_fft::<f64>(&double), peak_of_grid_fft::<f32>(&single)];
            for (grid, peak) in [double, single].iter().zip(peaks) {
                let model = grid.workspace_bytes();
                assert!(peak <= model, "peak {peak} is over the model's {model} for\n{grid}");
            }
        }
    }
}

fn the_model_is_close_where_it_matters() {
    let line = grid(Planner::new(), &[1_000_000]);
    let peak = peak_of_grid_fft::<f64>(&line) as f64;
    // rustfft's other planners need from two to three arrays, depending on the length.
    let slack = if rustfft::FftPlannerAvx::<f64>::new().is_ok() { 1.1 } else { 1.6 };
    assert!(line.workspace_bytes() as f64 <= slack * peak, "a 1-D plan wastes memory");

    for threads in [1, 2] {
        let square = grid(Planner::new().threads(threads), &[2048, 2048]);
        assert!(
            peak_of_grid_fft::<f64>(&square) < square.array_bytes() / 50,
            "over 2% of an array"
        );
    }
}
