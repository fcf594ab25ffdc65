//! The figures that a plan and a check share.

use super::offers;
use crate::{
    error::Error,
    grid::{
        Grid,
        axis::Axis,
        choices::{Dealias, Precision},
        layout::Pencil,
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
/// With ranks, the budget, reserve and workspace are those of the fullest node.
///
/// ```
/// let plan = fftfit::plan_grid(48 << 20, 3, 2)?;
/// assert_eq!(plan.shape(), [1024, 1024]);
/// assert_eq!(plan.array_bytes(), plan.budget_bytes());
/// assert!(plan.warnings()[0].contains("workspace"));
/// # Ok::<(), fftfit::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Footprint {
    shape: Vec<u64>,
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    padded_shape: Option<Vec<u64>>,
    arrays: Amount,
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    bytes_per_point: Option<Amount>,
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    root_bytes_per_point: Option<Amount>,
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    overhead_bytes: Option<u64>,
    precision: Precision,
    real: bool,
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "std::ops::Not::not"))]
    gpu: bool,
    backend: Backend,
    threads: u32,
    budget_bytes: u64,
    budget_source: String,
    reserve_bytes: u64,
    array_bytes: u64,
    workspace_bytes: u64,
    needed_bytes: u64,
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    rank_array_bytes: Option<u64>,
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    idle_ranks: Option<u32>,
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    pencil: Option<Pencil>,
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    dividing_ranks: Option<Vec<u32>>,
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    max_wavenumbers: Option<Vec<u64>>,
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    modes: Option<Vec<u64>>,
    warnings: Warnings,
    #[cfg_attr(feature = "serde", serde(skip))]
    grid: Grid,
}

impl Footprint {
    pub(super) fn new(grid: Grid, warnings: Warnings) -> Result<Self, Error> {
        let shape = grid.unpadded();
        let cost = grid.cost();
        let layout = grid.layout();
        let exact = |bytes: Wide| {
            let what = || format!("the memory of a {} grid", join(&shape, " x "));
            bytes.exact().ok_or_else(|| Error::overflow(what()))
        };
        let under = |rule, per_axis: fn(&Axis, u64) -> u64| {
            (grid.dealias() == Some(rule)).then(|| grid.each_axis(per_axis))
        };
        let (arrays, bytes_per_point) = match grid.memory_use().growth {
            Growth::Arrays(arrays) => (arrays, None),
            Growth::BytesPerPoint(bytes) => (bytes.divided_by(grid.point_bytes()), Some(bytes)),
        };
        Ok(Self {
            padded_shape: grid.is_padded().then(|| grid.padded()),
            arrays,
            bytes_per_point,
            root_bytes_per_point: grid.root_bytes(),
            overhead_bytes: grid.overhead(),
            precision: grid.precision(),
            real: grid.is_real(),
            gpu: grid.is_on_gpu(),
            backend: grid.backend(),
            threads: grid.threads(),
            budget_bytes: grid.budget().bytes(),
            budget_source: grid.budget().source().into(),
            reserve_bytes: exact(cost.reserve)?,
            array_bytes: exact(cost.all_nodes_arrays)?,
            // It may pass 64 bits where it is no part of the reserve, and so no part of the answer.
            workspace_bytes: narrow(cost.workspace),
            needed_bytes: exact(cost.needed())?,
            rank_array_bytes: grid
                .ranks_on_nodes()
                .map(|_| exact(cost.rank_arrays + cost.root_arrays))
                .transpose()?,
            idle_ranks: layout.map(|layout| grid.division().idle_ranks(layout)),
            pencil: layout.and_then(|layout| layout.pencil),
            dividing_ranks: offers::dividing_ranks(&grid),
            max_wavenumbers: under(Dealias::TwoThirds, |axis, n| (axis.period(n) - 1) / 3),
            modes: under(Dealias::ThreeHalves, |axis, n| {
                if axis.is_transformed() { n - n.div_ceil(3) } else { n }
            }),
            warnings,
            shape,
            grid,
        })
    }

    /// This footprint, with other `warnings` in place of its own.
    pub(super) fn with_warnings(self, warnings: Warnings) -> Self {
        Self { warnings, ..self }
    }

    pub(crate) fn grid(&self) -> &Grid {
        &self.grid
    }

    /// The length of each axis, before any padding.
    pub fn shape(&self) -> &[u64] {
        &self.shape
    }

    /// The length of each axis in memory, in grid points.
    pub fn padded_shape(&self) -> &[u64] {
        self.padded_shape.as_ref().unwrap_or(&self.shape)
    }

    /// The number of arrays, or as many as the bytes per point make, rounded up.
    pub fn arrays(&self) -> u32 {
        self.arrays.rounded_up()
    }

    /// The bytes for each grid point, if they were given in place of a count of arrays.
    pub fn bytes_per_point(&self) -> Option<f64> {
        self.bytes_per_point.map(Amount::get)
    }

    /// What one rank alone holds for each point of the whole grid, if anything.
    pub fn root_bytes_per_point(&self) -> Option<f64> {
        self.root_bytes_per_point.map(Amount::get)
    }

    /// What each process holds whatever the grid.
    pub fn overhead_bytes(&self) -> u64 {
        self.overhead_bytes.unwrap_or(0)
    }

    /// The floating-point type.
    pub fn precision(&self) -> Precision {
        self.precision
    }

    /// Whether the fields are real.
    pub fn real(&self) -> bool {
        self.real
    }

    /// Whether the budget is a GPU's.
    pub fn gpu(&self) -> bool {
        self.gpu
    }

    /// The FFT library.
    pub fn backend(&self) -> Backend {
        self.backend
    }

    /// The threads in each process.
    pub fn threads(&self) -> u32 {
        self.threads
    }

    /// The budget.
    pub fn budget_bytes(&self) -> u64 {
        self.budget_bytes
    }

    /// Where the budget came from, in words.
    pub fn budget_source(&self) -> &str {
        &self.budget_source
    }

    /// What is held back from the arrays.
    pub fn reserve_bytes(&self) -> u64 {
        self.reserve_bytes
    }

    /// All the arrays, on all nodes together.
    pub fn array_bytes(&self) -> u64 {
        self.array_bytes
    }

    /// The FFT's tables and buffers: an upper bound for rustfft and ndrustfft, else an estimate.
    /// Bytes per point include it, so it is then only the transposition buffers that were stated.
    pub fn workspace_bytes(&self) -> u64 {
        self.workspace_bytes
    }

    /// What the budget must cover: the fullest node's arrays and overheads, and the reserve.
    pub fn needed_bytes(&self) -> u64 {
        self.needed_bytes
    }

    /// With ranks, all the arrays on the fullest rank.
    pub fn rank_array_bytes(&self) -> Option<u64> {
        self.rank_array_bytes
    }

    /// With ranks, how many get none of the grid.
    pub fn idle_ranks(&self) -> Option<u32> {
        self.idle_ranks
    }

    /// The pencils that the ranks hold, whether they were stated or chosen. `None` for slabs.
    pub fn pencil(&self) -> Option<Pencil> {
        self.pencil
    }

    /// With slabs that the ranks do not divide evenly, the nearest counts of ranks that do: the one
    /// below, and the one above if there is one.
    pub fn dividing_ranks(&self) -> Option<&[u32]> {
        self.dividing_ranks.as_deref()
    }

    /// Under the 2/3 rule, each axis's largest alias-free wavenumber. An axis that is not transformed
    /// has no waves, and gets a 0.
    pub fn max_wavenumbers(&self) -> Option<&[u64]> {
        self.max_wavenumbers.as_deref()
    }

    /// Under the 3/2 rule, each axis's modes before padding.
    pub fn modes(&self) -> Option<&[u64]> {
        self.modes.as_deref()
    }

    /// What to know before using the grid. The printed report leaves these out.
    pub fn warnings(&self) -> &[String] {
        self.warnings.sentences()
    }

    pub(crate) fn warning_values(&self) -> &Warnings {
        &self.warnings
    }
}
