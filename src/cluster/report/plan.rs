//! The text report of `fftfit plan` on MPI ranks. The reports of `calibrate`, `verify` and `tune` reuse its rows.

use std::fmt::{self, Formatter};

use super::{
    job,
    memory::{add_memory_details, contents, layout, need},
};
use crate::{
    cluster::plan::ClusterPlan,
    plan::{
        GridPlan,
        report::{
            Report,
            axes::grid_in_words,
            memory::{add_assumption, other_need},
            plan::MOST_LINES,
        },
    },
    text::Rows,
};

impl Report<GridPlan> for ClusterPlan {
    fn write(&self, plan: &GridPlan, f: &mut Formatter<'_>) -> fmt::Result {
        let mut rows = Rows::new(f);
        plan.add_answer(&mut rows);
        plan.add_contents(&mut rows);
        plan.add_choices(&mut rows);
        f.write_str(&plan.headline())?;
        rows.write(f, if plan.job().is_some() { usize::MAX } else { MOST_LINES })
    }
}

impl GridPlan {
    /// Adds the rows for the grid, and for its job or else the memory that it needs.
    pub(crate) fn add_answer(&self, rows: &mut Rows) {
        rows.add("Grid", grid_in_words(self.grid()));
        if let Some(job) = self.job() {
            rows.add("Job", job::request_in_words(job));
            job::add_options(rows, job);
        } else {
            rows.add("Needs", need(self.grid()));
        }
    }

    /// Adds the rows that list what the memory figure includes.
    pub(crate) fn add_contents(&self, rows: &mut Rows) {
        rows.add("Counting", contents(self.grid(), self.job().is_some()));
        add_assumption(rows, self.grid());
    }

    /// Adds the rows for the ranks, for other sizes that the user may prefer, and for the details of the memory.
    pub(crate) fn add_choices(&self, rows: &mut Rows) {
        let model = self.model();
        if let Some(layout) = layout(self.grid()) {
            rows.add("Ranks", layout);
            rows.add(
                "Even split",
                match self.evenly_divided_n() {
                    Some(even) if even == self.n() => "the ranks divide this grid evenly".into(),
                    Some(even) => {
                        format!(
                            "N = {even} gives equal blocks, and {}",
                            other_need(&model.at(even))
                        )
                    }
                    None => "no fast grid that fits divides evenly among these ranks".into(),
                },
            );
        }
        if let Some(other_ranks) = self.other_ranks() {
            rows.add_detail("Other ranks", other_ranks);
        }
        self.add_axes(rows);
        self.add_other_grids(rows);
        if self.job().is_none() {
            self.add_next_size(rows);
            self.add_bound(rows, &self.bound());
        } else {
            if let Some(next) = self.next_n() {
                rows.add(
                    "Next size",
                    format!(
                        "N = {next} does not fit on these nodes, or would leave too many cores idle"
                    ),
                );
            }
            self.add_bound(rows, &self.max_side().to_string());
        }
        add_memory_details(rows, self.grid());
    }
}
