//! The report of a check. Its first line is the verdict.

use std::fmt::{self, Display, Formatter};

use super::footprint::{
    add_assumption, add_memory_details, contents, grid_in_words, layout, need, other_need,
    shape_name,
};
use super::speed::{add_faster, add_slowdown};
use crate::{
    grid::site::{Nodes, Ranks},
    plan::check::GridCheck,
    text::{Rows, counted, wrap},
};

impl Display for GridCheck {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let mut rows = Rows::new(f);
        self.add_rows(&mut rows);
        f.write_str(&wrap(&self.verdict()))?;
        rows.write(f, usize::MAX)
    }
}

impl GridCheck {
    /// Whether the grid fits where the user put it, and whether it is fast.
    pub(crate) fn verdict(&self) -> String {
        let speed = self.fastness.in_a_word();
        let place = self.place();
        if self.grid().refusal().is_some() {
            return format!("This grid cannot run{place}. It is {speed}.");
        }
        let assumed =
            if self.grid().arrays_are_assumed() { " with the assumed 3 arrays" } else { "" };
        let (verdict, link) = match (self.fits(), self.fast()) {
            (true, true) => ("fits", "and"),
            (true, false) => ("fits", "but"),
            (false, true) => ("does not fit", "though it"),
            (false, false) => ("does not fit", "and"),
        };
        format!("This grid {verdict}{place}{assumed}, {link} is {speed}.")
    }

    /// Why a grid does not fit, for a log.
    pub(crate) fn in_one_line(&self) -> String {
        if let Some(reason) = self.grid().refusal() {
            return reason;
        }
        let instead =
            self.largest_fitting().map(|lengths| format!(", but {} would", shape_name(lengths)));
        format!(
            "{} needs {}, and does not fit{}",
            shape_name(self.shape()),
            need(self.grid()),
            instead.unwrap_or_default()
        )
    }

    /// Where the user put the grid, with a space before it. That is nothing if they named no cluster.
    fn place(&self) -> String {
        let grid = self.grid();
        match (grid.ranks_on_nodes(), grid.site().nodes) {
            (None, _) => String::new(),
            (Some(layout), Nodes::LeftToTheScheduler) => {
                format!(" on {}", counted(layout.ranks, "rank"))
            }
            (Some(layout), _) => format!(" on {}", counted(layout.nodes, grid.unit())),
        }
    }

    pub(crate) fn add_rows(&self, rows: &mut Rows) {
        let grid = self.grid();
        if let Some(reason) = grid.refusal() {
            rows.add("Why", reason);
        }
        rows.add("Grid", grid_in_words(grid));
        rows.add("Needs", need(grid));
        rows.add("Counting", contents(grid, false));
        add_assumption(rows, grid);
        if let Some(layout) = layout(grid) {
            rows.add("Ranks", layout);
        }
        if let Some(other_ranks) = self.other_ranks() {
            rows.add("Other ranks", other_ranks);
        }
        self.add_axes(rows);
        self.fastness.add_reasons(rows);
        self.add_other_grids(rows);
        if grid.site().ranks == Ranks::OneProcess || !self.fits() {
            rows.add("Cluster", "`fftfit request` says which job to ask for");
        }
        add_memory_details(rows, grid);
    }

    /// The grids that the user may prefer.
    pub(crate) fn add_other_grids(&self, rows: &mut Rows) {
        let grid = self.grid();
        self.fastness.add_neighbours(rows, |lengths| {
            self.offered(lengths).map(other_need).unwrap_or_default()
        });
        if let Some((slowdown, larger)) = self.slowdown().zip(self.larger()) {
            add_slowdown(rows, grid, larger, slowdown);
        }
        if self.fits() {
            add_faster(rows, grid, self.n(), self.faster());
        }
        if let Some(lengths) = self.largest_fitting().filter(|&lengths| lengths != self.shape()) {
            rows.add(
                "Instead",
                format!("{} is the largest fast grid that fits", shape_name(lengths)),
            );
        }
    }
}
