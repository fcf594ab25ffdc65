//! The grids that `fftfit check` suggests in place of the user's, such as 2500^3 and 2520^3 for 2512^3. They are
//! *fast*: every axis has a smooth length.

use crate::{
    error::Error,
    grid::{Grid, fast_sides::FastSides, side::Side},
    speed::{Faster, Speeds, ten_percent_below},
    wide::{largest_where, narrow, wide},
};

/// Axes with the same length, padding and transform. They stay equal in every alternative.
struct AxisGroup {
    indices: Vec<usize>,
    length: u64,
    is_fast: bool,
    /// The lengths that are fast on all of these axes, or `None` if there are none.
    sides: Option<FastSides>,
}

fn groups(grid: &Grid) -> Vec<AxisGroup> {
    let lengths = grid.unpadded();
    let kind =
        |index: usize| (lengths[index], grid.axes()[index].pad, grid.axes()[index].transform);
    let mut groups = Vec::new();
    for first in 0..lengths.len() {
        let indices: Vec<_> = (0..lengths.len()).filter(|&i| kind(i) == kind(first)).collect();
        if indices[0] == first {
            let axes: Vec<_> = indices
                .iter()
                .map(|&index| grid.axes()[index].in_place_of(lengths[index], Side::N))
                .collect();
            let length = lengths[first];
            let is_fast = indices.iter().all(|&index| grid.axes()[index].is_fast(length));
            groups.push(AxisGroup {
                indices,
                length,
                is_fast,
                sides: FastSides::new(&axes, true).ok(),
            });
        }
    }
    groups
}

/// The shape in which each group has the length that `choose` gives it, or `None` if some group gets no length.
fn shape_of(
    groups: &[AxisGroup],
    choose: impl Fn(&AxisGroup) -> Result<Option<u64>, Error>,
) -> Result<Option<Vec<u64>>, Error> {
    let mut shape = vec![0; groups.iter().map(|group| group.indices.len()).sum()];
    for group in groups {
        let Some(length) = choose(group)? else { return Ok(None) };
        group.indices.iter().for_each(|&index| shape[index] = length);
    }
    Ok(Some(shape))
}

/// Replaces each slow length by the fast one that `step` finds from it, or gives `None` if `step` finds none.
fn nearest(
    grid: &Grid,
    step: fn(&FastSides, u64) -> Result<Option<u64>, Error>,
) -> Result<Option<Vec<u64>>, Error> {
    shape_of(&groups(grid), |group| match &group.sides {
        _ if group.is_fast => Ok(Some(group.length)),
        Some(sides) => step(sides, group.length),
        None => Ok(None),
    })
}

pub(crate) fn smaller(grid: &Grid) -> Result<Option<Vec<u64>>, Error> {
    nearest(grid, FastSides::prev)
}

pub(crate) fn larger(grid: &Grid) -> Result<Option<Vec<u64>>, Error> {
    nearest(grid, FastSides::next_nearby)
}

/// A fast grid up to 10% smaller on each axis that is expected to be at least 15% faster per point. Each group
/// of axes takes its best length in turn, the last first, since that one sets the strides of the others.
pub(super) fn faster(grid: &Grid) -> Option<Faster> {
    let speeds = Speeds::of(grid)?;
    let given = grid.unpadded();
    // A grid with no estimate may have far too many sides nearby to list.
    speeds.time(&given)?;
    let mut shape = given.clone();
    for group in groups(grid).iter().rev().filter(|group| group.length > 1) {
        let with_length = |&length: &u64| {
            let mut shape = shape.clone();
            group.indices.iter().for_each(|&index| shape[index] = length);
            shape
        };
        let nearby =
            group.sides.as_ref()?.within(ten_percent_below(group.length)..=group.length).ok()?;
        shape = with_length(&speeds.fastest(nearby, with_length)?);
    }
    let n = common_side(&shape);
    Faster::than(&given, speeds, shape, n)
}

/// The length of every axis, if they are all equal.
pub(super) fn common_side(lengths: &[u64]) -> Option<u64> {
    Some(lengths[0]).filter(|first| lengths.iter().all(|length| length == first))
}

/// An axis of up to this many points counts components or layers, and keeps its length when a grid is scaled.
const LONGEST_KEPT_AXIS: u64 = 3;

/// The largest fast grid of nearly the same proportions that `fits`, whether that is larger or smaller. All
/// axes are scaled by one factor, and each then goes down to a fast length.
pub(super) fn largest_fitting(grid: &Grid, fits: &dyn Fn(Grid) -> bool) -> Option<Vec<u64>> {
    let groups = groups(grid);
    let longest = grid.unpadded().into_iter().max()?;
    let scaled = |new_longest: u64| {
        let shape = shape_of(&groups, |group| match &group.sides {
            _ if group.length <= LONGEST_KEPT_AXIS => Ok(Some(group.length)),
            None => Ok(None),
            Some(sides) => {
                let wanted = narrow(wide(group.length) * wide(new_longest) / wide(longest));
                match sides.prev(wanted)?.filter(|&length| length > 1) {
                    None => sides.next_nearby(2),
                    found => Ok(found),
                }
            }
        });
        shape.ok().flatten().filter(|shape| fits(grid.with_lengths(shape)))
    };
    // Find an upper bound for the bisection by doubling, since the search for smooth numbers is slow for huge lengths.
    let mut too_long = longest.min(grid.budget().bytes()).max(1);
    while longest > LONGEST_KEPT_AXIS && too_long < u64::MAX / 2 && scaled(too_long).is_some() {
        too_long *= 2;
    }
    scaled(largest_where(too_long, |length| scaled(length).is_some()))
}
