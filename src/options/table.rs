//! The table of all options. The command's help, the keywords of Python and C, and the fields of the page
//! are made from it.

use super::setting::{Setting, Task, Task::*};

const ALL: &[Task] = &[Plan, Check, Request, Lengths, Verify, Tune, Calibrate];
/// These are about a grid in some memory.
const GRIDS: &[Task] = &[Plan, Check, Request, Verify, Tune, Calibrate];
/// What calibrate finds out cannot be told to it.
const COUNTED: &[Task] = &[Plan, Check, Request, Verify, Tune];
/// These know of a cluster's nodes.
const JOBS: &[Task] = &[Plan, Check, Request, Calibrate];

/// The options, under the headings of the help.
pub(super) const TABLE: [(&str, &[Setting]); 8] = [
    ("How much memory there is", MEMORY),
    ("What my grid is", GRID),
    ("What runs of my program took", RUNS),
    ("What my program holds", PROGRAM),
    ("What my cluster is like", CLUSTER),
    ("Which lengths my FFT library does fast", LENGTHS),
    ("Which sizes to time", SIZES),
    ("How long to measure, and how", TIMING),
];

const MEMORY: &[Setting] = &[
    Setting {
        flag: "--ram",
        aliases: &["mem"],
        label: "Memory",
        value: "SIZE",
        help: "All the memory of one node or card, in binary units, such as 64G or 1.5T [default: \
               what is available here]",
        tasks: GRIDS,
    },
    Setting {
        flag: "--gpu",
        aliases: &[],
        label: "The program runs on GPUs",
        value: "",
        help: "Plan for a GPU: --ram is all that one card has, and each rank is a card",
        tasks: GRIDS,
    },
    Setting {
        flag: "--reserve",
        aliases: &[],
        label: "Memory to keep spare",
        value: "AMOUNT",
        help: "Memory to keep spare on top of the FFT's workspace and the system's part, such as 10% or 2G; \
               none counts the arrays alone",
        tasks: GRIDS,
    },
];

const GRID: &[Setting] = &[
    Setting {
        flag: "--dims",
        aliases: &["ndim"],
        label: "Dimensions",
        value: "COUNT",
        help: "How many axes of length N the grid has [default: 2]",
        tasks: GRIDS,
    },
    Setting {
        flag: "--shape",
        aliases: &[],
        label: "Shape in terms of N",
        value: "SHAPE",
        help: "The axes in terms of N, such as 2NxNx64, NxN+1, NxN/4 or 4:1; for check and request, the grid \
               of a run",
        tasks: GRIDS,
    },
    Setting {
        flag: "--precision",
        aliases: &["dtype"],
        label: "Precision",
        value: "TYPE",
        help: "f64 or f32 [default: f64]",
        tasks: GRIDS,
    },
    Setting {
        flag: "--real",
        aliases: &[],
        label: "The fields are real, not complex",
        value: "",
        help: "The fields are real, so an array takes about half the memory",
        tasks: ALL,
    },
    Setting {
        flag: "--pad",
        aliases: &[],
        label: "Padding",
        value: "RULES",
        help: "How the program pads every axis, or each one: 3/2, +40, 2+10 or 1",
        tasks: ALL,
    },
    Setting {
        flag: "--transform",
        aliases: &[],
        label: "Walls",
        value: "KINDS",
        help: "The transform along every axis, or each one: fft, dct1, dst1, dct, dst or none \
               [default: fft]",
        tasks: ALL,
    },
    Setting {
        flag: "--dealias",
        aliases: &[],
        label: "Dealiasing",
        value: "RULE",
        help: "2/3 if it zeroes the high modes, or 3/2 if the sizes are those after padding",
        tasks: GRIDS,
    },
    Setting {
        flag: "--spacing",
        aliases: &[],
        label: "Spacing",
        value: "H",
        help: "Take each N for the side of a box, with grid points H apart",
        tasks: &[Lengths],
    },
];

const RUNS: &[Setting] = &[
    Setting {
        flag: "--job",
        aliases: &["jobs"],
        label: "Past job",
        value: "GRID=ID[@RANKS]",
        help: "A past job by its number, such as 512^3=8812, to look up with sacct or qstat; may be \
               repeated",
        tasks: &[Calibrate, Check, Request],
    },
    Setting {
        flag: "--accounting",
        aliases: &[],
        label: "Report",
        value: "FILE",
        help: "Look the jobs up in saved output of sacct, seff or qstat -fx; - is standard input; may \
               be repeated",
        tasks: &[Calibrate, Check, Request],
    },
    Setting {
        flag: "--run",
        aliases: &[],
        label: "Past run",
        value: "GRID=PEAK[@RANKS]",
        help: "A past run and its peak memory: 256=3.4G, 512^3=610M@64 for the fullest of 64 ranks, \
               512^3=38G/node@2x64 for the fullest of 2 nodes, or 512^3=76G/job@128 for all ranks \
               together; may be repeated",
        tasks: &[Calibrate, Check, Request],
    },
    Setting {
        flag: "--ran",
        aliases: &[],
        label: "Run that finished",
        value: "GRID=SIZE[@RANKS]",
        help: "A past run that finished with this much memory, written as for --run; may be repeated",
        tasks: &[Calibrate, Check, Request],
    },
    Setting {
        flag: "--killed",
        aliases: &[],
        label: "Run that was killed",
        value: "GRID=SIZE[@RANKS]",
        help: "A past run that was killed with this much memory, written as for --run; may be repeated",
        tasks: &[Calibrate, Check, Request],
    },
    Setting {
        flag: "--trial-ranks",
        aliases: &[],
        label: "Ranks of the past runs",
        value: "K",
        help: "How many ranks the command or the runs use; each peak is then that of one rank",
        tasks: &[Calibrate, Check, Request],
    },
    Setting {
        flag: "--peak",
        aliases: &[],
        label: "Printed peak",
        value: "TEMPLATE",
        help: "Read the peak from what the command prints, such as 'peak: {}' or 'peak {KiB}'",
        tasks: &[Calibrate, Check, Request],
    },
    Setting {
        flag: "--prove",
        aliases: &[],
        label: "Prove the plan",
        value: "",
        help: "Finally run the command once at the planned N, to prove that it fits",
        tasks: &[Calibrate],
    },
];

const PROGRAM: &[Setting] = &[
    Setting {
        flag: "--arrays",
        aliases: &[],
        label: "Arrays",
        value: "COUNT",
        help: "How many arrays of the grid's size it holds at once, such as 25 or 2.5; a job needs this or \
               runs [default: 3]",
        tasks: COUNTED,
    },
    Setting {
        flag: "--bytes-per-point",
        aliases: &[],
        label: "Bytes for each point",
        value: "BYTES",
        help: "All that it holds for each grid point, in place of --arrays",
        tasks: COUNTED,
    },
    Setting {
        flag: "--root-bytes-per-point",
        aliases: &[],
        label: "Bytes for each point on one rank alone",
        value: "BYTES",
        help: "What one rank alone holds for each point of the whole grid, as when it gathers a \
               field",
        tasks: GRIDS,
    },
    Setting {
        flag: "--no-gather",
        aliases: &[],
        label: "No rank ever holds a whole field",
        value: "",
        help: "No rank ever holds a whole field, which runs often cannot show",
        tasks: GRIDS,
    },
    Setting {
        flag: "--overhead",
        aliases: &[],
        label: "Memory of a process on any grid",
        value: "SIZE",
        help: "What each process holds on any grid, such as its code and libraries [default: 150M for an \
               MPI rank, unless runs tell]",
        tasks: GRIDS,
    },
    Setting {
        flag: "--threads",
        aliases: &[],
        label: "Threads",
        value: "COUNT",
        help: "The threads in each process [default: 1]",
        tasks: GRIDS,
    },
];

const CLUSTER: &[Setting] = &[
    Setting {
        flag: "--partition",
        aliases: &[],
        label: "Partition",
        value: "NAME",
        help: "Ask Slurm for the --ram and the --cores of this partition's nodes, unless they are given, and keep its limits",
        tasks: JOBS,
    },
    Setting {
        flag: "--like",
        aliases: &[],
        label: "Job script",
        value: "FILE",
        help: "Print this job script of yours, resized for the job; it also gives the partition and the threads",
        tasks: &[Request],
    },
    Setting {
        flag: "--cores",
        aliases: &[],
        label: "Cores of one node",
        value: "K",
        help: "The cores of one node; with it, plan and calibrate answer with a job too",
        tasks: JOBS,
    },
    Setting {
        flag: "--ranks",
        aliases: &["ntasks"],
        label: "Ranks in all",
        value: "P",
        help: "The MPI processes on all nodes together; they hold slabs unless --pencil is given",
        tasks: GRIDS,
    },
    Setting {
        flag: "--nodes",
        aliases: &[],
        label: "Nodes",
        value: "M",
        help: "The nodes that the ranks are spread over; without --ranks or --cores, each runs one",
        tasks: GRIDS,
    },
    Setting {
        flag: "--ranks-per-node",
        aliases: &["ntasks-per-node"],
        label: "Most ranks on a node",
        value: "K",
        help: "The most ranks on one node, if that is fewer than its cores allow",
        tasks: GRIDS,
    },
    Setting {
        flag: "--ram-per-rank",
        aliases: &[],
        label: "Memory of each rank",
        value: "SIZE",
        help: "The memory of each rank, in place of --ram",
        tasks: GRIDS,
    },
    Setting {
        flag: "--parallel-fft",
        aliases: &[],
        label: "Parallel FFT library",
        value: "NAME",
        help: "The library that spreads the FFT over the ranks, which sets the pencils, the buffers and the fast lengths: \
               fftw-mpi, 2decomp, p3dfft, heffte, mpi4py-fft, dedalus or cudecomp",
        tasks: GRIDS,
    },
    Setting {
        flag: "--pencil",
        aliases: &[],
        label: "Pencils",
        value: "RxC|auto",
        help: "Cut a 3-D grid along two axes among R x C ranks, such as 4x8; auto chooses them",
        tasks: GRIDS,
    },
    Setting {
        flag: "--even",
        aliases: &[],
        label: "The program needs equal blocks",
        value: "",
        help: "Allow only counts of ranks that divide the grid into equal blocks",
        tasks: JOBS,
    },
    Setting {
        flag: "--fewest-nodes",
        aliases: &[],
        label: "Take the fewest nodes",
        value: "",
        help: "Give the job on the fewest nodes, however few of their cores it uses",
        tasks: &[Check, Request],
    },
    Setting {
        flag: "--buffers",
        aliases: &[],
        label: "Exchange buffers",
        value: "K",
        help: "The arrays that each rank keeps for exchanging data [default: 1 for slabs, 4 for \
               pencils]",
        tasks: GRIDS,
    },
    Setting {
        flag: "--no-mem",
        aliases: &[],
        label: "The cluster refuses --mem",
        value: "",
        help: "Leave the memory out of the job's lines, for a cluster that refuses --mem",
        tasks: JOBS,
    },
    Setting {
        flag: "--this-job",
        aliases: &[],
        label: "This job",
        value: "",
        help: "Inside a Slurm job, take the ranks, the nodes, the threads and the memory from that job",
        tasks: &[Plan, Check, Calibrate],
    },
];

const LENGTHS: &[Setting] = &[
    Setting {
        flag: "--backend",
        aliases: &[],
        label: "FFT library",
        value: "NAME",
        help: "FFT library: rustfft, ndrustfft, fftw, numpy, scipy, ducc, pocketfft, cufft, \
               kissfft, mkl, vkfft, rocfft [default: rustfft]",
        tasks: ALL,
    },
    Setting {
        flag: "--primes",
        aliases: &[],
        label: "Allowed primes",
        value: "LIST",
        help: "The prime factors that a length may have, in place of the library's, such as 2,3,5",
        tasks: ALL,
    },
    Setting {
        flag: "--multiple-of",
        aliases: &[],
        label: "Only multiples of",
        value: "M",
        help: "Allow only multiples of M; may be repeated",
        tasks: ALL,
    },
];

const SIZES: &[Setting] = &[
    Setting {
        flag: "--sizes",
        aliases: &[],
        label: "Sizes",
        value: "LIST",
        help: "Time exactly these sides, fast or not, such as 250,256,257",
        tasks: &[Tune],
    },
    Setting {
        flag: "--at-least",
        aliases: &[],
        label: "Least size",
        value: "N",
        help: "Time the fast sides from this one up, to find what to pad to",
        tasks: &[Tune],
    },
    Setting {
        flag: "--within",
        aliases: &[],
        label: "Width of the range",
        value: "PERCENT",
        help: "Time the fast sides up to this far from the first [default: 10%]",
        tasks: &[Tune],
    },
    Setting {
        flag: "--neighbours",
        aliases: &["neighbors"],
        label: "Neighbours",
        value: "COUNT",
        help: "How many slow sizes to time on each side of N [default: 3]",
        tasks: &[Verify],
    },
];

const TIMING: &[Setting] = &[
    Setting {
        flag: "--time",
        aliases: &[],
        label: "Time",
        value: "SECONDS",
        help: "The seconds allowed [default: 10, and the time to fill a large array; 60 for running a \
               command]",
        tasks: &[Verify, Tune, Calibrate, Check, Request],
    },
    Setting {
        flag: "--mode",
        aliases: &[],
        label: "Mode",
        value: "MODE",
        help: "Time whole transforms (full), a sample of each (sample), or 1-D lines (lines) \
               [default: auto]",
        tasks: &[Verify, Tune],
    },
    Setting {
        flag: "--effort",
        aliases: &[],
        label: "Effort",
        value: "EFFORT",
        help: "FFTW's planning: estimate or measure [default: measure, if there is time]",
        tasks: &[Verify, Tune],
    },
    Setting {
        flag: "--allocate",
        aliases: &[],
        label: "Hold the arrays",
        value: "",
        help: "First hold every planned array and transform the whole grid, to prove that it fits",
        tasks: &[Verify],
    },
];
