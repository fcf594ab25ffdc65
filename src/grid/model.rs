//! `Model`: validated options and a memory budget, which give a grid for each N in a shape such as `2NxNx64`.
//!
//! The traits here let two optional modules, or *layers*, extend it: `cluster` for MPI, `calibrate` for measured runs.

use std::{fmt, panic::RefUnwindSafe, sync::Arc};

use super::{
    axis::{Axis, Transform},
    choices::{Dealias, Precision, Reserve},
    description::{Description, gpu_memory_unknown},
    fast_sides::{FastSides, next_fast},
    load::Load,
    memory_use::{Growth, MemoryUse},
    pad::Pad,
    shape::Shape,
    side::Side,
    workspace::validate_threads,
};
use crate::{
    error::Error,
    extension::{Extension, Opaque},
    memory::Budget,
    smooth::Backend,
};

/// A family of grids, one for each N, in one budget. Fixed axes ignore the `n` that its methods take.
///
/// Searches make many copies of it, so the large parts are shared.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Model {
    pub(crate) description: Arc<Description>,
    pub(crate) budget: Arc<Budget>,
    axes: Arc<[Axis]>,
    /// The program's memory use as it was stated. It is ignored if there is an `estimate`.
    pub(crate) stated_use: MemoryUse,
    pub(crate) estimate: Option<Arc<dyn MemoryEstimate>>,
    /// How MPI ranks share the grid. It is empty unless the `cluster` layer has set it.
    pub(crate) distribution: Extension<dyn Distribution>,
}

/// How several processes share a grid. The `cluster` layer implements it.
pub(crate) trait Distribution: Opaque {
    /// The number of processes in all.
    fn processes(&self) -> u32;

    /// The part of the grid with these `lengths` that counts against one budget.
    fn load(&self, model: &Model, lengths: &[u64], memory_use: MemoryUse) -> Load;

    /// Why these processes cannot run that grid, however much memory there is.
    fn refusal(&self, model: &Model, lengths: &[u64]) -> Option<String>;
}

/// An upper bound on a program's memory use, from measured runs. The `calibrate` layer implements it.
pub(crate) trait MemoryEstimate: Send + Sync + RefUnwindSafe {
    /// The most memory that the program may use on the grid with these `lengths`.
    fn memory_use_on(&self, model: &Model, lengths: &[u64]) -> MemoryUse;
}

impl Model {
    /// The model of a single process.
    pub(crate) fn new(
        description: &Description,
        shape: &Shape,
        budget: Budget,
    ) -> Result<Self, Error> {
        if description.gpu && budget.is_detected() {
            return Err(gpu_memory_unknown());
        }
        if description.needs_a_gpu() && budget.is_detected() {
            let reason = format!(
                "is needed, since {} runs on a GPU and not in this machine's main memory; add it, and give the \
                 GPU's memory with --ram",
                description.backend_name()
            );
            return Err(Error::option("--gpu", reason));
        }
        description.require_dims_of(shape)?;
        validate_threads(description.threads.unwrap_or(1))?;
        Ok(Self {
            stated_use: description.memory_use()?,
            axes: description.axes(shape)?.into(),
            description: Arc::new(description.clone()),
            budget: Arc::new(budget),
            estimate: None,
            distribution: Extension::default(),
        })
    }

    /// The number of processes that share the grid.
    pub(crate) fn processes(&self) -> u32 {
        self.distribution.get().map_or(1, Distribution::processes)
    }

    pub(crate) fn is_distributed(&self) -> bool {
        self.processes() > 1
    }

    /// The program's memory use on a grid with these `lengths`.
    pub(super) fn memory_use_on(&self, lengths: &[u64]) -> MemoryUse {
        self.estimate
            .as_ref()
            .map_or(self.stated_use, |estimate| estimate.memory_use_on(self, lengths))
    }

    /// Whether the program's memory use is a number of arrays, and not a number of bytes per point.
    pub(crate) fn counts_arrays(&self) -> bool {
        self.estimate.is_none() && matches!(self.stated_use.growth, Growth::Arrays(_))
    }

    pub(crate) fn reserve(&self) -> Reserve {
        self.description.reserve.unwrap_or(Reserve::Auto)
    }

    pub(crate) fn budget(&self) -> &Budget {
        &self.budget
    }

    /// The options as they were given.
    pub(crate) fn description(&self) -> &Description {
        &self.description
    }

    pub(crate) fn axes(&self) -> &[Axis] {
        &self.axes
    }

    pub(crate) fn precision(&self) -> Precision {
        self.description.precision
    }

    pub(crate) fn is_on_gpu(&self) -> bool {
        self.description.gpu
    }

    pub(crate) fn is_real(&self) -> bool {
        self.description.real
    }

    pub(crate) fn dealias(&self) -> Option<Dealias> {
        self.description.dealias
    }

    pub(crate) fn threads(&self) -> u32 {
        self.description.threads.unwrap_or(1)
    }

    pub(crate) fn backend(&self) -> Backend {
        self.description.backend()
    }

    pub(crate) fn arrays_are_assumed(&self) -> bool {
        self.counts_arrays() && self.description.arrays.is_none()
    }

    pub(crate) fn transforms_are_assumed(&self) -> bool {
        self.description.transforms.is_empty()
    }

    /// The values of N that make every axis that depends on N fast. Axes that `has_own_lengths` rounds up are left out.
    pub(crate) fn fast_sides(&self) -> Result<FastSides, Error> {
        let is_tied_to_n = |&(index, _): &(usize, &Axis)| !self.has_own_lengths(index);
        let tied: Vec<_> = self
            .axes
            .iter()
            .enumerate()
            .filter(is_tied_to_n)
            .map(|(_, axis)| axis.clone())
            .collect();
        FastSides::new(&tied, true)
    }

    /// Whether the axis at this `index` is rounded up to a fast length by itself, and so does not constrain N.
    ///
    /// A periodic axis is fast at 882 points, and a DCT-I axis at 883. Few values of N would suit both, so N suits the
    /// periodic axis and the other is rounded up. A shape with an offset, such as `NxN+1`, is never rounded.
    fn has_own_lengths(&self, index: usize) -> bool {
        let axis = &self.axes[index];
        let candidates =
            || self.axes.iter().filter(|axis| axis.side.depends_on_n() && axis.is_transformed());
        if axis.is_proportional()
            || !axis.side.depends_on_n()
            || candidates().any(|axis| axis.side.offset() != 0)
        {
            return false;
        }
        let leader = candidates().find(|axis| axis.is_proportional()).or(candidates().next());
        axis.is_transformed() && leader != Some(axis)
    }

    /// The *typed* lengths at N = `n`: those that the user writes and reads, before any padding.
    pub(crate) fn unpadded(&self, n: u64) -> Vec<u64> {
        let length_of = |(index, axis): (usize, &Axis)| {
            let length = axis.side.at(n);
            if self.has_own_lengths(index) { next_fast(axis, length) } else { length }
        };
        self.axes.iter().enumerate().map(length_of).collect()
    }

    /// The number of axes that depend on N.
    pub(crate) fn free_axes(&self) -> usize {
        self.axes.iter().filter(|axis| axis.side.depends_on_n()).count()
    }

    /// Whether every axis longer than 1 has a plain FFT, so that one transform does the grid.
    pub(crate) fn is_periodic(&self) -> bool {
        let is_single = |axis: &Axis| axis.side == Side::Fixed(1) && axis.pad == Pad::NONE;
        self.axes.iter().all(|axis| axis.transform == Transform::Fft || is_single(axis))
    }

    #[cfg(any(feature = "fft", feature = "serde"))]
    pub(crate) fn is_padded(&self) -> bool {
        self.axes.iter().any(|axis| axis.pad != Pad::NONE)
    }

    /// Whether the arrays store real values. That is so if the fields are real and no axis has a
    /// real-to-complex FFT.
    pub(crate) fn has_real_values(&self) -> bool {
        self.is_real() && !self.axes.iter().any(|axis| axis.halved)
    }

    /// The bytes of one stored value.
    pub(crate) fn value_bytes(&self) -> u64 {
        self.precision().complex_bytes() / if self.has_real_values() { 2 } else { 1 }
    }

    /// The bytes per grid point of one array, ignoring the extra value in a real-to-complex axis of n/2 + 1.
    pub(crate) fn point_bytes(&self) -> u64 {
        self.precision().complex_bytes() / if self.is_real() { 2 } else { 1 }
    }

    /// The same options, for a grid of another `shape` with as many axes.
    pub(super) fn with_shape(&self, shape: &Shape) -> Self {
        let axes = self.axes.iter().zip(shape.sides());
        Self {
            axes: axes.map(|(axis, &side)| Axis { side, ..axis.clone() }).collect(),
            ..self.clone()
        }
    }
}

impl fmt::Debug for dyn MemoryEstimate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("MemoryEstimate")
    }
}

/// Any two estimates compare equal, so that `Model` can derive `PartialEq`. Plans still differ by their own figures.
impl PartialEq for dyn MemoryEstimate {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

#[cfg(feature = "cluster")]
impl Model {
    /// Maps `of` over each axis and its typed length, at N = `n`.
    pub(crate) fn each_axis<T>(&self, n: u64, of: impl Fn(&Axis, u64) -> T) -> Vec<T> {
        self.axes.iter().zip(self.unpadded(n)).map(|(axis, typed)| of(axis, typed)).collect()
    }

    pub(crate) fn padded(&self, n: u64) -> Vec<u64> {
        self.each_axis(n, Axis::padded)
    }

    /// The points of the padded grid.
    pub(crate) fn points(&self, n: u64) -> crate::wide::Wide {
        crate::wide::product(self.padded(n))
    }
}

#[cfg(feature = "measure")]
impl Model {
    /// The shape of one array.
    pub(crate) fn stored(&self, n: u64) -> Vec<u64> {
        self.each_axis(n, Axis::stored)
    }

    /// A value of N for a first, small run of the user's program: the largest of `sides` up to 32 whose grid has at
    /// most `most_points` points, and at most 32^3. If there is none, it is the smallest of `sides`.
    pub(crate) fn small_side(&self, sides: &FastSides, most_points: f64) -> Result<u64, Error> {
        const USUAL_SIDE: u64 = 32;
        let most_points = most_points.min(USUAL_SIDE.pow(3) as f64);
        let is_small = |n| self.points(n).to_f64() <= most_points;
        let small = crate::wide::largest_where(sides.least().max(USUAL_SIDE), is_small);
        match sides.prev_usable(small)? {
            Some(n) => Ok(n),
            None => sides.smallest(),
        }
    }
}

#[cfg(feature = "runs")]
impl Model {
    /// The lengths at N = `n` with no axis rounded up to a fast length, as the user's program would compute them.
    pub(crate) fn unrounded(&self, n: u64) -> Vec<u64> {
        self.axes.iter().map(|axis| axis.side.at(n)).collect()
    }

    /// This model, for a program with this `memory_use`.
    pub(crate) fn with_memory_use(self, memory_use: MemoryUse) -> Self {
        Self { stated_use: memory_use, estimate: None, ..self }
    }

    /// This model, for the program that an `estimate` describes.
    pub(crate) fn with_estimate(self, estimate: Arc<dyn MemoryEstimate>) -> Self {
        Self { estimate: Some(estimate), ..self }
    }
}
