//! The printed report of a plan: a first line with the chosen side N, then labelled rows.

use std::fmt::{self, Display, Formatter};

use super::{
    axes::grid_in_words,
    memory::{add_assumption, add_memory_details, contents, need, other_need},
    speed::{faster_grid, given_up},
};
use crate::{grid::choices::Reserve, plan::grid_plan::GridPlan, text::Rows};

/// The most lines in a short report, after its first. Rows that do not fit are left out.
pub(crate) const MOST_LINES: usize = 7;

impl Display for GridPlan {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if let Some(report) = self.extension.get() {
            return report.write(self, f);
        }
        let grid = self.grid();
        let mut rows = Rows::new(f);
        rows.add("Grid", grid_in_words(grid));
        rows.add("Needs", need(grid));
        rows.add("Counting", contents(grid));
        add_assumption(&mut rows, grid);
        self.add_axes(&mut rows);
        self.add_other_grids(&mut rows);
        self.add_next_size(&mut rows);
        self.add_bound(&mut rows, &self.bound());
        add_memory_details(&mut rows, grid);
        f.write_str(&self.headline())?;
        rows.write(f, MOST_LINES)
    }
}

impl GridPlan {
    /// The first line, which scripts read.
    pub(crate) fn headline(&self) -> String {
        format!("N = {} = {}", self.n(), self.factors())
    }

    /// Adds the "Faster" row: the smaller grid that `--faster` would choose, or the resolution that it gave up.
    pub(crate) fn add_other_grids(&self, rows: &mut Rows) {
        if let Some(faster) = self.faster() {
            rows.add(
                "Faster",
                faster_grid(self.grid(), Some(self.n()), faster) + "; --faster plans it",
            );
        } else if let Some(given_up) = given_up(self.grid(), &self.choice) {
            rows.add("Faster", given_up);
        }
    }

    pub(crate) fn add_next_size(&self, rows: &mut Rows) {
        if let Some(next) = self.next_n() {
            rows.add("Next size", format!("N = {next} {}", other_need(&self.model().at(next))));
        }
    }

    /// Adds a verbose report's rows for the largest power of 2 that fits, and for `bound`, the largest side that does.
    pub(crate) fn add_bound(&self, rows: &mut Rows, bound: &str) {
        let power = 1 << self.max_side().ilog2();
        rows.add_detail(
            "Power of 2",
            format!("N = {power} {}", other_need(&self.model().at(power))),
        );
        let sides = self.fast_sides();
        rows.add_detail("Bound", format!("any side up to D = {bound} fits, and N must be {sides}"));
    }

    /// The bound D: the largest side that fits, fast or not. If only complex arrays are counted and they grow as a
    /// power of N, it is the real root at which they fill the budget, such as 478607.27. Only its floor is exact.
    pub(crate) fn bound(&self) -> String {
        let model = self.model();
        let floor = self.max_side();
        let free = model.free_axes() as f64;
        let [low, high] = [floor, floor.saturating_add(1)].map(|n| model.cost(n).arrays.to_f64());
        let is_power = (high / low / (1.0 + 1.0 / floor as f64).powf(free) - 1.0).abs() < 1e-12;
        if !is_power || model.is_real() || model.reserve() != Reserve::None || floor >> 32 > 0 {
            return floor.to_string();
        }
        let room = (self.budget_bytes() - self.reserve_bytes()) as f64;
        let room = room - model.cost(floor).overheads.to_f64();
        let root = floor as f64 * (room / low).powf(1.0 / free);
        format!("{floor}.{:02}", ((root - floor as f64) * 100.0).clamp(0.0, 99.0) as u8)
    }
}
