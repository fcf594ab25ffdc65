//! What the measurements need of an FFT library.

use ndarray::{ArrayViewMut3, ShapeBuilder};
use num_complex::Complex;
use rustfft::FftDirection;

use crate::{error::Error, fft::problem::Problem, grid::axis::Transform, wide::Wide};

/// Runs of neighbouring strided lines in a large array: a part of the pass along one axis.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Columns {
    pub(crate) length: usize,
    pub(crate) transform: Transform,
    /// The lines in a run.
    pub(crate) count: usize,
    /// The runs, which divide the stride evenly. Only ndrustfft's passes need more than one.
    pub(crate) runs: usize,
    /// The values from one point of a line to the next.
    pub(crate) stride: usize,
    /// The values in the whole array.
    pub(crate) array_values: Wide,
}

impl Columns {
    /// The values from one run to the next.
    pub(crate) fn run_stride(&self) -> usize {
        self.stride / self.runs
    }

    /// The values from the first of the columns to the last.
    pub(crate) fn span(&self) -> usize {
        self.length * self.stride - self.run_stride() + self.count
    }

    /// The lines within `data`, which is their span, by place in their run, run, and point.
    pub(crate) fn view<'a, V>(&self, data: &'a mut [V]) -> ArrayViewMut3<'a, V> {
        let shape =
            (self.count, self.runs, self.length).strides((1, self.run_stride(), self.stride));
        ArrayViewMut3::from_shape(shape, data).expect("the data is their span")
    }
}

/// A planned [`Problem`], or planned [`Columns`].
pub(crate) trait Plan<T> {
    /// Transforms `data` in place. It has the planned size, and starts on a cache line.
    /// A problem's inverse is scaled to undo the forward transform. Columns only go forward.
    fn run(&mut self, direction: FftDirection, data: &mut [Complex<T>]);
}

/// How hard a library that searches for its plans should search.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Search {
    Estimate,
    /// Time the alternatives, for at most this number of seconds.
    Measure(f64),
}

/// An FFT library, with its threads started. Planning may overwrite `data`, which is as for a run.
pub(crate) trait Library<T> {
    /// Plans `problem`, whose workspace is known to fit.
    fn plan(
        &self,
        problem: &Problem,
        search: Search,
        data: &mut [Complex<T>],
    ) -> Result<Box<dyn Plan<T>>, Error>;

    /// Plans `columns` to run as they would within a whole transform.
    fn plan_columns(
        &self,
        columns: Columns,
        search: Search,
        data: &mut [Complex<T>],
    ) -> Result<Box<dyn Plan<T>>, Error>;
}

impl<T, F: FnMut(FftDirection, &mut [Complex<T>])> Plan<T> for F {
    fn run(&mut self, direction: FftDirection, data: &mut [Complex<T>]) {
        self(direction, data);
    }
}
