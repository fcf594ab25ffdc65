//! The report of a plan.

use std::fmt::{self, Display, Formatter};

use super::{
    footprint::{
        add_assumption, add_memory_details, contents, grid_in_words, layout, need, other_need,
    },
    job,
    speed::add_faster,
};
use crate::{grid::choices::Reserve, plan::grid_plan::GridPlan, text::Rows};

/// The lines of a short report, after its first.
const MOST_LINES: usize = 7;

impl Display for GridPlan {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let mut rows = Rows::new(f);
        self.add_answer(&mut rows);
        self.add_contents(&mut rows);
        self.add_choices(&mut rows);
        f.write_str(&self.headline())?;
        rows.write(f, if self.job().is_some() { usize::MAX } else { MOST_LINES })
    }
}

impl GridPlan {
    /// The first line, which scripts read.
    pub(crate) fn headline(&self) -> String {
        format!("N = {} = {}", self.n(), self.factors())
    }

    /// The grid, and what it needs.
    pub(crate) fn add_answer(&self, rows: &mut Rows) {
        rows.add("Grid", grid_in_words(self.grid()));
        if let Some(job) = self.job() {
            rows.add("Job", job::request_in_words(job));
            job::add_options(rows, job);
        } else {
            rows.add("Needs", need(self.grid()));
        }
    }

    /// What was counted.
    pub(crate) fn add_contents(&self, rows: &mut Rows) {
        rows.add("Counting", contents(self.grid(), self.job().is_some()));
        add_assumption(rows, self.grid());
    }

    /// The faster grid, if there is one.
    pub(crate) fn add_other_grids(&self, rows: &mut Rows) {
        add_faster(rows, self.grid(), Some(self.n()), self.faster());
    }

    /// The ranks, and the other sizes that the user may prefer.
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
        if let (Some(next), Some(_)) = (self.next_n(), self.job()) {
            rows.add("Next size", format!("N = {next} has no good job on these nodes"));
        } else if let Some(next) = self.next_n() {
            rows.add("Next size", format!("N = {next} {}", other_need(&model.at(next))));
        }
        let power = 1 << self.max_side().ilog2();
        rows.add_detail("Power of 2", format!("N = {power} {}", other_need(&model.at(power))));
        let sides = self.fast_sides();
        let bound = if self.job().is_some() { self.max_side().to_string() } else { self.bound() };
        rows.add_detail("Bound", format!("sides up to D = {bound} fit, and N must be {sides}"));
        add_memory_details(rows, self.grid());
    }

    /// D, with two decimals where it is a plain root. They are for show: the floor is exact.
    fn bound(&self) -> String {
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
