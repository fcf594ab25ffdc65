//! What was typed has two readings, and the user can settle which is meant.
//!
//! A report shows its reading, so there a doubt is a warning. A script reads only the status, so for a job
//! or a guard it is an error.

use crate::{
    error::Error,
    text::{bytes, counted},
};

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Doubt {
    #[error("{text:?} was read as {read}, but may mean {other}; write one of those")]
    SecondShape { text: String, read: String, other: String },

    #[error(
        "{side} was read as a 1-D grid; for a square or a cube of that side, add --dims 2 or --dims 3, and for a \
         line, --dims 1"
    )]
    LoneLength { side: u64 },

    #[error(
        "--dealias 3/2 takes the padded grid, whose axes are multiples of 3; if these sizes are modes, use \
         --pad 3/2 in its place, which needs more memory, and if they are padded already, leave it out"
    )]
    SizesMayBeModes,

    #[error(
        "the job would take {} cores on a node, for {} of {}; say how many a node has with --cores",
        u64::from(*ranks) * u64::from(*threads), counted(*ranks, "rank"), counted(*threads, "thread")
    )]
    ManyCores { ranks: u32, threads: u32 },

    #[error(
        "a run at N is taken to have the grid {shape}, in the proportions of this one; say so with \
         --shape {shape}, or give the shape that your program makes of N"
    )]
    GuessedRunShape { shape: String },

    #[error("{slip}; if the peak is right, check --real and --precision")]
    LessThanAnArray { slip: String },

    #[error(
        "{run} is said to have had {} for each rank, which is more likely a whole node's figure; if so, write \
         it as in 512^3=38G/node@2x64, for 2 nodes of 64 ranks, and if not, write /rank after its size",
        bytes(*figure)
    )]
    FigureOfANode { run: String, figure: u64 },

    #[error(
        "job {id} ran out of memory, but the report does not say how much was granted, and fftfit needs that \
         so as not to offer as little again; add the columns NNodes and AllocTRES to sacct, or give the \
         grant in its place, as in --killed 1536^3=240G/node@4x128"
    )]
    GrantUnknown { id: String },
}

impl Doubt {
    pub(super) fn as_a_question(&self) -> Error {
        let subject = match self {
            Self::SecondShape { .. } | Self::LoneLength { .. } | Self::SizesMayBeModes => {
                "the shape"
            }
            Self::ManyCores { .. } => "--cores",
            Self::GuessedRunShape { .. } => "--shape",
            Self::LessThanAnArray { .. } | Self::FigureOfANode { .. } => "--run",
            Self::GrantUnknown { .. } => "--job",
        };
        Error::option(subject, format!("is in doubt: {self}"))
    }
}
