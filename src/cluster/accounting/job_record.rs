//! One job's memory use, ranks and ending, whether they were read from `sacct`, `seff` or `qstat`.
//!
//! The job's *figure* is the memory use in that report. Its *scope* is what it covers: a rank, a node or the whole job.

use std::fmt::{self, Display, Formatter};

use super::{ending::Ending, job_id::JobId, slurm_states::was_stopped_by_others};
use crate::{
    cluster::accounting::warnings::{Doubt, ReportRisk},
    input::{Figure, FigureScope},
    text::{bytes, counted},
    warning::Warning,
};

/// The time between two samples of a job's memory, by Slurm's default `JobAcctGatherFrequency`. A shorter job was
/// sampled only at its start, perhaps before it had allocated anything.
pub(crate) const SAMPLING_SECONDS: u64 = 30;

/// The ranks and nodes that the user wrote after `@`, as in `--job 512^3=8812@2x64`. They override the report.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct StatedRanks {
    pub(crate) ranks: Option<u32>,
    pub(crate) nodes: Option<u32>,
}

/// What launched the ranks, as far as the report shows. That decides the scope of the figure.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(rename_all = "snake_case"))]
pub(crate) enum Launcher {
    Srun,
    /// MPICH's or Intel MPI's `mpiexec`.
    Hydra,
    OpenMpi,
    /// The job's script or shell ran the program, directly or through an `mpirun` that started no Slurm step.
    Script,
    /// The step has no name that fftfit knows, and its tasks need not be ranks.
    Unknown,
    /// The record is from `seff`, which does not name the launcher.
    UnknownToSeff,
    /// The record is from `qstat`, which does not name the launcher.
    UnknownToPbs,
}

/// A step of a Slurm job that ran as one process beside the main program, and used enough memory to matter.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct SerialStep {
    pub(super) job: JobId,
    pub(super) name: String,
    pub(crate) peak_bytes: u64,
}

impl Display for SerialStep {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Self { job, name, peak_bytes } = self;
        write!(f, "the serial step {name} of job {} used {}", job.as_str(), bytes(*peak_bytes))
    }
}

#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub(crate) struct JobRecord {
    pub(crate) id: JobId,
    /// The step of a Slurm job that the figure is from.
    pub(crate) step: Option<String>,
    pub(crate) launcher: Launcher,
    /// How it ended, in the scheduler's word.
    pub(crate) state: String,
    #[cfg_attr(feature = "serde", serde(rename = "has_finished", serialize_with = "has_finished"))]
    pub(crate) ending: Ending,
    pub(crate) seconds: Option<u64>,
    /// Its peak. Only a job that was killed at a known memory limit may lack one.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(crate) figure: Option<Figure>,
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(crate) scope: FigureScope,
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(crate) nodes: Option<u32>,
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(crate) ranks: Option<u32>,
    pub(crate) cpus: Option<u32>,
    /// In bytes per node.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(crate) memory_limit: Option<u64>,
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(crate) serial_step: Option<SerialStep>,
    /// Warnings about what had to be assumed in reading the report.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(crate) risks: Vec<ReportRisk>,
}

#[cfg(feature = "serde")]
fn has_finished<S: serde::Serializer>(ending: &Ending, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_bool(*ending == Ending::Finished)
}

impl JobRecord {
    /// This record, with a failure counted as running out of memory if the job used over half of its limit.
    ///
    /// A job whose program was killed for memory is often just FAILED, since its script only returns the exit status.
    /// Half of the limit is enough, since the figure is the last sample, which may be far below the peak.
    pub(super) fn with_any_hidden_kill(self) -> Self {
        let (Some(figure), Some(limit), Some(nodes)) = (self.figure, self.memory_limit, self.nodes)
        else {
            return self;
        };
        let figures_on_a_node = match self.scope {
            FigureScope::Rank => f64::from(self.ranks.or(self.cpus).unwrap_or(1).div_ceil(nodes)),
            FigureScope::Node => 1.0,
            FigureScope::Job => self.undercount_factor() / f64::from(nodes),
        };
        let used_over_half = 2.0 * figures_on_a_node * figure.bytes as f64 > limit as f64;
        if self.ending == Ending::Failed && used_over_half && !was_stopped_by_others(&self.state) {
            return Self { ending: Ending::KilledForMemory, ..self };
        }
        self
    }

    /// Whether it ran too briefly for its figure to be taken as its peak.
    pub(crate) fn is_too_short(&self) -> bool {
        self.ending.shows_a_peak() && self.seconds.is_some_and(|seconds| seconds < SAMPLING_SECONDS)
    }

    /// Its memory limit per node, if it ran out of memory and that limit is known.
    pub(crate) fn exceeded_limit(&self) -> Option<u64> {
        self.memory_limit.filter(|_| self.ending == Ending::KilledForMemory && self.nodes.is_some())
    }

    /// The factor by which its true memory use may exceed its figure. Under Open MPI, `seff` leaves out the first node.
    pub(crate) fn undercount_factor(&self) -> f64 {
        let is_a_total = self.scope == FigureScope::Job && self.exceeded_limit().is_none();
        match (self.launcher, self.nodes) {
            (Launcher::UnknownToSeff, Some(nodes @ 2..)) if is_a_total => {
                f64::from(nodes) / f64::from(nodes - 1)
            }
            _ => 1.0,
        }
    }

    /// Whether a report that usually sums over all nodes is taken to have seen only one of several.
    fn sees_one_node_of_several(&self) -> bool {
        let sums = matches!(self.launcher, Launcher::UnknownToSeff | Launcher::UnknownToPbs);
        sums && self.scope == FigureScope::Node && self.nodes > Some(1)
    }

    /// Why the figure is taken to cover what it does.
    fn reason(&self) -> &'static str {
        match (self.launcher, self.scope) {
            (Launcher::Srun, _) => "which srun started",
            (Launcher::Hydra, _) => "which the mpiexec of MPICH or Intel MPI started",
            (Launcher::OpenMpi, _) => "under Open MPI's mpirun",
            (Launcher::Script, _) => "which is the job's script",
            (Launcher::Unknown, FigureScope::Node) => {
                "which has one task on each node, and so may be a launcher"
            }
            (Launcher::Unknown, _) => "if its tasks are ranks, which is the safer assumption",
            (Launcher::UnknownToSeff, FigureScope::Node) => {
                "by seff, whose figure is that of a single task"
            }
            (Launcher::UnknownToSeff, _) => "by seff, which sums over a step's tasks",
            (Launcher::UnknownToPbs, FigureScope::Node) => {
                "by qstat, whose CPU time is that of a single node"
            }
            (Launcher::UnknownToPbs, _) => "by qstat, which sums over the nodes",
        }
    }
}

/// What the reports of some `jobs` may have missed.
pub(crate) fn warnings_of(jobs: &[&JobRecord]) -> Vec<Warning> {
    let ids_where = |applies: fn(&JobRecord) -> bool| {
        let ids: Vec<String> =
            jobs.iter().filter(|job| applies(job)).map(|job| job.id.as_str().into()).collect();
        Some(ids).filter(|ids| !ids.is_empty())
    };
    let was_sampled_once = |job: &JobRecord| {
        job.ending.shows_a_peak()
            && job.seconds.is_some_and(|seconds| seconds / SAMPLING_SECONDS == 1)
    };
    let lacks_its_limit =
        |job: &JobRecord| job.ending == Ending::KilledForMemory && job.exceeded_limit().is_none();
    let risks = [
        ids_where(|job| job.ending == Ending::StillRunning)
            .map(|ids| ReportRisk::StillRunning { ids }),
        ids_where(JobRecord::is_too_short).map(|ids| ReportRisk::TooShort { ids }),
        ids_where(was_sampled_once).map(|ids| ReportRisk::ShortJobs { ids }),
        ids_where(|job| job.ranks.is_none() && job.cpus > Some(1))
            .map(|ids| ReportRisk::RanksFromCpus { ids }),
        ids_where(JobRecord::sees_one_node_of_several).map(|ids| ReportRisk::OneNodeSeen { ids }),
        ids_where(|job| job.undercount_factor() > 1.0).map(|_| ReportRisk::SeffMayMissANode),
    ];
    let risks = jobs
        .iter()
        .flat_map(|job| job.risks.clone())
        .chain(risks.into_iter().flatten())
        .map(Warning::from);
    let doubt =
        ids_where(lacks_its_limit).map(|mut ids| Doubt::LimitUnknown { id: ids.remove(0) }.into());
    doubt.into_iter().chain(risks).collect()
}

impl Display for JobRecord {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.state)?;
        if let Some(nodes) = self.nodes {
            write!(f, " on {}", counted(nodes, "node"))?;
        }
        if let Some(limit) = self.exceeded_limit() {
            return write!(
                f,
                "; it did not finish within its limit of {} per node, so it needs more",
                bytes(limit)
            );
        }
        let scope = match self.scope {
            FigureScope::Rank => "the fullest rank",
            FigureScope::Node => "the fullest node",
            FigureScope::Job => "the whole job",
        };
        write!(f, "; {scope} used {}", bytes(self.figure.unwrap_or_default().bytes))?;
        if let Some(step) = &self.step {
            write!(f, " in step {step}")?;
        }
        write!(f, ", {}", self.reason())?;
        if !self.ending.shows_a_peak() {
            f.write_str("; it did not finish, so it needs more than that")?;
        } else if self.is_too_short() {
            f.write_str("; it was too short to be sampled, so it needs at least that")?;
        }
        Ok(())
    }
}
