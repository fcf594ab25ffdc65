//! The warnings that go with a grid.

use crate::{
    grid::{
        axis::Axis,
        choices::Dealias,
        cluster::Cluster,
        fast_sides::{FastSides, either_side},
        fixed::Grid,
    },
    smooth::Backend,
    text::{bytes, join},
    wide::{narrow, product, wide},
};

/// The first count that a 32-bit `int` cannot hold.
const INT_OVERFLOW: u64 = 1 << 31;

/// The order of a pencil matters if it changes what a rank holds by this share.
const NOTABLE_GROWTH: f64 = 0.02;

pub(super) fn warnings(grid: &Grid) -> Vec<String> {
    let mut warnings = grid.budget().warnings().to_vec();
    warnings.extend(no_room_for_workspace(grid));
    about_axes(grid, &mut warnings);
    about_the_library(grid, &mut warnings);
    warnings.extend(about_the_layout(grid));
    warnings
}

pub(super) fn no_room_for_workspace(grid: &Grid) -> Option<String> {
    let cost = grid.cost();
    let left = wide(grid.budget().bytes()) - cost.arrays - cost.overheads;
    let [workspace, left] = [cost.workspace, left].map(narrow).map(bytes);
    (cost.fits() && !cost.fits_with_workspace()).then(|| {
        format!(
            "the arrays leave only {left}, and the FFT needs {workspace} more as its workspace; if \
             --ram is all the memory that the program may use, add --reserve auto"
        )
    })
}

/// The warnings that depend on the ranks and nodes.
pub(super) fn about_the_layout(grid: &Grid) -> Vec<String> {
    let mut warnings = Vec::from_iter(smaller_card(grid));
    if let Some(cluster) = grid.layout() {
        about_ranks(grid, cluster, &mut warnings);
    }
    warnings
}

/// Says so if the grid needs all of a card whose size may have been taken from its name.
fn smaller_card(grid: &Grid) -> Option<String> {
    /// An L40S has 46068 MiB, an A10 23028 and a T4 15360, which is 6.3% less than their names say.
    const SHORTFALL: f64 = 0.065;
    let named = grid.budget().bytes();
    let smaller = grid.with_budget((named as f64 * (1.0 - SHORTFALL)) as u64);
    let may_be_a_name = grid.is_on_gpu() && grid.budget().is_in_whole_gigabytes();
    (may_be_a_name && grid.cost().fits() && !smaller.cost().fits()).then(|| {
        format!(
            "a card that is sold as {} GB may have 6% less, and this grid would then not fit; give \
             --ram the MiB that `nvidia-smi --query-gpu=memory.total --format=csv` prints",
            named >> 30
        )
    })
}

/// Says which of a plan's fixed axes are slow. A check reports its slow axes as its answer.
pub(super) fn slow_fixed_axes(grid: &Grid) -> Vec<String> {
    let typed = grid.unpadded();
    let warning = |(index, fault): (usize, String)| {
        let nearest = join(either_side(&grid.axes()[index], typed[index]), " or ");
        format!("fixed axis {} is slow: {fault}; try {nearest} in its place", index + 1)
    };
    grid.slow_axes().into_iter().map(warning).collect()
}

fn about_axes(grid: &Grid, warnings: &mut Vec<String>) {
    let typed = grid.unpadded();
    let mut hinted = Vec::new();
    for (index, _) in grid.slow_axes() {
        let axis = &grid.axes()[index];
        let length = typed[index];
        let padded = axis.padded(length);
        if !grid.transforms_are_assumed() || hinted.contains(&padded) {
            continue;
        }
        let walls = if is_round(padded - 1) {
            "that are grid points too, it is fast; say so with --transform dct1"
        } else if is_round(padded.saturating_add(1)) {
            "that are not grid points, it is fast; say so with --transform dst1"
        } else {
            continue;
        };
        hinted.push(padded);
        warnings.push(format!("if the axis of {padded} points lies between two walls {walls}"));
    }
    let is_modes = |(axis, length): (&Axis, &u64)| {
        axis.is_transformed() && *length > 1 && !length.is_multiple_of(3)
    };
    if grid.dealias() == Some(Dealias::ThreeHalves) && grid.axes().iter().zip(&typed).any(is_modes)
    {
        warnings.push(
            "--dealias 3/2 takes the padded grid, whose axes are multiples of 3; if these sizes are \
             modes, use --pad 3/2 in its place, which needs more memory"
                .into(),
        );
    }
}

/// Whether `n` is a length that people choose: 16 or more, doubled from 1, 3, 5 or 9.
fn is_round(n: u64) -> bool {
    n > 0 && n.is_multiple_of(16) && matches!(n >> n.trailing_zeros(), 1 | 3 | 5 | 9)
}

fn about_the_library(grid: &Grid, warnings: &mut Vec<String>) {
    let backend = grid.backend();
    let library = grid.description().backend_name();
    if matches!(backend, Backend::CuFft | Backend::VkFft | Backend::RocFft) && !grid.is_on_gpu() {
        let remedy = if grid.budget().is_detected() {
            "fftfit has used this machine's main memory; give the card's with --ram, and add --gpu"
        } else {
            "no room is kept for its workspace or the card's runtime; if --ram is all that a card \
             has, add --gpu"
        };
        warnings.push(format!("{library} runs on a GPU, but {remedy}"));
    }
    if grid.cluster().is_some() {
        return;
    }
    let mut lengths = grid.each_axis(|axis, typed| (axis.transformed(typed), axis.padded(typed)));
    lengths.retain(|&(transformed, _)| transformed > 1);
    let points = product(lengths.iter().map(|&(_, padded)| padded));
    match backend {
        Backend::CuFft | Backend::RocFft if lengths.len() > 3 => warnings.push(format!(
            "{library} transforms at most 3-D grids; split this one into batches, or use vkfft"
        )),
        Backend::KissFft if points >= wide(INT_OVERFLOW) => warnings.push(format!(
            "KISS FFT counts points in an int, which overflows at 2^31, and this grid has {points}; \
             use a smaller grid or another library"
        )),
        Backend::Fftw if grid.points() >= wide(INT_OVERFLOW) => warnings.push(
            "this grid passes 2^31 points, where lengths, strides and indices overflow an int; use \
             FFTW's 64-bit guru64 interface, and 64-bit indices"
                .into(),
        ),
        _ => {}
    }
}

fn about_ranks(grid: &Grid, cluster: Cluster, warnings: &mut Vec<String>) {
    if cluster.nodes > 1 && grid.budget().is_of_this_node_only() {
        warnings.push("fftfit assumes that every node has as much memory as is available on this one; if they \
             differ, give --ram".into());
    }
    let stored = grid.stored();
    let values = cluster.fullest_rank(&stored);
    let reals = values * wide(if grid.has_real_values() { 1 } else { 2 });
    if reals >= wide(INT_OVERFLOW) {
        warnings.push(format!(
            "a rank holds {reals} numbers of each array, and 32-bit counts overflow at 2^31; use \
             more ranks, or check that your MPI and FFT calls count in 64 bits"
        ));
    }
    let Some(pencil) = cluster.pencil else {
        if let idle @ 1.. = cluster.idle_ranks(&stored) {
            warnings.push(format!(
                "{idle} of {} ranks would be idle, as they get no planes of the grid; use a number of \
                 ranks that divides it",
                cluster.ranks
            ));
        }
        return;
    };
    if let Some((axis, parts)) = cluster.overcut_axis(&stored) {
        warnings.push(format!(
            "axis {} has {} planes for {parts} ranks, and pencil libraries fail if a rank gets none; \
             use fewer ranks, or another --pencil",
            axis + 1,
            stored[axis]
        ));
    }
    let swapped = cluster.swapped();
    let growth = swapped.fullest_rank(&stored).to_f64() / values.to_f64() - 1.0;
    let fails = cluster.overcut_axis(&stored).is_none() && swapped.overcut_axis(&stored).is_some();
    if let Some(other) = swapped.pencil.filter(|_| growth.abs() >= NOTABLE_GROWTH || fails) {
        let outcome = if fails {
            "some ranks would get no planes".into()
        } else {
            let direction = if growth > 0.0 { "more" } else { "less" };
            format!("a rank would hold {:.0}% {direction}", 100.0 * growth.abs())
        };
        warnings.push(format!(
            "P3DFFT and 2DECOMP&FFT take the two counts in the other order, so give them {other} for \
             these pencils; with their {pencil}, {outcome}, and --pencil {other} plans for that"
        ));
    }
}

/// Says so if N is far below the bound only because the axes' rules disagree.
pub(super) fn clashing_rules(sides: &FastSides, n: u64, max_side: u64) -> Option<String> {
    let alone = sides.prev_for_each_alone(max_side).filter(|alone| n < alone - alone / 10)?;
    Some(format!(
        "the axes have different rules for a fast length, which cannot all be met above N = {n}, \
         though about {alone} would fit; give the axes lengths of their own, as in --shape NxN+1"
    ))
}

/// Says how a lone length was read, if it is short enough to be the side of a box.
pub(super) fn lone_length(lengths: &[u64]) -> Option<String> {
    const LONGEST_SIDE: u64 = 1 << 20;
    let &[side @ 2..=LONGEST_SIDE] = lengths else { return None };
    Some(format!(
        "{side} was read as a 1-D grid; for a square or a cube of that side, add --dims 2 or --dims 3"
    ))
}
