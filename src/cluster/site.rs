//! Resolves `--ranks`, `--nodes`, `--cores` and the related options into a `Site`: where a program's ranks run,
//! and what is left for a job search to choose.

use std::ops::RangeInclusive;

use super::{
    layout::{Layout, Pencil},
    options::{ClusterOptions, Pencils},
    parallel_fft::{ParallelFft, reordered},
};
use crate::{error::Error, grid::description::Description, memory::Budget, text::counted};

/// What the options say of ranks and nodes, once they have been checked against each other.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Site {
    pub(crate) ranks: Ranks,
    pub(crate) nodes: Nodes,
    /// It is `None` for a slab decomposition.
    pub(crate) pencils: Option<Pencils>,
    /// The cores of one node. If they are known, a plan includes the job to submit.
    pub(crate) cores: Option<u32>,
    /// The most ranks that one node can take, if the options say.
    pub(crate) slots: Option<u32>,
    pub(crate) needs_equal_blocks: bool,
    pub(crate) library: Option<ParallelFft>,
    /// The fewest and the most nodes that the partition allows a job.
    pub(crate) least_nodes: u32,
    pub(crate) most_nodes: u32,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Ranks {
    /// No option describes ranks, nodes or a decomposition.
    OneProcess,
    /// The total number of ranks.
    Stated(u32),
    /// The job search chooses the number of ranks.
    Free,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Nodes {
    Stated(u32),
    /// The search chooses a number of nodes whose cores the job uses well.
    Free,
    /// The search chooses the fewest that the grid fits on.
    Fewest,
    /// The memory limit is per rank, and no option describes a node. So the job requests only ranks.
    LeftToTheScheduler,
}

impl Site {
    pub(super) const ONE_PROCESS: Self = Self {
        ranks: Ranks::OneProcess,
        nodes: Nodes::Free,
        pencils: None,
        cores: None,
        slots: None,
        needs_equal_blocks: false,
        library: None,
        least_nodes: 1,
        most_nodes: u32::MAX,
    };

    /// Checks the options against each other, and resolves them for a grid with `dims` dimensions.
    pub(crate) fn resolve(
        description: &Description,
        dims: usize,
        budget: &Budget,
    ) -> Result<Self, Error> {
        let options = description.cluster().options;
        refuse_contradictions(description, dims)?;
        let partition = budget.partition();
        let gpus =
            partition.and_then(|partition| partition.gpus).filter(|_| description.gpu && dims > 1);
        let slots = slots_of(description, dims, gpus);
        let says_nothing = ClusterOptions { buffers: None, ..options } == ClusterOptions::default();
        let ranks = match (stated_ranks(options)?, options.nodes, slots) {
            (Some(ranks), ..) => Ranks::Stated(ranks),
            // With `--nodes` alone, each node runs one rank.
            (None, Some(nodes), None) => Ranks::Stated(nodes),
            _ if says_nothing => Ranks::OneProcess,
            _ => Ranks::Free,
        };
        let nodes = match options.nodes {
            Some(nodes) => Nodes::Stated(nodes),
            None if options.fewest_nodes => Nodes::Fewest,
            None if budget.is_per_rank() && slots.is_none() && !description.gpu => {
                Nodes::LeftToTheScheduler
            }
            None => Nodes::Free,
        };
        let site = Self {
            ranks,
            nodes,
            pencils: match options.pencils {
                Some(Pencils::Stated(pencil)) => {
                    Some(Pencils::Stated(reordered(options.library, pencil)))
                }
                None if dims == 3 && options.library.is_some_and(ParallelFft::has_pencils) => {
                    Some(Pencils::Auto)
                }
                other => other,
            },
            cores: options.cores,
            slots,
            needs_equal_blocks: options.even,
            library: options.library,
            least_nodes: partition.map_or(1, |partition| partition.least_nodes),
            most_nodes: partition.map_or(u32::MAX, |partition| partition.most_nodes),
        };
        // A running job's ranks are already placed, whatever the options say.
        if !matches!(ranks, Ranks::Stated(ranks) if budget.placed(ranks, options.nodes).is_some()) {
            site.require_room_for_the_ranks(options)?;
        }
        Ok(site)
    }

    pub(crate) fn stated_nodes(&self) -> Option<u32> {
        let Nodes::Stated(nodes) = self.nodes else { return None };
        Some(nodes)
    }

    /// Narrows a range of node counts to those that the partition allows a job.
    pub(crate) fn allowed(&self, nodes: RangeInclusive<u32>) -> RangeInclusive<u32> {
        self.least_nodes.max(*nodes.start())..=self.most_nodes.min(*nodes.end())
    }

    /// Whether the library is known to run with ranks that get no part of the grid.
    pub(crate) fn lets_ranks_idle(&self) -> bool {
        self.library.is_some_and(|library| library.facts().lets_ranks_idle)
    }

    /// The number of nodes that a plan or a check assumes: the stated number, or as many as the stated ranks fill, or
    /// else the fewest that a job may have.
    pub(crate) fn planned_nodes(&self) -> u32 {
        match (self.nodes, self.ranks, self.slots) {
            (Nodes::Stated(nodes), ..) => nodes,
            (_, Ranks::Stated(ranks), Some(slots)) => {
                ranks.div_ceil(slots).max(self.least_nodes.min(ranks))
            }
            (_, Ranks::Free, Some(_)) => self.least_nodes,
            _ => 1,
        }
    }

    /// The ranks on the `planned_nodes`. If no ranks were stated, each node gets its most, `slots`. The result is
    /// `None` for a single process, or if neither the ranks nor `slots` is known.
    ///
    /// The ranks are spread evenly, unless `budget` was detected in a running job and records their real placement.
    pub(super) fn layout(&self, budget: &Budget) -> Option<Layout> {
        let nodes = self.planned_nodes();
        let ranks = match self.ranks {
            Ranks::OneProcess => return None,
            Ranks::Stated(ranks) => ranks,
            Ranks::Free => nodes.saturating_mul(self.slots?),
        };
        let pencil = self.pencils.map(|pencils| match pencils {
            Pencils::Stated(pencil) => pencil,
            // This is a placeholder. `Grid::layout` chooses the process grid once the lengths are known.
            Pencils::Auto => Pencil::new(ranks, 1),
        });
        let even = Layout { pencil, ..Layout::of_slabs(ranks) }.spread_over(nodes);
        Some(match budget.placed(ranks, self.stated_nodes()) {
            Some((nodes, ranks_per_node)) => Layout { nodes, ranks_per_node, ..even },
            None => even,
        })
    }

    /// Refuses stated nodes that are too many or too few for the ranks.
    fn require_room_for_the_ranks(&self, options: ClusterOptions) -> Result<(), Error> {
        let Nodes::Stated(nodes) = self.nodes else { return Ok(()) };
        let slots = self.slots.unwrap_or(u32::MAX);
        let Ranks::Stated(ranks) = self.ranks else {
            let too_many = Error::option("--nodes", "times the ranks on a node is too many ranks");
            return nodes.checked_mul(slots).map(drop).ok_or(too_many);
        };
        let stated = if options.ranks.is_some() { "--ranks" } else { "--pencil" };
        if nodes > ranks {
            let reason =
                format!("must be from 1 to the number of ranks, {ranks}, that {stated} gives");
            return Err(Error::option("--nodes", reason));
        }
        let on_a_node = ranks.div_ceil(nodes);
        if on_a_node > slots {
            let limit =
                if options.ranks_per_node == Some(slots) { "--ranks-per-node" } else { "--cores" };
            let reason = format!(
                "leaves room for {} on a node, but {stated} and --nodes put {on_a_node} there; \
                 give --nodes {}, or leave it out",
                counted(slots, "rank"),
                ranks.div_ceil(slots)
            );
            return Err(Error::option(limit, reason));
        }
        Ok(())
    }
}

fn refuse_contradictions(description: &Description, dims: usize) -> Result<(), Error> {
    let options = description.cluster().options;
    let counts = [
        ("--ranks", options.ranks),
        ("--nodes", options.nodes),
        ("--ranks-per-node", options.ranks_per_node),
    ];
    for (option, count) in counts.into_iter().chain([("--cores", options.cores)]) {
        if count == Some(0) {
            return Err(Error::option(option, "must be at least 1"));
        }
    }
    if let (Some(cores), Some(threads)) = (options.cores, description.threads)
        && cores < threads
    {
        let reason = format!("is {cores}, too few for a rank with --threads {threads}; lower that");
        return Err(Error::option("--cores", reason));
    }
    if options.fewest_nodes && options.nodes.is_some() {
        let reason = "chooses the nodes, and --nodes states them; give one";
        return Err(Error::option("--fewest-nodes", reason));
    }
    if let Some(library) = options.library.filter(|library| !library.has_pencils())
        && options.pencils.is_some()
    {
        return Err(Error::option(
            "--pencil",
            format!("is not for {library}, which has only slabs; leave it out"),
        ));
    }
    if options.pencils.is_some() && dims != 3 {
        return Err(Error::option(
            "--pencil",
            format!("needs 3 dimensions, not {dims}; set --dims 3"),
        ));
    }
    if let Some((option, _)) = counts.iter().find(|(_, count)| count.is_some() && dims < 2) {
        return Err(Error::option(option, "needs at least 2 dimensions to cut into slabs"));
    }
    Ok(())
}

/// The most ranks that a node can take, if the options or its number of `gpus` limit that.
fn slots_of(description: &Description, dims: usize, gpus: Option<u32>) -> Option<u32> {
    let options = description.cluster().options;
    let by_cores = options.cores.map(|cores| cores / description.threads.unwrap_or(1).max(1));
    match (options.ranks_per_node.into_iter().chain(gpus).min(), by_cores) {
        (Some(stated), Some(by_cores)) => Some(stated.min(by_cores)),
        // The cores do not give the number of GPUs, and a 1-D grid cannot be decomposed.
        (None, Some(_)) if description.gpu || dims == 1 => None,
        (stated, by_cores) => stated.or(by_cores),
    }
}

/// The total number of ranks, if `--ranks` or the R × C of `--pencil` gives it.
fn stated_ranks(options: ClusterOptions) -> Result<Option<u32>, Error> {
    let Some(Pencils::Stated(pencil)) = options.pencils else { return Ok(options.ranks) };
    match (pencil.rows().checked_mul(pencil.columns()), options.ranks) {
        (None | Some(0), _) => {
            Err(Error::option("--pencil", format!("must make 1 to {} ranks", u32::MAX)))
        }
        (Some(made), Some(ranks)) if made != ranks => Err(Error::option(
            "--pencil",
            format!("{pencil} makes {made} ranks, but --ranks is {ranks}"),
        )),
        (made, _) => Ok(made),
    }
}
