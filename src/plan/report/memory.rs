//! The rows about memory that the printed reports of plans and checks share.

use crate::{
    grid::{Grid, choices::Reserve, memory_use::Growth},
    smooth::Backend,
    text::{Rows, bytes, counted, listed, percent},
    wide::narrow,
};

/// The memory needed and its share of the budget, as in "48 GiB (75.0% of 64 GiB)".
pub(crate) fn need(grid: &Grid) -> String {
    let owner = if grid.is_on_gpu() {
        "the GPU's "
    } else if grid.budget().is_detected() {
        "the available "
    } else {
        ""
    };
    need_at(grid, "", owner)
}

/// The same, with a `place` such as " on each GPU" and an `owner` of the budget such as "its ".
pub(crate) fn need_at(grid: &Grid, place: &str, owner: &str) -> String {
    let needed = narrow(grid.cost().needed());
    let budget = grid.budget().bytes();
    format!("{}{place} ({} of {owner}{})", bytes(needed), percent(needed, budget), bytes(budget))
}

/// The memory that an alternative grid needs, and whether it fits.
pub(crate) fn other_need(grid: &Grid) -> String {
    let cost = grid.cost();
    let Some(needed) = cost.needed().exact() else { return "needs more than 16 EiB".into() };
    let verdict = match grid.size_limit() {
        _ if grid.fits() => String::new(),
        Some(limit) if cost.fits() => format!(", but {limit}"),
        _ => ", and does not fit".into(),
    };
    format!("needs {} ({}){verdict}", bytes(needed), percent(needed, grid.budget().bytes()))
}

/// The text of the "Counting" row, which lists what the needed memory includes.
pub(super) fn contents(grid: &Grid) -> String {
    let mut parts = memory_use(grid);
    if grid.reserve() != Reserve::None {
        parts.extend(reserved(grid));
    }
    listed(&parts)
}

/// The first items of the "Counting" row: the program's arrays, and any overhead.
pub(crate) fn memory_use(grid: &Grid) -> Vec<String> {
    let kind = if grid.is_real() { "real" } else { "complex" };
    let mut parts = match grid.memory_use().growth {
        Growth::BytesPerPoint(bytes) => vec![format!("{bytes} bytes a point")],
        Growth::Arrays(arrays) => {
            let noun = if arrays.get() == 1.0 { "array" } else { "arrays" };
            vec![format!("{arrays} {kind} {} {noun}", grid.precision())]
        }
    };
    parts.extend(grid.overhead().map(|each| format!("{} for each process", bytes(each))));
    parts
}

/// The other items of the "Counting" row: the workspace, any stated reserve and the margin.
pub(crate) fn reserved(grid: &Grid) -> Vec<String> {
    let workspace = grid.counts_arrays().then(|| "the FFT's workspace".into());
    let spare =
        (grid.stated_reserve() > 0).then(|| format!("{} to spare", bytes(grid.stated_reserve())));
    workspace.into_iter().chain(spare).chain(["a margin".into()]).collect()
}

pub(crate) fn add_assumption(rows: &mut Rows, grid: &Grid) {
    if grid.arrays_are_assumed() {
        rows.add("Arrays", "3 is assumed; give --arrays, or let `fftfit calibrate` count them");
    }
}

/// The rows of a verbose report that say how the memory was counted.
pub(super) fn add_memory_details(rows: &mut Rows, grid: &Grid) {
    rows.add_detail("Budget", budget(grid, if grid.is_on_gpu() { " per GPU" } else { "" }));
    rows.add_detail("Memory", arrays(grid));
    rows.add_detail("Reserve", reserve(grid));
    if let Some(workspace) = workspace(grid) {
        rows.add_detail("Workspace", workspace);
    }
}

/// The budget and its source. `per` says what has that budget, as in " per GPU".
pub(crate) fn budget(grid: &Grid, per: &str) -> String {
    let budget = grid.budget();
    format!("{}{per} = {} bytes ({})", bytes(budget.bytes()), budget.bytes(), budget.source())
}

pub(crate) fn arrays(grid: &Grid) -> String {
    format!("{} in the arrays alone", bytes(narrow(grid.cost().all_arrays)))
}

pub(crate) fn reserve(grid: &Grid) -> String {
    if grid.reserve() == Reserve::None {
        return "none".into();
    }
    let system =
        if grid.is_on_gpu() { "the GPU's context" } else { "each process, the page tables" };
    let spare = if grid.stated_reserve() > 0 { ", your --reserve" } else { "" };
    format!(
        "{} for the workspace, {system}{spare} and a margin",
        bytes(narrow(grid.cost().reserve))
    )
}

pub(crate) fn workspace(grid: &Grid) -> Option<String> {
    let workspace_bytes = narrow(grid.cost().workspace);
    let size = bytes(workspace_bytes);
    let library = grid.description().backend_name();
    let threads = counted(grid.threads(), "thread");
    Some(match (grid.memory_use().growth, grid.backend()) {
        (Growth::BytesPerPoint(_), _) if workspace_bytes == 0 => return None,
        (Growth::BytesPerPoint(_), _) => size,
        (_, Backend::RustFft | Backend::NdRustFft) => {
            format!("at most {size} for {library} on {threads}")
        }
        _ if grid.is_on_gpu() => format!("an estimated {size} for {library}"),
        _ => format!("an estimated {size} for {library} on {threads}"),
    })
}
