//! What was read of one job, whichever report it came from.

use std::fmt::{self, Display, Formatter};

use super::job_id::JobId;
use crate::{
    flag::RAN,
    input::{Figure, Whose, unit_bytes},
    message::{Message, message},
    text::{bytes, counted},
    warning::Risk,
};

/// A job that is shorter may have had its peak between two of the scheduler's looks.
const SHORT_SECONDS: u64 = 60;

/// Who started the ranks, as far as the report tells. That decides what its figure counts.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(rename_all = "snake_case"))]
pub(crate) enum Launcher {
    Srun,
    /// MPICH's or Intel MPI's `mpiexec`.
    Hydra,
    OpenMpi,
    /// The job's script, by itself or by an `mpirun` that Slurm did not see.
    Script,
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
    /// Whether it ran to its end or to its time limit. If not, its figure is only a lower bound.
    pub(crate) has_finished: bool,
    pub(crate) seconds: Option<u64>,
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(crate) figure: Figure,
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(crate) whose: Whose,
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(crate) nodes: Option<u32>,
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(crate) ranks: Option<u32>,
    pub(crate) cpus: Option<u32>,
}

impl Reading {
    /// How many times its figure the true one may be. Under Open MPI, `seff` leaves out the first node.
    pub(crate) fn left_out_factor(&self) -> f64 {
        match (self.launcher, self.nodes) {
            (Launcher::UnknownToSeff, Some(nodes @ 2..)) => f64::from(nodes) / f64::from(nodes - 1),
            _ => 1.0,
        }
    }
}

/// What the reports of some `jobs` may have missed.
pub(crate) fn risks_of(jobs: &[&Reading]) -> Vec<Risk> {
    let ids_where = |applies: fn(&Reading) -> bool| {
        let ids: Vec<String> =
            jobs.iter().filter(|job| applies(job)).map(|job| job.id.as_str().into()).collect();
        Some(ids).filter(|ids| !ids.is_empty())
    };
    let short = ids_where(|job| {
        job.has_finished && job.seconds.is_some_and(|seconds| seconds < SHORT_SECONDS)
    });
    let risks = [
        short.map(|ids| Risk::ShortJobs { ids }),
        ids_where(|job| job.ranks.is_none() && job.cpus > Some(1))
            .map(|ids| Risk::RanksFromCpus { ids }),
        ids_where(|job| job.left_out_factor() > 1.0).map(|_| Risk::SeffMayMissANode),
    ];
    risks.into_iter().flatten().collect()
}

impl Display for Reading {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let whose = match self.whose {
            Whose::Rank => "the fullest rank",
            Whose::Node => "the fullest node",
            Whose::Job => "the whole job",
        };
        let source = match self.launcher {
            Launcher::Srun => "which srun started",
            Launcher::Hydra => "which the mpiexec of MPICH or Intel MPI started",
            Launcher::OpenMpi => "under Open MPI's mpirun",
            Launcher::Script => "which is the job's script",
            Launcher::UnknownToSeff => "by seff",
            Launcher::UnknownToPbs => "by qstat",
        };
        write!(f, "{}", self.state)?;
        if let Some(nodes) = self.nodes {
            write!(f, " on {}", counted(nodes, "node"))?;
        }
        write!(f, "; {whose} held {}", bytes(self.figure.bytes))?;
        if let Some(step) = &self.step {
            write!(f, " in step {step}")?;
        }
        write!(f, ", {source}")?;
        if !self.has_finished {
            f.write_str("; it did not finish, so it needs more than that")?;
        }
        Ok(())
    }
}

/// A size as a scheduler prints it. It is `None` if it is 0, and the error is for any other text.
pub(super) fn size(text: &str) -> Result<Option<Figure>, String> {
    let number = text.trim_end_matches(|c: char| c.is_alphabetic() || c == ' ');
    let unit = unit_bytes(text[number.len()..].trim())?;
    let figure = Figure::of_number(number, unit)?;
    // Schedulers print two decimals, or none if the figure is exact.
    let rounding = if number.contains(['.', ',']) { figure.rounding } else { unit / 200 };
    Ok((figure.bytes > 0).then_some(Figure { rounding, ..figure }))
}

/// A count of at least 1, which Slurm may shorten to `1K` or `1.50K` for 1024 or 1536.
pub(super) fn count(text: &str) -> Option<u32> {
    let count = match text.strip_suffix('K') {
        Some(short) => (short.parse::<f64>().ok()? * 1024.0).round() as u64,
        // A spreadsheet may have added a decimal.
        None => text.strip_suffix(".0").unwrap_or(text).parse().ok()?,
    };
    u32::try_from(count).ok().filter(|&count| count > 0)
}

/// The seconds in a time such as `1-02:10:31` or `10:31`.
pub(super) fn seconds(text: &str) -> Option<u64> {
    let (days, clock) = text.split_once('-').unwrap_or(("0", text));
    let mut seconds: u64 = 0;
    for part in clock.split(':') {
        seconds = seconds.checked_mul(60)?.checked_add(part.parse().ok()?)?;
    }
    seconds.checked_add(days.parse::<u64>().ok()?.checked_mul(24 * 60 * 60)?)
}

/// What to say of a job that has not ended, and is in this `state`.
pub(super) fn not_ended(state: &str) -> String {
    format!(
        "has not ended, as its state is {state}, so its peak is not known yet; wait for it, or give another job"
    )
}

/// What to say of a job whose peak, which the report calls by this `name`, is empty or 0.
pub(super) fn no_peak(name: &str) -> Message {
    message!(
        "has no {name}: it ended before its memory was sampled, or the cluster does not record memory; \
         give a longer job, or say what it was granted, as in {RAN} 512^3=192G/node@4x48"
    )
}
