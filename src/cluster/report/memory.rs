//! The rows of a text report about the ranks and their memory. For a single process, the text is the same as that of
//! `plan/report/memory.rs`.

use crate::{
    cluster::{advice::pencil_order, site::Nodes},
    grid::{Grid, choices::Reserve},
    plan::{Footprint, report::memory},
    text::{Rows, bytes, counted, join, listed},
    wide::narrow,
};

/// A verbose report mentions the order of an R × C process grid if C × R would put at least 2% more data on a rank.
const NOTABLE_GROWTH: f64 = 0.02;

/// The text of the "Needs" row: the memory needed on the node with the most ranks, and that node's budget.
pub(super) fn need(grid: &Grid) -> String {
    match grid.ranks_on_nodes() {
        Some(layout) if grid.is_on_gpu() && layout.ranks > 1 => {
            memory::need_at(grid, " on each GPU", "its ")
        }
        Some(layout) if layout.nodes > 1 => memory::need_at(grid, " on the fullest node", "its "),
        _ => memory::need(grid),
    }
}

/// The text of the "Counting" row, which lists what the needed memory includes. `--reserve none` drops the buffers, the
/// workspace and the margin from the list, unless the grid `is_in_a_job`, since a job always requests them.
pub(crate) fn contents(grid: &Grid, is_in_a_job: bool) -> String {
    // An `estimate` from measured runs is the worst case for this one grid. Its figures would seem to contradict the
    // best fit to those runs, which the report gives too, so only a verbose report has them.
    let mut parts = match grid.estimate {
        Some(_) => vec!["an upper bound from your runs".into()],
        None => memory_use(grid),
    };
    if grid.reserve() == Reserve::None && !is_in_a_job {
        return listed(&parts);
    }
    let owner = if grid.is_on_gpu() { "GPU" } else { "rank" };
    let buffers = (grid.buffers() > 0).then(|| counted(grid.buffers(), "exchange buffer"));
    let on_each: Vec<_> = buffers.into_iter().chain(grid.assumed_rank_bytes().map(bytes)).collect();
    parts.extend((!on_each.is_empty()).then(|| format!("{} on each {owner}", listed(&on_each))));
    parts.extend(memory::reserved(grid));
    listed(&parts)
}

fn memory_use(grid: &Grid) -> Vec<String> {
    let mut parts = memory::memory_use(grid);
    if let Some(each) = grid.root_bytes() {
        parts.insert(1, format!("{each} more on one rank"));
    }
    parts
}

/// The text of the "Ranks" row, such as "512 on 8 nodes, at most 64 on each, in slabs".
pub(super) fn layout(grid: &Grid) -> Option<String> {
    let layout = grid.layout()?;
    let parts = layout.pencil.map_or("slabs".into(), |pencil| {
        let setting = grid.site().library.and_then(|library| library.setting_for(pencil));
        setting.map_or(format!("{pencil} pencils"), |setting| {
            format!("pencils of {setting}{}", grid.named_axes())
        })
    });
    let place = match layout.nodes {
        _ if grid.is_on_gpu() => ", one on each GPU".into(),
        _ if grid.site().nodes == Nodes::LeftToTheScheduler => " on any nodes".into(),
        1 => " on one node".into(),
        _ if layout.ranks_per_node == 1 => ", one on each node".into(),
        nodes => format!(" on {nodes} nodes, at most {} on each", layout.ranks_per_node),
    };
    Some(format!("{}{place}, in {parts}", layout.ranks))
}

/// The rows of a verbose report that say how the memory was counted.
pub(super) fn add_memory_details(rows: &mut Rows, grid: &Grid) {
    let has_ranks = grid.ranks_on_nodes().is_some();
    let per =
        if has_ranks || grid.is_on_gpu() { format!(" per {}", grid.unit()) } else { String::new() };
    rows.add_detail("Budget", memory::budget(grid, &per));
    if grid.estimate.is_some() {
        rows.add_detail("Worst case", listed(&memory_use(grid)));
    }
    let mut arrays = memory::arrays(grid);
    if has_ranks {
        let on_rank = bytes(narrow(grid.rank_arrays() + grid.root_arrays()));
        arrays += &format!(" on all ranks together, and {on_rank} of that on the fullest rank");
    }
    rows.add_detail("Memory", arrays);
    if grid.root_bytes().is_some() {
        let gathered = bytes(narrow(grid.root_arrays()));
        rows.add_detail("One rank", format!("{gathered} of the arrays are on one rank alone"));
    }
    rows.add_detail("Reserve", memory::reserve(grid));
    if has_ranks {
        rows.add_detail("Total", total(grid) + &per);
    }
    if let Some(mut workspace) = memory::workspace(grid) {
        if has_ranks {
            let buffers = counted(grid.buffers(), "exchange buffer");
            workspace += &format!("; this is{per}, with {buffers} on each rank");
        }
        rows.add_detail("Workspace", workspace);
    }
    if let Some(library) = grid.site().library {
        rows.add_detail(
            "Library",
            format!(
                "the buffers and decomposition of {library} are known from {}",
                library.facts().source
            ),
        );
    }
    if let Some(order) = pencil_order(grid, NOTABLE_GROWTH) {
        rows.add_detail("Order", order.to_string());
    }
}

/// The sum that gives the memory needed on the fullest node. The "Memory" row counts the arrays of all nodes.
fn total(grid: &Grid) -> String {
    let cost = grid.cost();
    let terms = [(cost.arrays, "arrays"), (cost.overheads, "overhead"), (cost.reserve, "reserve")];
    let terms = terms.into_iter().filter(|&(size, _)| narrow(size) > 0);
    let sum = join(terms.map(|(size, name)| format!("{} of {name}", bytes(narrow(size)))), " + ");
    format!("{sum} = {}", bytes(narrow(cost.needed())))
}

impl Footprint {
    /// The text of the "Other ranks" row: if the slabs are unequal, the nearest numbers of ranks that give equal ones.
    pub(super) fn other_ranks(&self) -> Option<String> {
        let counts = self.dividing_ranks()?;
        Some(format!("{} would divide this grid evenly", join(counts, " or ")))
    }
}
