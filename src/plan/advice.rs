//! The warnings that go with a grid.

use crate::{
    grid::{axis::Axis, choices::Dealias, fast_sides::either_side, fixed::Grid, layout::Layout},
    smooth::Backend,
    warning::{Advice, Risk, Warnings},
    wide::{narrow, product, wide},
};

/// The first count that a 32-bit `int` cannot hold.
const INT_OVERFLOW: u64 = 1 << 31;

/// The order of a pencil gets a warning if the other one puts this share more on a rank.
const COSTLY_GROWTH: f64 = 0.1;

/// The warnings that hold on any ranks and nodes.
pub(super) fn about_the_grid(grid: &Grid) -> Warnings {
    let mut warnings = grid.budget().warnings().clone().and(no_room_for_workspace(grid));
    about_axes(grid, &mut warnings);
    about_the_library(grid, &mut warnings);
    warnings
}

fn no_room_for_workspace(grid: &Grid) -> Option<Risk> {
    let cost = grid.cost();
    let left = wide(grid.budget().bytes()) - cost.arrays - cost.overheads;
    let [workspace, left] = [cost.workspace, left].map(narrow);
    (cost.fits() && !cost.fits_with_workspace())
        .then_some(Risk::NoRoomForWorkspace { left, workspace })
}

/// The warnings that depend on the ranks and nodes.
pub(super) fn about_the_layout(grid: &Grid) -> Warnings {
    let mut warnings = Warnings::default().and(smaller_card(grid));
    if let Some(layout) = grid.layout() {
        about_ranks(grid, layout, &mut warnings);
    }
    warnings
}

/// Says so if the grid needs all of a card whose size may have been taken from its name.
fn smaller_card(grid: &Grid) -> Option<Risk> {
    /// An L40S has 46068 MiB, an A10 23028 and a T4 15360, which is 6.3% less than their names say.
    const SHORTFALL: f64 = 0.065;
    let named = grid.budget().bytes();
    let smaller = grid.with_budget((named as f64 * (1.0 - SHORTFALL)) as u64);
    let may_be_a_name = grid.is_on_gpu() && grid.budget().is_in_whole_gigabytes();
    (may_be_a_name && grid.cost().fits() && !smaller.cost().fits())
        .then_some(Risk::SmallerCard { gigabytes: named >> 30 })
}

/// Says which of a plan's fixed axes are slow. A check reports its slow axes as its answer.
pub(super) fn slow_fixed_axes(grid: &Grid) -> Vec<Advice> {
    let typed = grid.unpadded();
    let advice = |(index, fault): (usize, String)| {
        let nearest = either_side(&grid.axes()[index], typed[index]);
        Advice::SlowFixedAxis { axis: index + 1, fault, nearest }
    };
    grid.slow_axes().into_iter().map(advice).collect()
}

fn about_axes(grid: &Grid, warnings: &mut Warnings) {
    let typed = grid.unpadded();
    for (index, _) in grid.slow_axes().into_iter().filter(|_| grid.transforms_are_assumed()) {
        let points = grid.axes()[index].padded(typed[index]);
        if is_round(points - 1) {
            warnings.add(Advice::FastWithWalls { points });
        } else if is_round(points.saturating_add(1)) {
            warnings.add(Advice::FastWithinWalls { points });
        }
    }
    let is_modes = |(axis, length): (&Axis, &u64)| {
        axis.is_transformed() && *length > 1 && !length.is_multiple_of(3)
    };
    if grid.dealias() == Some(Dealias::ThreeHalves) && grid.axes().iter().zip(&typed).any(is_modes)
    {
        warnings.add(Risk::SizesMayBeModes);
    }
}

/// Whether `n` is a length that people choose: 16 or more, doubled from 1, 3, 5 or 9.
fn is_round(n: u64) -> bool {
    n > 0 && n.is_multiple_of(16) && matches!(n >> n.trailing_zeros(), 1 | 3 | 5 | 9)
}

fn about_the_library(grid: &Grid, warnings: &mut Warnings) {
    let backend = grid.backend();
    let library = grid.description().backend_name();
    if matches!(backend, Backend::CuFft | Backend::VkFft | Backend::RocFft) && !grid.is_on_gpu() {
        let library = library.into();
        warnings.add(if grid.budget().is_detected() {
            Risk::GpuLibraryInMainMemory { library }
        } else {
            Risk::GpuLibraryWithoutReserve { library }
        });
    }
    if grid.ranks_on_nodes().is_some() {
        return;
    }
    let mut lengths = grid.each_axis(|axis, typed| (axis.transformed(typed), axis.padded(typed)));
    lengths.retain(|&(transformed, _)| transformed > 1);
    let points = product(lengths.iter().map(|&(_, padded)| padded));
    match backend {
        Backend::CuFft | Backend::RocFft if lengths.len() > 3 => {
            warnings.add(Risk::TooManyAxes { library: library.into() })
        }
        Backend::KissFft if points >= wide(INT_OVERFLOW) => {
            warnings.add(Risk::KissFftOverflows { points: points.to_string() })
        }
        Backend::Fftw if grid.points() >= wide(INT_OVERFLOW) => warnings.add(Risk::FftwOverflows),
        _ => {}
    }
}

fn about_ranks(grid: &Grid, layout: Layout, warnings: &mut Warnings) {
    if layout.nodes > 1 && grid.budget().is_of_this_node_only() {
        warnings.add(Risk::NodesMayDiffer);
    }
    let stored = grid.stored();
    let values = layout.fullest_rank(&stored);
    let reals = values * wide(if grid.has_real_values() { 1 } else { 2 });
    if reals >= wide(INT_OVERFLOW) {
        warnings.add(Risk::RankOverflows { numbers: reals.to_string() });
    }
    let site = grid.site();
    if let Some((axis, parts)) = layout.overcut_axis(&stored).filter(|_| !site.lets_ranks_idle()) {
        let overcut = |library: String| Risk::OvercutAxis {
            library,
            axis: axis + 1,
            planes: stored[axis],
            ranks: parts,
        };
        match (site.library, layout.pencil) {
            (Some(library), _) => warnings.add(overcut(format!("{library} fails"))),
            (None, Some(_)) => warnings.add(overcut("pencil libraries fail".into())),
            (None, None) if stored[1] < parts => {
                warnings.add(Risk::MoreSlabsThanPlanes { ranks: layout.ranks, planes: stored[1] })
            }
            (None, None) => {}
        }
    }
    if site.library.is_some() {
        return;
    }
    if let (idle @ 1.., None) = (grid.idle_ranks(layout), layout.pencil) {
        warnings.add(Advice::IdleRanks { idle, ranks: layout.ranks, busy: layout.ranks - idle });
    }
    warnings.extend(pencil_order(grid, COSTLY_GROWTH));
}

/// Says so if a library that takes the two counts in the other order would fail, or would put at least
/// the share `least_growth` more on a rank.
pub(super) fn pencil_order(grid: &Grid, least_growth: f64) -> Option<Risk> {
    let layout = grid.layout().filter(|_| grid.site().library.is_none())?;
    // Only a halved axis tells which of a library's axes is our last.
    let pencil = layout.pencil.filter(|_| grid.axes()[2].halved)?;
    let stored = grid.stored();
    let swapped = layout.swapped();
    let growth =
        swapped.fullest_rank(&stored).to_f64() / layout.fullest_rank(&stored).to_f64() - 1.0;
    let fails = layout.overcut_axis(&stored).is_none() && swapped.overcut_axis(&stored).is_some();
    let other = swapped.pencil.filter(|_| growth >= least_growth || fails)?;
    Some(Risk::PencilOrder {
        pencil: pencil.to_string(),
        other: other.to_string(),
        growth_percent: (!fails).then_some((100.0 * growth).round() as u64),
    })
}

/// Says how a lone length was read, if it is short enough to be the side of a box.
pub(super) fn lone_length(lengths: &[u64]) -> Option<Risk> {
    const LONGEST_SIDE: u64 = 1 << 20;
    let &[side @ 2..=LONGEST_SIDE] = lengths else { return None };
    Some(Risk::LoneLength { side })
}
