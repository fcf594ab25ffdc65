//! All that the user has said, and which of it bears on the question that they ask now.

use std::collections::BTreeMap;

use fftfit::{Shape, options::Task, parse_length};
use serde::{Deserialize, Serialize};

/// The text of a switch that is on.
pub(crate) const ON: &str = "on";

/// A form starts with so many empty rows for past runs.
pub(crate) const FEWEST_RUNS: usize = 2;

/// What a run's `whose` is until the user has chosen.
pub(crate) const NOT_CHOSEN: &str = "?";

/// Past runs stand in place of these options.
const COUNTED: [&str; 2] = ["--arrays", "--bytes-per-point"];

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
    /// Whether the largest grid is free to have other proportions than `grid`.
    pub(crate) ignores_the_grid: bool,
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
    /// Whether this came from a link with `--pbs`.
    pub(crate) is_for_pbs: bool,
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
    /// `/rank`, `/node` or `/job`. It is empty if a link has left it out, which means a rank.
    #[serde(default)]
    pub(crate) whose: String,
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
        Self { flag: "--run".into(), grid, memory, whose: NOT_CHOSEN.into(), ranks }
    }

    pub(crate) fn is_empty(&self) -> bool {
        [&self.grid, &self.memory, &self.ranks].iter().all(|text| text.trim().is_empty())
    }
}

/// A past run or job as its option takes it, such as `512^3=900M@32`.
pub(crate) fn as_an_option(grid: &str, figure: &str, ranks: &str) -> String {
    let [grid, figure, ranks] = [grid, figure, ranks].map(str::trim);
    if ranks.is_empty() { format!("{grid}={figure}") } else { format!("{grid}={figure}@{ranks}") }
}

impl Form {
    /// This form with what a link has spelt out in the words of its controls.
    pub(crate) fn tidied(mut self) -> Self {
        let defaults = [("--reserve", "auto"), ("--precision", "f64")];
        self.options.retain(|flag, text| !defaults.contains(&(flag, text)));
        for run in &mut self.runs {
            if let Some(whose) =
                ["/rank", "/node", "/job"].into_iter().find(|whose| run.memory.ends_with(whose))
            {
                run.memory.truncate(run.memory.len() - whose.len());
                run.whose = whose.into();
            }
        }
        self
    }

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
                "--dims" | "--shape" if self.follows_the_grid() => false,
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
        match self.question {
            Question::Largest => Vec::new(),
            Question::Fits => vec![self.grid.trim()],
            Question::Job => self.several_grids().collect(),
        }
    }

    fn several_grids(&self) -> impl Iterator<Item = &str> {
        let words = self.grid.split_whitespace().map(|word| word.trim_end_matches([',', ';']));
        words.filter(|word| !word.is_empty())
    }

    /// The lengths of the grid, or of the first of several, if it is like `512^3` and not like `512`.
    pub(crate) fn lengths(&self) -> Option<Vec<u64>> {
        // In one dimension, 2^18 is a length.
        if self.text("--dims") == "1" && parse_length(&self.grid).is_ok() {
            return None;
        }
        let read =
            |text: &str| text.parse::<Shape>().ok()?.lengths().filter(|lengths| lengths.len() > 1);
        let first = || read(self.several_grids().next()?);
        if self.question == Question::Fits {
            read(&self.grid)
        } else {
            first().or_else(|| read(&self.grid))
        }
    }

    fn grid_tells_its_axes(&self) -> bool {
        self.grid.trim().is_empty() || self.lengths().is_some()
    }

    /// Whether the question is for the largest grid in the proportions of the one that was typed.
    pub(crate) fn follows_the_grid(&self) -> bool {
        self.question == Question::Largest && !self.ignores_the_grid && self.lengths().is_some()
    }

    /// The job that the user has chosen, while they ask for a job.
    pub(crate) fn choice(&self) -> Option<&Choice> {
        self.chosen.as_ref().filter(|_| self.question == Question::Job)
    }

    /// Whether the answer has a job, which never rests on assumed arrays.
    pub(crate) fn has_a_job(&self) -> bool {
        match self.question {
            Question::Largest => self.has("--cores") || self.has("--partition"),
            Question::Fits => false,
            Question::Job => true,
        }
    }
}
