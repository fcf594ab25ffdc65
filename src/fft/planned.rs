//! From a planned grid to its arrays and its transform.

use ndarray::ArrayD;
use num_complex::Complex;

use super::{
    float::Float,
    grid_fft::{GridFft, allocate},
    problem::Problem,
    threads::workers::WhenBusy,
};
use crate::{
    error::Error,
    grid::{axis::Axis, memory_use::Growth},
    plan::Footprint,
};

impl Footprint {
    /// Allocates and touches all the planned arrays, filled with zeros. They have the padded
    /// shape. Of 2.5 arrays it makes two, and leaves the room of the half to the caller.
    ///
    /// ```
    /// let plan = fftfit::plan_grid(3 << 20, 3, 2)?;
    /// let mut arrays = plan.allocate::<f64>()?;
    /// let fft = plan.fft::<f64>()?;
    /// assert_eq!((arrays.len(), arrays[0].shape()), (3, &[256, 256][..]));
    /// fft.forward(&mut arrays[0])?;
    /// # Ok::<(), fftfit::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::OutOfMemory`], or [`Error::InvalidOption`] if `T` is not the planned precision, the
    /// grid is spread over ranks, its values are real, or it was planned by bytes per point.
    pub fn allocate<T: Float>(&self) -> Result<Vec<ArrayD<Complex<T>>>, Error> {
        self.require_local::<T>()?;
        if self.grid().has_real_values() {
            let reason =
                "leaves no periodic axis longer than 1 here, so the arrays are not complex";
            return Err(Error::option("--real", reason));
        }
        let Growth::Arrays(arrays) = self.grid().memory_use().growth else {
            let reason = "does not say how many arrays to make; plan with --arrays";
            return Err(Error::option("--bytes-per-point", reason));
        };
        allocate(&self.grid().stored(), arrays.get() as u32)
    }

    /// Builds the padded grid's transform, real or complex and with the planned threads.
    ///
    /// A real grid halves its last axis that is longer than 1, so the arrays for 24 × 18 × 1 have the
    /// shape `[24, 10, 1]`. [`GridFftBuilder::real`](crate::GridFftBuilder::real) always halves the
    /// very last one, and lays the same grid out as `[24, 18, 1]`.
    ///
    /// # Errors
    /// [`Error::OutOfMemory`], or [`Error::InvalidOption`] if `T` is not the planned precision, the
    /// grid is spread over ranks, or an axis is not periodic.
    pub fn fft<T: Float>(&self) -> Result<GridFft<T>, Error> {
        self.require_local::<T>()?;
        GridFft::for_problem(self.problem()?, self.shape().len(), self.threads(), WhenBusy::Wait)
    }

    /// Builds that transform for the modes that the plan's dealiasing rule or its padding keeps, as
    /// [`max_wavenumbers`](crate::GridFftBuilder::max_wavenumbers) does.
    ///
    /// An axis that is padded from n modes keeps wavenumbers up to (n − 1)/2. That leaves out the
    /// Nyquist mode, whose square would be aliased. An axis that is not padded keeps all.
    ///
    /// # Errors
    /// As [`fft`](Self::fft), and [`Error::InvalidOption`] if the plan drops no modes.
    pub fn dealiased_fft<T: Float>(&self) -> Result<GridFft<T>, Error> {
        self.require_local::<T>()?;
        let problem = self.problem()?;
        let kept = self.kept_wavenumbers()?.into_iter().take(problem.lengths.len());
        let problem = problem.keeping(&kept.map(|most| most as usize).collect::<Vec<_>>())?;
        GridFft::for_problem(problem, self.shape().len(), self.threads(), WhenBusy::Wait)
    }

    fn kept_wavenumbers(&self) -> Result<Vec<u64>, Error> {
        let below_nyquist = |modes: u64| modes.saturating_sub(1) / 2;
        if let Some(max_wavenumbers) = self.max_wavenumbers() {
            return Ok(max_wavenumbers.into());
        }
        if let Some(modes) = self.modes() {
            return Ok(modes.iter().copied().map(below_nyquist).collect());
        }
        let grid = self.grid();
        if !grid.is_padded() || !grid.axes().iter().all(Axis::is_proportional) {
            let reason = "2/3, or --pad 3/2, must be in the plan to say which modes are kept";
            return Err(Error::option("--dealias", reason));
        }
        Ok(grid.each_axis(
            |axis, modes| {
                if axis.padded(modes) > modes { below_nyquist(modes) } else { modes }
            },
        ))
    }

    /// The one FFT that transforms the whole grid.
    pub(crate) fn problem(&self) -> Result<Problem, Error> {
        let reason = "must be fft on every axis, with one longer than 1, for fftfit to transform the \
                      whole grid; use FFTW or SciPy for walls and batches";
        Problem::of(self.grid()).ok_or(Error::option("--transform", reason))
    }

    fn require_local<T: Float>(&self) -> Result<(), Error> {
        if T::PRECISION != self.precision() {
            let reason =
                format!("is {} in the plan, but {} was asked for", self.precision(), T::PRECISION);
            return Err(Error::option("--precision", reason));
        }
        if self.grid().is_distributed() {
            let reason = "spreads the grid over processes, so one process cannot allocate it";
            return Err(Error::option("--ranks", reason));
        }
        Ok(())
    }
}
