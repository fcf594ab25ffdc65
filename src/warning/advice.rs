//! The warnings that cost no job: how to get a larger or faster grid, or a firmer timing.

use crate::text::{bytes, counted, join};

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Advice {
    /// One that holds for only some of several grids.
    #[error("for {grid}, {warning}")]
    ForOneGrid { grid: String, warning: String },

    // There may be more memory than it seems.
    #[error(
        "{variable} is set without {counter}, so fftfit counts it once; if the job has more, give --ram"
    )]
    UncountedGrant { variable: &'static str, counter: &'static str },

    #[error("{} of the {limit} is left for NumPy; import it first for an exact plan", bytes(*room))]
    RoomForNumpy { room: u64, limit: String },

    #[error(
        "a card that is sold as {gigabytes} GB may have 6% less, so fftfit keeps that spare; to use it all, give \
         --ram the MiB that `nvidia-smi --query-gpu=memory.total --format=csv` prints"
    )]
    SmallerCard { gigabytes: u64 },

    #[error(
        "{library} runs on a GPU, so fftfit keeps room for a card's runtime; to ask for cards, add --gpu"
    )]
    GpuLibrary { library: String },

    #[error(
        "the nodes of partition {partition} differ, so fftfit takes the least memory and the fewest \
         cores that any has; for the larger ones, give --ram and --cores"
    )]
    PartitionDiffers { partition: String },

    #[error(
        "no node of partition {partition} can give a job more than {}, so fftfit plans for that and not \
         for the memory that you stated; leave that out, or choose another partition",
        self::bytes(*bytes)
    )]
    PartitionHasLessMemory { partition: String, bytes: u64 },

    #[error(
        "fftfit assumes that each rank keeps {} for exchanging data, and that is what does not fit; if \
         your library keeps no more than {fitting}, use --buffers {fitting}",
        counted(*assumed, "more array")
    )]
    AssumedBuffers { assumed: u32, fitting: u32 },

    // Another grid, or other ranks, would be faster.
    #[error(
        "if the axis of {points} points lies between two walls that are {}, it is fast; say so with \
         --transform {transforms}",
        if *are_on_the_grid { "grid points too" } else { "not grid points" }
    )]
    FastWithWalls { points: u64, are_on_the_grid: bool, transforms: String },

    #[error("fixed axis {axis} is slow: {fault}; try {} in its place", join(nearest, " or "))]
    SlowFixedAxis { axis: usize, fault: String, nearest: Vec<u64> },

    #[error(
        "the grid fills only {percent}% of the memory, since the next fast side, {next}, does not fit; \
         for a size in between, allow more lengths, or give the axes different ones with --shape"
    )]
    FewFastSides { percent: u64, next: u64 },

    #[error(
        "the grid fills only {percent}% of the memory, since larger grids have no job that keeps the \
         cores at work; other --nodes, --threads or --pencil auto may allow a larger one"
    )]
    FewGoodJobs { percent: u64 },

    #[error(
        "{idle} of {ranks} ranks would be idle, as they get no planes of the grid, and some libraries \
         refuse that; --ranks {busy} does the same work"
    )]
    IdleRanks { idle: u32, ranks: u32, busy: u32 },

    #[error(
        "only {percent}% of the job's cores work, since more ranks would have no planes of the grid \
         or no memory; {}",
        ways_to_fill_nodes(*threads, *cores, *pencils)
    )]
    IdleCores { percent: u64, threads: Option<u32>, cores: Option<u32>, pencils: bool },

    #[error(
        "fftfit does not know the cores of a node, so this job has one rank on each; to use them all, \
         give --cores"
    )]
    CoresUnknown,

    // Other runs would give a larger grid.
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
        "the answer is for the program's {ranks} ranks together, on one machine; give --ranks for \
         another number of them"
    )]
    RanksOfTheTrials { ranks: u32 },

    #[error(
        "the trials' peaks scatter, so {percent}% is kept spare; larger trials, with a longer --time, \
         would need less"
    )]
    ScatteredTrials { percent: u64 },

    #[error(
        "{}, so {percent}% is kept spare; a further run at {further} would help most",
        match runs {
            1 => "one run cannot show how much of its memory grows with the grid",
            2 => "two runs cannot show that memory grows steadily",
            _ => "the runs leave open how much of their memory grows with the grid",
        }
    )]
    WideMargin { runs: usize, percent: u64, further: String },

    #[error(
        "no run has a peak, so fftfit assumes that they needed all that they were granted; a peak, \
         from --job or --run, would give a closer answer"
    )]
    OnlyGrants,

    // Of two readings of some trials, fftfit has taken the safer.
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

    #[error(
        "this system shows less than Linux does, so fftfit may have missed brief processes and files \
         on a RAM disk, and keeps {percent}% more spare"
    )]
    RoughWatch { percent: u64 },

    #[error(
        "the program allocates {:.1} arrays but touched only {:.1} in these runs, so fftfit counts them all; \
         if a longer run never fills the others, plan with --arrays {:.1} and an --overhead",
        *allocated_tenths as f64 / 10.0, *touched_tenths as f64 / 10.0, (*touched_tenths + 1) as f64 / 10.0
    )]
    UntouchedArrays { allocated_tenths: u64, touched_tenths: u64 },

    // The timings may not be what they are taken for.
    #[error("this is a debug build; build with --release for true times")]
    DebugBuild,

    #[error(
        "only 1-D lines were timed, which miss the cost of strides through a large array, and that \
         can double the time at some sizes, most often at powers of two; to time the real thing, use \
         `fftfit tune -- COMMAND {{N}}`"
    )]
    OnlyLines,

    #[error(
        "--mode was not followed: fftfit runs no whole transform of a grid with walls or a batch"
    )]
    ModeNotFollowed,

    #[error(
        "these timings are of one process, without the exchanges between ranks; use --mpi to time those"
    )]
    NoExchanges,

    #[error("a 1-D transform runs on one thread whatever --threads says, except with fftw")]
    OneThreadInOneDimension,

    #[error(
        "NumPy transforms on one thread whatever --threads says; for more, use --backend scipy"
    )]
    NumpyHasOneThread,

    #[error(
        "--threads is more than the cores that are free to use, which distorts the timings; lower it"
    )]
    MoreThreadsThanCores,

    #[error("there are more ranks than cores, which distorts the timings; start fewer")]
    MoreRanksThanCores,

    #[error(
        "FFTW could not measure its plans in half the time allowed, so every size has an estimated \
         plan, which can rank them differently; if your code measures, use --effort measure and \
         raise --time"
    )]
    EstimatedPlans,

    #[error(
        "even the shortest measurement took {:.1} s, more than the {} s allowed; raise --time for \
         firmer figures",
        took.as_secs_f64(), allowed.as_secs_f64()
    )]
    Overrun { took: std::time::Duration, allowed: std::time::Duration },

    #[error(
        "most of each run is start-up, whose noise hides the differences; make the program take more \
         steps, and see that it reads {{N}} or FFTFIT_N"
    )]
    MostlyStartUp,

    #[error("the neighbours were not timed: {why}")]
    UntimedNeighbours { why: String },
}

fn ways_to_fill_nodes(threads: Option<u32>, cores: Option<u32>, pencils: bool) -> String {
    let cores = cores.map_or(String::default(), |cores| format!(" --cores {cores}"));
    let threads =
        threads.map(|count| format!("try --threads {count}{cores} if your code has threads"));
    let pencils =
        pencils.then(|| "try --pencil auto if it can cut the grid along two axes".to_string());
    crate::text::join(threads.into_iter().chain(pencils), ", or ")
}
