//! The state of the web page's form: all user input, and which of it applies to the current question.
//!
//! The three questions are "What is the largest grid that fits?", "Does my grid fit?" and "What job do I request?". A
//! *link* is the page's URL, which stores the form as an fftfit command line.

use std::collections::BTreeMap;

use fftfit::{options::Task, parse_length};
use serde::{Deserialize, Serialize};

use crate::grids;

/// The text of a switch that is on.
pub(crate) const ON: &str = "on";

/// A run's `scope` until the user has chosen one.
pub(crate) const NOT_CHOSEN: &str = "?";

/// These options state the program's memory use. They do not apply when it is fitted to past runs.
pub(crate) const ARRAY_COUNTS: [&str; 2] = ["--arrays", "--bytes-per-point"];

/// Any of these options distributes the grid over ranks.
const IMPLY_RANKS: [&str; 6] =
    ["--cores", "--ranks", "--nodes", "--ranks-per-node", "--ram-per-rank", "--partition"];

/// These options only matter for a distributed grid.
const NEED_RANKS: [&str; 5] = ["--pencil", "--parallel-fft", "--buffers", "--even", "--no-mem"];

/// Changing the question never removes input. What a question does not use is hidden, and left out of its
/// command. The names of these fields are stored in links.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Form {
    pub(crate) question: Question,
    pub(crate) evidence: Evidence,
    pub(crate) grid: String,
    /// The text of each option's field, by its flag.
    pub(crate) options: BTreeMap<String, String>,
    pub(crate) runs: Vec<PastRun>,
    /// The pasted output of `sacct`, `seff` or `qstat`.
    pub(crate) report: String,
    /// What was typed beside each job of the report.
    pub(crate) jobs: Vec<PastJob>,
    /// The row of the job table that the user has chosen instead of the recommended one.
    pub(crate) chosen: Option<Choice>,
    /// Whether this came from a link without `--arrays`, which means the command's default.
    pub(crate) assumes_arrays: bool,
    /// Whether the PBS script is open instead of the Slurm one.
    pub(crate) is_for_pbs: bool,
    /// What could not be read of the link that this came from. The next edit clears it.
    pub(crate) link_errors: Vec<String>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Question {
    #[default]
    Largest,
    Fits,
    Job,
}

/// Where the program's memory use comes from.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Evidence {
    #[default]
    Arrays,
    /// Typed runs and the jobs of a pasted report. Older links use the aliases.
    #[serde(alias = "runs", alias = "report", alias = "runs_and_report")]
    Past,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct PastRun {
    /// `--run`, `--ran` or `--killed`.
    pub(crate) flag: String,
    pub(crate) grid: String,
    pub(crate) memory: String,
    /// What `memory` covers: `/rank`, `/node`, `/job` or [`NOT_CHOSEN`]. It is empty if a link left it out, which means
    /// a rank.
    #[serde(default, alias = "whose")]
    pub(crate) scope: String,
    pub(crate) ranks: String,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct PastJob {
    pub(crate) id: String,
    pub(crate) grid: String,
    pub(crate) ranks: String,
}

/// The options that ask for exactly one job. An empty text leaves its option out.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Choice {
    pub(crate) nodes: String,
    pub(crate) ranks: String,
    pub(crate) pencil: String,
}

impl PastRun {
    pub(crate) fn empty() -> Self {
        let [grid, memory, ranks] = Default::default();
        Self { flag: "--run".into(), grid, memory, scope: NOT_CHOSEN.into(), ranks }
    }

    pub(crate) fn is_empty(&self) -> bool {
        [&self.grid, &self.memory, &self.ranks].iter().all(|text| text.trim().is_empty())
    }

    /// The run as the command takes it, such as `512^3=900M/rank@32`.
    pub(crate) fn argument(&self) -> String {
        let memory = format!("{}{}", self.memory.trim(), self.scope.replace(NOT_CHOSEN, ""));
        argument(&self.grid, &memory, &self.ranks)
    }
}

impl PastJob {
    pub(crate) fn has_a_grid(&self) -> bool {
        !self.grid.trim().is_empty()
    }

    pub(crate) fn is_empty(&self) -> bool {
        !self.has_a_grid() && self.ranks.trim().is_empty()
    }

    /// The job as the command takes it, such as `512^3=8812@128`.
    pub(crate) fn argument(&self) -> String {
        argument(&self.grid, &self.id, &self.ranks)
    }
}

/// `GRID=VALUE@RANKS`, or `GRID=VALUE` if there are no `ranks`.
pub(crate) fn argument(grid: &str, value: &str, ranks: &str) -> String {
    let [grid, value, ranks] = [grid, value, ranks].map(str::trim);
    if ranks.is_empty() { format!("{grid}={value}") } else { format!("{grid}={value}@{ranks}") }
}

impl Form {
    /// The text of the option with this `flag`, whether or not it applies.
    pub(crate) fn text(&self, flag: &str) -> &str {
        self.options.get(flag).map_or("", |text| text.trim())
    }

    pub(crate) fn has(&self, flag: &str) -> bool {
        !self.text(flag).is_empty()
    }

    pub(crate) fn has_an_array_count(&self) -> bool {
        ARRAY_COUNTS.iter().any(|flag| self.has(flag))
    }

    pub(crate) fn uses_past_runs(&self) -> bool {
        self.evidence == Evidence::Past
    }

    /// The typed runs that the answer uses, each with the number of its row, from 1.
    pub(crate) fn counted_runs(&self) -> impl Iterator<Item = (usize, &PastRun)> {
        (1..).zip(&self.runs).filter(|(_, run)| self.uses_past_runs() && !run.is_empty())
    }

    /// The subcommand that answers this form.
    pub(crate) fn task(&self) -> Task {
        match (self.question, self.evidence) {
            (Question::Largest, Evidence::Arrays) => Task::Plan,
            (Question::Largest, Evidence::Past) => Task::Calibrate,
            (Question::Fits, _) => Task::Check,
            (Question::Job, _) => Task::Request,
        }
    }

    /// Whether the question uses the option with this `flag`. Exactly those options have a visible field.
    pub(crate) fn applies(&self, flag: &str) -> bool {
        let has_ranks =
            self.question == Question::Job || IMPLY_RANKS.iter().any(|flag| self.has(flag));
        self.task().setting(flag).is_ok()
            && match flag {
                "--dims" => self.question == Question::Largest || self.grid_needs_dims(),
                "--shape" => self.question == Question::Largest || self.uses_past_runs(),
                "--trial-ranks" => self.uses_past_runs(),
                _ if ARRAY_COUNTS.contains(&flag) => !self.uses_past_runs(),
                _ if NEED_RANKS.contains(&flag) => has_ranks || self.has(flag),
                _ => true,
            }
    }

    /// The command's positional arguments. Only a request may have several grids.
    pub(crate) fn grid_words(&self) -> Vec<&str> {
        match self.question {
            Question::Largest => Vec::new(),
            Question::Fits => vec![self.grid.trim()],
            Question::Job => grids::words(&self.grid),
        }
    }

    /// The lengths of the grid, or of the first of several. A single number such as `512` has none.
    pub(crate) fn lengths(&self) -> Option<Vec<u64>> {
        // In one dimension, 2^18 is a length.
        if self.text("--dims") == "1" && parse_length(&self.grid).is_ok() {
            return None;
        }
        if self.question != Question::Fits && grids::is_a_list(&self.grid) {
            return grids::words(&self.grid).into_iter().find_map(grids::lengths_of);
        }
        grids::lengths_of(&self.grid)
    }

    fn grid_needs_dims(&self) -> bool {
        !self.grid.trim().is_empty() && self.lengths().is_none()
    }

    /// The job that the user has chosen, if the question is for a job.
    pub(crate) fn choice(&self) -> Option<&Choice> {
        self.chosen.as_ref().filter(|_| self.question == Question::Job)
    }

    /// Whether the answer includes a job. A job is never sized for the default number of arrays.
    pub(crate) fn has_a_job(&self) -> bool {
        match self.question {
            Question::Largest => self.has("--cores") || self.has("--partition"),
            Question::Fits => false,
            Question::Job => true,
        }
    }
}
