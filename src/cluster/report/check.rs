//! The text report of `fftfit check` for a grid on MPI ranks. A check whose memory use comes from measured runs reuses
//! these rows.

use std::fmt::{self, Formatter};

use super::memory::{add_memory_details, contents, layout, need};
use crate::{
    cluster::{
        check::ClusterCheck,
        site::{Nodes, Ranks},
    },
    plan::{
        GridCheck,
        report::{Report, memory::add_assumption},
    },
    text::{Rows, counted, wrap},
};

impl Report<GridCheck> for ClusterCheck {
    fn write(&self, check: &GridCheck, f: &mut Formatter<'_>) -> fmt::Result {
        let mut rows = Rows::new(f);
        check.add_rows(&mut rows);
        f.write_str(&wrap(&check.verdict()))?;
        rows.write(f, usize::MAX)
    }
}

impl GridCheck {
    /// Whether the grid fits where the user put it, and whether it is fast.
    pub(crate) fn verdict(&self) -> String {
        self.verdict_at(&self.place())
    }

    /// Text such as " on 4 nodes" for the verdict. It is empty if the user gave no ranks or nodes.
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
        self.add_grid(rows);
        rows.add("Needs", need(grid));
        rows.add("Counting", contents(grid, false));
        add_assumption(rows, grid);
        if let Some(layout) = layout(grid) {
            rows.add("Ranks", layout);
        }
        if let Some(other_ranks) = self.other_ranks() {
            rows.add("Other ranks", other_ranks);
        }
        self.add_speed(rows);
        if grid.site().ranks == Ranks::OneProcess || !self.fits() {
            rows.add("Cluster", "`fftfit request` says which job to ask for");
        }
        add_memory_details(rows, grid);
    }

    /// Why a grid does not fit, for a log.
    #[cfg(feature = "cli")]
    pub(crate) fn in_one_line(&self) -> String {
        use crate::plan::report::axes::shape_name;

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
}
