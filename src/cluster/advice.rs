//! Decides which warnings the ranks and nodes of a grid call for. `warnings.rs` has their text.

use super::{
    layout::Layout,
    warnings::{Advice, Risk},
};
use crate::{
    grid::{Grid, refusal::INT_OVERFLOW},
    warning::Warnings,
    wide::wide,
};

/// The order of an R × C process grid gets a warning if C × R would put at least 10% more data on a rank.
const COSTLY_GROWTH: f64 = 0.1;

pub(super) fn about_the_layout(grid: &Grid) -> Warnings {
    let mut warnings = Warnings::default();
    if let Some(layout) = grid.layout() {
        about_ranks(grid, layout, &mut warnings);
    }
    warnings
}

fn about_ranks(grid: &Grid, layout: Layout, warnings: &mut Warnings) {
    if layout.nodes > 1 && grid.budget().is_of_this_node_only() {
        warnings.add(Risk::NodesMayDiffer);
    }
    let stored = grid.stored();
    let reals = grid.numbers_on_a_rank(layout);
    if reals >= wide(INT_OVERFLOW) {
        warnings.add(Risk::RankOverflows { numbers: reals.to_string() });
    }
    if grid.site().library.is_some() {
        return;
    }
    if layout.pencil.is_none()
        && grid.is_transposed()
        && stored.get(1).is_some_and(|&planes| planes < layout.ranks.into())
    {
        warnings.add(Risk::MoreSlabsThanPlanes { ranks: layout.ranks, planes: stored[1] });
    }
    if let (idle @ 1.., None) = (grid.decomposition().idle_ranks(layout), layout.pencil) {
        warnings.add(Advice::IdleRanks { idle, ranks: layout.ranks, busy: layout.ranks - idle });
    }
    warnings.extend(pencil_order(grid, COSTLY_GROWTH));
}

/// Warns if swapping R and C, as some libraries do, would fail or would put at least the fraction
/// `least_growth` more data on a rank.
pub(super) fn pencil_order(grid: &Grid, least_growth: f64) -> Option<Risk> {
    let layout = grid.layout().filter(|_| grid.site().library.is_none())?;
    // The warning is only for a real grid whose last axis is halved to n/2 + 1 values. Without a halved axis, nothing
    // tells which of a library's axes is fftfit's last.
    let pencil = layout.pencil.filter(|_| grid.axes()[2].halved)?;
    let stored = grid.stored();
    let swapped = layout.swapped();
    let growth = swapped.fullest_rank(&stored, true).to_f64()
        / layout.fullest_rank(&stored, true).to_f64()
        - 1.0;
    let fails = layout.axis_with_too_few_planes(&stored, true).is_none()
        && swapped.axis_with_too_few_planes(&stored, true).is_some();
    let other = swapped.pencil.filter(|_| growth >= least_growth || fails)?;
    Some(Risk::PencilOrder {
        pencil: pencil.to_string(),
        other: other.to_string(),
        growth_percent: (!fails).then_some((100.0 * growth).round() as u64),
    })
}
