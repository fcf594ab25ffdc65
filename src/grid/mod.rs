//! What a grid is, and what it costs. Pure arithmetic: no I/O and no clock.

pub(crate) mod axis;
pub(crate) mod choices;
pub(crate) mod cluster_options;
pub(crate) mod cost;
pub(crate) mod description;
pub(crate) mod division;
pub(crate) mod fast_sides;
pub(crate) mod layout;
pub(crate) mod memory_use;
pub(crate) mod model;
pub(crate) mod pad;
pub(crate) mod parallel_fft;
pub(crate) mod refusal;
pub(crate) mod shape;
pub(crate) mod side;
pub(crate) mod site;
mod spelling;
pub(crate) mod workspace;

use std::{ops::Deref, sync::OnceLock};

use self::{
    axis::Axis,
    cluster_options::ClusterOptions,
    description::Description,
    layout::Layout,
    memory_use::{Amount, MemoryUse},
    model::Model,
    shape::Shape,
};
use crate::{
    error::Error,
    memory::Budget,
    wide::{Wide, product},
};

/// A [`Model`] with a length for each axis. It dereferences to that model for all that does not depend
/// on the lengths.
#[derive(Debug, Clone)]
pub(crate) struct Grid {
    model: Model,
    /// As the user types them, before any padding.
    lengths: Vec<u64>,
    /// It is kept once it has been asked for, since runs take a while to give it.
    holding: OnceLock<MemoryUse>,
}

impl Model {
    /// The grid at N = `n`, just as if its lengths had been typed.
    pub(crate) fn at(&self, n: u64) -> Grid {
        self.with_lengths(&self.unpadded(n))
    }

    /// The grid at N = `n`, whose axes are still known to depend on N. Its workspace is that of any
    /// fast length of about this size, so its cost never falls as `n` grows.
    pub(crate) fn growing_at(&self, n: u64) -> Grid {
        Grid::of(self.clone(), &self.unpadded(n))
    }

    /// The grid with these `lengths`, under the same options.
    pub(crate) fn with_lengths(&self, lengths: &[u64]) -> Grid {
        Grid::of(self.with_shape(&Shape::fixed(lengths)), lengths)
    }
}

impl Grid {
    pub(crate) fn new(
        description: &Description,
        lengths: &[u64],
        budget: Budget,
    ) -> Result<Self, Error> {
        let model = Model::new(description, &Shape::fixed(lengths), budget)?;
        Ok(Self::of(model, lengths))
    }

    fn of(model: Model, lengths: &[u64]) -> Self {
        Self { model, lengths: lengths.into(), holding: OnceLock::new() }
    }

    /// What the program holds on this grid and these ranks.
    pub(crate) fn memory_use(&self) -> MemoryUse {
        *self.holding.get_or_init(|| self.model.memory_use_on(&self.lengths))
    }

    /// What one rank alone holds for each point of the whole grid.
    pub(crate) fn root_bytes(&self) -> Option<Amount> {
        self.memory_use().root_bytes
    }

    /// What each process holds whatever the grid, if that is known.
    pub(crate) fn overhead(&self) -> Option<u64> {
        self.memory_use().overhead
    }

    /// The arrays that each rank keeps for exchanging data, unless its bytes for each point include them.
    pub(crate) fn buffers(&self) -> u32 {
        match (self.ranks_on_nodes(), self.description().cluster.buffers) {
            (None, _) => 0,
            (_, Some(stated)) => stated,
            (Some(layout), None) if layout.ranks > 1 && self.counts_arrays() => {
                self.usual_buffers()
            }
            _ => 0,
        }
    }

    /// The same lengths, under the options of another `model`.
    fn under(&self, model: Model) -> Self {
        Self::of(model, &self.lengths)
    }

    /// The same grid and ranks, for a program with this `holding`.
    pub(crate) fn with_memory_use(self, holding: MemoryUse) -> Self {
        Self::of(self.model.with_memory_use(holding), &self.lengths)
    }

    pub(crate) fn with_layout(&self, layout: Layout) -> Result<Self, Error> {
        Ok(self.under(self.model.with_layout(layout)?))
    }

    pub(crate) fn with_options(&self, options: ClusterOptions) -> Result<Self, Error> {
        Ok(self.under(self.model.with_options(options)?))
    }

    pub(crate) fn without_limits(&self) -> Result<Self, Error> {
        Ok(self.under(self.model.without_limits()?))
    }

    pub(crate) fn with_threads(&self, threads: u32) -> Result<Self, Error> {
        Ok(self.under(self.model.with_threads(threads)?))
    }

    pub(crate) fn with_budget(&self, bytes: u64) -> Self {
        self.under(self.model.with_budget(bytes))
    }

    /// `of` each axis and its typed length.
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

    /// The shape whose values the program's memory is counted by.
    pub(crate) fn counted_shape(&self) -> Vec<u64> {
        if self.counts_arrays() { self.stored() } else { self.padded() }
    }

    /// The points of the padded grid.
    pub(crate) fn points(&self) -> Wide {
        product(self.padded())
    }

    /// The axes by the names that a library in Fortran's order gives them, to follow its pencils. That is from
    /// the last to the first. It is empty for another library.
    pub(crate) fn named_axes(&self) -> String {
        match (self.site().library, &self.padded()[..]) {
            (Some(library), [nz, ny, nx]) if library.facts().is_in_fortran_order => {
                format!(" for nx={nx}, ny={ny}, nz={nz}")
            }
            _ => String::new(),
        }
    }

    /// Why each slow axis is slow.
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
