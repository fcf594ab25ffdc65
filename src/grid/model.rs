//! Checked options and a budget, and the shape of the grid that they give for any N.

use std::{fmt, panic::RefUnwindSafe, sync::Arc};

use super::{
    axis::{Axis, Transform},
    choices::{Dealias, Precision, Reserve},
    cluster_options::{ClusterOptions, Pencils},
    description::{Description, gpu_memory_unknown, validate_partition},
    fast_sides::{FastSides, next_fast},
    layout::Layout,
    memory_use::{Growth, MemoryUse},
    pad::Pad,
    shape::Shape,
    side::Side,
    site::Site,
    workspace::validate_threads,
};
use crate::{
    error::Error,
    memory::Budget,
    smooth::Backend,
    wide::{Wide, product},
};

/// The exchange buffers of a rank, if no library is named.
pub(crate) const SLAB_BUFFERS: u32 = 1;
const PENCIL_BUFFERS: u32 = 4;

/// What runs have shown of a program. They allow many programs, and which of those holds the most
/// depends on the grid and on its ranks.
pub(crate) trait Learnt: Send + Sync + RefUnwindSafe {
    /// The most that the program may hold on the ranks of `model`, for a grid with these `lengths`.
    fn memory_use_on(&self, model: &Model, lengths: &[u64]) -> MemoryUse;
}

/// How it is known what the program holds.
#[derive(Clone)]
enum Source {
    Stated(MemoryUse),
    Learnt(Arc<dyn Learnt>),
}

/// A grid on a machine. Its methods take the value of N, which fixed axes ignore.
///
/// A search makes a copy for each layout that it tries, so the large parts are shared.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Model {
    description: Arc<Description>,
    /// The budget as it was given, which may be each rank's.
    given_budget: Arc<Budget>,
    /// The fullest node's.
    budget: Arc<Budget>,
    axes: Arc<[Axis]>,
    source: Source,
    threads: u32,
    site: Site,
    layout: Option<Layout>,
}

impl Model {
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
                "is needed, since {} runs on a card and not in this machine's main memory; add it, and give the \
                 card's memory with --ram",
                description.backend_name()
            );
            return Err(Error::option("--gpu", reason));
        }
        description.require_dims_of(shape)?;
        let source = Source::Stated(description.memory_use()?);
        description.partition.as_deref().map(validate_partition).transpose()?;
        let site = Site::resolve(description, shape.sides().len(), &budget)?;
        let layout = site.layout(&budget);
        if description.cluster.buffers.is_some() && layout.is_none() && shape.lengths().is_none() {
            return Err(Error::option("--buffers", "needs --ranks, --nodes or --pencil"));
        }
        let budget = Arc::new(budget);
        let model = Self {
            description: Arc::new(description.clone()),
            given_budget: budget.clone(),
            budget,
            axes: description.axes(shape)?.into(),
            source,
            threads: validate_threads(description.threads.unwrap_or(1))?,
            site,
            layout: None,
        }
        .placed_on(layout)?;
        let nodes = model.layout.map_or(1, |layout| layout.nodes);
        if model.budget.bytes().checked_mul(nodes.into()).is_none() {
            return Err(Error::overflow("--ram times --nodes"));
        }
        Ok(model)
    }

    /// This model on the ranks of `layout`, with the budget that its fullest node has.
    fn placed_on(self, layout: Option<Layout>) -> Result<Self, Error> {
        // Each card has a budget of its own, as a node does.
        let on_cards = |layout: Layout| layout.spread_over(layout.ranks);
        let layout = if self.is_on_gpu() { layout.map(on_cards) } else { layout };
        let Layout { ranks, nodes, ranks_per_node, .. } = layout.unwrap_or(Layout::ONE_RANK);
        let budget =
            Budget::clone(&self.given_budget).for_fullest_node(ranks, nodes, ranks_per_node)?;
        // A partition limits main memory, and not that of a card.
        let budget =
            Arc::new(if self.is_on_gpu() { budget } else { budget.granted_to(ranks_per_node) });
        Ok(Self { budget, layout, ..self })
    }

    pub(crate) fn reserve(&self) -> Reserve {
        self.description.reserve.unwrap_or(Reserve::Auto)
    }

    /// The arrays that the library commonly keeps on each of several ranks, for exchanging data.
    pub(crate) fn usual_buffers(&self) -> u32 {
        let of_the_library = self.site.library.and_then(|library| library.buffers(self.is_real()));
        of_the_library.unwrap_or(if self.site.pencils.is_some() {
            PENCIL_BUFFERS
        } else {
            SLAB_BUFFERS
        })
    }

    /// The fullest node's.
    pub(crate) fn budget(&self) -> &Budget {
        &self.budget
    }

    /// The budget as it was given, which may be each rank's.
    pub(crate) fn given_budget(&self) -> &Budget {
        &self.given_budget
    }

    /// The options as they were given.
    pub(crate) fn description(&self) -> &Description {
        &self.description
    }

    pub(crate) fn axes(&self) -> &[Axis] {
        &self.axes
    }

    /// What the program holds on a grid with these `lengths`.
    pub(super) fn memory_use_on(&self, lengths: &[u64]) -> MemoryUse {
        match &self.source {
            Source::Stated(holding) => *holding,
            Source::Learnt(learnt) => learnt.memory_use_on(self, lengths),
        }
    }

    pub(crate) fn is_learnt(&self) -> bool {
        matches!(self.source, Source::Learnt(_))
    }

    /// Whether the program's memory is a count of arrays, and not so many bytes for each point.
    pub(crate) fn counts_arrays(&self) -> bool {
        matches!(self.source, Source::Stated(MemoryUse { growth: Growth::Arrays(_), .. }))
    }

    pub(crate) fn precision(&self) -> Precision {
        self.description.precision
    }

    pub(crate) fn is_on_gpu(&self) -> bool {
        self.description.gpu
    }

    /// What has the budget, in a word.
    pub(crate) fn unit(&self) -> &'static str {
        if self.is_on_gpu() { "card" } else { "node" }
    }

    pub(crate) fn is_real(&self) -> bool {
        self.description.real
    }

    pub(crate) fn dealias(&self) -> Option<Dealias> {
        self.description.dealias
    }

    pub(crate) fn threads(&self) -> u32 {
        self.threads
    }

    pub(crate) fn backend(&self) -> Backend {
        self.description.backend()
    }

    /// `None` is a single process. `Grid::layout` also gives the pencils that fftfit chooses.
    pub(crate) fn ranks_on_nodes(&self) -> Option<Layout> {
        self.layout
    }

    /// Whether several processes share the grid.
    pub(crate) fn is_distributed(&self) -> bool {
        self.layout.is_some()
    }

    pub(crate) fn arrays_are_assumed(&self) -> bool {
        self.counts_arrays() && self.description.arrays.is_none()
    }

    /// Refuses a count of arrays that fftfit has only assumed. No job or guard may rest on one.
    pub(crate) fn require_known_arrays(&self) -> Result<(), Error> {
        if !self.arrays_are_assumed() {
            return Ok(());
        }
        let reason = "is needed, since a job must not rest on a guess; count the arrays that your program holds, \
                      or let fftfit learn that from past runs with --job or --run";
        Err(Error::option("--arrays", reason))
    }

    /// Refuses a count of arrays beside a library whose buffers no count describes.
    pub(crate) fn require_known_buffers(&self) -> Result<(), Error> {
        let is_open = self.counts_arrays() && self.description.cluster.buffers.is_none();
        let Some(library) =
            self.site.library.filter(|library| is_open && library.buffers(true).is_none())
        else {
            return Ok(());
        };
        let reason = format!(
            "cannot tell what {library} holds, since its own buffers grow with your fields and often outweigh \
             them; give the peak of a smaller run with --run, or count them with --buffers"
        );
        Err(Error::option("--arrays", reason))
    }

    pub(crate) fn transforms_are_assumed(&self) -> bool {
        self.description.transforms.is_empty()
    }

    /// The values of N that make every axis that holds N fast.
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

    /// Whether the axis at this `index` takes a fast length of its own, near the one that N gives it.
    ///
    /// A periodic axis is fast at 882 points, and one between walls at 883. Few values of N would suit both,
    /// so N follows the periodic axis alone. A shape with an offset, such as `NxN+1`, is kept as it is.
    fn has_own_lengths(&self, index: usize) -> bool {
        let axis = &self.axes[index];
        let candidates =
            || self.axes.iter().filter(|axis| axis.side.holds_n() && axis.is_transformed());
        if axis.is_proportional()
            || !axis.side.holds_n()
            || candidates().any(|axis| axis.side.offset() != 0)
        {
            return false;
        }
        let leader = candidates().find(|axis| axis.is_proportional()).or(candidates().next());
        axis.is_transformed() && leader != Some(axis)
    }

    /// `of` each axis and its typed length, at N = `n`.
    pub(crate) fn each_axis<T>(&self, n: u64, of: impl Fn(&Axis, u64) -> T) -> Vec<T> {
        self.axes.iter().zip(self.unpadded(n)).map(|(axis, typed)| of(axis, typed)).collect()
    }

    /// The shape as the user types and reads it.
    pub(crate) fn unpadded(&self, n: u64) -> Vec<u64> {
        let length_of = |(index, axis): (usize, &Axis)| {
            let length = axis.side.at(n);
            if self.has_own_lengths(index) { next_fast(axis, length) } else { length }
        };
        self.axes.iter().enumerate().map(length_of).collect()
    }

    /// The shape that a program runs if it is told N = `n`, and rounds no axis up to a fast length.
    pub(crate) fn unrounded(&self, n: u64) -> Vec<u64> {
        self.axes.iter().map(|axis| axis.side.at(n)).collect()
    }

    pub(crate) fn padded(&self, n: u64) -> Vec<u64> {
        self.each_axis(n, Axis::padded)
    }

    /// The shape of one array.
    #[cfg(feature = "measure")]
    pub(crate) fn stored(&self, n: u64) -> Vec<u64> {
        self.each_axis(n, Axis::stored)
    }

    /// The points of the padded grid.
    pub(crate) fn points(&self, n: u64) -> Wide {
        product(self.padded(n))
    }

    /// A small one of `sides` that programs still accept, with at most `most_points`.
    #[cfg(feature = "measure")]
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

    /// How many axes hold N.
    pub(crate) fn free_axes(&self) -> usize {
        self.axes.iter().filter(|axis| axis.side.holds_n()).count()
    }

    /// Whether every axis longer than 1 has a plain FFT, so that one transform does the grid.
    pub(crate) fn is_periodic(&self) -> bool {
        let is_single = |axis: &Axis| axis.side == Side::Fixed(1) && axis.pad == Pad::NONE;
        self.axes.iter().all(|axis| axis.transform == Transform::Fft || is_single(axis))
    }

    pub(crate) fn is_padded(&self) -> bool {
        self.axes.iter().any(|axis| axis.pad != Pad::NONE)
    }

    /// Whether the arrays hold real values, having no axis to halve.
    pub(crate) fn has_real_values(&self) -> bool {
        self.is_real() && !self.axes.iter().any(|axis| axis.halved)
    }

    /// The bytes of one stored value.
    pub(crate) fn value_bytes(&self) -> u64 {
        self.precision().complex_bytes() / if self.has_real_values() { 2 } else { 1 }
    }

    /// What one array takes for each point of a large grid.
    pub(crate) fn point_bytes(&self) -> u64 {
        self.precision().complex_bytes() / if self.is_real() { 2 } else { 1 }
    }

    pub(crate) fn ranks_per_node(&self) -> u32 {
        self.layout.map_or(1, |layout| layout.ranks_per_node)
    }

    /// The same grid, with so many bytes on each node.
    pub(crate) fn with_budget(&self, bytes: u64) -> Self {
        let budget =
            Arc::new(Budget::exactly(bytes).within(self.given_budget.partition().cloned()));
        Self { given_budget: budget.clone(), budget, ..self.clone() }
    }

    /// The same grid, on a cluster with the same nodes but none of its partition's limits.
    pub(super) fn without_limits(&self) -> Result<Self, Error> {
        let given_budget = Arc::new(Budget::clone(&self.given_budget).within(None));
        Self { given_budget, ..self.clone() }.with_options(self.description.cluster)
    }

    /// The same grid, on a cluster with other `options`.
    pub(crate) fn with_options(&self, options: ClusterOptions) -> Result<Self, Error> {
        let mut model = self.clone();
        Arc::make_mut(&mut model.description).cluster = options;
        model.site = Site::resolve(&model.description, self.axes.len(), &self.given_budget)?;
        let layout = model.site.layout(&self.given_budget);
        model.placed_on(layout)
    }

    /// The same grid and ranks, with so many `threads` in each.
    pub(super) fn with_threads(&self, threads: u32) -> Result<Self, Error> {
        let mut model = Self { threads: validate_threads(threads)?, ..self.clone() };
        Arc::make_mut(&mut model.description).threads = Some(threads);
        Ok(model)
    }

    /// Where the ranks run.
    pub(crate) fn site(&self) -> Site {
        self.site
    }

    /// The same grid on exactly the ranks and pencils of `layout`.
    pub(crate) fn with_layout(&self, layout: Layout) -> Result<Self, Error> {
        let mut model = self.clone();
        model.site.pencils = layout.pencil.map(Pencils::Stated);
        model.placed_on(Some(layout))
    }

    /// The same grid and ranks, for a program with this `holding`.
    pub(crate) fn with_memory_use(self, holding: MemoryUse) -> Self {
        Self { source: Source::Stated(holding), ..self }
    }

    /// The same grid and ranks, for the program that has been `learnt` from its runs.
    pub(crate) fn with_learnt(self, learnt: Arc<dyn Learnt>) -> Self {
        Self { source: Source::Learnt(learnt), ..self }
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

impl fmt::Debug for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Stated(holding) => holding.fmt(f),
            Self::Learnt(_) => f.write_str("Learnt"),
        }
    }
}

/// Answers from runs are told apart by their own figures, so any two learnt sources count as equal.
impl PartialEq for Source {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Stated(own), Self::Stated(others)) => own == others,
            (Self::Learnt(_), Self::Learnt(_)) => true,
            _ => false,
        }
    }
}
