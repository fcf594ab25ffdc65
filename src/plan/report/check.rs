//! The printed report of `fftfit check`. Its first line says whether the grid fits and whether it is fast.

use std::fmt::{self, Display, Formatter};

use super::{
    axes::{grid_in_words, shape_name},
    memory::{add_assumption, add_memory_details, contents, need, other_need},
    speed::{add_slowdown, faster_grid},
};
use crate::{
    plan::check::GridCheck,
    text::{Rows, wrap},
};

impl Display for GridCheck {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if let Some(report) = self.extension.get() {
            return report.write(self, f);
        }
        let grid = self.grid();
        let mut rows = Rows::new(f);
        self.add_grid(&mut rows);
        rows.add("Needs", need(grid));
        rows.add("Counting", contents(grid));
        add_assumption(&mut rows, grid);
        self.add_speed(&mut rows);
        rows.add("Cluster", "`fftfit request` says which job to ask for");
        add_memory_details(&mut rows, grid);
        f.write_str(&wrap(&self.verdict_at("")))?;
        rows.write(f, usize::MAX)
    }
}

impl GridCheck {
    /// Whether the grid fits in some `place`, such as " on 4 nodes", and whether it is fast.
    pub(crate) fn verdict_at(&self, place: &str) -> String {
        let speed = self.fastness.in_a_word();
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

    /// Adds the grid's shape, after the reason why it cannot run if there is one.
    pub(crate) fn add_grid(&self, rows: &mut Rows) {
        if let Some(reason) = self.grid().refusal() {
            rows.add("Why", reason);
        }
        rows.add("Grid", grid_in_words(self.grid()));
    }

    /// Adds the rows about the grid's modes, why it is slow if it is, and the alternatives to it.
    pub(crate) fn add_speed(&self, rows: &mut Rows) {
        self.add_axes(rows);
        self.fastness.add_reasons(rows);
        self.add_other_grids(rows);
    }

    /// Adds the grids that the user may prefer: the nearest fast ones, a faster one, and the largest that fits.
    pub(crate) fn add_other_grids(&self, rows: &mut Rows) {
        let grid = self.grid();
        self.fastness.add_neighbours(rows, |lengths| {
            self.offered(lengths).map(other_need).unwrap_or_default()
        });
        if let Some((slowdown, larger)) = self.slowdown().zip(self.larger()) {
            add_slowdown(rows, grid, larger, slowdown);
        }
        if let Some(faster) = self.faster().filter(|_| self.fits()) {
            rows.add("Faster", faster_grid(grid, self.n(), faster));
        }
        if let Some(lengths) = self.largest_fitting() {
            let name = if lengths == self.shape() { "this".into() } else { shape_name(lengths) };
            rows.add(
                "Largest",
                format!("{name} is the largest fast grid of these proportions that fits"),
            );
        }
    }
}
