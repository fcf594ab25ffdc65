//! The ranks whose memory is added up in one peak or one prediction: a single rank, a node's ranks, or a whole job.

use crate::grid::Grid;

/// How a job's ranks exchange data, which decides the buffers that they need.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Exchange {
    /// One process has no data to exchange.
    None,
    Slabs,
    Pencils,
}

impl Exchange {
    /// A prime number of `ranks`, such as 2, can only form slabs, even in a pencil library.
    fn among(ranks: u32, grid: &Grid) -> Self {
        match ranks {
            1 => Self::None,
            _ if grid.site().pencils.is_none() || primal_check::miller_rabin(ranks.into()) => {
                Self::Slabs
            }
            _ => Self::Pencils,
        }
    }
}

/// Some of a job's ranks, and their part of its grid. Each is taken to be as full as the fullest rank.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct RankGroup {
    /// The grid points on each rank.
    pub(crate) rank_points: f64,
    /// The points of the whole grid.
    pub(crate) grid_points: f64,
    /// The number of ranks in the group. One of them may gather a whole field, as for output.
    pub(crate) ranks: f64,
    /// The number of ranks in the whole job.
    pub(crate) job_ranks: u32,
    pub(crate) exchange: Exchange,
}

/// A group's fields, with its floats as bits so that it can be hashed.
pub(crate) type RankGroupKey = ([u64; 3], u32, Exchange);

impl RankGroup {
    /// The ranks on the fullest node of `grid`.
    pub(crate) fn fullest_node(grid: &Grid) -> Self {
        let job_ranks = grid.ranks_on_nodes().map_or(1, |layout| layout.ranks);
        Self {
            rank_points: grid.rank_points(),
            grid_points: grid.points().to_f64(),
            ranks: grid.ranks_per_node().into(),
            job_ranks,
            exchange: Exchange::among(job_ranks, grid),
        }
    }

    /// A group of `ranks` in a job that divides `grid` among `job_ranks`, whatever the grid's own layout is.
    pub(crate) fn in_a_job(grid: &Grid, job_ranks: u32, ranks: u32) -> Self {
        Self {
            rank_points: grid.fullest_of(job_ranks),
            grid_points: grid.points().to_f64(),
            ranks: ranks.into(),
            job_ranks,
            exchange: Exchange::among(job_ranks, grid),
        }
    }

    /// A single process with all of the same grid.
    pub(crate) fn as_one_process(self) -> Self {
        let grid_points = self.grid_points;
        Self {
            rank_points: grid_points,
            grid_points,
            ranks: 1.0,
            job_ranks: 1,
            exchange: Exchange::None,
        }
    }

    pub(crate) fn key(self) -> RankGroupKey {
        let Self { rank_points, grid_points, ranks, job_ranks, exchange } = self;
        ([rank_points, grid_points, ranks].map(f64::to_bits), job_ranks, exchange)
    }

    /// The points of a gathered field, averaged over the group's ranks.
    pub(crate) fn gathered_points(&self) -> f64 {
        self.grid_points / self.ranks
    }
}
