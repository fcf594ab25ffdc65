//! The warnings that runs of a program may have missed some of its memory.

use crate::text::{bytes, counted, grid_name, join, listed};

/// What to do about peaks that hardly grow.
pub(crate) const POOL_REMEDY: &str = "they may be those of a memory pool or a cap, such as JAX \
    takes at its start; give the memory that is in use, or add a larger run";

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub(crate) enum RunRisk {
    // The figures of past runs may mislead.
    #[error(
        "a run at N is taken to have the grid {shape}, in the proportions of this one; if your \
         program reads N otherwise, say how with --shape"
    )]
    GuessedRunShape { shape: String },

    #[error("{slip}; if the peak is right, check --real and --precision")]
    LessThanAnArray { slip: String },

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
        "the runs cannot show whether one rank gathers a whole field, as for output, which would need \
         more than is planned here; to find out, compare the fullest rank's peak of {} on {ranks} and \
         on {more_ranks} ranks",
        grid_name(shape)
    )]
    UnseenGather { ranks: u32, shape: Vec<u64>, more_ranks: u32 },

    #[error(
        "the runs count as one process, but the answer is for {}, which may need more: a job counts \
         the usual buffers for exchanging data, but one rank may also gather a field; {remedy}",
        counted(*ranks, "rank")
    )]
    SerialRuns { ranks: u32, remedy: String },

    #[error(
        "this grid has {times} times the points of the largest run, so memory that appears only on \
         large grids or on many ranks was not seen; keep some spare, as with --reserve 10%"
    )]
    LongReach { times: u64 },

    #[error(
        "an estimate from these runs is safe only upward, and a process here has less of a grid than \
         in any of them; fftfit assumes that it holds at most {} on a tiny grid, so add a smaller run \
         to be sure",
        bytes(*most)
    )]
    AssumedOverhead { most: u64 },

    #[error("the peaks stay level near all of the memory that there is, so {POOL_REMEDY}")]
    LevelAtTheLimit,

    #[error(
        "these peaks say that each rank holds {} whatever its grid, which is more likely a whole \
         node's figure; if so, write it as in 512^3=38G/node@2x64, for 2 nodes of 64 ranks",
        bytes(*overhead)
    )]
    OverheadOfANode { overhead: u64 },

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
        "{} ran out of memory, but the report does not say how much was granted, and fftfit needs that \
         so as not to offer as little again; add the columns NNodes and AllocTRES to sacct, or give the \
         grant as in --killed 1536^3=240G/node@4x128",
        jobs(ids)
    )]
    GrantUnknown { ids: Vec<String> },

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

    #[error(
        "{} did not finish, and seff does not show whether one of its steps ran out of memory; if one \
         did, this answer may be too small, so give the output of sacct, which tells",
        jobs(ids)
    )]
    SeffMayHideAKill { ids: Vec<String> },

    // Trials may have missed something.
    #[error(
        "the memory grew faster in the largest runs than in those before, and may do so again; test \
         the answer with one run at its full size, as --prove does"
    )]
    SteeperTrials,

    #[error(
        "the program seems to hold only {:.2} arrays; check --dims, --real and --precision, and if \
         its memory is on a GPU or in a container, use --peak",
        *hundredths as f64 / 100.0
    )]
    FewArrays { hundredths: u64 },

    #[error(
        "the program allocates {:.1} arrays but touched only {:.1} in these runs, which left {} \
         untouched in the largest; if a longer run fills them, plan with --bytes-per-point \
         {bytes_per_point}",
        *allocated_tenths as f64 / 10.0, *touched_tenths as f64 / 10.0, bytes(*untouched)
    )]
    UntouchedArrays {
        allocated_tenths: u64,
        touched_tenths: u64,
        untouched: u64,
        bytes_per_point: u64,
    },

    #[error(
        "this system shows less than Linux does, so fftfit may have missed brief processes and files \
         on a RAM disk, and keeps {percent}% more spare"
    )]
    RoughWatch { percent: u64 },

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
        "the trial at N = {n} passed its limit with at least {}, which is more than expected; fftfit \
         allows for that, but memory may jump again, so test one run at the full size, as --prove does",
        bytes(*reached)
    )]
    TrialPassedItsLimit { n: u64, reached: u64 },

    #[error(
        "the first run held {} more than the next, perhaps to fill a cache, and was left out; on a \
         new machine, run a small grid before the large one",
        bytes(*extra)
    )]
    WarmUp { extra: u64 },

    #[error(
        "the comma in {line:?} was taken to mark thousands; if it marks decimals, run the program \
         with LC_ALL=C"
    )]
    AmbiguousComma { line: String },

    #[error(
        "the program printed a peak of {}{}, but fftfit saw its processes hold {} together, and uses \
         that larger figure; to rely on what is seen, leave out --peak",
        bytes(*printed),
        if *ranks > 1 { format!(" for each of {ranks} ranks") } else { String::new() },
        bytes(*seen)
    )]
    SawMoreThanPrinted { printed: u64, ranks: u32, seen: u64 },

    #[error("{failure}")]
    FailedProof { failure: String },
}

fn jobs(ids: &[String]) -> String {
    format!("{} {}", if ids.len() == 1 { "job" } else { "jobs" }, listed(ids))
}
