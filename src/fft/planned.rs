//! The methods that allocate a grid's arrays and build its `GridFft`. They are on `GridPlan`, a grid that
//! fftfit chose, and on `Footprint`, the part that a plan shares with the check of a user's own grid.

use ndarray::{Array, ArrayD, Dimension};
use num_complex::Complex;

use super::{
    alloc::{arrays_of_zeros, fixed_arrays_of_zeros},
    float::Float,
    grid_fft::GridFft,
    problem::Problem,
    threads::workers::WhenBusy,
};
use crate::{
    error::Error,
    grid::{
        axis::{Axis, Transform},
        choices::Precision,
        memory_use::Growth,
    },
    plan::{Footprint, GridPlan},
};

/// # Allocating and transforming
impl GridPlan {
    /// Returns the planned arrays, filled with zeros and resident in memory.
    ///
    /// They have the padded shape. A plan for 2.5 arrays allocates two, and leaves the rest to you.
    ///
    /// ```
    /// let plan = fftfit::plan_grid(3 << 20, 3, 2)?;
    /// let mut arrays = plan.allocate::<f64>()?;
    /// assert_eq!((arrays.len(), arrays[0].shape()), (3, &[256, 256][..]));
    /// plan.fft()?.forward(&mut arrays[0])?;
    /// # Ok::<(), fftfit::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::OutOfMemory`], or [`Error::InvalidOption`] if `T` is not the planned precision, the
    /// grid is distributed, it is real with no periodic axis, or it was planned by bytes per point.
    pub fn allocate<T: Float>(&self) -> Result<Vec<ArrayD<Complex<T>>>, Error> {
        Footprint::allocate(self)
    }

    /// Returns `N` of the planned arrays, with the number of axes in their type.
    ///
    /// ```
    /// use fftfit::ndarray::Array3;
    ///
    /// let plan = fftfit::plan_grid(3 << 20, 3, 3)?;
    /// let [mut u, v, w]: [Array3<_>; 3] = plan.allocate_fixed()?;
    /// plan.fft::<f64>()?.forward(&mut u)?;
    /// # Ok::<(), fftfit::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`allocate`](Self::allocate), and [`Error::InvalidOption`] if the plan has fewer arrays
    /// than `N`, or another number of axes than `D`.
    pub fn allocate_fixed<T: Float, D: Dimension, const N: usize>(
        &self,
    ) -> Result<[Array<Complex<T>, D>; N], Error> {
        Footprint::allocate_fixed(self)
    }

    /// Returns the transform of the padded grid, real or complex, on the planned threads.
    ///
    /// Each axis has its planned [`Transform`], and the last must be periodic. A DCT or DST follows
    /// `scipy.fft.dct` and `dst`, with type II for [`Transform::Dct`] and [`Transform::Dst`]. An axis
    /// of length 1 is not transformed.
    ///
    /// ```
    /// use fftfit::{Planner, Transform::{Dct1, Fft}};
    ///
    /// let channel = Planner::new().dims(3).real(true).transform(&[Fft, Dct1, Fft]);
    /// let fft = channel.plan(8 << 20)?.fft::<f64>()?;
    /// assert_eq!(fft.wavenumbers(1)?.last(), Some(&(fft.shape()[1] as f64 - 1.0)));
    /// # Ok::<(), fftfit::Error>(())
    /// ```
    ///
    /// A real grid halves its last axis that is longer than 1, so the arrays for 24 × 18 × 1 have the
    /// shape `[24, 10, 1]`. [`GridFftBuilder::real`](crate::GridFftBuilder::real) always halves the
    /// very last one, and lays the same grid out as `[24, 18, 1]`.
    ///
    /// # Errors
    /// [`Error::OutOfMemory`], or [`Error::InvalidOption`] if `T` is not the planned precision, the
    /// grid is distributed, or its last axis is not periodic.
    pub fn fft<T: Float>(&self) -> Result<GridFft<T>, Error> {
        Footprint::fft(self)
    }

    /// Returns the transform of `fft`, keeping only the modes of the plan's dealiasing rule or padding.
    /// See [`GridFftBuilder::max_wavenumbers`](crate::GridFftBuilder::max_wavenumbers).
    ///
    /// A periodic axis that is padded from n modes keeps |k| ≤ (n − 1)/2. That leaves out the Nyquist
    /// mode, whose square would be aliased. For the same reason a DST-II drops the last of its n
    /// modes. The other cosine and sine transforms keep all n, and so does an unpadded axis.
    ///
    /// # Errors
    /// As [`fft`](Self::fft), and [`Error::InvalidOption`] if the plan drops no modes.
    pub fn dealiased_fft<T: Float>(&self) -> Result<GridFft<T>, Error> {
        Footprint::dealiased_fft(self)
    }
}

/// # Allocating and transforming
impl Footprint {
    /// Returns the grid's arrays, filled with zeros.
    ///
    /// # Errors
    /// As [`GridPlan::allocate`].
    pub fn allocate<T: Float>(&self) -> Result<Vec<ArrayD<Complex<T>>>, Error> {
        self.require_usable::<T>(["allocate::<f32>()", "allocate::<f64>()"])?;
        arrays_of_zeros(&self.grid().stored(), self.whole_arrays()?)
    }

    /// Returns `N` of the grid's arrays, with the number of axes in their type.
    ///
    /// # Errors
    /// As [`GridPlan::allocate_fixed`].
    pub fn allocate_fixed<T: Float, D: Dimension, const N: usize>(
        &self,
    ) -> Result<[Array<Complex<T>, D>; N], Error> {
        self.require_usable::<T>(["allocate_fixed() of f32", "allocate_fixed() of f64"])?;
        let planned = self.whole_arrays()?;
        if N > planned {
            let reason = format!(
                "was asked for {N} arrays, but the plan has room for {planned}; plan with \
                 Planner::arrays({N})"
            );
            return Err(Error::option("allocate_fixed()", reason));
        }
        fixed_arrays_of_zeros(&self.grid().stored())
    }

    /// Returns the transform of the padded grid.
    ///
    /// # Errors
    /// As [`GridPlan::fft`].
    pub fn fft<T: Float>(&self) -> Result<GridFft<T>, Error> {
        self.require_usable::<T>(["fft::<f32>()", "fft::<f64>()"])?;
        let problem = Problem::of_grid(self.grid())?;
        GridFft::for_problem(problem, self.shape().len(), self.threads(), WhenBusy::Wait)
    }

    /// Returns the transform of `fft`, keeping only the modes of the dealiasing rule or padding.
    ///
    /// # Errors
    /// As [`GridPlan::dealiased_fft`].
    pub fn dealiased_fft<T: Float>(&self) -> Result<GridFft<T>, Error> {
        self.require_usable::<T>(["dealiased_fft::<f32>()", "dealiased_fft::<f64>()"])?;
        let problem = Problem::of_grid(self.grid())?;
        let kept = self.kept_wavenumbers()?.into_iter().take(problem.lengths.len());
        let problem = problem.keeping(&kept.map(|most| most as usize).collect::<Vec<_>>())?;
        GridFft::for_problem(problem, self.shape().len(), self.threads(), WhenBusy::Wait)
    }

    /// The number of whole complex arrays that the plan counts.
    fn whole_arrays(&self) -> Result<usize, Error> {
        if self.grid().has_real_values() {
            let reason =
                "leaves no periodic axis longer than 1 here, so the arrays are not complex";
            return Err(Error::option("--real", reason));
        }
        let Growth::Arrays(arrays) = self.grid().memory_use().growth else {
            let reason = "gives no number of arrays to allocate; use --arrays instead";
            return Err(Error::option("--bytes-per-point", reason));
        };
        Ok(arrays.get() as usize)
    }

    /// The largest wavenumber that dealiasing keeps on each axis.
    fn kept_wavenumbers(&self) -> Result<Vec<u64>, Error> {
        let grid = self.grid();
        if let Some(max_wavenumbers) = self.max_wavenumbers() {
            return Ok(max_wavenumbers.into());
        }
        if let Some(modes) = self.modes() {
            let each = grid.axes().iter().zip(modes);
            return Ok(each.map(|(axis, &modes)| largest_unaliased(axis, modes)).collect());
        }
        // Padding by a number of points, such as +40, is for boundaries and not for dealiasing.
        let adds_points = grid.axes().iter().any(|axis| axis.padded(0) > 0);
        if !grid.is_padded() || adds_points {
            let reason = "2/3, or --pad 3/2, must be in the plan to say which modes are kept";
            return Err(Error::option("--dealias", reason));
        }
        Ok(grid.each_axis(|axis, modes| {
            if axis.padded(modes) > modes { largest_unaliased(axis, modes) } else { modes }
        }))
    }

    /// Fails unless this process can work on the grid in the precision `T`. `calls` is how the error
    /// names the calling method, first for `f32` and then for `f64`.
    fn require_usable<T: Float>(&self, calls: [&'static str; 2]) -> Result<(), Error> {
        if T::PRECISION != self.precision() {
            let planned = self.precision();
            let reason = format!(
                "does not match the plan, which is for {planned}; use {planned}, or plan with \
                 Planner::precision(Precision::{:?})",
                T::PRECISION
            );
            return Err(Error::option(calls[usize::from(T::PRECISION == Precision::F64)], reason));
        }
        if self.grid().is_distributed() {
            let reason = "spreads the grid over processes, so one process cannot allocate it";
            return Err(Error::option("--ranks", reason));
        }
        Ok(())
    }
}

/// The largest wavenumber among `modes` modes for which padding by 3/2 keeps quadratic terms free of aliasing.
fn largest_unaliased(axis: &Axis, modes: u64) -> u64 {
    match axis.transform {
        Transform::Fft => modes.saturating_sub(1) / 2,
        Transform::Dct1 | Transform::Dct | Transform::Dst => modes.saturating_sub(1),
        Transform::Dst1 | Transform::None => modes,
    }
}
