//! The figures behind the web page's pictures of an answer: what fills the memory, and the fast sizes nearby.

use crate::{
    cluster::{jobs::Job, site::Nodes},
    grid::Grid,
    plan::{GridCheck, GridPlan, offers},
    speed::{Faster, Speeds},
    text::{bytes, grid_name},
    wide::{Wide, narrow, wide},
};

/// So many fast sizes are shown on each side of the answer.
const NEARBY: usize = 3;

/// All the figures are for the fullest node.
#[derive(Debug, Clone, serde::Serialize)]
pub struct Picture {
    /// What the memory is that of, and how much there is.
    title: String,
    budget_bytes: u64,
    parts: Vec<Part>,
    /// What the parts come to.
    total: String,
    /// In increasing order, each on the ranks and nodes of the answer.
    sizes: Vec<Size>,
}

/// One of the things that fill the memory.
#[derive(Debug, Clone, serde::Serialize)]
struct Part {
    /// A word that gives a part the same colour in every picture.
    kind: &'static str,
    name: &'static str,
    bytes: u64,
    in_words: String,
}

/// One of the grids nearby.
#[derive(Debug, Clone, serde::Serialize)]
struct Size {
    name: String,
    bytes: u64,
    in_words: String,
    fits: bool,
    is_the_answer: bool,
    /// Its expected time per point over that of the answer, if there is an estimate.
    time_ratio: Option<f64>,
}

impl Picture {
    /// The picture of a `plan`.
    pub fn of_plan(plan: &GridPlan) -> Self {
        let sides = plan.fast_sides();
        let below = |&n: &u64| sides.prev_usable(n - 1).ok()?;
        let above = |&n: &u64| sides.next_nearby(n.checked_add(1)?).ok()?;
        let mut nearby = around(plan.n(), below, above);
        add_first(&mut nearby, plan.faster().and_then(Faster::n));
        let grid_at = |n| if n == plan.n() { plan.grid().clone() } else { plan.model().at(n) };
        let grids = nearby.into_iter().map(grid_at);
        Self::new(plan.grid(), grids, plan.job().is_some())
    }

    /// The picture of a `check`.
    pub fn of_check(check: &GridCheck) -> Self {
        let named = check.largest_fitting().or(check.faster().map(Faster::shape));
        Self::around(check.grid(), named, false)
    }

    /// The picture of a `job`.
    pub fn of_job(job: &Job) -> Self {
        Self::around(job.grid(), None, true)
    }

    /// The picture of a given `grid`, with a smaller one if the answer has `named` one.
    fn around(grid: &Grid, named: Option<&[u64]>, is_a_job: bool) -> Self {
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
        add_first(&mut shapes, named.map(Vec::from));
        shapes.dedup();
        Self::new(grid, shapes.iter().map(|lengths| grid.with_lengths(lengths)), is_a_job)
    }

    /// If the answer `is_a_job`, a grid needs what a scheduler would be asked for.
    fn new(answer: &Grid, nearby: impl Iterator<Item = Grid>, is_a_job: bool) -> Self {
        let need = |grid: &Grid| if is_a_job { grid.request_bytes() } else { grid.cost().needed() };
        let budget_bytes = answer.budget().bytes();
        let cost = answer.cost();
        let assumed =
            wide(answer.assumed_rank_bytes().unwrap_or(0)) * wide(answer.ranks_per_node().into());
        let overheads = cost.overheads + assumed;
        let held = cost.arrays + overheads + cost.workspace;
        let total = need(answer).max(held);
        let workspace = if answer.buffers() > 0 {
            "The FFT's workspace and exchange buffers"
        } else {
            "The FFT's workspace"
        };
        let parts = [
            ("arrays", "Arrays", cost.arrays),
            ("overhead", "What each process holds on any grid", overheads),
            ("workspace", workspace, cost.workspace),
            ("spare", "Kept for the system, and as a margin", total - held),
        ];
        let part = |(kind, name, size): (_, _, Wide)| Part {
            kind,
            name,
            bytes: narrow(size),
            in_words: bytes(narrow(size)),
        };
        let speeds = Speeds::of(answer);
        let size = |grid: Grid| Size {
            name: name_of(&grid),
            bytes: narrow(need(&grid)),
            in_words: bytes(narrow(need(&grid))),
            fits: need(&grid) <= wide(budget_bytes),
            is_the_answer: grid.unpadded() == answer.unpadded(),
            time_ratio: speeds
                .and_then(|speeds| speeds.ratio(&grid.unpadded(), &answer.unpadded())),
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
            parts: parts.into_iter().map(part).filter(|part| part.bytes > 0).collect(),
            total: bytes(narrow(total)),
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

/// Puts a `smaller` one before `all` the others, unless it is among them.
fn add_first<T: PartialEq>(all: &mut Vec<T>, smaller: Option<T>) {
    if let Some(smaller) = smaller.filter(|smaller| !all.contains(smaller)) {
        all.insert(0, smaller);
    }
}

fn name_of(grid: &Grid) -> String {
    grid_name(&grid.unpadded()) + if grid.slow_axes().is_empty() { "" } else { " (slow)" }
}

/// A `job` in a table: its nodes, ranks, pencils, memory, use of cores and blocks.
pub fn cells_of(job: &Job) -> [String; 6] {
    crate::cluster::report::job::cells_of(job)
}
