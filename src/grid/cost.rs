//! The one costing of a grid on a layout of ranks: whether it fits, and what to request for it.

use super::{
    choices::Reserve,
    fixed::Grid,
    holding::Growth,
    layout::Layout,
    model::Model,
    workspace::{Pass, Workload, is_rough, page_tables, stack_bytes},
};
use crate::{
    smooth::Backend,
    wide::{Wide, largest_where, product, wide},
};

/// A process's code, libraries and small allocations.
const PROCESS_BYTES: u64 = 16 << 20;

/// What a GPU's runtime takes of a card before any array. docs/gpus.md gives the sources.
pub(crate) const CONTEXT_BYTES: u64 = 1 << 30;

/// The address space that glibc's allocator sets aside for each further thread.
pub(crate) const ARENA_BYTES: u64 = 64 << 20;

/// The automatic reserve keeps one part in this many of the budget, which is only an estimate.
const MARGIN_PARTS: u64 = 100;

/// What a job holds before its program starts: the shell, `srun`, and a `slurmstepd` for each of
/// its steps.
const JOB_BYTES: u64 = 64 << 20;

/// A request above this is rounded up to whole GiB, if the node has that.
const WHOLE_GIB_FROM: u64 = 100 << 30;

/// Bytes, all for the fullest node unless the name says otherwise.
pub(crate) struct Cost {
    pub(crate) all_nodes_arrays: Wide,
    /// On the fullest rank, but for its `root_arrays`.
    pub(crate) rank_arrays: Wide,
    /// What one rank alone holds.
    pub(crate) root_arrays: Wide,
    pub(crate) arrays: Wide,
    pub(crate) overheads: Wide,
    pub(crate) workspace: Wide,
    pub(crate) reserve: Wide,
    /// What a job would hold, but for the share of its grant that the automatic reserve keeps.
    in_a_job: Wide,
    budget: Wide,
}

impl Cost {
    pub(crate) fn needed(&self) -> Wide {
        self.arrays + self.overheads + self.reserve
    }

    pub(crate) fn fits(&self) -> bool {
        self.needed() <= self.budget
    }

    /// Whether it fits, and the workspace does too, even if that is no part of the reserve.
    pub(crate) fn fits_with_workspace(&self) -> bool {
        self.arrays + self.overheads + self.reserve.max(self.workspace) <= self.budget
    }

    /// Whether a node can grant the [`request`](Self::request).
    pub(crate) fn fits_as_a_job(&self) -> bool {
        self.fits() && self.request() <= self.budget
    }

    /// The memory to ask a scheduler for, in whole MiB. With it, a job's detected budget holds the
    /// grid.
    pub(crate) fn request(&self) -> Wide {
        let exact = self.in_a_job + self.in_a_job / wide(MARGIN_PARTS - 1);
        let [in_mebibytes, in_gibibytes] =
            [1 << 20, 1 << 30].map(wide).map(|unit| (exact + unit - wide(1)) / unit * unit);
        let rounding_passes_the_node = in_mebibytes <= self.budget && self.budget < in_gibibytes;
        if exact <= wide(WHOLE_GIB_FROM) || rounding_passes_the_node {
            return in_mebibytes;
        }
        in_gibibytes
    }
}

impl Model {
    pub(crate) fn fits(&self, n: u64) -> bool {
        self.cost(n).fits()
    }

    /// The floor of D: the largest N that fits, fast or not. 0 if none does.
    pub(crate) fn max_side(&self) -> u64 {
        largest_where(u64::MAX, |n| self.fits(n))
    }

    /// The cost at N = `n`, which never falls as `n` grows.
    pub(crate) fn cost(&self, n: u64) -> Cost {
        self.growing_at(n).cost()
    }
}

impl Grid {
    pub(crate) fn cost(&self) -> Cost {
        let ranks = wide(self.ranks_per_node().into());
        let layout = self.layout().unwrap_or(Layout::ONE_RANK);
        let counted = self.counted_shape();
        let rank_arrays = self.held(layout.fullest_rank(&counted));
        let root_arrays = self.root_bytes().map_or(wide(0), |bytes| bytes.times(self.points()));
        // Under a limit on each process, the other ranks' room is of no use to that one.
        let roots = if self.budget().limits_each_process() { ranks } else { wide(1) };
        let arrays = ranks * rank_arrays + roots * root_arrays;
        let workspace = ranks * self.rank_workspace(layout);
        let overheads = ranks * wide(self.overhead().unwrap_or(0));
        let extras = workspace + self.system_bytes(arrays + workspace, ranks);
        let budget = self.budget().bytes();
        let (reserve, stated_reserve) = match self.reserve() {
            Reserve::None => (wide(0), wide(0)),
            Reserve::Bytes(bytes) => (wide(bytes), wide(bytes)),
            Reserve::Share(share) => (wide(share.of(budget)), wide(share.of(budget))),
            Reserve::Auto => (extras + self.margin(ranks), wide(0)),
        };
        let shell = wide(if self.is_on_gpu() { 0 } else { JOB_BYTES });
        Cost {
            all_nodes_arrays: self.held(product(counted)) + root_arrays,
            rank_arrays,
            root_arrays,
            arrays,
            overheads,
            workspace,
            reserve,
            in_a_job: arrays + overheads + extras.max(stated_reserve) + shell,
            budget: wide(budget),
        }
    }

    /// What the system takes for so many `ranks` that hold these `bytes`. A stated overhead takes in
    /// a process's own code, and a card's context.
    fn system_bytes(&self, bytes: Wide, ranks: Wide) -> Wide {
        if self.is_on_gpu() {
            return wide(if self.overhead().is_some() { 0 } else { CONTEXT_BYTES });
        }
        let code = PROCESS_BYTES.saturating_sub(self.overhead().unwrap_or(0));
        let stacks = self.further_threads() * stack_bytes(self.backend());
        page_tables(bytes) + ranks * wide(code + stacks)
    }

    /// What the code holds for so many `values` of the counted shape.
    fn held(&self, values: Wide) -> Wide {
        match self.holding().growth {
            Growth::Arrays(arrays) => arrays.times(values * wide(self.value_bytes())),
            Growth::BytesPerPoint(bytes) => bytes.times(values),
        }
    }

    /// The FFT library's memory and the transposition buffers, on the fullest rank.
    fn rank_workspace(&self, layout: Layout) -> Wide {
        let array_bytes = layout.fullest_rank(&self.stored()) * wide(self.value_bytes());
        let library = match self.holding().growth {
            Growth::Arrays(_) => self.workload(array_bytes).bytes(),
            Growth::BytesPerPoint(_) => wide(0),
        };
        library + array_bytes * wide(self.buffers().into())
    }

    /// The threads that a process starts. The calling one works too, except in ndrustfft's pool.
    fn further_threads(&self) -> u64 {
        let caller_works = self.threads() == 1 || self.backend() != Backend::NdRustFft;
        u64::from(self.threads()) - u64::from(caller_works)
    }

    /// A share of the budget, and the threads' arenas as far as an address-space limit has no room
    /// for them beyond the budget.
    fn margin(&self, ranks: Wide) -> Wide {
        let budget = wide(self.budget().bytes());
        let arenas = ranks * wide(self.further_threads() * ARENA_BYTES);
        let spare = self.budget().address_space().map(|room| ranks * wide(room) - budget);
        budget / wide(MARGIN_PARTS) + spare.map_or(wide(0), |spare| arenas - spare)
    }

    fn workload(&self, array_bytes: Wide) -> Workload {
        let backend = self.backend();
        let kernels = backend.complex_rule();
        let passes = self.each_axis(|axis, typed| {
            let length = axis.transformed(typed);
            // An axis that holds N is judged by its rule, so that the cost cannot fall as N grows.
            let fixed_and_rough = !axis.side.holds_n() && is_rough(backend, length, axis.halved);
            let may_be_rough = axis.is_transformed() && !kernels.covers(&axis.rule);
            Pass { length, rough: fixed_and_rough || may_be_rough, real: axis.halved }
        });
        Workload {
            backend,
            scipy: self.is_scipy(),
            passes,
            precision: self.precision(),
            threads: self.threads(),
            array_bytes,
        }
    }
}
