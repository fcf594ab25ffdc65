//! The methods of [`Planner`] for ranks, nodes and jobs.

use super::{
    check::check, layout::Pencil, options::Pencils, parallel_fft::ParallelFft, plan::largest_plan,
    request::Request, running_job::running_job,
};
use crate::{
    error::Error,
    grid::{Grid, model::Model},
    memory::Budget,
    plan::{GridCheck, GridPlan, Planner, planner::Layer},
};

#[derive(Debug)]
struct Cluster;

impl Layer for Cluster {
    fn plan(&self, model: Model) -> Result<GridPlan, Error> {
        largest_plan(model.distributed()?)
    }

    fn check(&self, grid: Grid) -> Result<GridCheck, Error> {
        check(&grid.distributed()?)
    }
}

/// # MPI ranks and nodes
impl Planner {
    /// The total number of MPI ranks. The default decomposition is into slabs, as in FFTW-MPI.
    pub fn ranks(mut self, ranks: u32) -> Self {
        self.description.cluster_mut().options.ranks = Some(ranks);
        self.on_a_cluster()
    }

    /// The number of nodes that the ranks are spread over. The budget is per node. Each node runs one rank, unless the
    /// ranks, the ranks per node or the cores are set.
    pub fn nodes(mut self, nodes: u32) -> Self {
        self.description.cluster_mut().options.nodes = Some(nodes);
        self.on_a_cluster()
    }

    /// The most ranks that one node may run. Ranks are spread evenly over the nodes that they need.
    pub fn ranks_per_node(mut self, ranks: u32) -> Self {
        self.description.cluster_mut().options.ranks_per_node = Some(ranks);
        self.on_a_cluster()
    }

    /// Takes the ranks, the nodes and the threads from the Slurm job that this process runs in. Threads that are
    /// already set are kept. Otherwise they come from `OMP_NUM_THREADS`, or else from the CPUs of a task. Give the
    /// planner [`Budget::detect`] for that job's memory.
    ///
    /// # Errors
    /// [`Error::InvalidOption`] outside a Slurm job, or in a heterogeneous one.
    pub fn this_job(mut self) -> Result<Self, Error> {
        let job = running_job()?;
        self.description.threads = self.description.threads.or(job.threads).or(job.cpus);
        Ok(if job.ranks > 1 { self.ranks(job.ranks).nodes(job.nodes) } else { self })
    }

    /// The extra bytes on the root rank per point of the whole padded grid, as when it gathers a field for
    /// output. They must fit on one node, however many nodes there are.
    pub fn root_bytes_per_point(mut self, bytes: f64) -> Self {
        self.description.cluster_mut().root_bytes_per_point = Some(bytes);
        self.on_a_cluster()
    }

    /// States that no rank gathers a whole field, which measured runs often cannot rule out. It is the same as
    /// a [`root_bytes_per_point`](Self::root_bytes_per_point) of 0.
    pub fn no_gather(mut self, no_gather: bool) -> Self {
        self.description.cluster_mut().root_bytes_per_point =
            no_gather.then_some(0.0).or(self.description.cluster().root_bytes_per_point);
        self.on_a_cluster()
    }
}

/// # Slabs and pencils
impl Planner {
    /// The distributed FFT library. It decides between slabs and pencils, the
    /// [`buffers`](Self::buffers) and the [`backend`](Self::backend), unless those are set. A
    /// [`pencil`](Self::pencil) is then in that library's order.
    pub fn parallel_fft(mut self, library: ParallelFft) -> Self {
        self.description.set_parallel_fft(library);
        self.on_a_cluster()
    }

    /// Uses a pencil decomposition with this process grid, in place of slabs.
    pub fn pencil(mut self, pencil: Pencil) -> Self {
        self.description.cluster_mut().options.pencils = Some(Pencils::Stated(pencil));
        self.on_a_cluster()
    }

    /// Uses the pencil decomposition whose process grid is closest to square among those that fit. It is chosen
    /// for the stated ranks, or for those of a [`Job`](crate::Job).
    pub fn auto_pencil(mut self) -> Self {
        self.description.cluster_mut().options.pencils = Some(Pencils::Auto);
        self.on_a_cluster()
    }

    /// Restricts a [`Job`](crate::Job) to ranks that divide the grid into equal blocks. The axis that a real grid
    /// halves to n/2 + 1 values is exempt. On a DCT-I or DST-I axis, the ranks must divide the number of intervals.
    pub fn even(mut self, even: bool) -> Self {
        self.description.cluster_mut().options.even = even;
        self.on_a_cluster()
    }

    /// The number of extra arrays that each rank needs as exchange buffers for the transposes. The default is that of
    /// the `parallel_fft` library, or else 1 for slabs and 4 for pencils.
    pub fn buffers(mut self, buffers: u32) -> Self {
        self.description.cluster_mut().options.buffers = Some(buffers);
        self.on_a_cluster()
    }
}

/// # Jobs
impl Planner {
    /// Finds the job to request for the grid with these `lengths`, on nodes that each have this `budget`.
    ///
    /// # Errors
    /// As [`check`](Self::check), and [`Error::InvalidOption`] if neither [`arrays`](Self::arrays) nor
    /// [`bytes_per_point`](Self::bytes_per_point) is set, or if an input is ambiguous, such as one length without
    /// [`dims`](Self::dims). A grid that fits in no job is not an error: [`Request::job`] is then `None`.
    pub fn request(&self, lengths: &[u64], budget: impl Into<Budget>) -> Result<Request, Error> {
        self.refuse_a_shape()?;
        Request::new(&self.grid(lengths, budget.into())?)
    }

    /// The number of cores per node. A node then runs at most cores / threads ranks, or
    /// [`ranks_per_node`](Self::ranks_per_node) if that is fewer. A plan then includes a [`Job`](crate::Job), and its
    /// grid is the largest fast one that uses the cores well. The plan is for one node, unless [`nodes`](Self::nodes)
    /// sets more.
    pub fn cores(mut self, cores: u32) -> Self {
        self.description.cluster_mut().options.cores = Some(cores);
        self.on_a_cluster()
    }

    /// The Slurm partition that a job's [`sbatch`](crate::Job::sbatch) line names. This does not query Slurm:
    /// `accounting::Partition` gives the cores and the memory of its nodes.
    pub fn partition(mut self, name: &str) -> Self {
        self.description.cluster_mut().partition = Some(name.into());
        self.on_a_cluster()
    }

    /// Makes a request choose the job with the fewest nodes, even if it leaves most cores idle.
    pub fn fewest_nodes(mut self, fewest_nodes: bool) -> Self {
        self.description.cluster_mut().options.fewest_nodes = fewest_nodes;
        self.on_a_cluster()
    }

    /// Leaves the memory out of a job's `sbatch` and `qsub` options, for a cluster that refuses `--mem`. The
    /// grid must still fit in the budget.
    pub fn no_mem(mut self, no_mem: bool) -> Self {
        self.description.cluster_mut().no_mem = no_mem;
        self.on_a_cluster()
    }
}

impl Planner {
    /// Makes the `cluster` layer compute this planner's plans and checks.
    pub(crate) fn on_a_cluster(self) -> Self {
        Self { layer: &Cluster, ..self }
    }

    /// The grid with these axes, on the planner's ranks.
    pub(crate) fn grid(&self, lengths: &[u64], budget: Budget) -> Result<Grid, Error> {
        self.one_process_grid(lengths, budget)?.distributed()
    }
}

#[cfg(feature = "runs")]
impl Planner {
    pub(crate) fn described(description: crate::grid::description::Description) -> Self {
        let has_cluster_options = description.extension.get().is_some();
        let planner = Self { description, ..Self::new() };
        if has_cluster_options { planner.on_a_cluster() } else { planner }
    }

    /// The options as they were given.
    pub(crate) fn description(&self) -> &crate::grid::description::Description {
        &self.description
    }

    /// The model of a grid whose N is still to be found, on the planner's ranks.
    pub(crate) fn free_model(&self, budget: Budget) -> Result<Model, Error> {
        self.one_process_model(budget)?.distributed()
    }

    /// This planner, with the number of `ranks` that the program's measured runs had. It is `None` if the runs had one
    /// rank, or if the planner's own options already give ranks, ranks per node or cores.
    pub(crate) fn on_ranks_of_runs(
        &self,
        ranks: u32,
        budget: &Budget,
    ) -> Result<Option<Self>, Error> {
        use super::site::{Ranks, Site};

        let dims = self.description.free_shape()?.sides().len();
        let site = Site::resolve(&self.description, dims, &budget.clone().with_placement())?;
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
