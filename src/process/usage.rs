//! The limits of one run of a program, and its measured memory and time.

use std::{collections::BTreeMap, process::ExitStatus, sync::Arc};

use super::{scanner::Printout, template::Template};
use crate::{input::Figure, warning::Warning};

/// When a run is stopped, and how it is started.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Limits<'a> {
    /// The memory limit for the whole process tree.
    pub(crate) bytes: u64,
    pub(crate) seconds: f64,
    /// The size from which glibc's malloc is to use mmap. `None` leaves glibc's default.
    pub(crate) mmap_threshold: Option<u64>,
    pub(crate) peak_source: PeakSource<'a>,
}

/// How a run's peak is found.
#[derive(Debug, Clone, Copy)]
pub(crate) enum PeakSource<'a> {
    /// The peak is not needed. The run is only timed, so an MPI launcher may start its ranks in any way.
    None,
    /// By sampling the process tree, so an MPI launcher must start its ranks within that tree.
    Watched,
    Printed(&'a Template),
}

impl<'a> PeakSource<'a> {
    pub(crate) fn template(self) -> Option<&'a Template> {
        match self {
            Self::Printed(template) => Some(template),
            Self::None | Self::Watched => None,
        }
    }
}

impl Limits<'_> {
    pub(crate) fn new(bytes: u64, seconds: f64) -> Self {
        Self { bytes, seconds, mmap_threshold: None, peak_source: PeakSource::None }
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Outcome {
    pub(crate) ending: Ending,
    /// The usage until the run ended or was stopped.
    pub(crate) usage: Usage,
    /// What its output showed of its peak.
    pub(crate) printout: Printout,
    /// The end of its output.
    pub(crate) last_lines: String,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Ending {
    Finished,
    /// Stopped for its memory.
    TooLarge,
    /// Stopped for its time.
    TooSlow,
    /// Ended by itself or by the system, with this status.
    Failed(ExitStatus),
}

/// What a run took. Each figure is the highest that it reached.
#[derive(Debug, Clone, Default)]
pub(crate) struct Usage {
    pub(crate) seconds: f64,
    /// The peak of the whole tree, as a limit on resident memory counts it.
    pub(crate) peak_bytes: u64,
    /// What that peak would be if the program had touched all that it allocated.
    pub(crate) allocated_bytes: u64,
    /// The writable mappings of the whole tree, as strict overcommit counts them.
    pub(crate) committed_bytes: u64,
    /// The largest writable mappings of any one process, as `ulimit -d` counts them.
    pub(crate) data_bytes: u64,
    /// The largest address space of any one process, as `ulimit -v` counts it.
    pub(crate) address_space_bytes: u64,
    pub(crate) phases: Vec<Phase>,
    /// The peak that it printed, once that has been read from its output.
    pub(crate) printed: Option<Printed>,
    /// Whether the figures are approximate, as on systems other than Linux.
    pub(crate) is_rough: bool,
}

/// The peak of one rank, from a program's output.
#[derive(Debug, Clone)]
pub(crate) struct Printed {
    pub(crate) figure: Figure,
    /// The line that it was read from.
    pub(crate) line: String,
    /// A warning, if the line was overruled by a measurement or is ambiguous.
    pub(crate) warning: Option<Warning>,
}

impl Usage {
    /// The peak to plan by: the printed one if there is one, and otherwise the measured one.
    pub(crate) fn peak(&self) -> Figure {
        let seen = Figure { bytes: self.peak_bytes, rounding: 0 };
        self.printed.as_ref().map_or(seen, |printed| printed.figure)
    }
}

/// The peaks during one launch, such as one `mpirun` of a script. It covers all the samples of a run in which the same
/// executable was the largest process, with the same number of ranks.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Phase {
    /// That program's name, which is the same at every N.
    pub(crate) program: Arc<str>,
    /// The number of ranks, if the launcher exports it. It is 1 while no rank is alive.
    pub(crate) size: Option<u32>,
    /// Each rank's own peak, by its number.
    pub(crate) ranks: BTreeMap<u32, u64>,
    /// The bytes of each other process at their joint peak, the largest first.
    pub(crate) others: Vec<u64>,
    /// The peak of the tmpfs files and the shared memory that belong to no rank.
    pub(crate) files: u64,
}

impl Phase {
    /// Whether `other`, from this run or another, is the same launch: the same program on the same number of ranks.
    pub(crate) fn is_of_launch(&self, other: &Self) -> bool {
        self.program == other.program
            && self.size == other.size
            && self.ranks.is_empty() == other.ranks.is_empty()
    }

    pub(crate) fn bytes(&self) -> u64 {
        self.ranks.values().chain(&self.others).sum::<u64>() + self.files
    }
}
