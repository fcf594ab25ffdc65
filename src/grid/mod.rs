//! Grids and their memory use. This is pure arithmetic, with no I/O and no clock.
//!
//! A `Description` is the user's options. A `Model` is those options checked and joined with a memory budget. It gives
//! a `Grid` for each N, the free length in a shape such as `2NxNx64`. A `Cost` is the memory that one grid needs.

pub(crate) mod axis;
pub(crate) mod choices;
pub(crate) mod cost;
pub(crate) mod description;
pub(crate) mod fast_sides;
pub(crate) mod load;
pub(crate) mod memory_use;
pub(crate) mod model;
pub(crate) mod pad;
pub(crate) mod refusal;
pub(crate) mod shape;
mod shape_parser;
pub(crate) mod side;
pub(crate) mod workspace;

use std::{ops::Deref, sync::OnceLock};

use self::{axis::Axis, memory_use::MemoryUse, model::Model, shape::Shape};
use crate::wide::{Wide, product};

/// A [`Model`] with a length for each axis. It dereferences to that model for all that does not depend
/// on the lengths.
#[derive(Debug, Clone)]
pub(crate) struct Grid {
    pub(crate) model: Model,
    /// The *typed* lengths: those that the user writes and reads, before any padding.
    pub(crate) lengths: Vec<u64>,
    /// Cached, since it is slow to compute from measured runs.
    pub(crate) memory_use: OnceLock<MemoryUse>,
}

impl Model {
    /// The grid at N = `n`, with every axis made a fixed length, as if the user had given those lengths.
    pub(crate) fn at(&self, n: u64) -> Grid {
        self.with_lengths(&self.unpadded(n))
    }

    /// The grid at N = `n`, for a search over N. Unlike `at`, it keeps the axes as functions of N. Their FFT workspace
    /// is then counted as for a fast length even if they are slow, so it never falls as `n` grows.
    pub(crate) fn growing_at(&self, n: u64) -> Grid {
        Grid::of(self.clone(), &self.unpadded(n))
    }

    /// The grid with these `lengths`, under the same options.
    pub(crate) fn with_lengths(&self, lengths: &[u64]) -> Grid {
        Grid::of(self.with_shape(&Shape::fixed(lengths)), lengths)
    }
}

impl Grid {
    pub(crate) fn of(model: Model, lengths: &[u64]) -> Self {
        Self { model, lengths: lengths.into(), memory_use: OnceLock::new() }
    }

    /// The program's memory use on this grid.
    pub(crate) fn memory_use(&self) -> MemoryUse {
        *self.memory_use.get_or_init(|| self.model.memory_use_on(&self.lengths))
    }

    /// The memory that each process uses whatever the grid's size, if that is known.
    pub(crate) fn overhead(&self) -> Option<u64> {
        self.memory_use().overhead
    }

    /// Maps `of` over each axis and its typed length.
    pub(crate) fn each_axis<T>(&self, of: impl Fn(&Axis, u64) -> T) -> Vec<T> {
        self.axes().iter().zip(&self.lengths).map(|(axis, &typed)| of(axis, typed)).collect()
    }

    pub(crate) fn unpadded(&self) -> Vec<u64> {
        self.lengths.clone()
    }

    pub(crate) fn padded(&self) -> Vec<u64> {
        self.each_axis(Axis::padded)
    }

    /// The shape of one array.
    pub(crate) fn stored(&self) -> Vec<u64> {
        self.each_axis(Axis::stored)
    }

    /// The shape that the memory use is proportional to: the stored one for `--arrays`, and otherwise the
    /// padded one.
    pub(crate) fn counted_shape(&self) -> Vec<u64> {
        if self.counts_arrays() { self.stored() } else { self.padded() }
    }

    /// The points of the padded grid.
    pub(crate) fn points(&self) -> Wide {
        product(self.padded())
    }

    /// The index of each slow axis, and why it is slow.
    pub(crate) fn slow_axes(&self) -> Vec<(usize, String)> {
        let faults = self.each_axis(Axis::fault).into_iter().enumerate();
        faults.filter_map(|(axis, fault)| Some((axis, fault?))).collect()
    }
}

impl PartialEq for Grid {
    fn eq(&self, other: &Self) -> bool {
        self.model == other.model && self.lengths == other.lengths
    }
}

impl Deref for Grid {
    type Target = Model;

    fn deref(&self) -> &Model {
        &self.model
    }
}
