//! The fields that a job adds to the JSON of a plan or a request: the job, its scheduler options and its
//! scripts.

use super::job::Job;

/// What to ask a scheduler for. It is empty if there is no job.
#[derive(Debug, Clone, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub(crate) struct Submission {
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    pub(crate) job: Option<Job>,
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Vec::is_empty"))]
    pub(crate) jobs: Vec<Job>,
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    sbatch: Option<String>,
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    pbs: Option<String>,
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    script: Option<String>,
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    pbs_script: Option<String>,
}

impl Submission {
    /// The `job` to submit, which is among some good `jobs`.
    pub(crate) fn new(job: Job, jobs: Vec<Job>) -> Self {
        Self {
            script: Some(job.script()),
            pbs_script: Some(job.pbs_script()),
            sbatch: Some(job.sbatch()),
            pbs: Some(job.pbs()),
            job: Some(job),
            jobs,
        }
    }
}
