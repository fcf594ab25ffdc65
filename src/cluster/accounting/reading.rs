//! What was read of one job, whichever report it came from.

use std::fmt::{self, Display, Formatter};

use super::{ending::Ending, job_id::JobId, slurm_states::was_stopped_by_others};
use crate::{
    cluster::accounting::warnings::{Doubt, ReportRisk},
    input::{Figure, FigureScope},
    text::{bytes, counted},
    warning::Warning,
};

/// A job that is shorter may have had its peak between two of the scheduler's looks.
const SHORT_SECONDS: u64 = 60;

/// What the user wrote after `@`. It is believed, whatever the report says.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Place {
    pub(crate) ranks: Option<u32>,
    pub(crate) nodes: Option<u32>,
}

/// Who started the ranks, as far as the report tells. That decides what its figure counts.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(rename_all = "snake_case"))]
pub(crate) enum Launcher {
    Srun,
    /// MPICH's or Intel MPI's `mpiexec`.
    Hydra,
    OpenMpi,
    /// The job's script or shell, by itself or by an `mpirun` that Slurm did not see.
    Script,
    /// The step has no name that fftfit knows, and its tasks need not be ranks.
    Unknown,
    /// `seff` does not say.
    UnknownToSeff,
    /// Nor does `qstat`.
    UnknownToPbs,
}

#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub(crate) struct Reading {
    pub(crate) id: JobId,
    /// The step of a Slurm job that the figure is from.
    pub(crate) step: Option<String>,
    pub(crate) launcher: Launcher,
    /// How it ended, in the scheduler's word.
    pub(crate) state: String,
    #[cfg_attr(feature = "serde", serde(rename = "has_finished", serialize_with = "has_finished"))]
    pub(crate) ending: Ending,
    pub(crate) seconds: Option<u64>,
    /// Only a job that was killed with a known grant may lack this.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(crate) figure: Option<Figure>,
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(crate) whose: FigureScope,
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(crate) nodes: Option<u32>,
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(crate) ranks: Option<u32>,
    pub(crate) cpus: Option<u32>,
    /// The bytes that it was granted on each node.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(crate) granted: Option<u64>,
    /// What the reader had to assume.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(crate) doubt: Option<ReportRisk>,
}

#[cfg(feature = "serde")]
fn has_finished<S: serde::Serializer>(ending: &Ending, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_bool(*ending == Ending::Finished)
}

impl Reading {
    /// This reading, with a failure taken for a kill if the job held over half of its grant.
    ///
    /// A report often calls such a job FAILED, since its script has only passed the kill on. And its figure is
    /// the last sample before the end, which may be far below the peak.
    pub(super) fn with_any_hidden_kill(self) -> Self {
        let (Some(figure), Some(granted), Some(nodes)) = (self.figure, self.granted, self.nodes)
        else {
            return self;
        };
        let figures_on_a_node = match self.whose {
            FigureScope::Rank => f64::from(self.ranks.or(self.cpus).unwrap_or(1).div_ceil(nodes)),
            FigureScope::Node => 1.0,
            FigureScope::Job => self.left_out_factor() / f64::from(nodes),
        };
        let held_over_half = 2.0 * figures_on_a_node * figure.bytes as f64 > granted as f64;
        if self.ending == Ending::Failed && held_over_half && !was_stopped_by_others(&self.state) {
            return Self { ending: Ending::KilledForMemory, ..self };
        }
        self
    }

    /// The grant on each node that was too small, if the job was killed for its memory and that is known.
    pub(crate) fn fatal_grant(&self) -> Option<u64> {
        self.granted.filter(|_| self.ending == Ending::KilledForMemory && self.nodes.is_some())
    }

    /// How many times its figure the true one may be. Under Open MPI, `seff` leaves out the first node.
    pub(crate) fn left_out_factor(&self) -> f64 {
        let is_a_total = self.whose == FigureScope::Job && self.fatal_grant().is_none();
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
        sums && self.whose == FigureScope::Node && self.nodes > Some(1)
    }

    /// Why the figure is taken to cover what it does.
    fn reason(&self) -> &'static str {
        match (self.launcher, self.whose) {
            (Launcher::Srun, _) => "which srun started",
            (Launcher::Hydra, _) => "which the mpiexec of MPICH or Intel MPI started",
            (Launcher::OpenMpi, _) => "under Open MPI's mpirun",
            (Launcher::Script, _) => "which is the job's script",
            (Launcher::Unknown, FigureScope::Node) => {
                "which has one task on each node, and so may be a launcher"
            }
            (Launcher::Unknown, _) => {
                "if its tasks are ranks, which is the reading that needs most"
            }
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
pub(crate) fn warnings_of(jobs: &[&Reading]) -> Vec<Warning> {
    let ids_where = |applies: fn(&Reading) -> bool| {
        let ids: Vec<String> =
            jobs.iter().filter(|job| applies(job)).map(|job| job.id.as_str().into()).collect();
        Some(ids).filter(|ids| !ids.is_empty())
    };
    let is_short = |job: &Reading| {
        job.ending.shows_a_peak() && job.seconds.is_some_and(|seconds| seconds < SHORT_SECONDS)
    };
    let lacks_its_grant =
        |job: &Reading| job.ending == Ending::KilledForMemory && job.fatal_grant().is_none();
    let risks = [
        ids_where(|job| job.ending == Ending::StillRunning)
            .map(|ids| ReportRisk::StillRunning { ids }),
        ids_where(is_short).map(|ids| ReportRisk::ShortJobs { ids }),
        ids_where(|job| job.ranks.is_none() && job.cpus > Some(1))
            .map(|ids| ReportRisk::RanksFromCpus { ids }),
        ids_where(Reading::sees_one_node_of_several).map(|ids| ReportRisk::OneNodeSeen { ids }),
        ids_where(|job| job.left_out_factor() > 1.0).map(|_| ReportRisk::SeffMayMissANode),
    ];
    let risks = jobs.iter().map(|job| job.doubt.clone()).chain(risks).flatten().map(Warning::from);
    let doubt =
        ids_where(lacks_its_grant).map(|mut ids| Doubt::GrantUnknown { id: ids.remove(0) }.into());
    doubt.into_iter().chain(risks).collect()
}

impl Display for Reading {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.state)?;
        if let Some(nodes) = self.nodes {
            write!(f, " on {}", counted(nodes, "node"))?;
        }
        if let Some(grant) = self.fatal_grant() {
            return write!(
                f,
                "; it did not finish in the {} that it had on each, so it needs more",
                bytes(grant)
            );
        }
        let whose = match self.whose {
            FigureScope::Rank => "the fullest rank",
            FigureScope::Node => "the fullest node",
            FigureScope::Job => "the whole job",
        };
        write!(f, "; {whose} held {}", bytes(self.figure.unwrap_or_default().bytes))?;
        if let Some(step) = &self.step {
            write!(f, " in step {step}")?;
        }
        write!(f, ", {}", self.reason())?;
        if !self.ending.shows_a_peak() {
            f.write_str("; it did not finish, so it needs more than that")?;
        }
        Ok(())
    }
}
