//! The warnings that runs of a program may have missed some of its memory.

use crate::text::{bytes, counted, join, listed};

/// What to do about peaks that hardly grow.
pub(crate) const POOL_REMEDY: &str = "they may be those of a memory pool or a cap, such as JAX \
    takes at its start; give the memory that is in use, or add a larger run";

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub(crate) enum RunRisk {
    // The figures of past runs may mislead.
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
    LongReach { times: u64 },

    #[error("the peaks stay level near all of the memory that there is, so {POOL_REMEDY}")]
    LevelAtTheLimit,

    #[error(
        "the run of {run} was killed with {}, though the other runs say that it needs at most {}, so \
         they have missed at least {}; fftfit allows a tenth more than was killed, but the program may \
         need more still, so add a larger run that finished",
        bytes(*reached), bytes(*expected), bytes(reached.saturating_sub(*expected))
    )]
    UnexplainedKill { run: String, expected: u64, reached: u64 },

    #[error(
        "a run is said to have finished in less memory than the peaks allow, so fftfit leaves --ran \
         out; check that all runs are of the same program"
    )]
    GrantBelowPeaks,

    // A scheduler's report may have missed something.
    #[error(
        "fftfit uses the peak so far of {}, which had not ended; output that is still to come may need \
         more, so ask again afterwards",
        jobs(ids)
    )]
    StillRunning { ids: Vec<String> },

    #[error(
        "the table of sacct has no {}, so fftfit takes each job to have finished unless a State says \
         otherwise, and a figure to be one rank's unless its step is known to hold a node; to be sure, \
         use `sacct -P -o {format}`",
        join(columns, " or ")
    )]
    MissingColumns { columns: Vec<&'static str>, format: String },

    #[error(
        "job {id} ran {} by its report, but fftfit takes the {typed} that you wrote; if the report is \
         right, leave out the @",
        counted(*read, "rank")
    )]
    OtherRanksThanReported { id: String, typed: u32, read: u32 },

    #[error(
        "the report of {} seems to count only one of the nodes, so fftfit takes each node to have held \
         that much; if it counts them all, give its figure as in --run 512^3=76G/job@128",
        jobs(ids)
    )]
    OneNodeSeen { ids: Vec<String> },

    #[error(
        "{} ran for less than a minute, and a scheduler may look at a job's memory only every 30 \
         seconds, so the peak may have been missed; run for longer, or submit with --acctg-freq=task=1",
        jobs(ids)
    )]
    ShortJobs { ids: Vec<String> },

    #[error(
        "the report does not give the ranks of {}, so fftfit takes one for each CPU, or for each \
         --threads CPUs; if there were fewer, write them after the job's number, as in {}@64",
        jobs(ids), ids[0]
    )]
    RanksFromCpus { ids: Vec<String> },

    #[error(
        "seff leaves out the first node of a job that Open MPI's mpirun started, and does not say who \
         started it, so fftfit allows for that; the output of sacct gives a smaller request"
    )]
    SeffMayMissANode,

    // Trials may have missed something.
    #[error(
        "the trial at N = {n} took far longer than expected, and was stopped and left out; test the \
         answer with one run at its full size, as --prove does"
    )]
    SlowTrial { n: u64 },

    #[error(
        "the trial at N = {n} took {} of this machine's memory, and was stopped and left out; see \
         that the full size has enough main memory too",
        bytes(*reached)
    )]
    TrialFilledMainMemory { n: u64, reached: u64 },

    #[error(
        "the first run held {} more than the next, perhaps to fill a cache, and was left out; on a \
         new machine, run a small grid before the large one",
        bytes(*extra)
    )]
    WarmUp { extra: u64 },

    #[error("{failure}")]
    FailedProof { failure: String },
}

fn jobs(ids: &[String]) -> String {
    format!("{} {}", if ids.len() == 1 { "job" } else { "jobs" }, listed(ids))
}
