//! The warnings about a grid: slow axes, unused memory, integer overflow and likely mistakes in the options.

use super::chosen_side::ChosenSide;
use crate::{
    error::Error,
    grid::{
        Grid,
        axis::{Axis, Transform},
        choices::Dealias,
        fast_sides::either_side,
        model::Model,
        refusal::INT_OVERFLOW,
    },
    smooth::Backend,
    text::{bytes, join},
    warning::{Topic, Warning, Warnings},
    wide::{narrow, wide},
};

/// The topic of warnings that the arrays fill too much or too little of the memory.
pub(crate) const MEMORY_FILL: Topic = Topic("memory fill");

/// The warnings that plans and checks share.
pub(crate) fn about_the_grid(grid: &Grid) -> Warnings {
    let mut warnings = grid.budget().warnings().clone().and(only_arrays_counted(grid));
    about_axes(grid, &mut warnings);
    about_the_library(grid, &mut warnings);
    warnings.and(smaller_gpu(grid))
}

fn only_arrays_counted(grid: &Grid) -> Option<Warning> {
    let cost = grid.cost();
    (cost.fits() && !cost.fits_in_full())
        .then(|| Warning::risk(format!(
            "only the arrays were counted; with the FFT's workspace and the process itself, the program \
             needs {}, which is more than the budget",
            bytes(narrow(cost.in_full))
        )).about(MEMORY_FILL))
}

/// Warns if the grid takes over 3/4 of a GPU whose budget may be its advertised size.
fn smaller_gpu(grid: &Grid) -> Option<Warning> {
    let named = grid.budget().bytes();
    let takes_most = grid.cost().needed() > wide(named / 4 * 3);
    (grid.may_be_nominal_gpu_size() && takes_most)
        .then(|| Warning::advice(format!(
            "a GPU that is sold as {} GB may have 6% less memory, so fftfit leaves that free; to use it all, \
             set --ram to the size in MiB that `nvidia-smi --query-gpu=memory.total --format=csv` prints", named >> 30)))
}

/// Warns of each slow axis of a plan, which can only be an axis of fixed length. A check lists them in its
/// report instead.
pub(super) fn slow_axes(grid: &Grid) -> Vec<Warning> {
    let typed = grid.unpadded();
    let advice = |(index, fault): (usize, String)| {
        let nearest = either_side(&grid.axes()[index], typed[index]);
        Warning::advice(format!(
            "axis {} is slow: {fault}; try {} in its place",
            index + 1,
            join(nearest, " or ")
        ))
    };
    grid.slow_axes().into_iter().map(advice).collect()
}

fn about_axes(grid: &Grid, warnings: &mut Warnings) {
    let typed = grid.unpadded();
    if grid.transforms_are_assumed() {
        warnings.extend(suggest_dct_or_dst(grid));
    }
    let is_modes = |(axis, length): (&Axis, &u64)| {
        axis.is_transformed() && *length > 1 && !length.is_multiple_of(3)
    };
    if grid.dealias() == Some(Dealias::ThreeHalves) && grid.axes().iter().zip(&typed).any(is_modes)
    {
        warnings.add(Warning::doubt("the shape",
            "--dealias 3/2 expects sizes after padding, but these are not all multiples of 3; if they are \
             numbers of modes, use --pad 3/2 instead, which needs more memory; if they are padded already, \
             leave out --dealias"));
    }
}

/// Suggests a DCT-I or DST-I for each slow axis that would then be fast, such as one of 129 or 127 points.
fn suggest_dct_or_dst(grid: &Grid) -> Vec<Warning> {
    let transforms = grid.each_axis(|axis, typed| match axis.padded(typed) {
        _ if axis.is_fast(typed) => Transform::Fft,
        points if is_round(points - 1) => Transform::Dct1,
        points if is_round(points.saturating_add(1)) => Transform::Dst1,
        _ => Transform::Fft,
    });
    let non_periodic =
        transforms.iter().zip(grid.padded()).filter(|(kind, _)| **kind != Transform::Fft);
    let advice = |(&kind, points)| {
        Warning::advice(format!(
            "the axis of {points} points is fast if its transform is a {}; if so, give --transform {}",
            if kind == Transform::Dct1 {
                "DCT-I, with both boundaries on the grid"
            } else {
                "DST-I, with both boundaries off the grid"
            },
            join(&transforms, ",")
        ))
    };
    non_periodic.map(advice).collect()
}

/// Whether `n` is a typical choice of length: a multiple of 16 that is 1, 3, 5 or 9 times a power of two.
fn is_round(n: u64) -> bool {
    n > 0 && n.is_multiple_of(16) && matches!(n >> n.trailing_zeros(), 1 | 3 | 5 | 9)
}

fn about_the_library(grid: &Grid, warnings: &mut Warnings) {
    if grid.description().needs_a_gpu() && !grid.is_on_gpu() {
        warnings.add(Warning::advice(format!(
            "{} runs on a GPU, so fftfit counts 1 GiB for the GPU's context; if --ram is a GPU's memory, add \
             --gpu",
            grid.description().backend_name()
        )));
    }
    if grid.backend() == Backend::Fftw
        && !grid.is_distributed()
        && grid.points() >= wide(INT_OVERFLOW)
    {
        warnings.add(Warning::risk(
            "this grid has 2^31 points or more, so lengths, strides and indices overflow an int; use FFTW's \
             64-bit guru64 interface, and 64-bit indices",
        ));
    }
}

/// Warns that a single length was read as a 1-D grid, if it is short enough to be meant as the side of a square
/// or a cube.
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

/// The percentage of the budget that a plan's `used` bytes fill, if it is low enough to need an explanation.
pub(crate) fn low_fill(used: u64, budget: u64) -> Option<u64> {
    let percent = (100.0 * used as f64 / budget as f64) as u64;
    (percent < 50).then_some(percent)
}

/// Warns if the plan uses under half of its budget, and gives the cause. `next` is the next larger fast N. It fails
/// instead if the likely cause is a missing `--transform`.
pub(super) fn unused_memory(
    model: &Model,
    used: u64,
    next: Option<u64>,
) -> Result<Option<Warning>, Error> {
    let Some(percent) = low_fill(used, model.budget().bytes()) else { return Ok(None) };
    if let Some(limit) =
        next.and_then(|next| model.at(next).size_limit()).filter(|_| !model.is_distributed())
    {
        let sentence = format!(
            "the grid fills only {percent}% of the memory, since {limit}; for a larger one, use --backend fftw"
        );
        return Ok(Some(Warning::advice(sentence).about(MEMORY_FILL)));
    }
    // FFTs of N and N+1 points are rarely both fast. A user who writes that shape usually means a DCT or a DST.
    if model.transforms_are_assumed() && model.axes().iter().any(|axis| axis.side.offset() != 0) {
        let reason = format!(
            "is needed, since with an FFT along every axis this shape is rarely fast, and the largest such grid \
             fills {percent}% of the memory; give dct1 for an axis of N+1 points and dst1 for one of N-1, as in \
             --transform fft,dct1, or fft if all axes are periodic"
        );
        return Err(Error::option("--transform", reason));
    }
    let cause = match next {
        Some(next) => format!("the next fast side, {next}, does not fit"),
        None => "no larger side is fast on every axis".into(),
    };
    let sentence = format!(
        "the grid fills only {percent}% of the memory, since {cause}; for a size in between, allow more \
         lengths, or give the axes different ones with --shape"
    );
    Ok(Some(Warning::advice(sentence).about(MEMORY_FILL)))
}

/// Warns if `--faster` was given but this library or grid has no speed estimate.
pub(super) fn no_estimate(model: &Model, choice: &ChosenSide) -> Option<Warning> {
    (model.description().faster && choice.time_ratio.is_none()).then(|| {
        Warning::advice(format!(
            "fftfit has no estimate of speed for this grid with {}, so --faster planned the largest fast \
             side; `fftfit tune` times the sides near it",
            model.description().backend_name()
        ))
    })
}
