//! `Request`, the result of `fftfit request`: the nodes, ranks and memory to ask a scheduler for, for a given grid.

use super::{
    advice::about_the_layout,
    jobs::{Job, JobSearch, NoJob, OldScript, Submission, about_the_cores},
    site::Nodes,
};
use crate::{
    error::Error,
    grid::Grid,
    plan::{advice, fastness::Fastness},
    text::{bytes, counted},
    warning::Warnings,
};

/// The [`Job`] to request for a given grid, or why there is none.
///
/// Printing it gives a short report, and `{:#}` a full one.
///
/// ```
/// let planner = fftfit::Planner::new().real(true).arrays(25).cores(128);
/// let request = planner.request(&[2048, 2048, 2048], 240 << 30)?;
/// let job = request.job().expect("the grid fits");
/// assert_eq!((job.nodes(), job.ranks()), (8, 1024));
/// # Ok::<(), fftfit::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Request {
    shape: Vec<u64>,
    #[cfg_attr(feature = "serde", serde(flatten))]
    pub(super) fastness: Fastness,
    nodes_needed: Option<u32>,
    /// The job in words, or why there is none.
    nodes_reason: String,
    #[cfg_attr(feature = "serde", serde(flatten))]
    pub(crate) submission: Submission,
    warnings: Warnings,
    /// The grid before any ranks were chosen for it.
    #[cfg_attr(feature = "serde", serde(skip))]
    asked: Grid,
}

/// How the reason starts if there is no job.
const NO_JOB: &str = "this grid fits in no job: ";

impl Request {
    pub(crate) fn new(grid: &Grid) -> Result<Self, Error> {
        grid.require_known_arrays()?;
        grid.require_known_buffers()?;
        grid.require_a_stated_budget()?;
        let asked = grid.clone().with_pencils_chosen()?;
        let search = JobSearch::new(grid);
        let (nodes_reason, warnings, submission) = match search.job() {
            Some(mut job) => {
                let warnings = advice::about_the_grid(job.grid())
                    .and(&about_the_layout(job.grid()))
                    .and(&about_the_cores(grid, &job));
                let mut jobs = search.good_jobs(&job);
                if let Some(text) = &grid.description().cluster().like {
                    let place =
                        jobs.iter().position(|listed| *listed == job).expect("the job is listed");
                    job = OldScript::read(text)?.resized_for(job)?;
                    jobs[place] = job.clone();
                }
                (in_words(&job), warnings, Submission::new(job, jobs))
            }
            None => {
                let no_job = NoJob { grid };
                let warnings = advice::about_the_grid(&asked).and(no_job.assumed_buffers());
                (format!("{NO_JOB}{}", no_job.reason()), warnings, Submission::default())
            }
        };
        warnings.require_no_doubt()?;
        Ok(Self {
            shape: grid.unpadded(),
            fastness: Fastness::of(grid)?,
            nodes_needed: if grid.is_on_gpu() {
                search.fewest_gpus()
            } else {
                search.fewest_nodes()
            },
            nodes_reason,
            submission,
            warnings,
            asked,
        })
    }

    /// This request, with the warnings `first` put before its own.
    #[cfg(feature = "runs")]
    pub(crate) fn after_warnings(self, first: Warnings) -> Self {
        Self { warnings: first.and(&self.warnings), ..self }
    }

    /// The grid on the job's ranks or, if there is no job, on the ranks that the options give.
    pub(crate) fn grid(&self) -> &Grid {
        self.job().map_or(&self.asked, Job::grid)
    }

    #[doc(hidden)]
    pub fn why_no_job(&self) -> Option<&str> {
        self.nodes_reason.strip_prefix(NO_JOB)
    }

    #[cfg(feature = "runs")]
    pub(crate) fn warning_values(&self) -> &Warnings {
        &self.warnings
    }

    /// The length of each axis, before any padding.
    pub fn shape(&self) -> &[u64] {
        &self.shape
    }

    /// The job to submit. If there is none, [`nodes_reason`](Self::nodes_reason) says why.
    ///
    /// Stated nodes, ranks and pencils are kept. No node gets more ranks than its [`cores`](crate::Planner::cores) or
    /// [`ranks_per_node`](crate::Planner::ranks_per_node) allow. Without those options or stated ranks, each node runs
    /// one rank.
    pub fn job(&self) -> Option<&Job> {
        self.submission.job.as_ref()
    }

    /// Some jobs that use their cores well, in increasing order of nodes, with the [`job`](Self::job) among
    /// them. There are no others if ranks or nodes were stated.
    pub fn jobs(&self) -> &[Job] {
        &self.submission.jobs
    }

    /// The fewest nodes, or GPUs, that the grid fits on. The recommended [`job`](Self::job) may have more.
    pub fn nodes_needed(&self) -> Option<u32> {
        self.nodes_needed
    }

    /// The job in words, or why there is none and what would help.
    pub fn nodes_reason(&self) -> &str {
        &self.nodes_reason
    }

    /// Whether every axis has a length that the FFT library transforms quickly.
    pub fn fast(&self) -> bool {
        self.fastness.fast
    }

    /// Warnings about the job. The printed report does not include them.
    pub fn warnings(&self) -> &[String] {
        self.warnings.sentences()
    }
}

fn in_words(job: &Job) -> String {
    let grid = job.grid();
    let budget = bytes(grid.budget().bytes());
    if grid.is_on_gpu() {
        return format!("the job takes {} of {budget}", counted(job.ranks(), "GPU"));
    }
    if grid.site().nodes == Nodes::LeftToTheScheduler {
        return format!("the job takes {} of {budget}", counted(job.ranks(), "rank"));
    }
    let nodes = counted(job.nodes(), "node");
    format!("the job takes {nodes} of {budget}, with {} in all", counted(job.ranks(), "rank"))
}
