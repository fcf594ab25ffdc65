//! The builder that collects a grid's options and checks them.

use super::{advice, check::GridCheck, grid_plan::GridPlan, lengths::Lengths, request::Request};
use crate::{
    cluster::jobs::OldScript,
    error::Error,
    grid::{
        Grid,
        axis::Transform,
        choices::{Dealias, Precision, Reserve},
        cluster_options::Pencils,
        description::Description,
        layout::Pencil,
        model::Model,
        pad::Pad,
        parallel_fft::ParallelFft,
        shape::{Shape, validate_lengths},
    },
    input::Spacing,
    memory::Budget,
    smooth::Backend,
};

/// The largest fast grid of `dims` equal sides at which so many complex `f64` `arrays` fit in `ram`.
///
/// Give it this machine's memory, as `plan_grid(Budget::detect()?, 3, 2)`, and the grid really fits: room is
/// kept for the FFT's workspace and the system. For a number of bytes it is the paper's formula, with nothing
/// held back: the largest 11-smooth `n` with `arrays * 16 * n^dims <= ram`. [`Planner`] has the other options.
///
/// ```
/// let plan = fftfit::plan_grid(10 << 40, 3, 2)?;
/// assert_eq!((plan.max_side(), plan.n()), (478_607, 476_280));
/// # Ok::<(), fftfit::Error>(())
/// ```
///
/// # Errors
/// [`Error::InvalidOption`] for no arrays, no dimensions or more than 64, and
/// [`Error::BudgetTooSmall`] or [`Error::Overflow`] if two points a side do not fit.
pub fn plan_grid(ram: impl Into<Budget>, arrays: u32, dims: u32) -> Result<GridPlan, Error> {
    let budget = ram.into();
    let reserve = if budget.is_detected() { Reserve::Auto } else { Reserve::None };
    Planner::new().arrays(arrays).dims(dims).reserve(reserve).plan(budget)
}

/// Describes a code's arrays, then finds the largest fast grid, judges a given one, or finds its job.
///
/// The default is three complex `f64` arrays in 2-D, transformed by rustfft on one thread.
///
/// ```
/// use fftfit::Planner;
///
/// let planner = Planner::new().arrays(12).dims(3).real(true);
/// assert_eq!(planner.plan(256 << 30)?.n(), 1408);
/// assert!(!planner.check(&[2048, 2048, 2048], 256 << 30)?.fits());
/// # Ok::<(), fftfit::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct Planner {
    description: Description,
}

impl Planner {
    /// A planner with the defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// How many arrays of the grid's size the code holds at once.
    pub fn arrays(self, arrays: u32) -> Self {
        self.fractional_arrays(arrays.into())
    }

    /// [`arrays`](Self::arrays) for a count such as 2.5. Six decimals are kept.
    pub fn fractional_arrays(mut self, arrays: f64) -> Self {
        self.description.arrays = Some(arrays);
        self
    }

    /// All that the code holds for each padded grid point, the FFT's workspace included, in place
    /// of a count of arrays.
    pub fn bytes_per_point(mut self, bytes: f64) -> Self {
        self.description.bytes_per_point = Some(bytes);
        self
    }

    /// What one rank alone holds for each padded point of the whole grid, as when it gathers a field
    /// for output. All of that must fit on one node, however many nodes there are.
    pub fn root_bytes_per_point(mut self, bytes: f64) -> Self {
        self.description.root_bytes_per_point = Some(bytes);
        self
    }

    /// Says that no rank ever holds a whole field, which runs often leave open. It is the same as a
    /// [`root_bytes_per_point`](Self::root_bytes_per_point) of 0.
    pub fn no_gather(mut self, no_gather: bool) -> Self {
        self.description.root_bytes_per_point =
            no_gather.then_some(0.0).or(self.description.root_bytes_per_point);
        self
    }

    /// The bytes that each process holds whatever the grid. Without this or runs, each of several MPI ranks is
    /// taken to hold 150 MiB.
    pub fn overhead(mut self, bytes: u64) -> Self {
        self.description.overhead = Some(bytes);
        self
    }

    /// How many axes of length N the grid has.
    pub fn dims(mut self, dims: u32) -> Self {
        self.description.dims = Some(dims);
        self
    }

    /// Axes that are not all N, such as `2NxNx64`.
    pub fn shape(mut self, shape: Shape) -> Self {
        self.description.shape = Some(shape);
        self
    }

    /// How the code pads its axes: one rule for all, or one for each. Sizes are given and returned
    /// before padding. A rule for all leaves an axis of length 1 alone.
    pub fn pad(mut self, pads: &[Pad]) -> Self {
        self.description.pads = pads.into();
        self
    }

    /// The code's transform along its axes: one for all, or one for each.
    pub fn transform(mut self, transforms: &[Transform]) -> Self {
        self.description.transforms = transforms.into();
        self
    }

    /// The floating-point type.
    pub fn precision(mut self, precision: Precision) -> Self {
        self.description.precision = precision;
        self
    }

    /// Real fields: the last periodic axis longer than 1 is even, and holds n/2 + 1 complex values.
    /// If there is no such axis, the values are real.
    pub fn real(mut self, real: bool) -> Self {
        self.description.real = real;
        self
    }

    /// The code's dealiasing rule.
    pub fn dealias(mut self, dealias: Dealias) -> Self {
        self.description.dealias = Some(dealias);
        self
    }

    /// What to keep spare, on top of the FFT's workspace and the system's part.
    pub fn reserve(mut self, reserve: Reserve) -> Self {
        self.description.reserve = Some(reserve);
        self
    }

    /// Takes the budget for all that one GPU has, and a rank for a card. The backend is then cuFFT,
    /// unless one is set.
    ///
    /// The reserve has 1 GiB for the runtime's context, unless an [`overhead`](Self::overhead) is set.
    pub fn gpu(mut self, gpu: bool) -> Self {
        self.description.gpu = gpu;
        self
    }

    /// The threads in each process. Each has its own buffers.
    pub fn threads(mut self, threads: u32) -> Self {
        self.description.threads = Some(threads);
        self
    }

    /// The MPI ranks on all nodes together. They hold slabs, as in FFTW-MPI.
    pub fn ranks(mut self, ranks: u32) -> Self {
        self.description.cluster.ranks = Some(ranks);
        self
    }

    /// The nodes that the ranks are spread over. The budget is per node. Without a count of
    /// ranks, each node runs one.
    pub fn nodes(mut self, nodes: u32) -> Self {
        self.description.cluster.nodes = Some(nodes);
        self
    }

    /// The most ranks that one node may run. Ranks are spread evenly over the nodes that they need.
    pub fn ranks_per_node(mut self, ranks: u32) -> Self {
        self.description.cluster.ranks_per_node = Some(ranks);
        self
    }

    /// The cores of one node. It then takes so many ranks that each thread has a core, or
    /// [`ranks_per_node`](Self::ranks_per_node) if that is fewer. A plan then has a [`Job`](crate::Job)
    /// too: it is the largest fast grid with a good one on the [`nodes`](Self::nodes), or on one node.
    pub fn cores(mut self, cores: u32) -> Self {
        self.description.cluster.cores = Some(cores);
        self
    }

    /// Takes the ranks, the nodes and the threads from the Slurm job that this process runs in. The threads
    /// are those that were set, or `OMP_NUM_THREADS`, or else the CPUs of a task. Give the planner [`Budget::detect`] for that job's memory.
    ///
    /// # Errors
    /// [`Error::InvalidOption`] outside a Slurm job, or in a heterogeneous one.
    #[cfg(feature = "detect")]
    pub fn this_job(mut self) -> Result<Self, Error> {
        let job = crate::memory::running_job()?;
        self.description.threads = self.description.threads.or(job.threads).or(job.cpus);
        Ok(if job.ranks > 1 { self.ranks(job.ranks).nodes(job.nodes) } else { self })
    }

    /// The Slurm partition that a job's [`sbatch`](crate::Job::sbatch) line names. This asks nobody:
    /// `accounting::Partition` gives the cores and the memory of its nodes.
    pub fn partition(mut self, name: &str) -> Self {
        self.description.partition = Some(name.into());
        self
    }

    /// Makes the [`script`](crate::Job::script) of a request's job this `script` of yours, resized. It is the
    /// text of a batch script for Slurm or PBS. Its partition and its threads are taken too, unless they are set.
    /// After [`gpu`](Self::gpu), so are its ranks on a node.
    ///
    /// ```
    /// let old = "#!/bin/bash\n#SBATCH -n 128 -A wake\nmpirun -np 128 ./solver\n";
    /// let planner = fftfit::Planner::new().real(true).arrays(20).cores(128).like(old)?;
    /// let request = planner.request(&[2048; 3], 240 << 30)?;
    /// assert!(request.job().expect("a job holds it").script().ends_with("mpirun -np 1024 ./solver\n"));
    /// # Ok::<(), fftfit::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::InvalidOption`] for a script with a count that fftfit cannot be sure of. It names the line.
    pub fn like(mut self, script: &str) -> Result<Self, Error> {
        let script = script.replace("\r\n", "\n");
        let old = OldScript::read(&script)?;
        self.description.partition =
            self.description.partition.or(old.partition().map(String::from));
        self.description.threads = self.description.threads.or(old.threads());
        // A script for cards has a rank for each of a node's cards.
        let cards = old.ranks_per_node().filter(|_| self.description.gpu);
        self.description.cluster.ranks_per_node = self.description.cluster.ranks_per_node.or(cards);
        self.description.like = Some(script);
        Ok(self)
    }

    /// Gives a request the job on the fewest nodes, however few of their cores it uses.
    pub fn fewest_nodes(mut self, fewest_nodes: bool) -> Self {
        self.description.cluster.fewest_nodes = fewest_nodes;
        self
    }

    /// The arrays that each rank keeps for exchanging data: 1 for slabs and 4 for pencils if unset.
    pub fn buffers(mut self, buffers: u32) -> Self {
        self.description.cluster.buffers = Some(buffers);
        self
    }

    /// The library that spreads the FFT over the ranks. It decides between slabs and pencils, the
    /// [`buffers`](Self::buffers) and the [`backend`](Self::backend), unless those are set. A
    /// [`pencil`](Self::pencil) is then in that library's order.
    pub fn parallel_fft(mut self, library: ParallelFft) -> Self {
        self.description.cluster.library = Some(library);
        self
    }

    /// Leaves the memory out of a job's lines, for a cluster that refuses `--mem`. The grid must still fit
    /// in the budget.
    pub fn no_mem(mut self, no_mem: bool) -> Self {
        self.description.no_mem = no_mem;
        self
    }

    /// Pencils in place of slabs.
    pub fn pencil(mut self, pencil: Pencil) -> Self {
        self.description.cluster.pencils = Some(Pencils::Stated(pencil));
        self
    }

    /// Pencils in place of slabs, with the two counts that are nearest to a square and fit. They are
    /// chosen for the stated ranks, or for those of a [`Job`](crate::Job).
    pub fn auto_pencil(mut self) -> Self {
        self.description.cluster.pencils = Some(Pencils::Auto);
        self
    }

    /// Allows a [`Job`](crate::Job) only ranks that divide the grid into equal blocks. A real grid's
    /// halved axis is exempt, and between walls it is the intervals that are divided.
    pub fn even(mut self, even: bool) -> Self {
        self.description.cluster.even = even;
        self
    }

    /// The FFT library, which sets the fast lengths and the workspace.
    pub fn backend(mut self, backend: Backend) -> Self {
        self.description.backend = Some(backend);
        self.description.typed_backend = None;
        self
    }

    /// The primes of fast lengths, in place of the backend's.
    pub fn primes(mut self, primes: &[u64]) -> Self {
        self.description.primes = Some(primes.into());
        self
    }

    /// Makes fast axes multiples of `factor`. Several calls combine by least common multiple.
    pub fn multiple_of(mut self, factor: u64) -> Self {
        self.description.multiples.push(factor);
        self
    }

    /// Makes the inputs of [`next`](Self::next) and [`prev`](Self::prev) the sides of a box, in the
    /// units of `spacing`.
    pub fn spacing(mut self, spacing: Spacing) -> Self {
        self.description.spacing = Some(spacing);
        self
    }

    /// The smallest fast length at or above a number, or above each axis of a shape. The axes follow
    /// the rules of a [`check`](Self::check), and decimals are rounded up.
    ///
    /// ```
    /// assert_eq!(fftfit::Planner::new().next("131x64.37")?, [132, 66]);
    /// # Ok::<(), fftfit::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::Parse`], and those of [`LengthRule::next`](crate::LengthRule::next).
    pub fn next(&self, lengths: &str) -> Result<Vec<u64>, Error> {
        Ok(Lengths::nearest(&self.description, &[lengths.into()], true)?.lengths)
    }

    /// As [`next`](Self::next), but downward.
    ///
    /// # Errors
    /// [`Error::Parse`], and those of [`LengthRule::prev`](crate::LengthRule::prev).
    pub fn prev(&self, lengths: &str) -> Result<Vec<u64>, Error> {
        Ok(Lengths::nearest(&self.description, &[lengths.into()], false)?.lengths)
    }

    /// The largest fast grid that fits in `budget`, which is a [`Budget`] or a number of bytes.
    ///
    /// # Errors
    /// [`Error::InvalidOption`], [`Error::NotPrime`] or [`Error::ImpossibleRule`] for bad options;
    /// [`Error::BudgetTooSmall`] or [`Error::Overflow`] if no allowed N of 2 or more fits; and
    /// [`Error::TooMuchWork`].
    pub fn plan(&self, budget: impl Into<Budget>) -> Result<GridPlan, Error> {
        GridPlan::largest(self.free_model(budget.into())?)
    }

    /// Judges the grid with these axes: whether it fits in `budget`, and whether it is fast.
    /// A single length serves for all of [`dims`](Self::dims) axes.
    ///
    /// # Errors
    /// As [`plan`](Self::plan), except that a grid that does not fit is an answer.
    pub fn check(&self, lengths: &[u64], budget: impl Into<Budget>) -> Result<GridCheck, Error> {
        GridCheck::new(&self.stated_grid(lengths, budget.into())?)
    }

    /// Finds the job that holds the grid with these axes, on nodes that each have this `budget`.
    ///
    /// # Errors
    /// As [`check`](Self::check), and [`Error::InvalidOption`] if the job would rest on an assumed count of
    /// arrays, or on one of two readings. That no job holds the grid is an answer.
    pub fn request(&self, lengths: &[u64], budget: impl Into<Budget>) -> Result<Request, Error> {
        Request::new(&self.stated_grid(lengths, budget.into())?)
    }

    /// The grid with these axes, for a program whose memory was stated and not learnt from runs.
    fn stated_grid(&self, lengths: &[u64], budget: Budget) -> Result<Grid, Error> {
        if self.description.shape.is_some() {
            let reason =
                "gives the shape of past runs here; leave it out, or give --run or a command";
            return Err(Error::option("--shape", reason));
        }
        self.grid(lengths, budget)
    }

    /// The grid with these axes.
    pub(crate) fn grid(&self, lengths: &[u64], budget: Budget) -> Result<Grid, Error> {
        validate_lengths(lengths)?;
        let ambiguity = advice::lone_length(lengths).filter(|_| self.description.dims.is_none());
        let budget = budget.with_warnings(ambiguity);
        let lengths = match (lengths, self.description.dims) {
            (&[side], Some(_)) => vec![side; self.description.axis_count()?],
            _ => lengths.into(),
        };
        Grid::new(&self.description, &lengths, budget)
    }

    /// The model of a grid whose N is still to be found.
    pub(crate) fn free_model(&self, budget: Budget) -> Result<Model, Error> {
        Model::new(&self.description, &self.description.free_shape()?, budget)
    }

    pub(crate) fn described(description: Description) -> Self {
        Self { description }
    }

    /// The options as they were given.
    pub(crate) fn description(&self) -> &Description {
        &self.description
    }

    /// This planner on the `ranks` of some runs, if they had several and it names none of its own.
    pub(crate) fn on_ranks_of_runs(
        &self,
        ranks: u32,
        budget: &Budget,
    ) -> Result<Option<Self>, Error> {
        use crate::grid::site::{Ranks, Site};

        let dims = self.description.free_shape()?.sides().len();
        let site = Site::resolve(&self.description, dims, budget)?;
        let has_its_own =
            matches!(site.ranks, Ranks::Stated(_)) || site.slots.or(site.cores).is_some();
        if ranks == 1 || has_its_own {
            return Ok(None);
        }
        if dims == 1 {
            let reason = format!(
                "cannot be cut among ranks, but the runs had {ranks}; give the peak of all of a run's \
                 processes together, with no @ and no --trial-ranks"
            );
            return Err(Error::option("a 1-D grid", reason));
        }
        Ok(Some(self.clone().ranks(ranks)))
    }
}
