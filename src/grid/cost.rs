//! The memory that a grid needs, and whether that fits in the budget.
//!
//! ```text
//! need = arrays + overhead + the FFT's workspace + the process and its page tables + a margin of 1% + reserve
//! ```

use super::{
    Grid,
    choices::Reserve,
    load::Load,
    memory_use::Growth,
    model::Model,
    workspace::{Pass, Workload, is_rough, page_tables, stack_bytes},
};
use crate::{
    smooth::Backend,
    wide::{Wide, largest_where, product, wide},
};

/// The allowance for a process's code, libraries and small allocations.
const PROCESS_BYTES: u64 = 16 << 20;

/// For a budget below this, the allowance for a single process and its stacks shrinks in proportion: a budget of 10 MiB
/// counts 5 MiB for the process. A compiled solver needs about that, and tiny example budgets still get a plan.
const SMALL_BUDGET: u64 = 2 * PROCESS_BYTES;

/// The memory of a GPU's context, before any array is allocated. docs/gpus.md gives the sources.
pub(crate) const CONTEXT_BYTES: u64 = 1 << 30;

/// The address space of the arena that glibc's allocator maps for each thread beyond the main one.
pub(crate) const ARENA_BYTES: u64 = 64 << 20;

/// The margin is 1% of the total, up to 16 GiB, since the other terms are estimates.
const MARGIN_PARTS: u64 = 100;
const LARGEST_MARGIN: u64 = 16 << 30;

/// A GPU may have less than its nominal memory, by this many parts in a thousand. An L40S has 46068 MiB, an A10
/// 23028 and a T4 15360, which is 6.3% less than 48, 24 and 16 GB.
const GPU_SHORTFALL: u64 = 65;

/// The memory that a grid needs, term by term, in bytes.
pub(crate) struct Cost {
    /// The whole arrays, however they are split among processes.
    pub(crate) all_arrays: Wide,
    /// The part of the arrays that counts against the budget. On a cluster, that is the part on the fullest node.
    pub(crate) arrays: Wide,
    /// The stated or measured fixed memory use of the processes that share the budget.
    pub(crate) overheads: Wide,
    pub(crate) workspace: Wide,
    /// The workspace, the process, the margin and any stated reserve. It is 0 under [`Reserve::None`].
    pub(crate) reserve: Wide,
    /// The sum of all the terms, even under [`Reserve::None`], which leaves some out of `needed`.
    pub(crate) in_full: Wide,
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
    pub(crate) fn fits_in_full(&self) -> bool {
        self.in_full <= self.budget
    }
}

impl Model {
    pub(crate) fn fits(&self, n: u64) -> bool {
        self.growing_at(n).fits()
    }

    /// The largest N that fits, fast or not, or 0 if none does.
    pub(crate) fn max_side(&self) -> u64 {
        largest_where(u64::MAX, |n| self.fits(n))
    }

    /// The cost at N = `n`. It never falls as `n` grows, except under `--pencil auto`.
    pub(crate) fn cost(&self, n: u64) -> Cost {
        self.growing_at(n).cost()
    }
}

impl Grid {
    pub(crate) fn cost(&self) -> Cost {
        self.cost_of(match self.distribution.get() {
            Some(distribution) => distribution.load(self, &self.lengths, self.memory_use()),
            None => Load::of_one_process(self.counted_shape(), self.stored()),
        })
    }

    pub(crate) fn cost_of(&self, load: Load) -> Cost {
        let processes = wide(load.processes.into());
        let unsplit = wide(load.unsplit_copies.into()) * load.unsplit_bytes;
        let arrays = processes * self.array_bytes(load.counted_values) + unsplit;
        let workspace = processes * self.workspace_bytes(load);
        let overheads = processes * wide(self.overhead().unwrap_or(0));
        let used = arrays
            + overheads
            + workspace
            + self.system_bytes(arrays + workspace, load)
            + load.fixed_bytes;
        let in_full = used + self.margin(used, processes) + wide(self.stated_reserve());
        let counts_arrays_alone = self.reserve() == Reserve::None;
        Cost {
            all_arrays: self.array_bytes(product(self.counted_shape())) + load.unsplit_bytes,
            arrays,
            overheads,
            workspace,
            reserve: if counts_arrays_alone { wide(0) } else { in_full - arrays - overheads },
            in_full,
            budget: wide(self.budget().bytes()),
        }
    }

    /// The extra bytes that `--reserve` asks to leave free.
    pub(crate) fn stated_reserve(&self) -> u64 {
        match self.reserve() {
            Reserve::None | Reserve::Auto => 0,
            Reserve::Bytes(bytes) => bytes,
            Reserve::Share(share) => share.of(self.budget().bytes()),
        }
    }

    /// The code and the stacks of the processes, the page tables for their `bytes`, and any GPU context. A stated
    /// overhead is taken to include the code and the context. In a GPU's memory, only the context counts.
    fn system_bytes(&self, bytes: Wide, load: Load) -> Wide {
        let lacks_a_context = self.description().needs_a_gpu() && self.overhead().is_none();
        let context = wide(if lacks_a_context { CONTEXT_BYTES } else { 0 });
        if self.is_on_gpu() {
            return context;
        }
        let scale = if self.is_distributed() {
            SMALL_BUDGET
        } else {
            self.budget().bytes().min(SMALL_BUDGET)
        };
        let scaled = |bytes: u64| wide(bytes) * wide(scale) / wide(SMALL_BUDGET);
        let beyond_the_overhead = scaled(PROCESS_BYTES) - wide(self.overhead().unwrap_or(0));
        let code = load.process_bytes.map_or(beyond_the_overhead, scaled);
        let each = code + scaled(self.further_threads() * stack_bytes(self.backend()));
        context + page_tables(bytes) + wide(load.processes.into()) * each
    }

    /// The FFT library's memory and the buffers of one process.
    fn workspace_bytes(&self, load: Load) -> Wide {
        let array_bytes = load.stored_values * wide(self.value_bytes());
        let library = match self.memory_use().growth {
            Growth::Arrays(_) => self.workload(array_bytes).bytes(),
            Growth::BytesPerPoint(_) => wide(0),
        };
        library + array_bytes * wide(load.buffers.into())
    }

    /// The bytes of all the arrays, for `values` elements of `counted_shape`: stored values, or else grid points.
    pub(crate) fn array_bytes(&self, values: Wide) -> Wide {
        match self.memory_use().growth {
            Growth::Arrays(arrays) => arrays.times(values * wide(self.value_bytes())),
            Growth::BytesPerPoint(bytes) => bytes.times(values),
        }
    }

    /// The threads that a process starts besides its main one. That one does FFTs too, except in ndrustfft's pool.
    fn further_threads(&self) -> u64 {
        let caller_works = self.threads() == 1 || self.backend() != Backend::NdRustFft;
        u64::from(self.threads()) - u64::from(caller_works)
    }

    /// The margin: 1% of the total, plus what a GPU may lack of its advertised size. Under `ulimit -v`, it also has the
    /// part of the threads' malloc arenas that does not fit between the budget and that limit.
    fn margin(&self, used: Wide, processes: Wide) -> Wide {
        let budget = wide(self.budget().bytes());
        let share = (used / wide(MARGIN_PARTS - 1)).min(wide(LARGEST_MARGIN));
        let shortfall = if self.may_be_nominal_gpu_size() {
            budget * wide(GPU_SHORTFALL) / wide(1000)
        } else {
            wide(0)
        };
        let arenas = processes * wide(self.further_threads() * ARENA_BYTES);
        let spare = self.budget().address_space().map(|room| processes * wide(room) - budget);
        share + shortfall + spare.map_or(wide(0), |spare| arenas - spare)
    }

    /// Whether the budget may be a GPU's nominal size, such as the 48 GB of an L40S.
    pub(crate) fn may_be_nominal_gpu_size(&self) -> bool {
        self.is_on_gpu() && self.budget().is_in_whole_gigabytes
    }

    fn workload(&self, array_bytes: Wide) -> Workload {
        let backend = self.backend();
        let kernels = backend.complex_rule();
        let passes = self.each_axis(|axis, typed| {
            let length = axis.transformed(typed);
            // A "rough" length is one that needs Rader's or Bluestein's algorithm. An axis that depends on N is rough
            // if its rule allows any such length, whatever its own is, so that the cost never falls as N grows.
            let fixed_and_rough =
                !axis.side.depends_on_n() && is_rough(backend, length, axis.halved);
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
