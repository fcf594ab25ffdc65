//! The warnings that could cost a job, because the answer may not run as it stands.

use crate::{
    flag::{
        BUFFERS, BYTES_PER_POINT, CORES, DEALIAS, DIMS, GPU, KILLED, PAD, PARALLEL_FFT, PEAK,
        PENCIL, PRECISION, PROVE, RAM, RAN, REAL, RESERVE, RUN, SHAPE, THREADS,
    },
    message::Message,
    text::{bytes, counted, grid_name, join, listed},
};

/// What to do about peaks that hardly grow.
pub(crate) const POOL_REMEDY: &str = "they may be those of a memory pool or a cap, such as JAX \
    takes at its start; give the memory that is in use, or add a larger run";

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Risk {
    /// One that holds for only some of several grids.
    #[error("for {grid}, {warning}")]
    ForOneGrid { grid: String, warning: Message },

    // What was typed may have been meant otherwise.
    #[error("{text:?} was read as {read}; write {other} if you meant that")]
    SecondShape { text: String, read: String, other: String },

    #[error("{text:?} was read as {read}; for {} lengths write {}", groups.len(), join(groups, " "))]
    NumberOrList { text: String, read: u64, groups: Vec<String> },

    #[error("{text:?} was read as two axes; write a decimal with a point")]
    AxesOrDecimal { text: String },

    #[error(
        "{side} was read as a 1-D grid; for a square or a cube of that side, add {DIMS} 2 or {DIMS} 3"
    )]
    LoneLength { side: u64 },

    #[error(
        "{DEALIAS} 3/2 takes the padded grid, whose axes are multiples of 3; if these sizes are \
         modes, use {PAD} 3/2 in its place, which needs more memory"
    )]
    SizesMayBeModes,

    // There may be less memory than it seems.
    #[error(
        "cannot read {what} ({why}), so there may be less memory than shown; state it with {RAM} \
         if you know it"
    )]
    UnreadLimit { what: String, why: String },

    #[error(
        "fftfit assumes that every node has as much memory as is available on this one; if they \
         differ, give {RAM}"
    )]
    NodesMayDiffer,

    #[error(
        "a card that is sold as {gigabytes} GB may have 6% less, and this grid would then not fit; \
         give {RAM} the MiB that `nvidia-smi --query-gpu=memory.total --format=csv` prints"
    )]
    SmallerCard { gigabytes: u64 },

    #[error(
        "{library} runs on a GPU, but fftfit has used this machine's main memory; give the card's \
         with {RAM}, and add {GPU}"
    )]
    GpuLibraryInMainMemory { library: String },

    #[error(
        "{library} runs on a GPU, but no room is kept for its workspace or the card's runtime; if \
         {RAM} is all that a card has, add {GPU}"
    )]
    GpuLibraryWithoutReserve { library: String },

    #[error(
        "the arrays leave only {}, and the FFT needs {} more as its workspace; if {RAM} is all the \
         memory that the program may use, add {RESERVE} auto",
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
         none; use fewer ranks, or another {PENCIL}"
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
         your library with {PARALLEL_FFT} to get the counts in its order",
        match growth_percent {
            None => "some ranks would get no planes".into(),
            Some(more) => format!("a rank would hold {more}% more"),
        }
    )]
    PencilOrder { pencil: String, other: String, growth_percent: Option<u64> },

    // A scheduler may refuse the job.
    #[error(
        "the job asks for {} cores on a node, for {} of {}; say how many a node has with {CORES}",
        u64::from(*ranks) * u64::from(*threads), counted(*ranks, "rank"), counted(*threads, "thread")
    )]
    ManyCores { ranks: u32, threads: u32 },

    #[error(
        "fftfit assumes that each rank keeps {} for exchanging data, and that is what does not fit; if \
         your library keeps no more than {fitting}, use {BUFFERS} {fitting}",
        counted(*assumed, "more array")
    )]
    AssumedBuffers { assumed: u32, fitting: u32 },

    #[error("no job holds this grid: {reason}")]
    NoJob { reason: Message },

    // The figures of past runs may mislead.
    #[error(
        "a run at N is taken to have the grid {shape}, in the proportions of this one; if your \
         program reads N otherwise, say how with {SHAPE}"
    )]
    GuessedRunShape { shape: String },

    #[error("{slip}; if the peak is right, check {REAL} and {PRECISION}")]
    LessThanAnArray { slip: Message },

    #[error(
        "the runs do not agree with each other, so fftfit allows each peak to be {percent}% off; \
         check that all are of the same program with the same settings"
    )]
    ScatteredRuns { percent: u64 },

    #[error(
        "the program's memory grows faster than its grid does, so fftfit follows that curve and \
         plans a smaller grid; check {DIMS}, and add a larger run"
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
    SerialRuns { ranks: u32, remedy: Message },

    #[error(
        "this grid has {times} times the points of the largest run, so memory that appears only on \
         large grids or on many ranks was not seen; keep some spare, as with {RESERVE} 10%"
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
        "a run is said to have finished in less memory than the peaks allow, so fftfit leaves {RAN} \
         out; check that all runs are of the same program"
    )]
    GrantBelowPeaks,

    // A scheduler's report may have missed something.
    #[error(
        "{} ran out of memory, but the report does not say how much was granted, and fftfit needs that \
         so as not to offer as little again; add the columns NNodes and AllocTRES to sacct, or give the \
         grant as in {KILLED} 1536^3=240G/node@4x128",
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
         that much; if it counts them all, give its figure as in {RUN} 512^3=76G/job@128",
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
         {THREADS} CPUs; if there were fewer, write them after the job's number, as in {}@64",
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

    #[error(
        "the nodes of partition {partition} differ, so fftfit takes the least memory and the fewest \
         cores that any has; for the larger ones, give {RAM} and {CORES}"
    )]
    PartitionDiffers { partition: String },

    #[error(
        "scontrol did not tell the limits of partition {partition}, so a job may get less than the \
         nodes' memory; if sbatch refuses the job, give a smaller {RAM}"
    )]
    PartitionLimitsUnknown { partition: String },

    #[error(
        "partition {partition} is {state}, so Slurm will refuse this job or hold it; choose another, or wait"
    )]
    PartitionIsNotUp { partition: String, state: String },

    #[error(
        "no node of partition {partition} can give a job more than {}, so fftfit plans for that and not \
         for the memory that you stated; leave that out, or choose another partition",
        self::bytes(*bytes)
    )]
    PartitionHasLessMemory { partition: String, bytes: u64 },

    #[error(
        "no node of partition {partition} can give a job more than {cores} cores, so Slurm may refuse \
         this one; leave out {CORES}, or choose another partition"
    )]
    PartitionHasFewerCores { partition: String, cores: u64 },

    // Trials may have missed something.
    #[error(
        "the memory grew faster in the largest runs than in those before, and may do so again; test \
         the answer with one run at its full size, as {PROVE} does"
    )]
    SteeperTrials,

    #[error(
        "the program seems to hold only {:.2} arrays; check {DIMS}, {REAL} and {PRECISION}, and if \
         its memory is on a GPU or in a container, use {PEAK}",
        *hundredths as f64 / 100.0
    )]
    FewArrays { hundredths: u64 },

    #[error(
        "the program allocates {:.1} arrays but touched only {:.1} in these runs, which left {} \
         untouched in the largest; if a longer run fills them, plan with {BYTES_PER_POINT} \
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
         answer with one run at its full size, as {PROVE} does"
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
         allows for that, but memory may jump again, so test one run at the full size, as {PROVE} does",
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
         that larger figure; to rely on what is seen, leave out {PEAK}",
        bytes(*printed),
        if *ranks > 1 { format!(" for each of {ranks} ranks") } else { String::new() },
        bytes(*seen)
    )]
    SawMoreThanPrinted { printed: u64, ranks: u32, seen: u64 },

    #[error("{failure}")]
    FailedProof { failure: Message },

    #[error(
        "the program held {} at N = {n}, more than the budget; `fftfit calibrate` finds the N at \
         which it fits",
        bytes(*peak)
    )]
    TimedProgramTooLarge { n: u64, peak: u64 },
}

fn jobs(ids: &[String]) -> String {
    format!("{} {}", if ids.len() == 1 { "job" } else { "jobs" }, listed(ids))
}
