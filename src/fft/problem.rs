//! What a transform is asked to do.

use super::modes::Band;
use crate::{
    error::Error,
    grid::{
        Grid,
        choices::Precision,
        workspace::{Pass, Workload, is_rough},
    },
    smooth::Backend,
    wide::{Wide, product, wide},
};

/// An in-place transform of a row-major array: a whole grid, or a batch of lines or planes.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Problem {
    pub(crate) lengths: Vec<u64>,
    /// The axes that are transformed, in increasing order. The others count a batch.
    axes: Vec<usize>,
    /// For each axis, the largest wavenumber that is kept. Only `GridFft` drops any.
    max_wavenumbers: Option<Vec<usize>>,
    /// Whether the input is real. Its rows are then padded to hold n/2 + 1 complex values.
    pub(crate) real: bool,
    /// Whether neighbouring rows are different fields, which must share no rounding and no NaN.
    pub(super) keeps_rows_apart: bool,
}

impl Problem {
    pub(crate) fn whole(lengths: &[u64], real: bool) -> Self {
        let axes = (0..lengths.len()).collect();
        Self { lengths: lengths.into(), axes, max_wavenumbers: None, real, keeps_rows_apart: false }
    }

    /// The same grid, transformed along `axes` alone.
    pub(super) fn along(self, axes: &[usize]) -> Result<Self, Error> {
        let dims = self.lengths.len();
        let sorted: Vec<_> = (0..dims).filter(|axis| axes.contains(axis)).collect();
        if sorted.len() != axes.len() || sorted.is_empty() {
            let reason = format!("must be different axes from 0 to {}, not {axes:?}", dims - 1);
            return Err(Error::option("axes", reason));
        }
        if self.real && !sorted.contains(&(dims - 1)) {
            return Err(Error::option("axes", "must include the last, which a real grid halves"));
        }
        let keeps_rows_apart = dims > 1 && !sorted.contains(&(dims - 2));
        Ok(Self { axes: sorted, keeps_rows_apart, ..self })
    }

    /// The same transform, of the modes up to `max_wavenumbers` alone.
    pub(super) fn keeping(self, max_wavenumbers: &[usize]) -> Result<Self, Error> {
        let dims = self.lengths.len();
        if max_wavenumbers.len() != dims {
            let reason = format!("needs one for each of the {dims} axes, not {max_wavenumbers:?}");
            return Err(Error::option("max_wavenumbers", reason));
        }
        Ok(Self { max_wavenumbers: Some(max_wavenumbers.into()), ..self })
    }

    /// The padded grid of `grid` at N = `n`, if one FFT does it. Trailing axes of length 1 are
    /// dropped, so that a real grid's halved axis comes last.
    pub(crate) fn of(grid: &Grid) -> Option<Self> {
        let lengths = grid.padded();
        let last = if grid.is_real() {
            grid.axes().iter().position(|axis| axis.halved)?
        } else {
            lengths.iter().rposition(|&length| length > 1).unwrap_or(0)
        };
        grid.is_periodic().then(|| Self::whole(&lengths[..=last], grid.is_real()))
    }

    /// `count` transforms with these `lengths`, one after another in memory.
    #[cfg(feature = "measure")]
    pub(crate) fn batch(count: u64, lengths: &[u64], real: bool) -> Self {
        let axes = (1..=lengths.len()).collect();
        Self { axes, ..Self::whole(&[&[count], lengths].concat(), real) }
    }

    /// The shape of the complex array.
    pub(crate) fn stored_lengths(&self) -> Vec<u64> {
        let mut stored = self.lengths.clone();
        if let (true, Some(last)) = (self.real, stored.last_mut()) {
            *last = *last / 2 + 1;
        }
        stored
    }

    /// The axes that are transformed.
    pub(crate) fn axes(&self) -> &[usize] {
        &self.axes
    }

    /// The modes that each axis keeps, once the array is known to fit in memory.
    pub(super) fn bands(&self) -> Vec<Band> {
        let band = |(axis, length)| {
            let is_halved = self.real && axis == self.lengths.len() - 1;
            match self.max_wavenumbers.as_ref().filter(|_| self.axes.contains(&axis)) {
                None => Band::whole(length),
                Some(most) if is_halved => Band::half(length, most[axis]),
                Some(most) => Band::symmetric(length, most[axis]),
            }
        };
        self.stored().into_iter().enumerate().map(band).collect()
    }

    /// The complex values in the array.
    pub(crate) fn values(&self) -> Wide {
        product(self.stored_lengths())
    }

    /// The shape of the complex array, once it is known to fit in memory.
    pub(crate) fn stored(&self) -> Vec<usize> {
        self.stored_lengths().into_iter().map(|n| n as usize).collect()
    }

    pub(crate) fn row_length(&self) -> usize {
        self.lengths[self.lengths.len() - 1] as usize
    }

    /// The points of one transform: what a forward and an unscaled inverse multiply the data by.
    pub(crate) fn points(&self) -> f64 {
        self.axes.iter().map(|&axis| self.lengths[axis] as f64).product()
    }

    /// The FFTs along each axis, as `backend` sees them.
    pub(crate) fn passes(&self, backend: Backend) -> Vec<Pass> {
        let pass = |(axis, &length): (usize, &u64)| {
            let length = if self.axes().contains(&axis) { length } else { 1 };
            let real = self.real && axis == self.lengths.len() - 1;
            Pass { length, rough: is_rough(backend, length, real), real }
        };
        self.lengths.iter().enumerate().map(pass).collect()
    }

    pub(crate) fn workspace(&self, backend: Backend, precision: Precision, threads: u32) -> Wide {
        let passes = self.passes(backend);
        let array_bytes = self.values() * wide(precision.complex_bytes());
        Workload { backend, passes, precision, threads, array_bytes }.bytes()
    }
}
