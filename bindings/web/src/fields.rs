//! Declares the fields of the web page's form. Each stands for one option of the fftfit command.

use fftfit::options::Task;
use serde::Serialize;

use self::Section::{Answer, Axes, Cluster, Main, More, Program};
use crate::lists::{self, Choices};

/// The part of the page that a field is in.
#[derive(Clone, Copy, PartialEq, PartialOrd, Eq, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Section {
    Main,
    /// A field in this section has a control in the row of each axis.
    Axes,
    Program,
    Cluster,
    More,
    /// A field in this section appears beside an answer that depends on it.
    Answer,
}

/// Each field's flag, section, label, placeholder and hint, in the page's order. Options that only work with a file, a
/// program to run or a scheduler have no field, and past runs have rows of their own.
#[rustfmt::skip]
const FIELDS: &[(&str, Section, &str, &str, &str)] = &[
    ("--ram", Main, "Memory", "e.g. 64G",
        "The total for your machine, one node or one GPU."),
    ("--dims", Main, "Dimensions", "",
        "By default, those of the grid or the past runs that you typed, or else 2."),
    ("--real", Main, "The fields are real, not complex", "",
        "A real array takes half the memory."),
    ("--faster", Main, "Prefer a faster size", "",
        "Takes the side within 10% of the largest that has the least expected time per point."),
    ("--precision", Main, "Precision", "", ""),
    ("--transform", Axes, "Transform", "", ""),
    ("--pad", Axes, "Padding", "", ""),
    ("--gpu", Main, "The program runs on GPUs", "", ""),
    ("--reserve", Main, "Reserved memory", "", ""),
    ("--arrays", Program, "Arrays", "e.g. 12",
        "The most grid-sized arrays that are allocated at one time."),
    ("--no-gather", Answer, "No rank gathers a whole field", "", ""),
    ("--cores", Cluster, "Cores per node", "e.g. 128", ""),
    ("--nodes", Cluster, "Nodes", "",
        "Only if the number of nodes is fixed."),
    ("--ranks", Cluster, "Total ranks", "",
        "Only if the number of MPI ranks is fixed."),
    ("--parallel-fft", Cluster, "Parallel FFT library", "",
        "It sets the decomposition and the exchange buffers."),
    ("--pencil", Cluster, "Decomposition", "",
        "Slabs, or pencils on a process grid such as 4x8."),
    ("--shape", More, "Shape in terms of N", "",
        "Such as 2NxNx64, NxN+1 or 4:1. If you give a grid, this is the shape of a past run that is given by N alone."),
    ("--dealias", More, "Dealiasing", "", ""),
    ("--trial-ranks", More, "Ranks of every past run", "",
        "For runs that give no ranks of their own. Each peak is then that of one rank."),
    ("--bytes-per-point", More, "Bytes per point", "",
        "The memory use per grid point, instead of a number of arrays."),
    ("--root-bytes-per-point", More, "Gathered bytes per point", "",
        "The extra memory on one rank for each point of the whole grid, as when it gathers a field for output."),
    ("--overhead", More, "Overhead per process", "",
        "Memory that does not grow with the grid, such as code and libraries. An MPI rank's default is 150M, unless past runs show it."),
    ("--threads", More, "Threads per process", "", ""),
    ("--partition", More, "Partition", "",
        "The Slurm partition or PBS queue to name in the script."),
    ("--ranks-per-node", More, "Most ranks per node", "",
        "Only if that is fewer than the cores allow."),
    ("--ram-per-rank", More, "Memory per rank", "",
        "Instead of the memory of a node."),
    ("--even", More, "The program needs equal blocks", "",
        "Allows only numbers of ranks that divide the grid evenly."),
    ("--fewest-nodes", More, "Use the fewest nodes", "",
        "Even if that leaves most cores idle."),
    ("--buffers", More, "Exchange buffers", "",
        "The arrays that each rank keeps for transposes. The default is 1 for slabs and 4 for pencils."),
    ("--no-mem", More, "The cluster rejects memory requests", "",
        "Leaves Slurm's --mem out of the script."),
    ("--backend", More, "FFT library", "",
        "It decides which lengths are fast. The default is RustFFT, cuFFT on GPUs, or that of the parallel library."),
    ("--primes", More, "Allowed primes", "",
        "The prime factors that a length may have, such as 2,3,5, instead of the library's."),
    ("--multiple-of", More, "Only multiples of", "", ""),
];

#[derive(Serialize)]
pub(crate) struct Field {
    pub(crate) flag: &'static str,
    label: &'static str,
    example: &'static str,
    hint: &'static str,
    pub(crate) section: Section,
    pub(crate) is_a_switch: bool,
    choices: Option<Choices>,
}

pub(crate) fn all() -> Vec<Field> {
    let field = |&(flag, section, label, example, hint)| {
        let mut settings = Task::Request.settings().chain(Task::Plan.settings());
        let (_, setting) = settings.find(|(_, setting)| setting.flag == flag)?;
        let is_a_switch = setting.value.is_empty();
        Some(Field { flag, label, example, hint, section, is_a_switch, choices: lists::of(flag) })
    };
    FIELDS.iter().filter_map(field).collect()
}

/// The label of the option with this `flag`, if it has a field.
pub(crate) fn label(flag: &str) -> Option<&'static str> {
    FIELDS.iter().find(|field| field.0 == flag).map(|field| field.2)
}
