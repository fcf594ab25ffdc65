//! The warnings about what had to be assumed in reading a job's memory use from `sacct`, `seff` or `qstat`.

use crate::{
    text::{counted, join, listed},
    warning::Warning,
};

/// The report may have missed some of the memory that a job used.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub(crate) enum ReportRisk {
    #[error(
        "fftfit uses the peak so far of {}, which had not ended; output that is still to come may need \
         more, so ask again afterwards",
        jobs(ids)
    )]
    StillRunning { ids: Vec<String> },

    #[error(
        "the table of sacct has no {}, so fftfit takes each job to have finished unless a State says \
         otherwise, and a figure to be one rank's unless its step is known to cover a node; to be sure, \
         use `sacct -P -o {format}`",
        join(columns, " or ")
    )]
    MissingColumns { columns: Vec<&'static str>, format: String },

    #[error(
        "job {id} ran {} by its report, but fftfit takes the {stated} that you wrote; if the report is \
         right, leave out the @",
        counted(*read, "rank")
    )]
    OtherRanksThanReported { id: String, stated: u32, read: u32 },

    #[error(
        "the report of {} seems to count only one of the nodes, so fftfit takes each node to have used \
         that much; if it counts them all, give its figure as in --run 512^3=76G/job@128",
        jobs(ids)
    )]
    OneNodeSeen { ids: Vec<String> },

    #[error(
        "{} ran for less than the 30 s between a scheduler's samples of memory, so fftfit takes the peak only as a \
         lower bound; if memory was sampled more often (`--acctg-freq=task=1`), give the peak with --run",
        jobs(ids)
    )]
    TooShort { ids: Vec<String> },

    #[error(
        "{} ran for less than a minute, and a scheduler may sample a job's memory only every 30 \
         seconds, so the peak may have been missed; run for longer, or submit with `--acctg-freq=task=1`",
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
}

impl From<ReportRisk> for Warning {
    fn from(warning: ReportRisk) -> Self {
        Self::risk(warning)
    }
}

/// The report lacks a figure that the user can give. When a job is being sized, this is an error.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Doubt {
    #[error(
        "job {id} ran out of memory, but the report does not give its memory limit, which the next job must \
         exceed; add the columns NNodes and AllocTRES to sacct, or give the limit in place of the job, as in --killed 1536^3=240G/node@4x128"
    )]
    LimitUnknown { id: String },
}

impl From<Doubt> for Warning {
    fn from(warning: Doubt) -> Self {
        Self::doubt("--job", warning)
    }
}

fn jobs(ids: &[String]) -> String {
    format!("{} {}", if ids.len() == 1 { "job" } else { "jobs" }, listed(ids))
}
