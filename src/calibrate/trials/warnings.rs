//! The warnings about trials, the runs of the user's program that fftfit makes at small sizes.

use crate::{text::bytes, warning::Warning};

/// The trials may have missed some of the memory that the program needs.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub(crate) enum TrialRisk {
    #[error(
        "the trial at N = {n} took far longer than expected, and was stopped and left out; test the \
         answer with one run at the planned N, as --prove does"
    )]
    SlowTrial { n: u64 },

    #[error(
        "the trial at N = {n} took {} of this machine's memory, and was stopped and left out; see \
         that the full size has enough main memory too",
        bytes(*reached)
    )]
    TrialFilledMainMemory { n: u64, reached: u64 },

    #[error(
        "the first run used {} more than the next, perhaps to fill a cache, and was left out; on a \
         new machine, run a small grid before the large one",
        bytes(*extra)
    )]
    WarmUp { extra: u64 },

    #[error("{failure}")]
    FailedProof { failure: String },
}

impl From<TrialRisk> for Warning {
    fn from(warning: TrialRisk) -> Self {
        Self::risk(warning)
    }
}

/// The trials left something open, and fftfit says what it has assumed.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Advice {
    #[error(
        "the answer is for the program's {ranks} ranks together, on one machine; give --ranks for \
         another number of them"
    )]
    RanksOfTheTrials { ranks: u32 },

    #[error(
        "the comma in {line:?} was taken to mark thousands; if it marks decimals, run the program \
         with LC_ALL=C"
    )]
    AmbiguousComma { line: String },

    #[error(
        "the program printed a peak of {}{}, but fftfit measured {} for all its processes, and uses \
         that larger figure; to rely on the measurement alone, leave out --peak",
        bytes(*printed),
        if *ranks > 1 { format!(" for each of {ranks} ranks") } else { String::new() },
        bytes(*seen)
    )]
    SawMoreThanPrinted { printed: u64, ranks: u32, seen: u64 },

    #[error(
        "this system reports less about memory than Linux does, so fftfit may have missed brief processes and files \
         on a RAM disk, and keeps {percent}% more spare"
    )]
    RoughWatch { percent: u64 },

    #[error(
        "the program allocates {:.1} arrays but touched only {:.1} in these runs, and fftfit counts them all, \
         since a longer run may fill them",
        *allocated_tenths as f64 / 10.0, *touched_tenths as f64 / 10.0
    )]
    UntouchedArrays { allocated_tenths: u64, touched_tenths: u64 },
}

impl From<Advice> for Warning {
    fn from(warning: Advice) -> Self {
        Self::advice(warning)
    }
}
