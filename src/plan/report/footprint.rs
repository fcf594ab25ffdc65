//! The rows that plans and checks share.

use crate::{
    grid::{Grid, choices::Reserve, memory_use::Growth, site::Nodes},
    plan::{advice, footprint::Footprint},
    smooth::Backend,
    text::{Rows, bytes, counted, grid_name, join, listed, percent},
    wide::narrow,
};

/// A shape is written out unless that takes more letters than this.
const LONGEST_SHAPE: usize = 32;

/// The order of a pencil is worth a row if the other one puts this share more on a rank.
const NOTABLE_GROWTH: f64 = 0.02;

pub(super) fn shape_name(lengths: &[u64]) -> String {
    Some(join(lengths, " x "))
        .filter(|name| name.len() <= LONGEST_SHAPE)
        .unwrap_or(grid_name(lengths))
}

/// The shape, and the one that is transformed if that is another.
pub(super) fn grid_in_words(grid: &Grid) -> String {
    let [typed, padded] = [grid.unpadded(), grid.padded()].map(|lengths| shape_name(&lengths));
    if padded == typed { typed } else { format!("{typed}, padded to {padded}") }
}

/// All that the grid needs, beside what there is.
pub(super) fn need(grid: &Grid) -> String {
    let needed = narrow(grid.cost().needed());
    let budget = grid.budget();
    let (place, whose) = match grid.ranks_on_nodes() {
        Some(layout) if grid.is_on_gpu() && layout.ranks > 1 => (" on each card", "its "),
        _ if grid.is_on_gpu() => ("", "the card's "),
        Some(layout) if layout.nodes > 1 => (" on the fullest node", "its "),
        _ if budget.is_detected() => ("", "the available "),
        _ => ("", ""),
    };
    let share = percent(needed, budget.bytes());
    format!("{}{place} ({share} of {whose}{})", bytes(needed), bytes(budget.bytes()))
}

/// What another grid than the report's own needs.
pub(super) fn other_need(grid: &Grid) -> String {
    let cost = grid.cost();
    let Some(needed) = cost.needed().exact() else { return "needs more than 16 EiB".into() };
    let verdict = if cost.fits() { "" } else { ", and does not fit" };
    format!("needs {} ({}){verdict}", bytes(needed), percent(needed, grid.budget().bytes()))
}

/// What the program is counted to hold.
///
/// After runs, the figures are those of the worst case for this one grid. They would seem to contradict
/// the best guess, which the report gives too, so only a verbose report has them.
fn holdings(grid: &Grid) -> Vec<String> {
    if grid.is_learnt() {
        return vec!["the most memory that your runs leave possible".into()];
    }
    arrays_and_overhead(grid)
}

fn arrays_and_overhead(grid: &Grid) -> Vec<String> {
    let kind = if grid.is_real() { "real" } else { "complex" };
    let mut parts = match grid.memory_use().growth {
        Growth::BytesPerPoint(bytes) => vec![format!("{bytes} bytes a point")],
        Growth::Arrays(arrays) => {
            let noun = if arrays.get() == 1.0 { "array" } else { "arrays" };
            vec![format!("{arrays} {kind} {} {noun}", grid.precision())]
        }
    };
    parts.extend(grid.root_bytes().map(|each| format!("{each} more on one rank")));
    parts.extend(grid.overhead().map(|each| format!("{} for each process", bytes(each))));
    parts
}

/// What the need is made of. For a grid that `is_in_a_job`, nothing is ever left out.
pub(crate) fn contents(grid: &Grid, is_in_a_job: bool) -> String {
    let mut parts = holdings(grid);
    if grid.reserve() == Reserve::None && !is_in_a_job {
        return listed(&parts);
    }
    let holder = if grid.is_on_gpu() { "card" } else { "rank" };
    let buffers = (grid.buffers() > 0).then(|| counted(grid.buffers(), "exchange buffer"));
    let on_each: Vec<_> = buffers.into_iter().chain(grid.assumed_rank_bytes().map(bytes)).collect();
    parts.extend((!on_each.is_empty()).then(|| format!("{} on each {holder}", listed(&on_each))));
    parts.extend(grid.counts_arrays().then(|| "the FFT's workspace".into()));
    parts.extend(
        (grid.stated_reserve() > 0).then(|| format!("{} to spare", bytes(grid.stated_reserve()))),
    );
    parts.push("a margin".into());
    listed(&parts)
}

/// How the ranks lie on the nodes, and what they hold.
pub(super) fn layout(grid: &Grid) -> Option<String> {
    let layout = grid.layout()?;
    let parts = layout.pencil.map_or("slabs".into(), |pencil| {
        let setting = grid.site().library.and_then(|library| library.setting_for(pencil));
        setting.map_or(format!("{pencil} pencils"), |setting| {
            format!("pencils of {setting}{}", grid.named_axes())
        })
    });
    let place = match layout.nodes {
        _ if grid.is_on_gpu() => ", one on each card".into(),
        _ if grid.site().nodes == Nodes::LeftToTheScheduler => " on any nodes".into(),
        1 => " on one node".into(),
        _ if layout.ranks_per_node == 1 => ", one on each node".into(),
        nodes => format!(" on {nodes} nodes, at most {} on each", layout.ranks_per_node),
    };
    Some(format!("{}{place}, holding {parts}", layout.ranks))
}

pub(super) fn add_assumption(rows: &mut Rows, grid: &Grid) {
    if grid.arrays_are_assumed() {
        rows.add("Arrays", "3 is assumed; give --arrays, or let `fftfit calibrate` count them");
    }
}

/// The rows of a verbose report that say how the memory was counted.
pub(super) fn add_memory_details(rows: &mut Rows, grid: &Grid) {
    let cost = grid.cost();
    let budget = grid.budget();
    let is_one_of_several = grid.ranks_on_nodes().is_some() || grid.is_on_gpu();
    let each = if is_one_of_several { format!(" per {}", grid.unit()) } else { String::new() };
    let exactly = format!("{} bytes ({})", budget.bytes(), budget.source());
    rows.add_detail("Budget", format!("{}{each} = {exactly}", bytes(budget.bytes())));

    if grid.is_learnt() {
        rows.add_detail("Worst case", listed(&arrays_and_overhead(grid)));
    }
    let mut arrays = format!("{} in the arrays alone", bytes(narrow(cost.all_nodes_arrays)));
    if grid.ranks_on_nodes().is_some() {
        let on_rank = bytes(narrow(cost.rank_arrays + cost.root_arrays));
        arrays += &format!(" on all ranks together, and {on_rank} of that on the fullest rank");
    }
    rows.add_detail("Memory", arrays);
    if grid.root_bytes().is_some() {
        let gathered = bytes(narrow(cost.root_arrays));
        rows.add_detail("One rank", format!("{gathered} of the arrays are on one rank alone"));
    }
    rows.add_detail("Reserve", reserve(grid));
    if let Some(workspace) = workspace(grid) {
        rows.add_detail("Workspace", workspace);
    }
    if let Some(library) = grid.site().library {
        rows.add_detail(
            "Library",
            format!("what {library} needs is known from {}", library.facts().source),
        );
    }
    if let Some(order) = advice::pencil_order(grid, NOTABLE_GROWTH) {
        rows.add_detail("Order", order.to_string());
    }
}

fn reserve(grid: &Grid) -> String {
    if grid.reserve() == Reserve::None {
        return "none".into();
    }
    let system = if grid.is_on_gpu() { "the card's runtime" } else { "the system" };
    let spare = if grid.stated_reserve() > 0 { ", what you keep spare" } else { "" };
    format!(
        "{} for the workspace, {system}{spare} and a margin",
        bytes(narrow(grid.cost().reserve))
    )
}

fn workspace(grid: &Grid) -> Option<String> {
    let workspace_bytes = narrow(grid.cost().workspace);
    let size = bytes(workspace_bytes);
    let library = grid.description().backend_name();
    let threads = counted(grid.threads(), "thread");
    let mut text = match (grid.memory_use().growth, grid.backend()) {
        (Growth::BytesPerPoint(_), _) if workspace_bytes == 0 => return None,
        (Growth::BytesPerPoint(_), _) => size,
        (_, Backend::RustFft | Backend::NdRustFft) => {
            format!("at most {size} for {library} on {threads}")
        }
        _ if grid.is_on_gpu() => format!("an estimated {size} for {library}"),
        _ => format!("an estimated {size} for {library} on {threads}"),
    };
    if grid.ranks_on_nodes().is_some() {
        let buffers = counted(grid.buffers(), "exchange buffer");
        text += &format!("; this is per {}, with {buffers} on each rank", grid.unit());
    }
    Some(text)
}

impl Footprint {
    /// The rows about the modes that the grid resolves and the transforms behind it.
    pub(super) fn add_axes(&self, rows: &mut Rows) {
        if let Some(wavenumbers) = self.max_wavenumbers() {
            let kept = self.on_axes_with_waves(wavenumbers, |kept| {
                format!("wavenumbers up to {}", join(kept, ", "))
            });
            rows.add("Dealiasing", format!("the 2/3 rule keeps {kept}"));
        }
        if let Some(modes) = self.modes() {
            let held = self.on_axes_with_waves(modes, |held| format!("{} modes", shape_name(held)));
            rows.add("Dealiasing", format!("by the 3/2 rule, it holds {held}"));
        }
        if !self.grid().is_periodic() {
            let ffts = self.grid().each_axis(|axis, typed| match axis.transformed(typed) {
                1 => "none".into(),
                length if length == axis.padded(typed) => {
                    format!("{} of {length}", axis.transform)
                }
                length => format!("{} by an FFT of {length}", axis.transform),
            });
            rows.add_detail("Transforms", join(ffts, ", "));
        }
    }

    /// Some `figures`, one for each axis, put `in_words`. An axis that is not transformed, or has only
    /// one point, holds no waves and is left out.
    fn on_axes_with_waves(&self, figures: &[u64], in_words: impl Fn(&[u64]) -> String) -> String {
        let has_waves = self.grid().each_axis(|axis, typed| axis.transformed(typed) > 1);
        let axes: Vec<_> = (0..figures.len()).filter(|&axis| has_waves[axis]).collect();
        let words = in_words(&axes.iter().map(|&axis| figures[axis]).collect::<Vec<_>>());
        let numbers: Vec<_> = axes.iter().map(|axis| axis + 1).collect();
        match axes.len() {
            0 => "nothing, as no axis is transformed".into(),
            all if all == figures.len() => words,
            1 => format!("{words} on axis {}", numbers[0]),
            _ => format!("{words} on axes {}", listed(&numbers)),
        }
    }

    /// The counts of ranks that would get equal blocks, if the stated one does not.
    pub(super) fn other_ranks(&self) -> Option<String> {
        let counts = self.dividing_ranks()?;
        Some(format!("{} would divide this grid evenly", join(counts, " or ")))
    }
}
