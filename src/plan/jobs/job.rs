//! What to ask a scheduler for, so that a grid runs.

use crate::{
    grid::{
        cluster::{Cluster, Pencil},
        fixed::Grid,
    },
    wide::narrow,
};

/// The nodes, ranks and memory that hold a grid. A rank is one MPI process, or one card of a GPU code.
///
/// It is the job on the fewest nodes, and then with the most ranks. Ranks that divide the grid into
/// equal blocks are preferred where that takes no more nodes. No rank is idle, and no node gets more
/// ranks or memory than it has.
///
/// ```
/// let planner = fftfit::Planner::new().real(true).arrays(25).ranks_per_node(64);
/// let check = planner.check(&[2048, 2048, 2048], 187 << 30)?;
/// let job = check.job().expect("a job holds this grid");
/// assert_eq!(job.sbatch(), "--nodes=10 --ntasks=512 --ntasks-per-node=52 --mem=173G");
/// # Ok::<(), fftfit::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Job {
    nodes: u32,
    ranks: u32,
    ranks_per_node: u32,
    request_bytes: u64,
    pencil: Option<Pencil>,
    /// The grid on these ranks.
    #[cfg_attr(feature = "serde", serde(skip))]
    grid: Grid,
}

impl Job {
    /// The job that puts `grid` on `layout`.
    pub(crate) fn new(layout: Cluster, grid: Grid) -> Self {
        let Cluster { ranks, nodes, ranks_per_node, pencil } = layout;
        let request_bytes = narrow(grid.cost().request());
        Self { nodes, ranks, ranks_per_node, request_bytes, pencil, grid }
    }

    pub(crate) fn grid(&self) -> &Grid {
        &self.grid
    }

    /// The nodes to ask for.
    pub fn nodes(&self) -> u32 {
        self.nodes
    }

    /// The ranks on all nodes together.
    pub fn ranks(&self) -> u32 {
        self.ranks
    }

    /// The most ranks on any one node.
    pub fn ranks_per_node(&self) -> u32 {
        self.ranks_per_node
    }

    /// The memory to ask for on each node, in whole MiB. For a GPU code it is what each card needs.
    pub fn request_bytes(&self) -> u64 {
        self.request_bytes
    }

    /// The pencils that the ranks hold, or `None` for slabs.
    pub fn pencil(&self) -> Option<Pencil> {
        self.pencil
    }

    /// The options for Slurm's `sbatch`, on one line.
    pub fn sbatch(&self) -> String {
        let Self { nodes, ranks, ranks_per_node, request_bytes, .. } = self;
        // Beside --ntasks, Slurm takes --ntasks-per-node only as a maximum, so --nodes is needed too.
        let mut line =
            format!("--nodes={nodes} --ntasks={ranks} --ntasks-per-node={ranks_per_node}");
        line += &match request_bytes {
            _ if self.grid.is_on_gpu() => format!(" --gpus-per-node={ranks_per_node}"),
            bytes if bytes.is_multiple_of(1 << 30) => format!(" --mem={}G", bytes >> 30),
            bytes => format!(" --mem={}M", bytes >> 20),
        };
        if let Some(threads) = self.grid.description().threads {
            line += &format!(" --cpus-per-task={threads}");
        }
        line
    }
}
