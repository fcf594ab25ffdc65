//! The ranks of an MPI job, and their collective operations.
//!
//! Every method but the plain accessors is collective: all ranks must call it.

use std::{
    collections::BTreeSet,
    fs,
    hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash},
    time::Instant,
};

use mpi::{
    collective::SystemOperation,
    environment::Universe,
    ffi::MPI_Comm,
    raw::AsRaw,
    topology::SimpleCommunicator,
    traits::{Communicator, CommunicatorCollectives, Equivalence, Root},
};

use crate::{
    error::Error,
    memory::Budget,
    plan::{GridPlan, Planner},
    smooth::Backend,
    text::join,
};

/// The 32-bit words in a CPU affinity mask: enough for the 8192 cores that Linux allows.
const MASK_WORDS: usize = 256;

/// The main library of Open MPI, Intel MPI and MVAPICH, and that of Debian's MPICH.
const MPI_FILES: [&str; 2] = ["libmpi", "libmpich"];

pub(crate) struct World {
    all: SimpleCommunicator,
    /// The ranks that share this one's memory.
    node: SimpleCommunicator,
    start: Instant,
    /// Declared last, so that MPI ends after its communicators.
    _universe: Universe,
}

fn reduce<V: Equivalence + Copy>(ranks: &SimpleCommunicator, value: V, how: SystemOperation) -> V {
    let mut result = value;
    ranks.all_reduce_into(&value, &mut result, how);
    result
}

/// The cores that this process may use, a bit each, or none on a system that does not tell.
fn cpu_mask() -> [u32; MASK_WORDS] {
    let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
    let text = status.lines().find_map(|line| line.strip_prefix("Cpus_allowed:")).unwrap_or("");
    let mut words = text.trim().rsplit(',').map(|word| u32::from_str_radix(word, 16));
    std::array::from_fn(|_| words.next().and_then(Result::ok).unwrap_or(0))
}

/// Fails if two MPI libraries are loaded. An FFTW-MPI that was built for another MPI loads that one,
/// and would misread our communicator. The check reads `/proc/self/maps`, so it works only on Linux.
fn require_one_mpi() -> Result<(), Error> {
    let maps = fs::read_to_string("/proc/self/maps").unwrap_or_default();
    let is_mpi = |path: &&str| MPI_FILES.iter().any(|name| path.contains(&format!("/{name}.so")));
    let paths = maps.lines().filter_map(|line| line.split_whitespace().nth(5));
    let loaded: BTreeSet<_> = paths.filter(is_mpi).collect();
    if loaded.len() <= 1 {
        return Ok(());
    }
    let reason = format!(
        "is loaded twice, as {}; build fftfit with the MPI that FFTW-MPI was built for",
        join(loaded, " and ")
    );
    Err(Error::library("MPI", reason))
}

impl World {
    /// Starts MPI, which a process can do once.
    pub(crate) fn join() -> Result<Self, Error> {
        require_one_mpi()?;
        let started = Error::library("MPI", "has been started before");
        let universe = mpi::initialize().ok_or(started)?;
        let all = universe.world();
        let node = all.split_shared(all.rank());
        Ok(Self { all, node, start: Instant::now(), _universe: universe })
    }

    pub(crate) fn is_first(&self) -> bool {
        self.all.rank() == 0
    }

    pub(crate) fn ranks(&self) -> u32 {
        self.all.size() as u32
    }

    pub(super) fn raw(&self) -> MPI_Comm {
        self.all.as_raw()
    }

    pub(crate) fn sum(&self, value: f64) -> f64 {
        reduce(&self.all, value, SystemOperation::sum())
    }

    pub(crate) fn largest(&self, value: f64) -> f64 {
        reduce(&self.all, value, SystemOperation::max())
    }

    pub(crate) fn sum_on_node(&self, value: u64) -> u64 {
        // The cap keeps the sum from wrapping around, for fewer than 2^16 ranks on a node.
        reduce(&self.node, value.min(1 << 48), SystemOperation::sum())
    }

    /// The time at which the last rank got here, by the first rank's clock.
    pub(crate) fn now(&self) -> f64 {
        self.all.barrier();
        let mut now = self.start.elapsed().as_secs_f64();
        self.all.process_at_rank(0).broadcast_into(&mut now);
        now
    }

    /// How many ranks can run at once: the sum over the nodes of their ranks or their usable cores,
    /// whichever are fewer.
    pub(crate) fn working_ranks(&self) -> f64 {
        let own = cpu_mask();
        let mut union = own;
        self.node.all_reduce_into(&own[..], &mut union[..], SystemOperation::bitwise_or());
        let count = |mask: &[u32]| mask.iter().map(|word| word.count_ones()).sum::<u32>();
        let usable = std::thread::available_parallelism().map_or(1, usize::from) as u32;
        // `usable` differs from the mask under a cgroup CPU quota, which the ranks share, or on a system with no masks.
        let cores = if usable == count(&own) { count(&union) } else { usable };
        self.sum((f64::from(cores) / f64::from(self.node.size())).min(1.0))
    }

    /// Returns this rank's `result` if no rank failed. Otherwise every rank gets the error of the lowest rank that did.
    pub(crate) fn agree<V>(&self, result: Result<V, Error>) -> Result<V, Error> {
        let own = if result.is_err() { self.all.rank() } else { i32::MAX };
        let first = reduce(&self.all, own, SystemOperation::min());
        if first == i32::MAX {
            return result;
        }
        // Callers carry on after an out-of-memory error, so every rank must get that variant.
        let mut figures = [0u64; 3];
        let mut text = Vec::new();
        match &result {
            Err(Error::OutOfMemory { what, needed_bytes, available_bytes, .. }) => {
                text = what.clone().into_bytes();
                figures[1..].copy_from_slice(&[*needed_bytes, available_bytes.unwrap_or(0)]);
            }
            Err(error) => text = error.with_flags().into_bytes(),
            Ok(_) => {}
        }
        figures[0] = text.len() as u64;
        let sender = self.all.process_at_rank(first);
        sender.broadcast_into(&mut figures[..]);
        text.resize(figures[0] as usize, 0);
        sender.broadcast_into(&mut text[..]);
        let text = String::from_utf8_lossy(&text);
        match figures {
            _ if own == first => result,
            [_, 0, _] => Err(Error::library("MPI", format!("rank {first}: {text}"))),
            [_, needed_bytes, available] => Err(Error::out_of_memory(
                format!("{text} on rank {first}"),
                needed_bytes,
                Some(available).filter(|&bytes| bytes > 0),
                "plan a smaller grid with --ram",
            )),
        }
    }

    /// Plans a grid for FFTW on this job's ranks. Without a `stated` memory budget, the node with the
    /// least memory per rank sets it.
    pub(crate) fn plan(
        &self,
        planner: &Planner,
        stated: Option<Budget>,
    ) -> Result<GridPlan, Error> {
        let here = self.node.size() as u32;
        let nodes = self.sum(f64::from(self.node.rank() == 0)) as u32;
        let fullest = self.largest(here.into()) as u32;
        let budget = if let Some(budget) = stated {
            budget
        } else {
            let own =
                self.agree(Budget::detect().and_then(|b| b.for_fullest_node(here, 1, here)))?;
            let least = reduce(&self.all, own.bytes() / u64::from(here), SystemOperation::min());
            own.on_tightest_node(least.saturating_mul(fullest.into()))
        };
        let budget = budget.for_ranks_placed(self.ranks(), nodes, fullest);
        let given = planner.description().cluster().options;
        let counts = [
            ("--ranks", given.ranks, self.ranks()),
            ("--nodes", given.nodes, nodes),
            ("--ranks-per-node", given.ranks_per_node.filter(|&most| most < fullest), fullest),
        ];
        for (option, given, real) in counts {
            if given.is_some_and(|given| given != real) {
                return Err(Error::option(
                    option,
                    format!("is {real} in this MPI job; leave it out"),
                ));
            }
        }
        if given.pencils.is_some() {
            return Err(Error::option("--pencil", "cannot be run: FFTW-MPI has only slabs"));
        }
        let planner = planner.clone().backend(Backend::Fftw);
        let plan = planner.ranks(self.ranks()).nodes(nodes).plan(budget);
        let plan = self.agree(plan)?;
        // The workspace estimate depends on the processor, so nodes of different kinds could choose different N.
        self.require_same(plan.n())?;
        Ok(plan)
    }

    /// Fails unless all ranks have the same `options`. A rank with others would make different
    /// collective calls, and deadlock.
    pub(crate) fn require_same(&self, options: impl Hash) -> Result<(), Error> {
        let own = BuildHasherDefault::<DefaultHasher>::default().hash_one(options);
        let [least, most] =
            [SystemOperation::min(), SystemOperation::max()].map(|how| reduce(&self.all, own, how));
        if least != most {
            return Err(Error::option("--mpi", "needs the same options on every rank"));
        }
        Ok(())
    }

    /// The first rank's exit `status`.
    pub(crate) fn first_status(&self, mut status: u8) -> u8 {
        self.all.process_at_rank(0).broadcast_into(&mut status);
        status
    }
}

impl Drop for World {
    /// Aborts the job on a panic. `MPI_Finalize` would wait for the other ranks, which are waiting for this one.
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.all.abort(2);
        }
    }
}
