//! Places a `Model` on MPI ranks and nodes. A model is the validated options and a memory budget, which give a grid for
//! each side N. On a cluster, its budget is that of the *fullest node*, the one with the most ranks.

use std::sync::Arc;

use super::{
    layout::Layout,
    options::{ClusterOptions, Pencils, validate_partition},
    site::Site,
};
use crate::{
    error::Error,
    extension::Extension,
    grid::{
        Grid,
        load::Load,
        memory_use::{Amount, MemoryUse},
        model::{Distribution, Model},
        workspace::validate_threads,
    },
    memory::Budget,
    wide::largest_where,
};

/// The number of exchange buffers per rank, if no library is named.
pub(crate) const SLAB_BUFFERS: u32 = 1;
const PENCIL_BUFFERS: u32 = 4;

/// The ranks and nodes of a model, which are stored in its `distribution` field.
#[derive(Debug, PartialEq)]
struct OnRanks {
    /// The budget as the user gave it, per node or per rank. `Model::budget` is that of the fullest node.
    given_budget: Arc<Budget>,
    site: Site,
    /// `None` if the options name no ranks.
    layout: Option<Layout>,
}

impl Distribution for OnRanks {
    fn processes(&self) -> u32 {
        self.layout.map_or(1, |layout| layout.ranks)
    }

    fn load(&self, model: &Model, lengths: &[u64], memory_use: MemoryUse) -> Load {
        Grid { memory_use: memory_use.into(), ..Grid::of(model.clone(), lengths) }.node_load()
    }

    fn refusal(&self, model: &Model, lengths: &[u64]) -> Option<String> {
        Grid::of(model.clone(), lengths).refusal_on_a_cluster()
    }
}

impl Model {
    /// This model of a single process, on the ranks that its options describe.
    pub(crate) fn distributed(mut self) -> Result<Self, Error> {
        let cluster = self.description().cluster().clone();
        let root_bytes = cluster.root_bytes_per_point.filter(|&bytes| bytes != 0.0);
        self.stated_use.root_bytes =
            root_bytes.map(|bytes| Amount::new("--root-bytes-per-point", bytes)).transpose()?;
        cluster.partition.as_deref().map(validate_partition).transpose()?;

        let budget = Arc::new(self.budget().clone().with_placement());
        let model = self.resolved(budget)?;
        let layout = model.ranks_on_nodes();
        if cluster.options.buffers.is_some() && layout.is_none() && model.free_axes() > 0 {
            return Err(Error::option("--buffers", "needs --ranks, --nodes or --pencil"));
        }
        let nodes = layout.map_or(1, |layout| layout.nodes);
        if model.budget().bytes().checked_mul(nodes.into()).is_none() {
            return Err(Error::overflow("--ram times --nodes"));
        }
        Ok(model)
    }

    /// This model on the ranks that follow from its options and the `given_budget`.
    fn resolved(self, given_budget: Arc<Budget>) -> Result<Self, Error> {
        let site = Site::resolve(self.description(), self.axes().len(), &given_budget)?;
        self.placed(OnRanks { layout: site.layout(&given_budget), given_budget, site })
    }

    /// This model on these ranks, with the budget that their fullest node has.
    fn placed(mut self, mut on_ranks: OnRanks) -> Result<Self, Error> {
        // Each GPU has a budget of its own, as a node does.
        if self.is_on_gpu() {
            on_ranks.layout = on_ranks.layout.map(|layout| layout.spread_over(layout.ranks));
        }
        let Layout { ranks, nodes, ranks_per_node, .. } =
            on_ranks.layout.unwrap_or(Layout::ONE_RANK);
        let budget =
            Budget::clone(&on_ranks.given_budget).for_fullest_node(ranks, nodes, ranks_per_node)?;
        // A partition limits main memory, and not that of a GPU.
        self.budget =
            Arc::new(if self.is_on_gpu() { budget } else { budget.allowed_for(ranks_per_node) });
        self.distribution = Extension(Some(Arc::new(on_ranks)));
        Ok(self)
    }

    fn on_ranks(&self) -> Option<&OnRanks> {
        self.distribution.downcast()
    }

    /// Where the ranks run.
    pub(crate) fn site(&self) -> Site {
        self.on_ranks().map_or(Site::ONE_PROCESS, |on_ranks| on_ranks.site)
    }

    /// The ranks and nodes, or `None` for a single process. Under `--pencil auto` the process grid is only a
    /// placeholder, and `Grid::layout` gives the chosen one.
    pub(crate) fn ranks_on_nodes(&self) -> Option<Layout> {
        self.on_ranks()?.layout
    }

    pub(crate) fn ranks_per_node(&self) -> u32 {
        self.ranks_on_nodes().map_or(1, |layout| layout.ranks_per_node)
    }

    /// The budget as the user gave it, per node or per rank.
    pub(crate) fn given_budget(&self) -> &Arc<Budget> {
        self.on_ranks().map_or(&self.budget, |on_ranks| &on_ranks.given_budget)
    }

    /// What the budget is for: "node" or "GPU".
    pub(crate) fn unit(&self) -> &'static str {
        if self.is_on_gpu() { "GPU" } else { "node" }
    }

    /// The number of exchange buffers per rank that the library usually needs.
    pub(crate) fn usual_buffers(&self) -> u32 {
        let of_the_library =
            self.site().library.and_then(|library| library.buffers(self.is_real()));
        of_the_library.unwrap_or(if self.site().pencils.is_some() {
            PENCIL_BUFFERS
        } else {
            SLAB_BUFFERS
        })
    }

    /// Returns an error if the number of arrays is only the default of 3, which is no basis for sizing or
    /// stopping a job.
    pub(crate) fn require_known_arrays(&self) -> Result<(), Error> {
        if !self.arrays_are_assumed() {
            return Ok(());
        }
        let reason = "is needed, since a job cannot be sized from the default of 3; count your program's \
                      grid-sized arrays, or let fftfit measure its memory use from past runs with --job or \
                      --run";
        Err(Error::option("--arrays", reason))
    }

    /// Returns an error for `--arrays` with a library that has no fixed number of buffers, such as Dedalus.
    pub(crate) fn require_known_buffers(&self) -> Result<(), Error> {
        let is_open =
            self.counts_arrays() && self.description().cluster().options.buffers.is_none();
        let Some(library) =
            self.site().library.filter(|library| is_open && library.buffers(true).is_none())
        else {
            return Ok(());
        };
        let reason = format!(
            "is not enough to predict the memory use of {library}, whose own buffers grow with your fields and \
             often exceed them; give the peak of a smaller run with --run, or the number of buffers with \
             --buffers"
        );
        Err(Error::option("--arrays", reason))
    }

    /// Returns an error if the budget is this machine's detected free memory, which says nothing of a compute node.
    pub(crate) fn require_a_stated_budget(&self) -> Result<(), Error> {
        if self.budget().is_detected() { Err(node_memory_unknown()) } else { Ok(()) }
    }

    /// The same grid, on a cluster with other `options`.
    pub(crate) fn with_options(&self, options: ClusterOptions) -> Result<Self, Error> {
        let mut model = self.clone();
        Arc::make_mut(&mut model.description).cluster_mut().options = options;
        model.resolved(self.given_budget().clone())
    }

    /// The same grid on exactly the ranks and pencils of `layout`.
    pub(crate) fn with_layout(&self, layout: Layout) -> Result<Self, Error> {
        let site = Site { pencils: layout.pencil.map(Pencils::Stated), ..self.site() };
        self.clone().placed(OnRanks {
            given_budget: self.given_budget().clone(),
            site,
            layout: Some(layout),
        })
    }

    /// The same model, as if the user had given a budget of `bytes`. It is per rank if theirs was, or else per node.
    pub(super) fn with_given_bytes(&self, bytes: u64) -> Result<Self, Error> {
        let mut budget = Budget::clone(self.given_budget());
        budget.bytes = bytes;
        budget.detection = None;
        self.clone().placed(OnRanks {
            given_budget: budget.into(),
            site: self.site(),
            layout: self.ranks_on_nodes(),
        })
    }

    /// The same grid and ranks, with a budget of `bytes` on each node.
    pub(crate) fn with_budget(&self, bytes: u64) -> Self {
        let budget =
            Arc::new(Budget::exactly(bytes).within(self.given_budget().partition().cloned()));
        let on_ranks = OnRanks {
            given_budget: budget.clone(),
            site: self.site(),
            layout: self.ranks_on_nodes(),
        };
        let mut model = self.clone();
        model.budget = budget;
        model.distribution = Extension(Some(Arc::new(on_ranks)));
        model
    }
}

/// The error for a job whose nodes' memory was not stated.
pub(crate) fn node_memory_unknown() -> Error {
    let reason = "is needed for a job, since the free memory of this machine says nothing of a compute node's; \
                  give the memory of one node, or name a --partition to ask Slurm";
    Error::option("--ram", reason)
}

/// The methods that return a grid keep its lengths, and change its ranks, its options or its budget.
impl Grid {
    /// This grid of one process, on the ranks and nodes that its options give.
    pub(super) fn distributed(self) -> Result<Self, Error> {
        Ok(Self::of(self.model.distributed()?, &self.lengths))
    }

    fn under(&self, model: Model) -> Self {
        Self::of(model, &self.lengths)
    }

    pub(crate) fn with_layout(&self, layout: Layout) -> Result<Self, Error> {
        Ok(self.under(self.model.with_layout(layout)?))
    }

    pub(crate) fn with_options(&self, options: ClusterOptions) -> Result<Self, Error> {
        Ok(self.under(self.model.with_options(options)?))
    }

    pub(crate) fn with_budget(&self, bytes: u64) -> Self {
        self.under(self.model.with_budget(bytes))
    }

    pub(super) fn with_given_bytes(&self, bytes: u64) -> Result<Self, Error> {
        Ok(self.under(self.model.with_given_bytes(bytes)?))
    }

    /// The largest value of `given_budget`, up to its present one, that is too small for this grid on its ranks.
    pub(super) fn largest_failing_budget(&self) -> u64 {
        let memory_use = self.memory_use();
        largest_where(self.given_budget().bytes(), |bytes| {
            let grid = self
                .with_given_bytes(bytes)
                .map(|grid| Self { memory_use: memory_use.into(), ..grid });
            grid.is_ok_and(|grid| !grid.cost().fits_in_full())
        })
    }

    /// The same grid and options, without the limits of the Slurm partition.
    pub(super) fn without_limits(&self) -> Result<Self, Error> {
        let budget = Budget::clone(self.given_budget()).within(None);
        Ok(self.under(self.model.clone().resolved(budget.into())?))
    }

    pub(super) fn with_threads(&self, threads: u32) -> Result<Self, Error> {
        let mut model = self.model.clone();
        Arc::make_mut(&mut model.description).threads = Some(validate_threads(threads)?);
        Ok(self.under(model))
    }

    #[cfg(feature = "runs")]
    pub(crate) fn with_memory_use(self, memory_use: MemoryUse) -> Self {
        Self::of(self.model.with_memory_use(memory_use), &self.lengths)
    }
}
