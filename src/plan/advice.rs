//! The warnings that go with a grid.

use crate::{
    cluster::warnings::{Advice, Risk},
    grid::{
        Grid,
        axis::{Axis, Transform},
        choices::Dealias,
        fast_sides::either_side,
        layout::Layout,
        refusal::INT_OVERFLOW,
    },
    smooth::Backend,
    text::{bytes, join},
    warning::{Topic, Warning, Warnings},
    wide::{narrow, wide},
};

/// A warning that the arrays fill too much or too little of the memory.
pub(crate) const MEMORY_FILL: Topic = Topic("memory fill");

/// The order of a pencil gets a warning if the other one puts this share more on a rank.
const COSTLY_GROWTH: f64 = 0.1;

/// The warnings that hold on any ranks and nodes.
pub(super) fn about_the_grid(grid: &Grid) -> Warnings {
    let mut warnings = grid.budget().warnings().clone().and(only_arrays_counted(grid));
    about_axes(grid, &mut warnings);
    about_the_library(grid, &mut warnings);
    warnings
}

fn only_arrays_counted(grid: &Grid) -> Option<Warning> {
    let cost = grid.cost();
    (cost.fits() && !cost.fits_as_a_job())
        .then(|| Warning::risk(format!(
            "only the arrays were counted, and with the FFT's workspace and the system's part the program would \
             need {}; give it that much, or leave out any --reserve none",
            bytes(narrow(cost.request()))
        )).about(MEMORY_FILL))
}

/// The warnings that depend on the ranks and nodes.
pub(super) fn about_the_layout(grid: &Grid) -> Warnings {
    let mut warnings = Warnings::default().and(smaller_card(grid));
    if let Some(layout) = grid.layout() {
        about_ranks(grid, layout, &mut warnings);
    }
    warnings
}

/// Says so if the grid takes most of a card whose size may have been taken from its name.
fn smaller_card(grid: &Grid) -> Option<Warning> {
    let named = grid.budget().bytes();
    let takes_most = grid.cost().needed() > wide(named / 4 * 3);
    (grid.may_be_nominal_gpu_size() && takes_most)
        .then(|| Warning::advice(format!(
            "a card that is sold as {} GB may have 6% less, so fftfit keeps that spare; to use it all, give \
             --ram the MiB that `nvidia-smi --query-gpu=memory.total --format=csv` prints", named >> 30)))
}

/// Says which of a plan's fixed axes are slow. A check reports its slow axes as its answer.
pub(super) fn slow_fixed_axes(grid: &Grid) -> Vec<Warning> {
    let typed = grid.unpadded();
    let advice = |(index, fault): (usize, String)| {
        let nearest = either_side(&grid.axes()[index], typed[index]);
        Warning::advice(format!(
            "fixed axis {} is slow: {fault}; try {} in its place",
            index + 1,
            join(nearest, " or ")
        ))
    };
    grid.slow_axes().into_iter().map(advice).collect()
}

fn about_axes(grid: &Grid, warnings: &mut Warnings) {
    let typed = grid.unpadded();
    if grid.transforms_are_assumed() {
        warnings.extend(about_walls(grid));
    }
    let is_modes = |(axis, length): (&Axis, &u64)| {
        axis.is_transformed() && *length > 1 && !length.is_multiple_of(3)
    };
    if grid.dealias() == Some(Dealias::ThreeHalves) && grid.axes().iter().zip(&typed).any(is_modes)
    {
        warnings.add(Warning::doubt("the shape",
            "--dealias 3/2 takes the padded grid, whose axes are multiples of 3; if these sizes are modes, use \
             --pad 3/2 in its place, which needs more memory, and if they are padded already, leave it out"));
    }
}

/// Names the slow axes that would be fast between walls. The other axes stay periodic.
fn about_walls(grid: &Grid) -> Vec<Warning> {
    let transforms = grid.each_axis(|axis, typed| match axis.padded(typed) {
        _ if axis.is_fast(typed) => Transform::Fft,
        points if is_round(points - 1) => Transform::Dct1,
        points if is_round(points.saturating_add(1)) => Transform::Dst1,
        _ => Transform::Fft,
    });
    let with_walls =
        transforms.iter().zip(grid.padded()).filter(|(kind, _)| **kind != Transform::Fft);
    let advice = |(&kind, points)| {
        Warning::advice(format!(
            "if the axis of {points} points lies between two walls that are {}, it is fast; say so with \
         --transform {}",
            if kind == Transform::Dct1 { "grid points too" } else { "not grid points" },
            join(&transforms, ",")
        ))
    };
    with_walls.map(advice).collect()
}

/// Whether `n` is a length that people choose: 16 or more, doubled from 1, 3, 5 or 9.
fn is_round(n: u64) -> bool {
    n > 0 && n.is_multiple_of(16) && matches!(n >> n.trailing_zeros(), 1 | 3 | 5 | 9)
}

fn about_the_library(grid: &Grid, warnings: &mut Warnings) {
    if grid.description().needs_a_gpu() && !grid.is_on_gpu() {
        warnings.add(Warning::advice(format!("{} runs on a GPU, so fftfit keeps room for a card's runtime; to ask for cards, add --gpu", grid.description().backend_name())));
    }
    let is_one_transform = grid.ranks_on_nodes().is_none_or(|layout| layout.ranks == 1);
    if grid.backend() == Backend::Fftw && is_one_transform && grid.points() >= wide(INT_OVERFLOW) {
        warnings.add(Warning::risk(
            "this grid passes 2^31 points, where lengths, strides and indices overflow an int; use \
             FFTW's 64-bit guru64 interface, and 64-bit indices",
        ));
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
    if grid.site().library.is_some() {
        return;
    }
    if layout.pencil.is_none() && stored.get(1).is_some_and(|&planes| planes < layout.ranks.into())
    {
        warnings.add(Risk::MoreSlabsThanPlanes { ranks: layout.ranks, planes: stored[1] });
    }
    if let (idle @ 1.., None) = (grid.division().idle_ranks(layout), layout.pencil) {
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
pub(super) fn lone_length(lengths: &[u64]) -> Option<Warning> {
    const LONGEST_SIDE: u64 = 1 << 20;
    let &[side @ 2..=LONGEST_SIDE] = lengths else { return None };
    Some(Warning::doubt(
        "the shape",
        format!(
            "{side} was read as a 1-D grid; for a square or a cube of that side, add --dims 2 or --dims 3, and for a \
         line, --dims 1"
        ),
    ))
}
