//! The warnings that could cost a job. Each is of something that nobody here can know.
//!
//! What is known to fail is a no, and what the user can settle is a `Doubt`.

use super::runs::RunRisk;
use crate::text::{bytes, join};

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Risk {
    /// One that holds for only some of several grids.
    #[error("for {grid}, {warning}")]
    ForOneGrid { grid: String, warning: String },

    // What was typed may have been meant otherwise.
    #[error("{text:?} was read as {read}; for {} lengths write {}", groups.len(), join(groups, " "))]
    NumberOrList { text: String, read: u64, groups: Vec<String> },

    #[error("{text:?} was read as two axes; write a decimal with a point")]
    AxesOrDecimal { text: String },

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
        "only the arrays were counted, and with the FFT's workspace and the system's part the program would \
         need {}; give it that much, or leave out any --reserve none",
        bytes(*needed)
    )]
    OnlyArraysCounted { needed: u64 },

    // The program, or a library that was not named, may refuse the grid.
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

    #[error(
        "scontrol did not tell the limits of partition {partition}, so a job may get less than the \
         nodes' memory; if sbatch refuses the job, give a smaller --ram"
    )]
    PartitionLimitsUnknown { partition: String },

    #[error(transparent)]
    Runs(#[from] RunRisk),

    #[error(
        "the program held {} at N = {n}, more than the budget; `fftfit calibrate` finds the N at \
         which it fits",
        bytes(*peak)
    )]
    TimedProgramTooLarge { n: u64, peak: u64 },
}
