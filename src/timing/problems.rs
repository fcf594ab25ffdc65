//! Builds the `Problem`s that are timed for a grid: its whole transform, or a batch of its lines or subarrays.

use crate::{
    error::Error,
    fft::problem::Problem,
    grid::{Grid, axis::Transform},
    smooth::Backend,
};

/// The transform of all of `grid`, or why its backend cannot run one.
pub(super) fn whole(grid: &Grid) -> Result<Problem, Error> {
    let problem = Problem::of_grid(grid)?;
    // NumPy has no DCT. ndrustfft has no DST, and no DCT in place or of complex values.
    let lacks_dct = matches!(grid.backend(), Backend::NdRustFft | Backend::PocketFft);
    if lacks_dct && problem.transforms.iter().any(|&transform| is_dct_or_dst(transform)) {
        let reason = "must be rustfft, fftw or scipy to transform a grid with a DCT or DST";
        return Err(Error::option("--backend", reason));
    }
    Ok(problem)
}

fn is_dct_or_dst(transform: Transform) -> bool {
    !matches!(transform, Transform::Fft | Transform::None)
}

/// A batch of `count` contiguous lines of this `length`. Real lines may share a complex FFT, as a grid's rows do.
pub(super) fn lines(count: u64, length: u64, transform: Transform, real: bool) -> Problem {
    let mut lines = Problem::new(&[count, length], &[Transform::None, transform], real);
    lines.keeps_rows_apart = false;
    lines
}

/// A batch of `count` subarrays of `whole`, each of which spans the axes from `first_axis` on.
pub(super) fn blocks(count: u64, whole: &Problem, first_axis: usize) -> Problem {
    let lengths = [&[count], &whole.lengths[first_axis..]].concat();
    let transforms = [&[Transform::None], &whole.transforms[first_axis..]].concat();
    let mut blocks = Problem::new(&lengths, &transforms, whole.real);
    blocks.keeps_rows_apart = whole.keeps_rows_apart;
    blocks
}
