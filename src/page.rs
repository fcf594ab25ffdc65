//! What fftfit's web page needs beyond the public API, mostly the data for its two bar charts: the
//! memory use by part, and the fast sizes nearby. This may change in any release.
//!
//! The page's answer is a plan (a grid that fftfit chose), a check of the user's grid, or a cluster job for that grid.

use crate::{
    cluster::{jobs::Job, request::Request, site::Nodes},
    grid::Grid,
    plan::{GridCheck, GridPlan, alternatives},
    speed::{Faster, Speeds},
    text::{bytes, grid_name},
    wide::{Wide, narrow, wide},
};

/// The number of fast sizes that are shown on each side of the answer.
const NEARBY: usize = 3;

/// The data for an answer's bar charts. All memory figures are for the fullest node.
#[derive(Debug, Clone, serde::Serialize)]
pub struct Picture {
    /// The chart's title, which gives the memory limit and says whether it is that of a GPU, a rank or a node.
    title: String,
    budget_bytes: u64,
    parts: Vec<Part>,
    /// The sum of the parts.
    total: String,
    /// In increasing order, each on the ranks and nodes of the answer.
    sizes: Vec<Size>,
}

/// One part of the memory use.
#[derive(Debug, Clone, serde::Serialize)]
struct Part {
    /// The CSS class that colours it.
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
    /// Its expected time per point relative to the answer's, if the FFT library has an estimate.
    time_ratio: Option<f64>,
}

impl Picture {
    /// The charts of a `plan`.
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

    /// The charts of a `check`.
    pub fn of_check(check: &GridCheck) -> Self {
        let instead = check.largest_fitting().filter(|_| !check.fits());
        Self::around(check.grid(), instead.or(check.faster().map(Faster::shape)), false)
    }

    /// The charts of a `job`.
    pub fn of_job(job: &Job) -> Self {
        Self::around(job.grid(), None, true)
    }

    /// The charts of the user's own `grid`. They include `named`, a smaller shape that the answer suggests.
    fn around(grid: &Grid, named: Option<&[u64]>, is_a_job: bool) -> Self {
        let moved = |lengths: &[u64], step: fn(u64) -> u64| {
            let lengths: Vec<_> = lengths
                .iter()
                .map(|&length| if length > 2 { step(length) } else { length })
                .collect();
            grid.with_lengths(&lengths)
        };
        let below = |lengths: &Vec<u64>| {
            alternatives::smaller(&moved(lengths, |length| length - 1)).ok()?
        };
        let above = |lengths: &Vec<u64>| {
            alternatives::larger(&moved(lengths, |length| length.saturating_add(1))).ok()?
        };
        let mut shapes = around(grid.unpadded(), below, above);
        add_first(&mut shapes, named.map(Vec::from));
        shapes.dedup();
        Self::new(grid, shapes.iter().map(|lengths| grid.with_lengths(lengths)), is_a_job)
    }

    /// The charts of `answer` and the grids `nearby`. If `is_a_job`, each grid's figure is the memory
    /// to request from a scheduler.
    fn new(answer: &Grid, nearby: impl Iterator<Item = Grid>, is_a_job: bool) -> Self {
        let need = |grid: &Grid| if is_a_job { grid.request_bytes() } else { grid.cost().needed() };
        let budget_bytes = answer.budget().bytes();
        let cost = answer.cost();
        let assumed =
            wide(answer.assumed_rank_bytes().unwrap_or(0)) * wide(answer.ranks_per_node().into());
        let overheads = cost.overheads + assumed;
        let used = cost.arrays + overheads + cost.workspace;
        let total = need(answer).max(used);
        let workspace = if answer.buffers() > 0 {
            "FFT workspace and exchange buffers"
        } else {
            "FFT workspace"
        };
        let parts = [
            ("arrays", "Arrays", cost.arrays),
            ("overhead", "Process overhead", overheads),
            ("workspace", workspace, cost.workspace),
            ("spare", "System reserve and margin", total - used),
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
        let scope = match answer.ranks_on_nodes() {
            _ if answer.is_on_gpu() => " per GPU",
            Some(_) if answer.site().nodes == Nodes::LeftToTheScheduler => " per rank",
            Some(layout) if layout.nodes > 1 => " on the fullest node",
            _ => "",
        };
        Self {
            title: format!("Memory use{scope}, out of {}", bytes(budget_bytes)),
            budget_bytes,
            parts: parts.into_iter().map(part).filter(|part| part.bytes > 0).collect(),
            total: bytes(narrow(total)),
            sizes: nearby.map(size).collect(),
        }
    }
}

/// `middle`, with up to [`NEARBY`] values on each side that repeated steps `below` and `above` give.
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

impl Request {
    /// The length of each axis, after padding.
    #[doc(hidden)]
    pub fn padded_shape(&self) -> Vec<u64> {
        self.grid().padded()
    }
}

/// The cells of a `job`'s row in a table: its nodes, ranks, process grid, requested memory, use of
/// cores, and whether the ranks' blocks are equal.
pub fn cells_of(job: &Job) -> [String; 6] {
    crate::cluster::report::job::cells_of(job)
}
