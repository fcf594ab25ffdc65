//! The options that describe a cluster, as the user gave them. `site.rs` works out what they mean.

use std::sync::LazyLock;

use super::{layout::Pencil, parallel_fft::ParallelFft};
use crate::{error::Error, grid::description::Description};

/// The cluster's part of a [`Description`], which is all of the user's options. It is stored in `extension`.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct ClusterDescription {
    pub(crate) options: ClusterOptions,
    pub(crate) root_bytes_per_point: Option<f64>,
    /// The Slurm partition, or the PBS queue, to name in a job's scheduler options.
    pub(crate) partition: Option<String>,
    /// Whether a job's `sbatch` and `qsub` options leave out the memory request.
    pub(crate) no_mem: bool,
    /// The text of the user's own job script, which `--like` resizes for the new job.
    pub(crate) like: Option<String>,
    /// The command that these options came from, for a job's script to quote.
    pub(crate) command: Option<CommandLine>,
}

impl Description {
    pub(crate) fn cluster(&self) -> &ClusterDescription {
        static NOTHING: LazyLock<ClusterDescription> = LazyLock::new(ClusterDescription::default);
        self.extension.downcast().unwrap_or(&NOTHING)
    }

    pub(crate) fn cluster_mut(&mut self) -> &mut ClusterDescription {
        self.extension.make_mut()
    }

    /// Names the parallel FFT `library`, which also implies the library of the 1-D transforms.
    pub(crate) fn set_parallel_fft(&mut self, library: ParallelFft) {
        self.cluster_mut().options.library = Some(library);
        self.implied_backend = Some(library.facts().backend);
    }
}

/// The options about ranks and nodes, which the search for a job varies.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct ClusterOptions {
    pub(crate) ranks: Option<u32>,
    pub(crate) nodes: Option<u32>,
    pub(crate) ranks_per_node: Option<u32>,
    pub(crate) cores: Option<u32>,
    pub(crate) pencils: Option<Pencils>,
    /// Whether the ranks must divide the grid into equal blocks.
    pub(crate) even: bool,
    /// Whether the job is to take the fewest nodes, however few cores it uses.
    pub(crate) fewest_nodes: bool,
    pub(crate) buffers: Option<u32>,
    pub(crate) library: Option<ParallelFft>,
}

/// The process grid of a pencil decomposition.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Pencils {
    Stated(Pencil),
    /// fftfit chooses the process grid.
    Auto,
}

/// A command line, cut at the place where flags such as `--script` go.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct CommandLine {
    /// From `fftfit` to the last option.
    pub(crate) start: String,
    /// The user's own program, which follows `--`.
    pub(crate) program: Option<String>,
}

impl CommandLine {
    /// The whole line with `flags` inserted. It is `None` if it contains a control character, such as a line break.
    pub(crate) fn with(&self, flags: &str) -> Option<String> {
        let end = self.program.as_ref().map_or(String::new(), |program| format!(" -- {program}"));
        let line = format!("{} {flags}{end}", self.start);
        (!line.contains(char::is_control)).then_some(line)
    }
}

/// Refuses a name that a command could take for an option, or a shell for more than one word.
pub(crate) fn validate_partition(name: &str) -> Result<(), Error> {
    let is_plain = name.chars().all(|c| c.is_ascii_alphanumeric() || "-_.".contains(c));
    if is_plain && name.starts_with(|c: char| c.is_ascii_alphanumeric() || c == '_') {
        return Ok(());
    }
    let reason =
        format!("cannot be {name:?}; give one name as sinfo prints it, without any * after it");
    Err(Error::option("--partition", reason))
}
