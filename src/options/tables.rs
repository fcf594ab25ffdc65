//! All the options, and finding one by its name.

use super::{
    grid,
    setting::{Setting, Task},
};
use crate::{error::Error, text::join};

/// The tables, each under the question that its options answer.
const TABLES: &[(&str, &[Setting])] = &[
    ("How much memory there is", grid::MEMORY),
    ("What my grid is", grid::GRID),
    #[cfg(feature = "runs")]
    ("What runs of my program took", super::past::RUNS),
    #[cfg(feature = "measure")]
    ("What runs of my program took", super::timing::TRIALS),
    ("What my program holds", grid::HOLDINGS),
    ("What my cluster is like", grid::CLUSTER),
    ("Which lengths my FFT library does fast", grid::LENGTHS),
    #[cfg(feature = "measure")]
    ("Which sizes to time", super::timing::CANDIDATES),
    #[cfg(feature = "measure")]
    ("How long to measure, and how", super::timing::TIMING),
];

impl Task {
    /// This task's options, each with its heading.
    pub fn settings(self) -> impl Iterator<Item = (&'static str, &'static Setting)> {
        let all =
            TABLES.iter().flat_map(|(heading, table)| table.iter().map(|row| (*heading, row)));
        all.filter(move |(_, setting)| setting.tasks.contains(&self))
    }

    /// The option with this `name` or alias.
    ///
    /// # Errors
    /// [`Error::Parse`] if the task has none.
    pub fn setting(self, name: &str) -> Result<&'static Setting, Error> {
        let dashed = name.trim_start_matches('-').replace('_', "-");
        let mut settings = self.settings().map(|(_, setting)| setting);
        settings.find(|s| s.flag[2..] == dashed || s.aliases.contains(&&*dashed)).ok_or_else(|| {
            let names = join(self.settings().map(|(_, setting)| setting.keyword()), ", ");
            Error::parse(name, "an option's name", format!("choose from {names}"))
        })
    }
}

/// A `message`, with keywords in place of flags. Any lines after the first are a program's own.
pub fn with_keywords(message: &str) -> String {
    let (ours, theirs) = message.split_at(message.find('\n').unwrap_or(message.len()));
    let mut settings: Vec<_> = TABLES.iter().flat_map(|(_, table)| *table).collect();
    // `--ram-per-rank` must go before `--ram`.
    settings.sort_by_key(|setting| std::cmp::Reverse(setting.flag.len()));
    let mut ours = ours.to_owned();
    for setting in settings {
        ours = ours.replace(setting.flag, &setting.keyword());
    }
    ours + theirs
}
