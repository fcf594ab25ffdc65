//! The description of a transform: the grid's lengths, and what is done along each axis.

use super::modes::AxisModes;
use crate::{
    error::Error,
    grid::{
        Grid,
        axis::Transform,
        choices::Precision,
        workspace::{Pass, Workload, is_rough},
    },
    smooth::Backend,
    wide::{Wide, product, wide},
};

/// An in-place transform of a row-major array.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Problem {
    pub(crate) lengths: Vec<u64>,
    /// One for each axis. `Dct` and `Dst` are of type II. A problem that is run has no DCT or DST on its last axis.
    pub(crate) transforms: Vec<Transform>,
    /// For each axis, the largest wavenumber that is kept. Only `GridFft` drops any.
    max_wavenumbers: Option<Vec<usize>>,
    /// Whether the input is real. Its rows are then padded to n/2 + 1 complex values.
    pub(crate) real: bool,
    /// Whether neighbouring rows belong to different fields of a batch. Two real rows must then not
    /// share one complex FFT, which would leak rounding errors and NaNs from one field into the other.
    pub(crate) keeps_rows_apart: bool,
}

impl Problem {
    pub(crate) fn new(lengths: &[u64], transforms: &[Transform], real: bool) -> Self {
        Self {
            lengths: lengths.into(),
            transforms: transforms.into(),
            max_wavenumbers: None,
            real,
            keeps_rows_apart: matches!(transforms, [.., Transform::None, _]),
        }
    }

    /// An FFT along each of `axes`. The other axes index a batch of fields.
    pub(super) fn along(lengths: &[u64], axes: &[usize], real: bool) -> Result<Self, Error> {
        let dims = lengths.len();
        let transform = |axis| if axes.contains(&axis) { Transform::Fft } else { Transform::None };
        let problem = Self::new(lengths, &(0..dims).map(transform).collect::<Vec<_>>(), real);
        if problem.axes().len() != axes.len() || axes.is_empty() {
            let reason = format!("must be different axes from 0 to {}, not {axes:?}", dims - 1);
            return Err(Error::option("axes", reason));
        }
        if real && !axes.contains(&(dims - 1)) {
            return Err(Error::option("axes", "must include the last, which a real grid halves"));
        }
        Ok(problem)
    }

    /// The same transform, keeping only the modes up to `max_wavenumbers`.
    pub(super) fn keeping(self, max_wavenumbers: &[usize]) -> Result<Self, Error> {
        let dims = self.lengths.len();
        if max_wavenumbers.len() != dims {
            let reason = format!("needs one for each of the {dims} axes, not {max_wavenumbers:?}");
            return Err(Error::option("max_wavenumbers", reason));
        }
        Ok(Self { max_wavenumbers: Some(max_wavenumbers.into()), ..self })
    }

    /// The transform of `grid` after padding, or an error unless its last axis is periodic.
    ///
    /// Trailing axes of length 1 are left out, so that a real grid's halved axis comes last.
    pub(crate) fn of_grid(grid: &Grid) -> Result<Self, Error> {
        let lengths = grid.padded();
        // A single point has no cosine or sine series.
        let transforms = grid.each_axis(|axis, typed| match axis.padded(typed) {
            1 if axis.is_transformed() => Transform::Fft,
            _ => axis.transform,
        });
        let is_long = |axis: &usize| lengths[*axis] > 1 || grid.axes()[*axis].halved;
        let last = (0..lengths.len()).rfind(is_long).unwrap_or(0);
        if transforms[last] == Transform::Fft && !grid.has_real_values() {
            return Ok(Self::new(&lengths[..=last], &transforms[..=last], grid.is_real()));
        }
        let reason = match (0..last).filter(is_long).rfind(|&i| transforms[i] == Transform::Fft) {
            Some(periodic) => format!(
                "is {} on the last axis, and fftfit transforms a grid only if that axis is \
                 periodic (fft); reorder the axes so that axis {periodic} comes last",
                transforms[last]
            ),
            None => "leaves no periodic (fft) axis longer than 1, and fftfit's transform needs \
                     one as the last axis; use FFTW or SciPy for this grid"
                .into(),
        };
        Err(Error::option("--transform", reason))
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
    pub(crate) fn axes(&self) -> Vec<usize> {
        (0..self.lengths.len()).filter(|&axis| self.transforms[axis] != Transform::None).collect()
    }

    /// The modes along `axis`. An axis past the last is periodic, with one point.
    pub(super) fn modes(&self, axis: usize) -> AxisModes {
        let transform = self.transforms.get(axis).copied().unwrap_or(Transform::Fft);
        let limits = self.max_wavenumbers.as_ref().filter(|_| transform != Transform::None);
        AxisModes {
            points: self.lengths.get(axis).map_or(1, |&length| length as usize),
            transform,
            halved: self.real && axis == self.lengths.len() - 1,
            max_wavenumber: *limits.and_then(|limits| limits.get(axis)).unwrap_or(&usize::MAX),
        }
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

    /// The factor by which a forward and an unscaled inverse transform multiply the data. For a
    /// periodic grid it is the number of points.
    pub(crate) fn points(&self) -> f64 {
        (0..self.lengths.len()).map(|axis| self.modes(axis).period() as f64).product()
    }

    /// The FFT behind each axis's transform, and whether `backend` lacks a direct kernel for its length.
    pub(crate) fn passes(&self, backend: Backend) -> Vec<Pass> {
        let pass = |(axis, &points): (usize, &u64)| {
            let length = match self.transforms[axis] {
                Transform::None => 1,
                Transform::Dct1 => (points - 1).saturating_mul(2),
                Transform::Dst1 => points.saturating_add(1).saturating_mul(2),
                Transform::Fft | Transform::Dct | Transform::Dst => points,
            };
            let real = self.real && axis == self.lengths.len() - 1;
            Pass { length, rough: is_rough(backend, length, real), real }
        };
        self.lengths.iter().enumerate().map(pass).collect()
    }

    /// The bytes that `backend` needs for this transform besides the array.
    pub(crate) fn workspace(&self, backend: Backend, precision: Precision, threads: u32) -> Wide {
        let passes = self.passes(backend);
        let array_bytes = self.values() * wide(precision.complex_bytes());
        Workload { backend, passes, precision, threads, array_bytes }.bytes()
    }
}
