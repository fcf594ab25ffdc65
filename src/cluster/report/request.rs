//! The text report of `fftfit request`. Its first line says which job to ask for, and labelled rows follow.

use std::fmt::{self, Display, Formatter};

use super::{
    job,
    memory::{add_memory_details, contents, layout},
};
use crate::{
    cluster::request::Request,
    plan::report::axes::grid_in_words,
    text::{Rows, wrap},
};

impl Display for Request {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let mut rows = Rows::new(f);
        self.add_rows(&mut rows);
        f.write_str(&wrap(&self.headline()))?;
        rows.write(f, usize::MAX)
    }
}

impl Request {
    pub(crate) fn headline(&self) -> String {
        self.job().map_or("This grid fits in no job.".into(), job::request_in_words)
    }

    /// If the grid is slow, adds the rows that list the nearest fast grids.
    pub(crate) fn add_other_grids(&self, rows: &mut Rows) {
        self.fastness.add_neighbours(rows, |_| String::new());
    }

    pub(crate) fn add_rows(&self, rows: &mut Rows) {
        let grid = self.grid();
        if let Some(reason) = self.why_no_job() {
            rows.add("Why", reason);
        }
        if let Some(job) = self.job() {
            job::add_options(rows, job);
            rows.add("Ranks", layout(grid).expect("a job has ranks"));
            job::add_table(rows, job, self.jobs());
        }
        rows.add(
            "Grid",
            format!("{}, which is {}", grid_in_words(grid), self.fastness.in_a_word()),
        );
        self.fastness.add_reasons(rows);
        self.add_other_grids(rows);
        rows.add("Counting", contents(grid, true));
        if self.job().is_some() {
            add_memory_details(rows, grid);
        }
    }
}
