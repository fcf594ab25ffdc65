//! The public transform of `ndarray` arrays.

use std::{fmt, marker::PhantomData};

use ndarray::{ArrayD, ArrayRef, ArrayViewMut, Axis, Dimension, Slice};
use num_complex::Complex;
use rustfft::FftDirection;

use super::{
    alloc::{require_memory, zeros},
    engine::Engine,
    float::Float,
    problem::Problem,
    threads::workers::{WhenBusy, Workers},
};
use crate::{
    error::Error,
    grid::{
        shape::validate_lengths,
        workspace::{page_tables, validate_threads},
    },
    smooth::Backend,
    wide::{narrow, product, wide},
};

const SMALLER: &str = "use a smaller grid";

/// An in-place FFT of a whole grid, in any number of dimensions.
///
/// It needs no second array, and on one thread allocates nothing per call. It has a set of buffers for
/// each of its threads, and so many callers run at once. A further one allocates a set for its call,
/// or waits for one if the transform is a plan's, which has counted no more.
///
/// In the child of a `fork` it runs on the calling thread alone.
///
/// ```
/// use fftfit::{GridFft, ndarray::Array2, num_complex::Complex};
///
/// let mut field = Array2::from_elem((6, 10), Complex::new(1.0, 0.0));
/// let fft = GridFft::<f64>::new(&[6, 10])?;
/// fft.forward(&mut field)?;
/// assert!((field[[0, 0]].re - 60.0).abs() < 1e-12);
/// fft.inverse(&mut field)?;
/// assert!((field[[3, 7]].re - 1.0).abs() < 1e-12);
/// # Ok::<(), fftfit::Error>(())
/// ```
pub struct GridFft<T> {
    problem: Problem,
    array_shape: Vec<usize>,
    engine: Engine<T>,
}

/// Options for a [`GridFft`].
///
/// A real field lives in the complex array that will hold its half spectrum, with padded rows:
///
/// ```
/// use fftfit::GridFft;
///
/// let fft = GridFft::<f32>::builder(&[4, 6]).real(true).threads(2).build()?;
/// let mut field = fft.allocate()?;
/// assert_eq!(field.shape(), [4, 4]);
/// fft.real_view(&mut field)?.fill(1.0);
/// fft.forward(&mut field)?;
/// assert_eq!(field[[0, 0]].re, 24.0);
/// # Ok::<(), fftfit::Error>(())
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct GridFftBuilder<T> {
    lengths: Vec<u64>,
    real: bool,
    threads: u32,
    axes: Option<Vec<usize>>,
    max_wavenumbers: Option<Vec<usize>>,
    float: PhantomData<T>,
}

impl<T: Float> GridFftBuilder<T> {
    /// Transforms real fields. A last axis of n points then holds n/2 + 1 complex values.
    ///
    /// The last axis is halved even if its length is 1, as in NumPy. So the arrays for `[24, 18, 1]`
    /// have the shape `[24, 18, 1]`. A plan or a check halves the last axis that is longer than 1, and
    /// the arrays of its [`fft`](crate::Footprint::fft) for that grid have the shape `[24, 10, 1]`.
    pub fn real(self, real: bool) -> Self {
        Self { real, ..self }
    }

    /// Shares the lines among threads: the caller's, and helpers that all the transforms of a
    /// process share.
    /// A 1-D grid is one line, and gains nothing.
    pub fn threads(self, threads: u32) -> Self {
        Self { threads, ..self }
    }

    /// Transforms along these axes alone. The others count a batch of fields. A real transform must
    /// include the last.
    pub fn axes(self, axes: &[usize]) -> Self {
        Self { axes: Some(axes.into()), ..self }
    }

    /// Dealiases: keeps only the modes up to one wavenumber for each axis, in size.
    ///
    /// [`GridFft::forward`] leaves zero in every other mode, and [`GridFft::inverse`] takes those for
    /// zero whatever they hold. Lines that hold only such modes are not transformed.
    ///
    /// ```
    /// let fft = fftfit::GridFft::<f64>::builder(&[9]).max_wavenumbers(&[2]).build()?;
    /// let mut field = fft.allocate()?;
    /// field[0].re = 1.0;
    /// fft.forward(&mut field)?;
    /// let spectrum: Vec<_> = field.iter().map(|mode| mode.re).collect();
    /// assert_eq!(spectrum, [1.0, 1.0, 1.0, 0.0, 0.0, 0.0, 0.0, 1.0, 1.0]);
    /// # Ok::<(), fftfit::Error>(())
    /// ```
    pub fn max_wavenumbers(self, max_wavenumbers: &[usize]) -> Self {
        Self { max_wavenumbers: Some(max_wavenumbers.into()), ..self }
    }

    /// The most memory that the transform will hold, for as many callers as it has threads.
    ///
    /// # Errors
    /// [`Error::InvalidOption`], as [`build`](Self::build).
    pub fn workspace_bytes(&self) -> Result<u64, Error> {
        Ok(narrow(self.problem()?.workspace(Backend::RustFft, T::PRECISION, self.threads)))
    }

    /// Plans the transform and allocates its buffers.
    ///
    /// # Errors
    /// [`Error::InvalidOption`] for an empty shape, or bad threads, axes or wavenumbers,
    /// [`Error::Overflow`] for a shape that no array can have, and [`Error::OutOfMemory`].
    pub fn build(self) -> Result<GridFft<T>, Error> {
        GridFft::for_problem(self.problem()?, self.lengths.len(), self.threads, WhenBusy::Allocate)
    }

    fn problem(&self) -> Result<Problem, Error> {
        validate_lengths(&self.lengths)?;
        let mut problem = Problem::whole(&self.lengths, self.real);
        if let Some(axes) = &self.axes {
            problem = problem.along(axes)?;
        }
        if let Some(max_wavenumbers) = &self.max_wavenumbers {
            problem = problem.keeping(max_wavenumbers)?;
        }
        Ok(problem)
    }
}

impl<T: Float> GridFft<T> {
    /// The transform of arrays with `dims` axes: the problem's, and then any of length 1.
    pub(super) fn for_problem(
        problem: Problem,
        dims: usize,
        threads: u32,
        when_busy: WhenBusy,
    ) -> Result<Self, Error> {
        let threads = validate_threads(threads)?;
        if problem.values() * wide(T::PRECISION.complex_bytes()) > wide(isize::MAX as u64) {
            return Err(Error::overflow("the size of the array"));
        }
        let workers = Workers::new(threads)?;
        let workspace = problem.workspace(Backend::RustFft, T::PRECISION, threads);
        require_memory(workspace, "the transform's workspace", SMALLER)?;
        let engine = Engine::new(&problem, workers, when_busy)?;
        let mut array_shape = problem.stored();
        array_shape.resize(dims, 1);
        Ok(Self { problem, array_shape, engine })
    }

    /// A complex transform of a grid of this shape, on one thread.
    ///
    /// # Errors
    /// As [`GridFftBuilder::build`].
    pub fn new(shape: &[usize]) -> Result<Self, Error> {
        Self::builder(shape).build()
    }

    /// Starts a transform with options. `shape` counts grid points, real or complex.
    pub fn builder(shape: &[usize]) -> GridFftBuilder<T> {
        let lengths = shape.iter().map(|&length| length as u64).collect();
        GridFftBuilder {
            lengths,
            real: false,
            threads: 1,
            axes: None,
            max_wavenumbers: None,
            float: PhantomData,
        }
    }

    /// The shape of the complex arrays that this transforms.
    pub fn array_shape(&self) -> &[usize] {
        &self.array_shape
    }

    /// An array of zeros, aligned and on huge pages where it can be, which transforms fastest.
    ///
    /// # Errors
    /// [`Error::OutOfMemory`].
    pub fn allocate(&self) -> Result<ArrayD<Complex<T>>, Error> {
        let shape: Vec<_> = self.array_shape.iter().map(|&length| length as u64).collect();
        Ok(allocate(&shape, 1)?.remove(0))
    }

    /// Replaces a field by its spectrum, with the kernel exp(−2πi jk/n) and no scaling.
    ///
    /// # Errors
    /// [`Error::ShapeMismatch`], or [`Error::MemoryOrder`] unless the array is contiguous and
    /// row-major. The array is then untouched.
    pub fn forward<D: Dimension>(&self, array: &mut ArrayRef<Complex<T>, D>) -> Result<(), Error> {
        self.run(FftDirection::Forward, array)
    }

    /// Replaces a spectrum by its field, scaled by 1/points.
    ///
    /// # Errors
    /// As [`forward`](Self::forward).
    pub fn inverse<D: Dimension>(&self, array: &mut ArrayRef<Complex<T>, D>) -> Result<(), Error> {
        self.run(FftDirection::Inverse, array)
    }

    /// The real field within a real transform's array, without the padding.
    ///
    /// # Errors
    /// As [`forward`](Self::forward), and [`Error::InvalidOption`] if the transform is complex.
    pub fn real_view<'a, D: Dimension>(
        &self,
        array: &'a mut ArrayRef<Complex<T>, D>,
    ) -> Result<ArrayViewMut<'a, T, D>, Error> {
        if !self.problem.real {
            return Err(Error::option("real_view", "needs a transform built with real(true)"));
        }
        let shape = array.raw_dim();
        Ok(real_rows(
            self.values_of(array)?,
            shape,
            self.problem.lengths.len() - 1,
            self.problem.row_length(),
        ))
    }

    fn run<D: Dimension>(
        &self,
        direction: FftDirection,
        array: &mut ArrayRef<Complex<T>, D>,
    ) -> Result<(), Error> {
        self.engine.run(direction, self.values_of(array)?);
        Ok(())
    }

    fn values_of<'a, D: Dimension>(
        &self,
        array: &'a mut ArrayRef<Complex<T>, D>,
    ) -> Result<&'a mut [Complex<T>], Error> {
        if array.shape() != self.array_shape {
            let expected = self.array_shape.clone();
            let received = array.shape().into();
            return Err(Error::ShapeMismatch { expected, received });
        }
        array.as_slice_mut().ok_or(Error::MemoryOrder)
    }
}

impl<T> fmt::Debug for GridFft<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Problem { lengths, real, .. } = &self.problem;
        f.debug_struct("GridFft")
            .field("shape", lengths)
            .field("real", real)
            .finish_non_exhaustive()
    }
}

/// The first `row_length` reals of each row of the complex array `values`, of shape `stored`.
/// The rows run along the axis `last`, and any after it have a length of 1.
pub(crate) fn real_rows<T: Float, D: Dimension>(
    values: &mut [Complex<T>],
    mut stored: D,
    last: usize,
    row_length: usize,
) -> ArrayViewMut<'_, T, D> {
    stored[last] *= 2;
    let padded = ArrayViewMut::from_shape(stored, bytemuck::cast_slice_mut(values));
    padded.expect("two reals a value").slice_axis_move(Axis(last), Slice::from(..row_length))
}

/// `count` arrays of zeros of this `shape`, or none of them.
pub(super) fn allocate<T: Float>(
    shape: &[u64],
    count: u32,
) -> Result<Vec<ArrayD<Complex<T>>>, Error> {
    let values = product(shape.iter().copied());
    // Each array also has a header, its padding and a share of the page tables.
    let each = values * wide(T::PRECISION.complex_bytes());
    let all = (each + page_tables(each) + wide(512)) * wide(count.into());
    require_memory(all, "the arrays", SMALLER)?;
    let shape: Vec<_> = shape.iter().map(|&length| length as usize).collect();
    let array =
        |_| Ok(zeros(values.to_usize())?.into_shape_with_order(&*shape).expect("its own size"));
    (0..count).map(array).collect()
}
