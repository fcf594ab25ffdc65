//! The shape and memory use of one grid, which both a plan and a check report.

use crate::{
    error::Error,
    extension::Extension,
    grid::{
        Grid,
        axis::Axis,
        choices::{Dealias, Precision},
        memory_use::{Amount, Growth},
    },
    smooth::Backend,
    text::join,
    warning::Warnings,
    wide::{Wide, narrow},
};

/// One grid and the memory it takes. [`GridPlan`](crate::GridPlan) and
/// [`GridCheck`](crate::GridCheck) dereference to it.
///
/// With MPI ranks, the budget, reserve and workspace are those of the node with the most ranks.
///
/// ```
/// let plan = fftfit::plan_grid(48 << 20, 3, 2)?;
/// assert_eq!(plan.shape(), [1024, 1024]);
/// assert_eq!(plan.array_bytes(), plan.budget_bytes());
/// assert!(plan.warnings()[0].contains("workspace"));
/// # Ok::<(), fftfit::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Footprint {
    grid: Grid,
    padded_shape: Vec<u64>,
    reserve_bytes: u64,
    array_bytes: u64,
    workspace_bytes: u64,
    needed_bytes: u64,
    max_wavenumbers: Option<Vec<u64>>,
    modes: Option<Vec<u64>>,
    pub(crate) warnings: Warnings,
    pub(crate) extension: Extension,
}

/// # The grid and its memory
impl Footprint {
    pub(super) fn new(grid: Grid, warnings: Warnings) -> Result<Self, Error> {
        let cost = grid.cost();
        let exact = |bytes: Wide| {
            let what = || format!("the memory of a {} grid", join(&grid.lengths, " x "));
            bytes.exact().ok_or_else(|| Error::overflow(what()))
        };
        let under = |rule, per_axis: fn(&Axis, u64) -> u64| {
            (grid.dealias() == Some(rule)).then(|| grid.each_axis(per_axis))
        };
        Ok(Self {
            padded_shape: grid.padded(),
            reserve_bytes: exact(cost.reserve)?,
            array_bytes: exact(cost.all_arrays)?,
            // This saturates and does not fail: under `--reserve none`, a huge workspace does not affect the answer.
            workspace_bytes: narrow(cost.workspace),
            needed_bytes: exact(cost.needed())?,
            max_wavenumbers: under(Dealias::TwoThirds, |axis, n| (axis.period(n) - 1) / 3),
            modes: under(Dealias::ThreeHalves, |axis, n| {
                if axis.is_transformed() { n - n.div_ceil(3) } else { n }
            }),
            warnings,
            grid,
            extension: Extension::default(),
        })
    }

    /// The number of arrays, or the equivalent of the bytes per point in arrays.
    pub(crate) fn fractional_arrays(&self) -> Amount {
        match self.grid.memory_use().growth {
            Growth::Arrays(arrays) => arrays,
            Growth::BytesPerPoint(bytes) => bytes.divided_by(self.grid.point_bytes()),
        }
    }

    pub(crate) fn grid(&self) -> &Grid {
        &self.grid
    }

    /// The length of each axis, before any padding.
    pub fn shape(&self) -> &[u64] {
        &self.grid.lengths
    }

    /// The length of each axis in memory, in grid points.
    pub fn padded_shape(&self) -> &[u64] {
        &self.padded_shape
    }

    /// The number of arrays, rounded up. Bytes per point are converted to the equivalent number of arrays.
    pub fn arrays(&self) -> u32 {
        self.fractional_arrays().rounded_up()
    }

    /// The bytes for each grid point, if they were given in place of a count of arrays.
    pub fn bytes_per_point(&self) -> Option<f64> {
        let Growth::BytesPerPoint(bytes) = self.grid.memory_use().growth else { return None };
        Some(bytes.get())
    }

    /// The fixed memory use of each process, in bytes. It is 0 unless it was stated or measured.
    pub fn overhead_bytes(&self) -> u64 {
        self.grid.overhead().unwrap_or(0)
    }

    /// The floating-point type.
    pub fn precision(&self) -> Precision {
        self.grid.precision()
    }

    /// Whether the fields are real.
    pub fn real(&self) -> bool {
        self.grid.is_real()
    }

    /// Whether the budget is a GPU's.
    pub fn gpu(&self) -> bool {
        self.grid.is_on_gpu()
    }

    /// The FFT library.
    pub fn backend(&self) -> Backend {
        self.grid.backend()
    }

    /// The threads in each process.
    pub fn threads(&self) -> u32 {
        self.grid.threads()
    }

    /// The memory budget, in bytes.
    pub fn budget_bytes(&self) -> u64 {
        self.grid.budget().bytes()
    }

    /// Where the budget came from, in words.
    pub fn budget_source(&self) -> &str {
        self.grid.budget().source()
    }

    /// The bytes needed besides the arrays and the overhead: the FFT's workspace, the process, a margin and any
    /// [`Reserve`](crate::Reserve).
    pub fn reserve_bytes(&self) -> u64 {
        self.reserve_bytes
    }

    /// The total size of the arrays on all nodes, in bytes.
    pub fn array_bytes(&self) -> u64 {
        self.array_bytes
    }

    /// The bytes of the FFT's tables and buffers: an upper bound for rustfft and ndrustfft, and otherwise an estimate.
    /// A figure in bytes per point already includes those, so then this counts only any stated MPI transpose buffers.
    pub fn workspace_bytes(&self) -> u64 {
        self.workspace_bytes
    }

    /// The bytes that must fit in the budget: the arrays, the overhead and the reserve, on the node with the
    /// most ranks.
    pub fn needed_bytes(&self) -> u64 {
        self.needed_bytes
    }

    /// Under the 2/3 rule, each axis's largest alias-free wavenumber. An axis that is not transformed gets 0.
    pub fn max_wavenumbers(&self) -> Option<&[u64]> {
        self.max_wavenumbers.as_deref()
    }

    /// Under the 3/2 rule, each axis's modes before padding.
    pub fn modes(&self) -> Option<&[u64]> {
        self.modes.as_deref()
    }

    /// Warnings about this grid. The printed report does not include them.
    pub fn warnings(&self) -> &[String] {
        self.warnings.sentences()
    }

    #[cfg(feature = "cluster")]
    pub(crate) fn warning_values(&self) -> &Warnings {
        &self.warnings
    }
}
