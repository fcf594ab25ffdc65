//! One grid, whose axes all have their lengths.

use std::ops::Deref;

use super::{
    axis::Axis, cluster_options::ClusterOptions, cost::Cost, description::Description,
    holding::Holding, layout::Layout, model::Model, shape::Shape,
};
use crate::{error::Error, memory::Budget, wide::Wide};

/// No axis of a [`Grid`] holds N, so the model may be asked about any value of it.
const ANY_N: u64 = 1;

/// A [`Model`] with no N left to choose. It dereferences to that for all that does not depend on the
/// lengths. The methods below are the model's own of the same names, without their N.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Grid(Model);

impl Model {
    /// The grid at N = `n`.
    pub(crate) fn at(&self, n: u64) -> Grid {
        self.with_lengths(&self.unpadded(n))
    }

    /// The grid with these `lengths`, under the same options.
    pub(crate) fn with_lengths(&self, lengths: &[u64]) -> Grid {
        Grid(self.with_shape(&Shape::fixed(lengths)))
    }
}

impl Grid {
    pub(crate) fn new(
        description: &Description,
        lengths: &[u64],
        budget: Budget,
    ) -> Result<Self, Error> {
        Model::new(description, &Shape::fixed(lengths), budget).map(Self)
    }

    /// The same grid and ranks, for a program with this `holding`.
    pub(crate) fn holding_this(self, holding: Holding) -> Self {
        Self(self.0.with_holding(holding))
    }

    pub(crate) fn with_layout(&self, layout: Layout) -> Result<Self, Error> {
        self.0.with_layout(layout).map(Self)
    }

    pub(crate) fn with_options(&self, options: ClusterOptions) -> Result<Self, Error> {
        self.0.with_options(options).map(Self)
    }

    pub(crate) fn with_threads(&self, threads: u32) -> Result<Self, Error> {
        self.0.with_threads(threads).map(Self)
    }

    pub(crate) fn with_budget(&self, bytes: u64) -> Self {
        Self(self.0.with_budget(bytes))
    }

    pub(crate) fn each_axis<T>(&self, of: impl Fn(&Axis, u64) -> T) -> Vec<T> {
        self.0.each_axis(ANY_N, of)
    }

    pub(crate) fn unpadded(&self) -> Vec<u64> {
        self.0.unpadded(ANY_N)
    }

    pub(crate) fn padded(&self) -> Vec<u64> {
        self.0.padded(ANY_N)
    }

    pub(crate) fn stored(&self) -> Vec<u64> {
        self.0.stored(ANY_N)
    }

    pub(crate) fn counted_shape(&self) -> Vec<u64> {
        self.0.counted_shape(ANY_N)
    }

    pub(crate) fn points(&self) -> Wide {
        self.0.points(ANY_N)
    }

    pub(crate) fn cost(&self) -> Cost {
        self.0.cost(ANY_N)
    }

    /// The ranks, with the pencils that they hold. `None` is a single process.
    pub(crate) fn layout(&self) -> Option<Layout> {
        self.0.layout_at(ANY_N)
    }

    pub(crate) fn lengths_to_divide(&self) -> [u64; 2] {
        self.0.lengths_to_divide(ANY_N)
    }

    pub(crate) fn is_divided_by(&self, layout: Layout) -> bool {
        self.0.is_divided_by(layout, ANY_N)
    }

    pub(crate) fn pencil_choices(&self, layout: Layout) -> Vec<Layout> {
        self.0.pencil_choices(layout, ANY_N)
    }

    /// Why each slow axis is slow.
    pub(crate) fn slow_axes(&self) -> Vec<(usize, String)> {
        let faults = self.each_axis(Axis::fault).into_iter().enumerate();
        faults.filter_map(|(axis, fault)| Some((axis, fault?))).collect()
    }

    /// The same options, for the grids with the proportions of this one.
    pub(crate) fn scaled(&self) -> Model {
        let lengths = self.unpadded();
        self.0.with_sides_in_place_of(&lengths, &Shape::in_proportion_to(&lengths))
    }

    /// The padded points on the fullest rank.
    #[cfg(feature = "runs")]
    pub(crate) fn rank_points(&self) -> f64 {
        self.layout().unwrap_or(Layout::ONE_RANK).fullest_rank(&self.padded()).to_f64()
    }

    /// The padded points on the fullest of so many `ranks`, which need not be the grid's own. How
    /// those would cut pencils is not known, so it is then the least that it can be.
    #[cfg(feature = "runs")]
    pub(crate) fn fullest_of(&self, ranks: u32) -> f64 {
        let layout = self.ranks_on_nodes().unwrap_or(Layout::ONE_RANK);
        let options = self.description().cluster;
        let has_other_pencils =
            options.auto_pencil || layout.pencil.is_some() && layout.ranks != ranks;
        if ranks == 1 || self.axes().len() < 2 || has_other_pencils {
            return self.points().to_f64() / f64::from(ranks);
        }
        Layout { ranks, ..layout }.fullest_rank(&self.padded()).to_f64()
    }
}

impl Deref for Grid {
    type Target = Model;

    fn deref(&self) -> &Model {
        &self.0
    }
}
