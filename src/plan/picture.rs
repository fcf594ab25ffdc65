//! The figures behind the pictures of an answer: what fills the memory, and the fast sizes nearby.

use super::{check::GridCheck, grid_plan::GridPlan, jobs::job::Job, offers};
use crate::{
    grid::{fixed::Grid, site::Nodes},
    text::{bytes, grid_name},
    wide::{Wide, narrow, wide},
};

/// So many fast sizes are shown on each side of the answer.
const NEARBY: usize = 3;

/// All the figures are for the fullest node.
#[derive(Debug, Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[cfg_attr(not(feature = "serde"), expect(dead_code, reason = "it is only ever serialised"))]
pub struct Picture {
    /// What the memory is that of, and how much there is.
    title: String,
    budget_bytes: u64,
    parts: Vec<Bar>,
    /// In increasing order, each on the ranks and nodes of the answer.
    sizes: Vec<Bar>,
}

#[derive(Debug, Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[cfg_attr(not(feature = "serde"), expect(dead_code, reason = "it is only ever serialised"))]
struct Bar {
    name: String,
    bytes: u64,
    in_words: String,
    fits: bool,
    is_the_answer: bool,
}

impl Bar {
    fn new(name: &str, size: Wide) -> Self {
        let size = narrow(size);
        Self {
            name: name.into(),
            bytes: size,
            in_words: bytes(size),
            fits: true,
            is_the_answer: false,
        }
    }
}

impl Picture {
    /// The picture of a `plan`.
    pub fn of_plan(plan: &GridPlan) -> Self {
        let sides = plan.fast_sides();
        let below = |&n: &u64| sides.prev_usable(n - 1).ok()?;
        let above = |&n: &u64| sides.next_nearby(n.checked_add(1)?).ok()?;
        let others = around(plan.n(), below, above).into_iter().map(|n| (plan.model().at(n), n));
        let grids = others.map(|(grid, n)| if n == plan.n() { plan.grid().clone() } else { grid });
        Self::new(plan.grid(), grids, plan.job().is_some())
    }

    /// The picture of a `check`.
    pub fn of_check(check: &GridCheck) -> Self {
        Self::around(check.grid(), check.largest_fitting(), false)
    }

    /// The picture of a `job`.
    pub fn of_job(job: &Job) -> Self {
        Self::around(job.grid(), None, true)
    }

    /// The picture of a given `grid`, with the largest one that fits if it does not.
    fn around(grid: &Grid, largest_fitting: Option<&[u64]>, is_a_job: bool) -> Self {
        let moved = |lengths: &[u64], step: fn(u64) -> u64| {
            let lengths: Vec<_> = lengths
                .iter()
                .map(|&length| if length > 2 { step(length) } else { length })
                .collect();
            grid.with_lengths(&lengths)
        };
        let below =
            |lengths: &Vec<u64>| offers::smaller(&moved(lengths, |length| length - 1)).ok()?;
        let above = |lengths: &Vec<u64>| {
            offers::larger(&moved(lengths, |length| length.saturating_add(1))).ok()?
        };
        let mut shapes = around(grid.unpadded(), below, above);
        let fitting =
            largest_fitting.filter(|lengths| !shapes.iter().any(|shape| shape == lengths));
        if let Some(lengths) = fitting {
            shapes.insert(0, lengths.into());
        }
        shapes.dedup();
        Self::new(grid, shapes.iter().map(|lengths| grid.with_lengths(lengths)), is_a_job)
    }

    /// If the answer `is_a_job`, a grid needs what a scheduler would be asked for.
    fn new(answer: &Grid, nearby: impl Iterator<Item = Grid>, is_a_job: bool) -> Self {
        let need =
            |grid: &Grid| if is_a_job { grid.cost().request() } else { grid.cost().needed() };
        let budget_bytes = answer.budget().bytes();
        let cost = answer.cost();
        let parts = [
            ("Arrays", cost.arrays),
            ("What each process holds on any grid", cost.overheads),
            ("Kept for the FFT and the system", need(answer) - cost.arrays - cost.overheads),
        ];
        let size = |grid: Grid| Bar {
            fits: need(&grid) <= wide(budget_bytes),
            is_the_answer: grid.unpadded() == answer.unpadded(),
            ..Bar::new(&name_of(&grid), need(&grid))
        };
        let whose = match answer.ranks_on_nodes() {
            _ if answer.is_on_gpu() => " of a card",
            Some(_) if answer.site().nodes == Nodes::LeftToTheScheduler => " of a rank",
            Some(layout) if layout.nodes > 1 => " of the fullest node",
            _ => "",
        };
        Self {
            title: format!("What fills the {}{whose}", bytes(budget_bytes)),
            budget_bytes,
            parts: parts
                .into_iter()
                .filter(|&(_, size)| size > wide(0))
                .map(|(name, size)| Bar::new(name, size))
                .collect(),
            sizes: nearby.map(size).collect(),
        }
    }
}

/// The `middle` one, between some that are found by stepping `below` and `above` it.
fn around<T: Clone>(
    middle: T,
    below: impl Fn(&T) -> Option<T>,
    above: impl Fn(&T) -> Option<T>,
) -> Vec<T> {
    let mut all: Vec<_> = std::iter::successors(below(&middle), below).take(NEARBY).collect();
    all.reverse();
    all.extend(std::iter::successors(Some(middle), above).take(NEARBY + 1));
    all
}

fn name_of(grid: &Grid) -> String {
    grid_name(&grid.unpadded()) + if grid.slow_axes().is_empty() { "" } else { " (slow)" }
}
