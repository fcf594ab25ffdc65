//! The one costing of a grid on a layout of ranks: whether it fits, and what to request for it.

use super::{
    Grid,
    choices::Reserve,
    layout::Layout,
    memory_use::Growth,
    model::Model,
    site::Nodes,
    workspace::{Pass, Workload, is_rough, page_tables, stack_bytes},
};
use crate::{
    smooth::Backend,
    wide::{Wide, largest_where, product, wide},
};

/// A process's code, libraries and small allocations.
const PROCESS_BYTES: u64 = 16 << 20;

/// The same for one of several MPI ranks, with the library's own buffers. docs/internals.md gives the sources.
const RANK_BYTES: u64 = 150 << 20;

/// What a GPU's runtime takes of a card before any array. docs/gpus.md gives the sources.
pub(crate) const CONTEXT_BYTES: u64 = 1 << 30;

/// The address space that glibc's allocator sets aside for each further thread.
pub(crate) const ARENA_BYTES: u64 = 64 << 20;

/// The margin is one part in this many of all that is needed, since the rest is only an estimate.
const MARGIN_PARTS: u64 = 100;
const LARGEST_MARGIN: u64 = 16 << 30;

/// A card may have less than its name says, by so many parts in a thousand. An L40S has 46068 MiB, an A10
/// 23028 and a T4 15360, which is 6.3% less than 48, 24 and 16 GB.
const CARD_SHORTFALL: u64 = 65;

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
    /// All that is needed besides the arrays and the overheads.
    pub(crate) reserve: Wide,
    /// All that the program needs, even if `--reserve none` leaves some of that out.
    in_full: Wide,
    /// A job's own processes, unless the reserve has them already.
    uncounted_job: Wide,
    budget: Wide,
}

impl Cost {
    pub(crate) fn needed(&self) -> Wide {
        self.arrays + self.overheads + self.reserve
    }

    pub(crate) fn fits(&self) -> bool {
        self.needed() <= self.budget
    }

    /// Whether it fits with nothing left out. That differs from `fits` only under `--reserve none`.
    pub(crate) fn fits_as_a_job(&self) -> bool {
        self.in_full <= self.budget
    }

    /// The memory to ask a scheduler for, in whole MiB. If the grid fits, it is no more than the budget.
    pub(crate) fn request(&self) -> Wide {
        let exact = self.in_full + self.uncounted_job;
        let [in_mebibytes, in_gibibytes] =
            [1 << 20, 1 << 30].map(wide).map(|unit| (exact + unit - wide(1)) / unit * unit);
        let most = if self.fits_as_a_job() {
            self.budget / wide(1 << 20) * wide(1 << 20)
        } else {
            in_gibibytes
        };
        if exact > wide(WHOLE_GIB_FROM) && in_gibibytes <= most {
            return in_gibibytes;
        }
        in_mebibytes.min(most)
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
        let rank_arrays = self.held(self.on_fullest_rank(layout, &counted));
        let root_arrays = self.root_bytes().map_or(wide(0), |bytes| bytes.times(self.points()));
        // If the scheduler may put each rank alone on a node, each needs all that a node needs once.
        let may_be_alone = self.site().nodes == Nodes::LeftToTheScheduler;
        // Under a limit on each process, the other ranks' room is of no use to the one that gathers.
        let roots =
            if may_be_alone || self.budget().limits_each_process() { ranks } else { wide(1) };
        let arrays = ranks * rank_arrays + roots * root_arrays;
        let workspace = ranks * self.rank_workspace(layout);
        let overheads = ranks * wide(self.overhead().unwrap_or(0));

        let job = if may_be_alone { ranks } else { wide(1) }
            * wide(if self.is_on_gpu() { 0 } else { JOB_BYTES });
        // A detected budget is what is left once any job has started, and one process may be in no job at all.
        let is_a_job_to_come = !self.budget().is_detected() && layout.ranks > 1;
        let counted_job = if is_a_job_to_come { job } else { wide(0) };
        let held = arrays
            + overheads
            + workspace
            + self.system_bytes(arrays + workspace, ranks)
            + counted_job;
        let in_full = held + self.margin(held, ranks) + wide(self.stated_reserve());
        let is_left_out = self.reserve() == Reserve::None;
        Cost {
            all_nodes_arrays: self.held(product(counted)) + root_arrays,
            rank_arrays,
            root_arrays,
            arrays,
            overheads,
            workspace,
            reserve: if is_left_out { wide(0) } else { in_full - arrays - overheads },
            in_full,
            uncounted_job: job - counted_job,
            budget: wide(self.budget().bytes()),
        }
    }

    /// What the user has asked to keep spare, on top of all that is always counted.
    pub(crate) fn stated_reserve(&self) -> u64 {
        match self.reserve() {
            Reserve::None | Reserve::Auto => 0,
            Reserve::Bytes(bytes) => bytes,
            Reserve::Share(share) => share.of(self.budget().bytes()),
        }
    }

    /// What each of several MPI ranks is taken to hold on any grid, if nothing tells.
    pub(crate) fn assumed_rank_bytes(&self) -> Option<u64> {
        let has_ranks = self.ranks_on_nodes().is_some_and(|layout| layout.ranks > 1);
        (has_ranks && self.overhead().is_none() && !self.is_on_gpu()).then_some(RANK_BYTES)
    }

    /// What the system takes for so many `ranks` that hold these `bytes`. A stated overhead takes in
    /// a process's own code, and a card's context.
    fn system_bytes(&self, bytes: Wide, ranks: Wide) -> Wide {
        let lacks_a_context = self.description().needs_a_gpu() && self.overhead().is_none();
        let context = wide(if lacks_a_context { CONTEXT_BYTES } else { 0 });
        if self.is_on_gpu() {
            return context;
        }
        let code = self
            .assumed_rank_bytes()
            .unwrap_or(PROCESS_BYTES.saturating_sub(self.overhead().unwrap_or(0)));
        let stacks = self.further_threads() * stack_bytes(self.backend());
        context + page_tables(bytes) + ranks * wide(code + stacks)
    }

    /// What the code holds for so many `values` of the counted shape.
    fn held(&self, values: Wide) -> Wide {
        match self.memory_use().growth {
            Growth::Arrays(arrays) => arrays.times(values * wide(self.value_bytes())),
            Growth::BytesPerPoint(bytes) => bytes.times(values),
        }
    }

    /// The FFT library's memory and the transposition buffers, on the fullest rank.
    fn rank_workspace(&self, layout: Layout) -> Wide {
        let array_bytes = self.on_fullest_rank(layout, &self.stored()) * wide(self.value_bytes());
        let library = match self.memory_use().growth {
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

    /// A share of all that is `held`, and the threads' arenas as far as an address-space limit has no room
    /// for them beyond the budget.
    fn margin(&self, held: Wide, ranks: Wide) -> Wide {
        let budget = wide(self.budget().bytes());
        let share = (held / wide(MARGIN_PARTS - 1)).min(wide(LARGEST_MARGIN));
        let shortfall = if self.may_be_nominal_gpu_size() {
            budget * wide(CARD_SHORTFALL) / wide(1000)
        } else {
            wide(0)
        };
        let arenas = ranks * wide(self.further_threads() * ARENA_BYTES);
        let spare = self.budget().address_space().map(|room| ranks * wide(room) - budget);
        share + shortfall + spare.map_or(wide(0), |spare| arenas - spare)
    }

    /// Whether the budget is a card's, in the whole GB that its name gives.
    pub(crate) fn may_be_nominal_gpu_size(&self) -> bool {
        self.is_on_gpu() && self.budget().is_in_whole_gigabytes()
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
            passes,
            precision: self.precision(),
            threads: self.threads(),
            array_bytes,
        }
    }
}
