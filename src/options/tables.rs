//! All the options, and finding one by its name.

use super::given::{Given, OtherRow};
use crate::{
    error::Error,
    flag::SPACING,
    message::Message,
    plan::Planner,
    settings::{
        cluster, grid,
        readers::{parsed, set},
        setting::{Setting, Task, keyword_of},
        stated::Row,
    },
    text::join,
};

/// Some rows, under the question that their options answer.
enum Table {
    OfAGrid(&'static str, &'static [Row]),
    Other(&'static str, &'static [OtherRow]),
}

const TABLES: &[Table] = &[
    Table::OfAGrid("How much memory there is", grid::MEMORY),
    Table::OfAGrid("What my grid is", grid::GRID),
    Table::Other("What my grid is", BOXES),
    #[cfg(feature = "runs")]
    Table::Other("What runs of my program took", super::past::RUNS),
    #[cfg(feature = "measure")]
    Table::Other("What runs of my program took", super::timing::TRIALS),
    Table::OfAGrid("What my program holds", grid::HOLDINGS),
    Table::OfAGrid("What my cluster is like", cluster::CLUSTER),
    Table::OfAGrid("Which lengths my FFT library does fast", grid::LENGTHS),
    #[cfg(feature = "measure")]
    Table::Other("Which sizes to time", super::timing::CANDIDATES),
    #[cfg(feature = "measure")]
    Table::Other("How long to measure, and how", super::timing::TIMING),
];

const BOXES: &[OtherRow] = &[Setting {
    flag: SPACING,
    aliases: &[],
    label: "Spacing",
    value: "H",
    help: "Take each N for the side of a box, with grid points H apart",
    tasks: &[Task::Lengths],
    access: |given, text| set(&mut given.stated.planner, Planner::spacing, parsed(text)),
}];

impl Table {
    fn settings(&self) -> Vec<(&'static str, Setting)> {
        match *self {
            Self::OfAGrid(heading, rows) => {
                rows.iter().map(|row| (heading, row.described())).collect()
            }
            Self::Other(heading, rows) => {
                rows.iter().map(|row| (heading, row.described())).collect()
            }
        }
    }
}

impl Task {
    /// This task's options, each with its heading.
    pub fn settings(self) -> impl Iterator<Item = (&'static str, Setting)> {
        let all = TABLES.iter().flat_map(Table::settings);
        all.filter(move |(_, setting)| setting.tasks.contains(&self))
    }

    /// The option with this `name` or alias.
    ///
    /// # Errors
    /// [`Error::Parse`] if the task has none.
    pub fn setting(self, name: &str) -> Result<Setting, Error> {
        let dashed = name.trim_start_matches('-').replace('_', "-");
        let mut settings = self.settings().map(|(_, setting)| setting);
        settings.find(|s| s.flag[2..] == dashed || s.aliases.contains(&&*dashed)).ok_or_else(|| {
            let names = join(self.settings().map(|(_, setting)| keyword_of(setting.flag)), ", ");
            Error::parse(name, "an option's name", format!("choose from {names}"))
        })
    }
}

impl Given {
    /// Reads `text` by the row of this `flag`.
    pub(super) fn read(&mut self, flag: &str, text: &str) -> Result<(), Message> {
        let mut read_by = |table: &Table| match table {
            Table::OfAGrid(_, rows) => rows
                .iter()
                .find(|row| row.flag == flag)
                .map(|row| (row.access.read)(&mut self.stated, text)),
            Table::Other(_, rows) => {
                rows.iter().find(|row| row.flag == flag).map(|row| (row.access)(self, text))
            }
        };
        TABLES.iter().find_map(&mut read_by).expect("each flag has a row")
    }
}

/// Whether the option with this `flag` is written back as it was typed.
pub(super) fn is_kept_as_typed(flag: &str) -> bool {
    let has_it = |table: &Table| matches!(table, Table::Other(_, rows) if rows.iter().any(|row| row.flag == flag));
    TABLES.iter().any(has_it)
}
