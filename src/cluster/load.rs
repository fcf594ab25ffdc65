//! The memory use of the fullest node, which is the one with the most ranks, and the memory to request for it.

use super::{layout::Layout, site::Nodes};
use crate::{
    grid::{Grid, load::Load, memory_use::Amount},
    wide::{Wide, product, wide},
};

/// The code, libraries and MPI buffers of one of several ranks. docs/internals.md gives the sources.
const RANK_BYTES: u64 = 150 << 20;

/// What a job uses before its program starts: the shell, `srun`, and a `slurmstepd` for each of its steps.
const JOB_BYTES: u64 = 64 << 20;

/// A request of more than this is rounded up to whole GiB, unless rounding would take it past the budget.
const WHOLE_GIB_FROM: u64 = 100 << 30;

impl Grid {
    /// The data on the fullest node. Each of its ranks is assumed to have the largest block.
    pub(super) fn node_load(&self) -> Load {
        let layout = self.layout().unwrap_or(Layout::ONE_RANK);
        // Under a limit on each process, the rank that gathers cannot use the other ranks' memory.
        let each_needs_room = self.may_rank_be_alone() || self.budget().limits_each_process();
        Load {
            processes: self.ranks_per_node(),
            counted_values: self.on_fullest_rank(layout, &self.counted_shape()),
            stored_values: self.on_fullest_rank(layout, &self.stored()),
            buffers: self.buffers(),
            unsplit_bytes: self.root_arrays(),
            unsplit_copies: if each_needs_room { self.ranks_per_node() } else { 1 },
            process_bytes: self.assumed_rank_bytes(),
            fixed_bytes: if self.is_job_in_the_cost() { self.job_bytes() } else { wide(0) },
        }
    }

    /// Whether the grid would fit if every rank had exactly the same share. If not, no slabs or pencils fit either.
    pub(super) fn may_fit_if_split_evenly(&self) -> bool {
        let part = |shape| product(shape) / wide(self.processes().into());
        let load = Load {
            counted_values: part(self.counted_shape()),
            stored_values: part(self.stored()),
            ..self.node_load()
        };
        self.cost_of(load).fits_in_full()
    }

    /// The bytes to request for each node, rounded to whole MiB. If the grid fits, this is no more than the budget.
    pub(crate) fn request_bytes(&self) -> Wide {
        let cost = self.cost();
        let exact =
            cost.in_full + if self.is_job_in_the_cost() { wide(0) } else { self.job_bytes() };
        let [in_mebibytes, in_gibibytes] =
            [1 << 20, 1 << 30].map(wide).map(|unit| (exact + unit - wide(1)) / unit * unit);
        let most = if cost.fits_in_full() {
            wide(self.budget().bytes()) / wide(1 << 20) * wide(1 << 20)
        } else {
            in_gibibytes
        };
        if exact > wide(WHOLE_GIB_FROM) && in_gibibytes <= most {
            return in_gibibytes;
        }
        in_mebibytes.min(most)
    }

    /// The bytes of the arrays on the rank with the largest block, without its [`root_arrays`](Self::root_arrays).
    pub(crate) fn rank_arrays(&self) -> Wide {
        self.array_bytes(self.node_load().counted_values)
    }

    /// The bytes of the arrays that only the root rank has, as when it gathers a field for output.
    pub(crate) fn root_arrays(&self) -> Wide {
        self.root_bytes().map_or(wide(0), |bytes| bytes.times(self.points()))
    }

    /// The root rank's extra bytes per point of the whole grid.
    pub(crate) fn root_bytes(&self) -> Option<Amount> {
        self.memory_use().root_bytes
    }

    /// The memory that each of several MPI ranks is assumed to use on any grid, if no overhead was stated or
    /// measured.
    pub(crate) fn assumed_rank_bytes(&self) -> Option<u64> {
        (self.is_distributed() && self.overhead().is_none() && !self.is_on_gpu())
            .then_some(RANK_BYTES)
    }

    /// The number of exchange buffers per rank. It is 0 by default if the bytes per point already include
    /// them.
    pub(crate) fn buffers(&self) -> u32 {
        match (self.ranks_on_nodes(), self.description().cluster().options.buffers) {
            (None, _) => 0,
            (_, Some(stated)) => stated,
            (Some(layout), None) if layout.ranks > 1 && self.counts_arrays() => {
                self.usual_buffers()
            }
            _ => 0,
        }
    }

    /// Whether the scheduler may put each rank alone on a node. Each rank must then request the per-node costs
    /// too.
    fn may_rank_be_alone(&self) -> bool {
        self.site().nodes == Nodes::LeftToTheScheduler
    }

    /// `JOB_BYTES`, once for each rank if it may be alone on a node. It is 0 if the budget is a GPU's memory.
    fn job_bytes(&self) -> Wide {
        let copies = if self.may_rank_be_alone() { self.ranks_per_node() } else { 1 };
        wide(copies.into()) * wide(if self.is_on_gpu() { 0 } else { JOB_BYTES })
    }

    /// Whether `JOB_BYTES` counts against the budget. A detected budget already excludes it, and a single
    /// process may run outside any job.
    fn is_job_in_the_cost(&self) -> bool {
        !self.budget().is_detected() && self.is_distributed()
    }
}
