//! The text of the warnings about ranks and jobs, with one enum for each kind of warning.

use crate::{text::counted, warning::Warning};

/// The job may fail, for a reason that fftfit cannot check.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Risk {
    #[error(
        "fftfit assumes that every node has as much memory as is available on this one; if they \
         differ, give --ram"
    )]
    NodesMayDiffer,

    #[error(
        "a rank stores {numbers} numbers of each array, and 32-bit counts overflow at 2^31; use more ranks, or \
         check that your MPI and FFT calls count in 64 bits"
    )]
    RankOverflows { numbers: String },

    #[error(
        "the grid's second axis has only {planes} planes for these {ranks} ranks, which mpi4py-fft \
         refuses; FFTW-MPI runs it, with idle ranks after each transposition"
    )]
    MoreSlabsThanPlanes { ranks: u32, planes: u64 },

    #[error(
        "P3DFFT reverses the order of the process grid, as does 2DECOMP&FFT without PHYSICAL_IN_Z, so give \
         them {other} for these pencils; if given {pencil}, {}; name your library with --parallel-fft to get \
         the process grid in its order",
        match growth_percent {
            None => "some ranks would get no planes".into(),
            Some(more) => format!("a rank would store {more}% more"),
        }
    )]
    PencilOrder { pencil: String, other: String, growth_percent: Option<u64> },
}

impl From<Risk> for Warning {
    fn from(warning: Risk) -> Self {
        Self::risk(warning)
    }
}

/// The options do not say how many cores a node has. When a job is being sized, this is reported as an error.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Doubt {
    #[error(
        "the job would take {} cores on a node, for {} of {}; say how many a node has with --cores",
        u64::from(*ranks) * u64::from(*threads), counted(*ranks, "rank"), counted(*threads, "thread")
    )]
    ManyCores { ranks: u32, threads: u32 },
}

impl From<Doubt> for Warning {
    fn from(warning: Doubt) -> Self {
        Self::doubt("--cores", warning)
    }
}

/// Other options would give a job, or a better one.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Advice {
    #[error(
        "fftfit assumes that each rank needs {} as exchange buffers, and only those do not fit; if your \
         library needs no more than {fitting}, use --buffers {fitting}",
        counted(*assumed, "more array")
    )]
    AssumedBuffers { assumed: u32, fitting: u32 },

    #[error(
        "the grid fills only {percent}% of the memory, since larger grids have no job that uses the cores \
         well; other --nodes, --threads or --pencil auto may allow a larger one"
    )]
    FewGoodJobs { percent: u64 },

    #[error(
        "{idle} of {ranks} ranks would be idle, as they get no planes of the grid, and some libraries \
         refuse that; --ranks {busy} does the same work"
    )]
    IdleRanks { idle: u32, ranks: u32, busy: u32 },

    #[error(
        "only {percent}% of the job's cores are used, since more ranks would have no planes of the grid or no \
         memory; {}",
        ways_to_fill_nodes(*threads, *cores, *pencils)
    )]
    IdleCores { percent: u64, threads: Option<u32>, cores: Option<u32>, pencils: bool },

    #[error(
        "fftfit does not know the cores of a node, so this job has one rank on each; to use them all, \
         give --cores"
    )]
    CoresUnknown,
}

impl From<Advice> for Warning {
    fn from(warning: Advice) -> Self {
        Self::advice(warning)
    }
}

fn ways_to_fill_nodes(threads: Option<u32>, cores: Option<u32>, pencils: bool) -> String {
    let cores = cores.map_or(String::default(), |cores| format!(" --cores {cores}"));
    let threads =
        threads.map(|count| format!("try --threads {count}{cores} if your code has threads"));
    let pencils = pencils.then(|| "try --pencil auto if your code can use pencils".to_string());
    crate::text::join(threads.into_iter().chain(pencils), ", or ")
}
