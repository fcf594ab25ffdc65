//! Fits the weights of the terms to timings, by least squares on the logarithm of the time per point.

use fftfit::speed::Terms;

use crate::timings::TimedRange;

pub(crate) type Weights = [f64; Terms::COUNT];

/// All the fast sizes of a range together count as 1. Each slow size counts this much, which is enough
/// for their own terms, and too little to pull those of the fast sizes.
const SLOW_SIZE_COUNTS: f64 = 0.01;

/// This is added to the diagonal, so that a term which no size has gets a weight of 0.
const DAMPING: f64 = 1e-9;

/// The weights that best explain these `ranges`.
///
/// Each range has a speed of its own, which the terms need not explain. So each size is taken relative
/// to the mean of the fast sizes in its range.
pub(crate) fn fit<'a>(ranges: impl Iterator<Item = &'a TimedRange>) -> Weights {
    let mut products = [[0.0; Terms::COUNT]; Terms::COUNT];
    let mut targets = [0.0; Terms::COUNT];
    for range in ranges {
        let fast: Vec<_> = range.times.iter().filter(|time| time.is_fast).collect();
        let fast_share = 1.0 / fast.len() as f64;
        let mean_logarithm =
            fast_share * fast.iter().map(|time| time.nanoseconds.ln()).sum::<f64>();
        let mean_figures: Weights = std::array::from_fn(|term| {
            fast_share * fast.iter().map(|time| range.figures(time.n)[term]).sum::<f64>()
        });
        for time in &range.times {
            let counts = if time.is_fast { fast_share } else { SLOW_SIZE_COUNTS };
            let figures = range.figures(time.n);
            let figures: Weights = std::array::from_fn(|term| figures[term] - mean_figures[term]);
            for (row, figure) in figures.iter().enumerate() {
                targets[row] += counts * figure * (time.nanoseconds.ln() - mean_logarithm);
                for (column, other) in figures.iter().enumerate() {
                    products[row][column] += counts * figure * other;
                }
            }
        }
    }
    // Each term is a cost. One whose weight comes out below zero only fits the noise, and is left out.
    loop {
        let weights = solve(products, targets);
        let lowest = (0..Terms::COUNT)
            .min_by(|&a, &b| weights[a].total_cmp(&weights[b]))
            .expect("there are terms");
        if weights[lowest] >= 0.0 {
            return weights;
        }
        targets[lowest] = 0.0;
        products[lowest] = [0.0; Terms::COUNT];
        for row in &mut products {
            row[lowest] = 0.0;
        }
    }
}

/// Solves `matrix` x = `targets` by Gauss-Jordan elimination. The matrix is symmetric and positive, so
/// it needs no pivoting.
fn solve(mut matrix: [Weights; Terms::COUNT], mut targets: Weights) -> Weights {
    for pivot in 0..Terms::COUNT {
        matrix[pivot][pivot] += DAMPING;
        let pivot_row = matrix[pivot];
        for row in (0..Terms::COUNT).filter(|&row| row != pivot) {
            let factor = matrix[row][pivot] / pivot_row[pivot];
            targets[row] -= factor * targets[pivot];
            for (value, pivot_value) in matrix[row].iter_mut().zip(pivot_row) {
                *value -= factor * pivot_value;
            }
        }
    }
    std::array::from_fn(|term| targets[term] / matrix[term][term])
}
