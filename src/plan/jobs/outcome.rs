//! What came of the search for a grid's job: the job, or why there is none.

use super::{
    cores::about_the_cores, job::Job, remedy::Stuck, search::Search, submission::Submission,
};
use crate::{
    grid::{fixed::Grid, site::Nodes},
    plan::advice,
    text::{bytes, counted},
    warning::{Risk, Warnings},
};

#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub(crate) struct Outcome {
    pub(crate) nodes_needed: Option<u32>,
    /// The job in words, or why there is none.
    pub(crate) nodes_reason: String,
    #[cfg_attr(feature = "serde", serde(flatten))]
    pub(crate) submission: Submission,
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(crate) why_no_job: Option<String>,
    /// What to know about the job's ranks and cores, or about the lack of a job.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(crate) warnings: Warnings,
}

impl Outcome {
    pub(crate) fn of(grid: &Grid) -> Self {
        let search = Search::new(grid);
        let nodes_needed =
            if grid.is_on_gpu() { search.fewest_cards() } else { search.fewest_nodes() };
        let Some(choice) = search.choice() else {
            let stuck = Stuck { grid };
            let reason = stuck.reason();
            return Self {
                nodes_needed,
                nodes_reason: Risk::NoJob { reason: reason.clone() }.to_string(),
                submission: Submission::default(),
                why_no_job: Some(reason),
                warnings: Warnings::default().and(stuck.assumed_buffers()),
            };
        };
        let job = &choice.job;
        Self {
            nodes_needed,
            nodes_reason: in_words(job),
            why_no_job: None,
            warnings: advice::about_the_layout(job.grid()).and(&about_the_cores(grid, job)),
            submission: choice.into(),
        }
    }

    pub(crate) fn job(&self) -> Option<&Job> {
        self.submission.job.as_ref()
    }
}

fn in_words(job: &Job) -> String {
    let grid = job.grid();
    let budget = bytes(grid.budget().bytes());
    if grid.is_on_gpu() {
        return format!("the job takes {} of {budget}", counted(job.ranks(), "card"));
    }
    if grid.site().nodes == Nodes::LeftToTheScheduler {
        return format!("the job takes {} of {budget}", counted(job.ranks(), "rank"));
    }
    let nodes = counted(job.nodes(), "node");
    format!("the job takes {nodes} of {budget}, with {} in all", counted(job.ranks(), "rank"))
}
