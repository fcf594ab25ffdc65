//! The warnings about memory use that was estimated from runs.

use crate::{
    cluster::accounting::SerialStep,
    text::{bytes, counted},
    warning::{Topic, Warning},
};

/// Tags `UnprovedGather`, so that it is not printed again after a report that has it in its "Gathering" row.
pub(crate) const GATHERING: Topic = Topic("gathering");

/// Tags `WideMargin`, the advice on which further run would let fftfit keep less memory spare.
pub(crate) const MARGIN: Topic = Topic("margin");

/// What to do about peaks that hardly grow.
pub(crate) const POOL_REMEDY: &str = "they may be the size of a memory pool or a cap, such as JAX \
    preallocates; give the memory that is in use, or add a larger run";

/// The runs may have missed some of the memory that the program needs.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub(crate) enum RunRisk {
    #[error(
        "the runs do not agree with each other, so fftfit allows each peak to be {percent}% off; \
         check that all are of the same program with the same settings"
    )]
    ScatteredRuns { percent: u64 },

    #[error(
        "the program's memory grows faster than its grid does, so fftfit follows that curve and \
         plans a smaller grid; check --dims, and add a larger run"
    )]
    FasterGrowth,

    #[error(
        "the peaks hardly grow with the grid, so {POOL_REMEDY}; until then, fftfit assumes that the \
         largest run needed all of its peak for arrays"
    )]
    LevelPeaks,

    #[error(
        "this grid has {times} times the points of the largest run, so memory that appears only on \
         large grids or on many ranks was not seen; keep some spare, as with --reserve 10%"
    )]
    FarExtrapolation { times: u64 },

    #[error("the peaks stay level at nearly all of the available memory, so {POOL_REMEDY}")]
    LevelAtTheLimit,

    #[error(
        "the run of {run} was killed with {}, though the other runs predict at most {}; fftfit assumes that it \
         needs 10% more than it had, but it may need more still, so add a larger run that finished",
        bytes(*reached), bytes(*expected)
    )]
    UnexplainedKill { run: String, expected: u64, reached: u64 },

    #[error(
        "the job of {run} was too short to show its peak, yet it used {}, though the other runs predict at most {}; \
         fftfit assumes that it needs 10% more than it used, but it may need more still, so add a longer job",
        bytes(*reached), bytes(*expected)
    )]
    ShortJobAboveTheFit { run: String, expected: u64, reached: u64 },

    #[error(
        "fftfit stopped its trial of {run} when it reached {}, though the smaller trials predict at most {}; it \
         assumes that this \
         trial needs 10% more than it reached, but it may need more still, so test the answer with one run at its \
         full size, as --prove does",
        bytes(*reached), bytes(*expected)
    )]
    StoppedTrial { run: String, expected: u64, reached: u64 },

    #[error(
        "the run of {run} is said to have finished within {}, but the peaks of the other runs show that it needs \
         more, so it is left out; check that all runs are of the same program",
        bytes(*limit)
    )]
    LimitBelowThePeaks { run: String, limit: u64 },
}

impl From<RunRisk> for Warning {
    fn from(warning: RunRisk) -> Self {
        Self::risk(warning)
    }
}

/// A run was given in a way that has two readings.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Doubt {
    #[error(
        "a run at N is taken to have the grid {shape}, in the proportions of this one; say so with \
         --shape {shape}, or give the shape that your program makes of N"
    )]
    GuessedRunShape { shape: String },

    #[error("{reason}; if the peak is right, check --real and --precision")]
    LessThanAnArray { reason: String },

    #[error(
        "{run} is said to have had {} for each rank, which is more likely a whole node's figure; if so, write \
         it as in 512^3=38G/node@2x64, for 2 nodes of 64 ranks, and if not, write /rank after its size",
        bytes(*figure)
    )]
    FigureOfANode { run: String, figure: u64 },
}

impl From<Doubt> for Warning {
    fn from(warning: Doubt) -> Self {
        match warning {
            Doubt::GuessedRunShape { .. } => Self::doubt("--shape", warning),
            _ => Self::doubt("--run", warning),
        }
    }
}

/// Other runs or options would give a larger grid.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Advice {
    #[error(
        "fftfit leaves room for one rank to gather a whole field, as for output, since the runs cannot rule that \
         out; if none does, add --no-gather, and {otherwise}"
    )]
    UnprovedGather { otherwise: String },

    #[error(
        "the plan is for {}, as in the largest run; give --ranks and --nodes for another job",
        counted(*ranks, "rank")
    )]
    RanksOfTheLargestRun { ranks: u32 },

    #[error(
        "the trials' peaks scatter, so {percent}% is kept spare; larger trials, with a longer --time, \
         would need less"
    )]
    ScatteredTrials { percent: u64 },

    #[error(
        "{}, so {percent}% is kept spare; a further run at {further} would help most",
        match runs {
            1 => "one run cannot show how much of its memory grows with the grid",
            2 => "two runs cannot show that memory grows linearly",
            _ => "the runs leave open how much of their memory grows with the grid",
        }
    )]
    WideMargin { runs: usize, percent: u64, further: String },

    #[error(
        "no run has a peak, so fftfit assumes that each needed all of its memory limit; a peak, \
         from --job or --run, would give a closer answer"
    )]
    OnlyLimits,

    #[error(
        "the fit rests on a run with {}, and on more ranks a program may use {percent}% more memory per point, so fftfit \
         allows for that; a run as large on 8 ranks or more would give a closer answer",
        counted(*ranks, "rank")
    )]
    FewRanks { ranks: u32, percent: u64 },

    #[error(
        "{serial}, so fftfit leaves room on a node for that step, and lets it grow with the grid as far as the \
         jobs allow; to leave it out, give the parallel step's peak with --run"
    )]
    CountedSerialStep { serial: SerialStep },
}

impl From<Advice> for Warning {
    fn from(warning: Advice) -> Self {
        match warning {
            Advice::UnprovedGather { .. } => Self::advice(warning).about(GATHERING),
            Advice::WideMargin { .. } => Self::advice(warning).about(MARGIN),
            _ => Self::advice(warning),
        }
    }
}
