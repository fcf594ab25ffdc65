//! All that the user has said, and which of it bears on the question that they ask now.

use std::collections::BTreeMap;

use fftfit::{Shape, options::Task, parse_length};
use serde::{Deserialize, Serialize};

/// The text of a switch that is on.
pub(crate) const ON: &str = "on";

/// A form starts with so many empty rows for past runs.
pub(crate) const FEWEST_RUNS: usize = 2;

/// Past runs stand in place of these options.
const COUNTED: [&str; 3] = ["--arrays", "--bytes-per-point", "--overhead"];

/// Any of these options spreads a grid over ranks.
const OF_RANKS: [&str; 6] =
    ["--cores", "--ranks", "--nodes", "--ranks-per-node", "--ram-per-rank", "--partition"];

/// These options mean something only where there are ranks.
const FOR_RANKS: [&str; 5] = ["--pencil", "--parallel-fft", "--buffers", "--even", "--no-mem"];

/// Nothing is ever taken out of a form because the question has changed. What a question has no use for
/// is only hidden, and left out of the command.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Form {
    pub(crate) question: Question,
    pub(crate) evidence: Evidence,
    pub(crate) grid: String,
    /// The text of each option's field, by its flag.
    pub(crate) options: BTreeMap<String, String>,
    pub(crate) runs: Vec<PastRun>,
    pub(crate) report: String,
    /// What was typed beside each job of a report, by the job's number.
    pub(crate) jobs: Vec<PastJob>,
    /// The row of good jobs that the user has chosen in place of fftfit's own choice.
    pub(crate) chosen: Option<Choice>,
    /// Whether this came from a link with no count of arrays, which asks for the command's usual count.
    pub(crate) assumes_arrays: bool,
    /// What could not be read of the link that this came from. The next edit dismisses it.
    pub(crate) slips: Vec<String>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Question {
    #[default]
    Largest,
    Fits,
    Job,
}

/// How the user knows what their program holds.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Evidence {
    #[default]
    Arrays,
    Runs,
    Report,
    RunsAndReport,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct PastRun {
    /// `--run`, `--ran` or `--killed`.
    pub(crate) flag: String,
    pub(crate) grid: String,
    pub(crate) memory: String,
    pub(crate) ranks: String,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct PastJob {
    pub(crate) id: String,
    pub(crate) grid: String,
    pub(crate) ranks: String,
}

/// A job, by the options that ask for exactly that one. An empty text leaves its option out.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Choice {
    pub(crate) nodes: String,
    pub(crate) ranks: String,
    pub(crate) pencil: String,
}

impl PastRun {
    pub(crate) fn empty() -> Self {
        let [grid, memory, ranks] = Default::default();
        Self { flag: "--run".into(), grid, memory, ranks }
    }

    pub(crate) fn is_empty(&self) -> bool {
        [&self.grid, &self.memory, &self.ranks].iter().all(|text| text.trim().is_empty())
    }
}

impl Form {
    /// What is typed for the option with this `flag`, whether or not it applies.
    pub(crate) fn text(&self, flag: &str) -> &str {
        self.options.get(flag).map_or("", |text| text.trim())
    }

    pub(crate) fn has(&self, flag: &str) -> bool {
        !self.text(flag).is_empty()
    }

    pub(crate) fn uses_runs(&self) -> bool {
        matches!(self.evidence, Evidence::Runs | Evidence::RunsAndReport)
    }

    pub(crate) fn uses_a_report(&self) -> bool {
        matches!(self.evidence, Evidence::Report | Evidence::RunsAndReport)
    }

    /// The command that answers this form.
    pub(crate) fn task(&self) -> Task {
        match (self.question, self.evidence) {
            (Question::Largest, Evidence::Arrays) => Task::Plan,
            (Question::Largest, _) => Task::Calibrate,
            (Question::Fits, _) => Task::Check,
            (Question::Job, _) => Task::Request,
        }
    }

    /// Whether the option with this `flag` bears on the question. Its field is shown if and only if it does.
    pub(crate) fn applies(&self, flag: &str) -> bool {
        let has_runs = self.evidence != Evidence::Arrays;
        let has_ranks =
            self.question == Question::Job || OF_RANKS.iter().any(|flag| self.has(flag));
        self.task().setting(flag).is_ok()
            && match flag {
                "--dims" => self.question == Question::Largest || !self.grid_tells_its_axes(),
                "--shape" => self.question == Question::Largest || has_runs,
                "--trial-ranks" => has_runs,
                _ if COUNTED.contains(&flag) => !has_runs,
                _ if FOR_RANKS.contains(&flag) => has_ranks || self.has(flag),
                _ => true,
            }
    }

    /// The words of the grid, as the command takes them. Only a request may have several grids.
    pub(crate) fn grid_words(&self) -> Vec<&str> {
        let words = self.grid.split_whitespace().map(|word| word.trim_end_matches([',', ';']));
        match self.question {
            Question::Largest => Vec::new(),
            Question::Fits => vec![self.grid.trim()],
            Question::Job => words.filter(|word| !word.is_empty()).collect(),
        }
    }

    /// How many axes the grid has, if that has been said.
    pub(crate) fn axes(&self) -> Option<usize> {
        if self.applies("--dims") {
            self.text("--dims").parse().ok()
        } else {
            self.axes_of_the_grid()
        }
    }

    fn axes_of_the_grid(&self) -> Option<usize> {
        Some(self.grid_words().first()?.parse::<Shape>().ok()?.lengths()?.len())
    }

    /// Whether the grid is like `512^3`, and not like `512`. In one dimension, `2^18` is a length.
    fn grid_tells_its_axes(&self) -> bool {
        let Some(&first) = self.grid_words().first().filter(|word| !word.is_empty()) else {
            return true;
        };
        let is_a_power = self.text("--dims") == "1" && parse_length(first).is_ok();
        !is_a_power && self.axes_of_the_grid().is_some_and(|axes| axes > 1)
    }
}
