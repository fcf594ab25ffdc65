//! `GridFft` and its builder: the public interface for transforming `ndarray` arrays in place.

use std::{fmt, marker::PhantomData};

use ndarray::{Array, Array1, ArrayD, ArrayRef, ArrayView, ArrayViewMut, Axis, Dimension, Slice};
use num_complex::Complex;
use rustfft::FftDirection;

use super::{
    alloc::{SMALLER, fixed_arrays_of_zeros, require_memory},
    engine::Engine,
    float::Float,
    problem::Problem,
    resample::Resampling,
    threads::workers::{WhenBusy, Workers},
};
use crate::{
    error::Error,
    grid::{shape::validate_lengths, workspace::validate_threads},
    smooth::Backend,
    wide::{narrow, wide},
};

/// An in-place FFT of a whole grid, in any number of dimensions.
///
/// It needs no second array, and on one thread it allocates nothing per call.
///
/// Several threads may call one transform at once. It has as many sets of buffers as it has
/// [`threads`](GridFftBuilder::threads). A caller that finds them all in use allocates a set for its
/// call. If the transform came from a plan, the caller waits instead, to stay within the planned memory.
///
/// If it was built before a `fork`, it runs on the calling thread alone in the child.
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
    shape: Vec<usize>,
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
    /// the arrays of its [`fft`](crate::GridPlan::fft) for that grid have the shape `[24, 10, 1]`.
    pub fn real(self, real: bool) -> Self {
        Self { real, ..self }
    }

    /// Runs on this number of threads: the caller's, and helpers from a pool that all transforms in
    /// the process share. A 1-D grid always runs on one thread.
    pub fn threads(self, threads: u32) -> Self {
        Self { threads, ..self }
    }

    /// Transforms only along these axes, and treats the others as a batch of fields. A real transform
    /// must include the last axis.
    pub fn axes(self, axes: &[usize]) -> Self {
        Self { axes: Some(axes.into()), ..self }
    }

    /// Dealiases: keeps only the modes with |k| ≤ `max_wavenumbers[axis]` on every axis.
    ///
    /// [`GridFft::forward`] leaves zero in every other mode, and [`GridFft::inverse`] reads those as
    /// zero. Lines that contain only such modes are not transformed, which saves time.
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

    /// Returns an upper bound on the transform's tables and buffers, in bytes.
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
        let all: Vec<_> = (0..self.lengths.len()).collect();
        let mut problem =
            Problem::along(&self.lengths, self.axes.as_ref().unwrap_or(&all), self.real)?;
        if let Some(max_wavenumbers) = &self.max_wavenumbers {
            problem = problem.keeping(max_wavenumbers)?;
        }
        Ok(problem)
    }
}

impl<T: Float> GridFft<T> {
    /// Builds the transform of `problem`, for arrays with `dims` axes. Any axes beyond the problem's have length 1.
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
        let shape = (0..dims).map(|axis| problem.modes(axis).points).collect();
        let array_shape = (0..dims).map(|axis| problem.modes(axis).stored()).collect();
        Ok(Self { problem, shape, array_shape, engine })
    }

    /// Returns a complex transform of a grid of this shape, on one thread.
    ///
    /// The lengths may be of any integer type, so both `array.shape()` and `plan.shape()` will do.
    ///
    /// # Errors
    /// As [`GridFftBuilder::build`].
    pub fn new(shape: &[impl Copy + TryInto<u64>]) -> Result<Self, Error> {
        Self::builder(shape).build()
    }

    /// Starts a transform with options. `shape` counts grid points, real or complex.
    pub fn builder(shape: &[impl Copy + TryInto<u64>]) -> GridFftBuilder<T> {
        // `build` refuses a length of 0, and so a negative one.
        let lengths = shape.iter().map(|&length| length.try_into().unwrap_or(0)).collect();
        GridFftBuilder {
            lengths,
            real: false,
            threads: 1,
            axes: None,
            max_wavenumbers: None,
            float: PhantomData,
        }
    }

    /// Returns the number of grid points along each axis.
    pub fn shape(&self) -> &[usize] {
        &self.shape
    }

    /// Returns the shape of the complex arrays that this transforms. A real grid's n points along the
    /// last axis take n/2 + 1 values.
    pub fn array_shape(&self) -> &[usize] {
        &self.array_shape
    }

    /// Returns the wavenumber of each index of a spectrum along `axis`, as whole numbers.
    ///
    /// | The axis, of n points | Wavenumbers | The mode k, on a length L |
    /// |---|---|---|
    /// | Periodic | As NumPy's `fftfreq(n, 1/n)` | exp(2πi kx/L) |
    /// | The halved axis of a real grid | As `rfftfreq(n, 1/n)` | The same |
    /// | DCT | 0 to n − 1 | cos(πkx/L) |
    /// | DST | 1 to n | sin(πkx/L) |
    /// | A batch | All 0 | |
    ///
    /// ```
    /// let fft = fftfit::GridFft::<f64>::builder(&[4, 6]).real(true).build()?;
    /// assert_eq!(fft.wavenumbers(0)?.to_vec(), [0.0, 1.0, -2.0, -1.0]);
    /// assert_eq!(fft.wavenumbers(1)?.to_vec(), [0.0, 1.0, 2.0, 3.0]);
    /// # Ok::<(), fftfit::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::InvalidOption`] if the grid has no such axis.
    pub fn wavenumbers(&self, axis: usize) -> Result<Array1<T>, Error> {
        let Some(&length) = self.array_shape.get(axis) else {
            let reason = format!("must be from 0 to {}, not {axis}", self.shape.len() - 1);
            return Err(Error::option("axis", reason));
        };
        let modes = self.problem.modes(axis);
        Ok(Array1::from_shape_fn(length, |index| T::nearest(modes.wavenumber(index) as f64)))
    }

    /// Returns an array of zeros. It is aligned, and on huge pages if possible, which transforms fastest.
    ///
    /// # Errors
    /// [`Error::OutOfMemory`].
    pub fn allocate(&self) -> Result<ArrayD<Complex<T>>, Error> {
        self.allocate_fixed().map(|[array]| array)
    }

    /// Returns `N` such arrays, with the number of axes in their type.
    ///
    /// ```
    /// use fftfit::{GridFft, ndarray::Array2};
    ///
    /// let [u, v]: [Array2<_>; 2] = GridFft::<f32>::new(&[4, 6])?.allocate_fixed()?;
    /// assert_eq!(u.dim(), (4, 6));
    /// # Ok::<(), fftfit::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::OutOfMemory`], or [`Error::InvalidOption`] if `D` has the wrong number of axes.
    pub fn allocate_fixed<D: Dimension, const N: usize>(
        &self,
    ) -> Result<[Array<Complex<T>, D>; N], Error> {
        let shape: Vec<_> = self.array_shape.iter().map(|&length| length as u64).collect();
        fixed_arrays_of_zeros(&shape)
    }

    /// Replaces a field by its spectrum, with the kernel exp(−2πi jk/n) and no scaling.
    ///
    /// # Errors
    /// [`Error::ShapeMismatch`], or [`Error::MemoryOrder`] unless the array is contiguous and
    /// row-major. The array is then untouched.
    pub fn forward<D: Dimension>(&self, array: &mut ArrayRef<Complex<T>, D>) -> Result<(), Error> {
        self.run(FftDirection::Forward, array)
    }

    /// Replaces a spectrum by its field. It is scaled to undo [`forward`](Self::forward): by 1/points
    /// on a periodic grid.
    ///
    /// # Errors
    /// As [`forward`](Self::forward).
    pub fn inverse<D: Dimension>(&self, array: &mut ArrayRef<Complex<T>, D>) -> Result<(), Error> {
        self.run(FftDirection::Inverse, array)
    }

    /// Writes to `out` this grid's spectrum of the field whose spectrum on another grid is `source`.
    ///
    /// Modes are dropped, or added as zeros, with the scaling and the Nyquist modes of
    /// `scipy.signal.resample` along each axis. A cosine or sine series is cut or extended likewise.
    /// Modes that `source_fft` dealiases are read as zero, and those that this transform dealiases
    /// are set to zero. It runs on this transform's threads, and needs no memory of its own.
    ///
    /// ```
    /// use fftfit::GridFft;
    ///
    /// let (coarse, fine) = (GridFft::<f64>::new(&[4, 4])?, GridFft::new(&[6, 9])?);
    /// let (mut old, mut new) = (coarse.allocate()?, fine.allocate()?);
    /// old.fill(2.0.into());
    /// coarse.forward(&mut old)?;
    /// fine.resample(&coarse, &old, &mut new)?;
    /// fine.inverse(&mut new)?;
    /// assert!((new[[5, 8]].re - 2.0).abs() < 1e-12);
    /// # Ok::<(), fftfit::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`forward`](Self::forward) for either array, and [`Error::InvalidOption`] if the grids
    /// differ in more than the lengths of their transformed axes.
    pub fn resample<D: Dimension, E: Dimension>(
        &self,
        source_fft: &Self,
        source: &ArrayRef<Complex<T>, D>,
        out: &mut ArrayRef<Complex<T>, E>,
    ) -> Result<(), Error> {
        let (from, to) = (source_fft.shape.len(), self.shape.len());
        if from != to {
            let reason = format!("cannot turn a {from}-D grid into a {to}-D grid");
            return Err(Error::option("resample", reason));
        }
        let resampling = Resampling::new(&source_fft.problem, &self.problem)?;
        resampling.run(source_fft.values(source)?, self.values_mut(out)?, self.engine.crew());
        Ok(())
    }

    /// Returns a mutable view of the real field in a real transform's array, without the padding.
    ///
    /// # Errors
    /// As [`forward`](Self::forward), and [`Error::InvalidOption`] if the transform is complex.
    pub fn real_view<'a, D: Dimension>(
        &self,
        array: &'a mut ArrayRef<Complex<T>, D>,
    ) -> Result<ArrayViewMut<'a, T, D>, Error> {
        let (shape, axis) = (array.raw_dim(), self.halved_axis("real_view")?);
        Ok(real_rows(self.values_mut(array)?, shape, axis, self.shape[axis]))
    }

    /// Returns a read-only view of the real field in a real transform's array, without the padding.
    ///
    /// ```
    /// let fft = fftfit::GridFft::<f64>::builder(&[4, 6]).real(true).build()?;
    /// let mut field = fft.allocate()?;
    /// fft.real_view(&mut field)?.fill(0.5);
    /// assert_eq!(fft.as_real(&field)?.sum(), 12.0);
    /// # Ok::<(), fftfit::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`real_view`](Self::real_view).
    pub fn as_real<'a, D: Dimension>(
        &self,
        array: &'a ArrayRef<Complex<T>, D>,
    ) -> Result<ArrayView<'a, T, D>, Error> {
        let (mut shape, axis) = (array.raw_dim(), self.halved_axis("as_real")?);
        let reals = bytemuck::cast_slice(self.values(array)?);
        shape[axis] *= 2;
        let padded = ArrayView::from_shape(shape, reals).expect("two reals a value");
        Ok(padded.slice_axis_move(Axis(axis), Slice::from(..self.shape[axis])))
    }

    /// The axis that a real transform halves, or an error that names the `method` that needs one.
    fn halved_axis(&self, method: &'static str) -> Result<usize, Error> {
        if !self.problem.real {
            return Err(Error::option(method, "needs a transform built with real(true)"));
        }
        Ok(self.problem.lengths.len() - 1)
    }

    fn run<D: Dimension>(
        &self,
        direction: FftDirection,
        array: &mut ArrayRef<Complex<T>, D>,
    ) -> Result<(), Error> {
        self.engine.run(direction, self.values_mut(array)?);
        Ok(())
    }

    /// The values of `array`, if it has this transform's shape and is row-major.
    fn values<'a, D: Dimension>(
        &self,
        array: &'a ArrayRef<Complex<T>, D>,
    ) -> Result<&'a [Complex<T>], Error> {
        if array.shape() != self.array_shape {
            let expected = self.array_shape.clone();
            let received = array.shape().into();
            return Err(Error::ShapeMismatch { expected, received });
        }
        array.as_slice().ok_or(Error::MemoryOrder)
    }

    fn values_mut<'a, D: Dimension>(
        &self,
        array: &'a mut ArrayRef<Complex<T>, D>,
    ) -> Result<&'a mut [Complex<T>], Error> {
        self.values(array)?;
        array.as_slice_mut().ok_or(Error::MemoryOrder)
    }
}

impl<T> fmt::Debug for GridFft<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("GridFft")
            .field("shape", &self.shape)
            .field("real", &self.problem.real)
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
