//! The warnings that could cost a job, because the answer may not run as it stands.

use super::{partition::PartitionRisk, runs::RunRisk};
use crate::text::{bytes, counted, join};

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Risk {
    /// One that holds for only some of several grids.
    #[error("for {grid}, {warning}")]
    ForOneGrid { grid: String, warning: String },

    // What was typed may have been meant otherwise.
    #[error("{text:?} was read as {read}; write {other} if you meant that")]
    SecondShape { text: String, read: String, other: String },

    #[error("{text:?} was read as {read}; for {} lengths write {}", groups.len(), join(groups, " "))]
    NumberOrList { text: String, read: u64, groups: Vec<String> },

    #[error("{text:?} was read as two axes; write a decimal with a point")]
    AxesOrDecimal { text: String },

    #[error(
        "{side} was read as a 1-D grid; for a square or a cube of that side, add --dims 2 or --dims 3"
    )]
    LoneLength { side: u64 },

    #[error(
        "--dealias 3/2 takes the padded grid, whose axes are multiples of 3; if these sizes are \
         modes, use --pad 3/2 in its place, which needs more memory"
    )]
    SizesMayBeModes,

    // There may be less memory than it seems.
    #[error(
        "cannot read {what} ({why}), so there may be less memory than shown; state it with --ram \
         if you know it"
    )]
    UnreadLimit { what: String, why: String },

    #[error(
        "fftfit assumes that every node has as much memory as is available on this one; if they \
         differ, give --ram"
    )]
    NodesMayDiffer,

    #[error(
        "a card that is sold as {gigabytes} GB may have 6% less, and this grid would then not fit; \
         give --ram the MiB that `nvidia-smi --query-gpu=memory.total --format=csv` prints"
    )]
    SmallerCard { gigabytes: u64 },

    #[error(
        "{library} runs on a GPU, but fftfit has used this machine's main memory; give the card's \
         with --ram, and add --gpu"
    )]
    GpuLibraryInMainMemory { library: String },

    #[error(
        "{library} runs on a GPU, but no room is kept for its workspace or the card's runtime; if \
         --ram is all that a card has, add --gpu"
    )]
    GpuLibraryWithoutReserve { library: String },

    #[error(
        "the arrays leave only {}, and the FFT needs {} more as its workspace; if --ram is all the \
         memory that the program may use, add --reserve auto",
        bytes(*left), bytes(*workspace)
    )]
    NoRoomForWorkspace { left: u64, workspace: u64 },

    #[error(
        "the arrays fit, but a job with this memory would not hold them, as it also needs the FFT's \
         workspace, room for the system and a margin; use a smaller grid, or more memory"
    )]
    NoRoomForAJob,

    #[error("{sentence}")]
    DoesNotFit { sentence: String },

    // A library may refuse the grid.
    #[error("{library} transforms at most 3-D grids; split this one into batches, or use vkfft")]
    TooManyAxes { library: String },

    #[error(
        "KISS FFT counts points in an int, which overflows at 2^31, and this grid has {points}; use \
         a smaller grid or another library"
    )]
    KissFftOverflows { points: String },

    #[error(
        "this grid passes 2^31 points, where lengths, strides and indices overflow an int; use \
         FFTW's 64-bit guru64 interface, and 64-bit indices"
    )]
    FftwOverflows,

    #[error(
        "a rank holds {numbers} numbers of each array, and 32-bit counts overflow at 2^31; use more \
         ranks, or check that your MPI and FFT calls count in 64 bits"
    )]
    RankOverflows { numbers: String },

    #[error(
        "axis {axis} has {planes} planes for {ranks} ranks, and {library} if a rank gets \
         none; use fewer ranks, or another --pencil"
    )]
    OvercutAxis { library: String, axis: usize, planes: u64, ranks: u64 },

    #[error(
        "the grid's second axis has only {planes} planes for these {ranks} ranks, which mpi4py-fft \
         refuses; FFTW-MPI runs it, with idle ranks after each transposition"
    )]
    MoreSlabsThanPlanes { ranks: u32, planes: u64 },

    #[error(
        "P3DFFT takes the two counts in the other order, and so does 2DECOMP&FFT unless it is told \
         PHYSICAL_IN_Z, so give them {other} for these pencils; with their {pencil}, {}; name \
         your library with --parallel-fft to get the counts in its order",
        match growth_percent {
            None => "some ranks would get no planes".into(),
            Some(more) => format!("a rank would hold {more}% more"),
        }
    )]
    PencilOrder { pencil: String, other: String, growth_percent: Option<u64> },

    // A scheduler may refuse the job.
    #[error(
        "the job asks for {} cores on a node, for {} of {}; say how many a node has with --cores",
        u64::from(*ranks) * u64::from(*threads), counted(*ranks, "rank"), counted(*threads, "thread")
    )]
    ManyCores { ranks: u32, threads: u32 },

    #[error(
        "fftfit assumes that each rank keeps {} for exchanging data, and that is what does not fit; if \
         your library keeps no more than {fitting}, use --buffers {fitting}",
        counted(*assumed, "more array")
    )]
    AssumedBuffers { assumed: u32, fitting: u32 },

    #[error("no job holds this grid: {reason}")]
    NoJob { reason: String },

    #[error(transparent)]
    Partition(#[from] PartitionRisk),

    #[error(transparent)]
    Runs(#[from] RunRisk),

    #[error(
        "the program held {} at N = {n}, more than the budget; `fftfit calibrate` finds the N at \
         which it fits",
        bytes(*peak)
    )]
    TimedProgramTooLarge { n: u64, peak: u64 },
}
