//! Options as the words of a command line.

use super::{
    cluster, grid,
    stated::{Row, Stated},
};
use crate::text::{join, quoted};

/// An option's flag and its text, which is empty for a switch.
pub(crate) type Word = (&'static str, String);

fn rows() -> impl Iterator<Item = &'static Row> {
    [grid::GRID, grid::LENGTHS, grid::MEMORY, grid::HOLDINGS, cluster::CLUSTER]
        .into_iter()
        .flatten()
}

impl Stated {
    /// The options that state all this.
    pub(crate) fn words(&self) -> Vec<Word> {
        let words_of = |row: &Row| {
            let flag = row.flag;
            (row.access.write)(self).into_iter().map(move |text| (flag, text))
        };
        rows().flat_map(words_of).collect()
    }

    /// What some `words` state, if all of them can be read.
    #[cfg(feature = "runs")]
    pub(crate) fn from_words(words: &[Word]) -> Option<Self> {
        let mut stated = Self::default();
        for (flag, text) in words {
            let row = rows().find(|row| row.flag == *flag)?;
            (row.access.read)(&mut stated, text).ok()?;
        }
        Some(stated)
    }
}

/// The line that gives a shell these `leading` words, such as `plan`, and then these `options`.
pub fn command_line<'a>(
    leading: impl IntoIterator<Item = &'a str>,
    options: impl IntoIterator<Item = (&'a str, &'a str)>,
) -> String {
    let mut words: Vec<_> = leading.into_iter().map(quoted).collect();
    for (flag, text) in options {
        words.push(flag.into());
        words.extend((!text.is_empty()).then(|| quoted(text)));
    }
    join(words, " ")
}
