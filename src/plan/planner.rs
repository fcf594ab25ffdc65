//! `Planner`, the builder that collects the options of a grid.

use std::{fmt::Debug, panic::RefUnwindSafe};

use super::{
    advice,
    check::GridCheck,
    grid_plan::GridPlan,
    lengths::{nearest, read_points},
};
use crate::{
    error::Error,
    grid::{
        Grid,
        axis::Transform,
        choices::{Dealias, Precision, Reserve},
        description::Description,
        model::Model,
        pad::Pad,
        shape::{Shape, validate_lengths},
    },
    input::Spacing,
    memory::Budget,
    smooth::Backend,
};

/// Describes a program's arrays, then finds the largest fast grid that fits, checks a given grid, or sizes a
/// job for one.
///
/// The default is three complex `f64` arrays in 2-D, transformed by rustfft on one thread.
///
/// ```
/// use fftfit::Planner;
///
/// let planner = Planner::new().arrays(12).dims(3).real(true);
/// assert_eq!(planner.plan(256 << 30)?.n(), 1408);
/// assert!(!planner.check(&[2048, 2048, 2048], 256 << 30)?.fits());
/// # Ok::<(), fftfit::Error>(())
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct Planner {
    pub(crate) description: Description,
    pub(crate) layer: &'static dyn Layer,
}

/// Computes a planner's plans and checks. `OneProcess` does so until an option for MPI or Slurm is set, and then the
/// `cluster` module's implementation takes over.
pub(crate) trait Layer: Debug + Sync + RefUnwindSafe {
    fn plan(&self, model: Model) -> Result<GridPlan, Error>;
    fn check(&self, grid: Grid) -> Result<GridCheck, Error>;
}

#[derive(Debug)]
struct OneProcess;

impl Layer for OneProcess {
    fn plan(&self, model: Model) -> Result<GridPlan, Error> {
        GridPlan::largest(model)
    }

    fn check(&self, grid: Grid) -> Result<GridCheck, Error> {
        GridCheck::new(&grid, Ok)
    }
}

impl Default for Planner {
    fn default() -> Self {
        Self { description: Description::default(), layer: &OneProcess }
    }
}

/// # Planning and checking
impl Planner {
    /// A planner with the defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// The largest fast grid that fits in `budget`, which is a [`Budget`] or a number of bytes.
    /// # Errors
    /// [`Error::InvalidOption`], [`Error::NotPrime`] or [`Error::ImpossibleRule`] for bad options;
    /// [`Error::BudgetTooSmall`] or [`Error::Overflow`] if no allowed N of 2 or more fits; and
    /// [`Error::TooMuchWork`].
    pub fn plan(&self, budget: impl Into<Budget>) -> Result<GridPlan, Error> {
        self.layer.plan(self.one_process_model(budget.into())?)
    }

    /// Checks whether the grid with these `lengths` fits in `budget`, and whether it is fast. A single length
    /// is used for all [`dims`](Self::dims) axes.
    /// # Errors
    /// As [`plan`](Self::plan), except that a grid that does not fit is not an error.
    pub fn check(&self, lengths: &[u64], budget: impl Into<Budget>) -> Result<GridCheck, Error> {
        self.refuse_a_shape()?;
        self.layer.check(self.one_process_grid(lengths, budget.into())?)
    }

    /// Rounds a number, or each axis of a shape, up to a fast length. Each axis has the same fast lengths as in a
    /// [`check`](Self::check), and decimals are rounded up.
    ///
    /// ```
    /// assert_eq!(fftfit::Planner::new().next("131x64.37")?, [132, 66]);
    /// # Ok::<(), fftfit::Error>(())
    /// ```
    /// # Errors
    /// [`Error::Parse`], and those of [`LengthRule::next`](crate::LengthRule::next).
    pub fn next(&self, lengths: &str) -> Result<Vec<u64>, Error> {
        self.nearest(lengths, true)
    }

    /// As [`next`](Self::next), but downward.
    /// # Errors
    /// [`Error::Parse`], and those of [`LengthRule::prev`](crate::LengthRule::prev).
    pub fn prev(&self, lengths: &str) -> Result<Vec<u64>, Error> {
        self.nearest(lengths, false)
    }
}

/// # The grid
impl Planner {
    /// How many axes of length N the grid has.
    pub fn dims(mut self, dims: u32) -> Self {
        self.description.dims = Some(dims);
        self
    }

    /// Axes that are not all N, such as `2NxNx64`.
    pub fn shape(mut self, shape: Shape) -> Self {
        self.description.shape = Some(shape);
        self
    }

    /// Whether the fields are real. The last periodic axis longer than 1 then has an even length n, and stores
    /// n/2 + 1 complex values. If there is no such axis, the arrays store real values.
    pub fn real(mut self, real: bool) -> Self {
        self.description.real = real;
        self
    }

    /// The floating-point type.
    pub fn precision(mut self, precision: Precision) -> Self {
        self.description.precision = precision;
        self
    }

    /// The program's transforms: one for all axes, or one per axis.
    pub fn transform(mut self, transforms: &[Transform]) -> Self {
        self.description.transforms = transforms.into();
        self
    }

    /// The program's padding: one rule for all axes, or one per axis. Sizes are given and returned before
    /// padding. A rule for all axes skips any axis of length 1.
    pub fn pad(mut self, pads: &[Pad]) -> Self {
        self.description.pads = pads.into();
        self
    }

    /// The program's dealiasing rule.
    pub fn dealias(mut self, dealias: Dealias) -> Self {
        self.description.dealias = Some(dealias);
        self
    }
}

/// # The program's memory use
impl Planner {
    /// The number of grid-sized arrays that the program has allocated at once.
    pub fn arrays(self, arrays: u32) -> Self {
        self.fractional_arrays(arrays.into())
    }

    /// [`arrays`](Self::arrays) for a count such as 2.5. Six decimals are kept.
    pub fn fractional_arrays(mut self, arrays: f64) -> Self {
        self.description.arrays = Some(arrays);
        self
    }

    /// The program's total memory use per point of the padded grid, including the FFT's workspace. It replaces
    /// [`arrays`](Self::arrays).
    pub fn bytes_per_point(mut self, bytes: f64) -> Self {
        self.description.bytes_per_point = Some(bytes);
        self
    }

    /// The fixed memory use of each process, such as its code and libraries. With several MPI ranks, the
    /// default is 150 MiB per rank.
    pub fn overhead(mut self, bytes: u64) -> Self {
        self.description.overhead = Some(bytes);
        self
    }

    /// The threads in each process. Each has its own buffers.
    pub fn threads(mut self, threads: u32) -> Self {
        self.description.threads = Some(threads);
        self
    }

    /// Plans for GPUs: the budget is the memory of one GPU, and each rank has its own GPU. The default backend
    /// becomes cuFFT.
    ///
    /// The reserve has 1 GiB for the runtime's context, unless an [`overhead`](Self::overhead) is set.
    pub fn gpu(mut self, gpu: bool) -> Self {
        self.description.gpu = gpu;
        self
    }

    /// Extra memory to leave free, beyond the FFT's workspace and the process itself.
    pub fn reserve(mut self, reserve: Reserve) -> Self {
        self.description.reserve = Some(reserve);
        self
    }
}

/// # Fast lengths
impl Planner {
    /// Accepts a side up to 10% below the largest, if it is expected to save at least 3% of the time per point.
    /// Nothing is timed: the estimate comes from the prime factors. If the backend or the grid has no estimate,
    /// the plan takes the largest side, with a warning.
    ///
    /// ```
    /// let planner = fftfit::Planner::new();
    /// assert_eq!(planner.plan(69 << 20)?.n(), 1056);
    /// assert_eq!(planner.faster(true).plan(69 << 20)?.n(), 1024);
    /// # Ok::<(), fftfit::Error>(())
    /// ```
    pub fn faster(mut self, faster: bool) -> Self {
        self.description.faster = faster;
        self
    }

    /// The FFT library, which sets the fast lengths and the workspace.
    pub fn backend(mut self, backend: Backend) -> Self {
        self.description.backend = Some(backend);
        self.description.typed_backend = None;
        self
    }

    /// The primes of fast lengths, in place of the backend's.
    pub fn primes(mut self, primes: &[u64]) -> Self {
        self.description.primes = Some(primes.into());
        self
    }

    /// Allows only lengths that are multiples of `factor`. Several calls combine by least common multiple.
    pub fn multiple_of(mut self, factor: u64) -> Self {
        self.description.multiples.push(factor);
        self
    }

    /// Makes [`next`](Self::next) and [`prev`](Self::prev) read physical lengths, and divide them by this grid
    /// `spacing`.
    pub fn spacing(mut self, spacing: Spacing) -> Self {
        self.description.spacing = Some(spacing);
        self
    }
}

impl Planner {
    fn nearest(&self, text: &str, up: bool) -> Result<Vec<u64>, Error> {
        let (points, _ambiguity) = read_points(&self.description, text, up)?;
        Ok(nearest(&self.description, &points, up)?.into_iter().map(|(_, length)| length).collect())
    }

    /// The model of a grid whose N is still to be found.
    pub(crate) fn one_process_model(&self, budget: Budget) -> Result<Model, Error> {
        Model::new(&self.description, &self.description.free_shape()?, budget)
    }

    /// The grid with these axes.
    pub(crate) fn one_process_grid(&self, lengths: &[u64], budget: Budget) -> Result<Grid, Error> {
        validate_lengths(lengths)?;
        let ambiguity = advice::lone_length(lengths).filter(|_| self.description.dims.is_none());
        let lengths = match (lengths, self.description.dims) {
            (&[side], Some(_)) => vec![side; self.description.axis_count()?],
            _ => lengths.into(),
        };
        let model = Model::new(
            &self.description,
            &Shape::fixed(&lengths),
            budget.with_warnings(ambiguity),
        )?;
        Ok(Grid::of(model, &lengths))
    }

    /// Rejects `--shape` when the grid's lengths are given. Its only use then is to describe `calibrate`'s runs.
    pub(crate) fn refuse_a_shape(&self) -> Result<(), Error> {
        if self.description.shape.is_none() {
            return Ok(());
        }
        Err(Error::option(
            "--shape",
            "only describes measured runs when the grid is given; leave it out, or give --run or a command",
        ))
    }
}
