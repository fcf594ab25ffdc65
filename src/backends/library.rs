//! The `Library` and `Plan` traits, through which any FFT library is planned and run for timing.

use ndarray::{ArrayViewMut3, ShapeBuilder};
use num_complex::Complex;
use rustfft::FftDirection;

use crate::{error::Error, fft::problem::Problem, grid::axis::Transform, wide::Wide};

/// Some of the strided lines along one axis of a large array, timed as a sample of the pass along that
/// axis. They come in evenly spaced runs of adjacent lines.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Columns {
    pub(crate) length: usize,
    pub(crate) transform: Transform,
    /// The number of lines in a run.
    pub(crate) count: usize,
    /// The number of runs, which divides `stride`. Only ndrustfft's passes need more than one.
    pub(crate) runs: usize,
    /// The distance from one point of a line to the next, in values.
    pub(crate) stride: usize,
    /// The values in the whole array.
    pub(crate) array_values: Wide,
}

impl Columns {
    /// The distance from the start of one run to the start of the next, in values.
    pub(crate) fn run_stride(&self) -> usize {
        self.stride / self.runs
    }

    /// The length of the shortest slice of the array that contains all the lines.
    pub(crate) fn span(&self) -> usize {
        self.length * self.stride - self.run_stride() + self.count
    }

    /// A view of the lines in `data`, whose length is `span()`. Its axes are the line within a run, the
    /// run, and the point along the line.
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

/// FFTW's planner flag: `FFTW_ESTIMATE` or `FFTW_MEASURE`. The other libraries ignore it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Search {
    Estimate,
    /// Time the alternatives, for at most this number of seconds.
    Measure(f64),
}

/// An FFT library, with its threads started. `data` is sized and aligned as for `Plan::run`. Planning may overwrite it.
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
