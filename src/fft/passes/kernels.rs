//! rustfft's transforms of one length, in both directions.

use std::sync::Arc;

use num_complex::Complex;
use rustfft::{Fft, FftDirection};

use crate::{fft::float::Float, grid::workspace::LONGEST_WITH_INVERSE};

#[derive(Clone)]
pub(crate) struct Kernels<T> {
    forward: Arc<dyn Fft<T>>,
    /// `None` where the forward plan serves both directions, to save memory. In 1-D, a plan's tables
    /// are as large as the array.
    inverse: Option<Arc<dyn Fft<T>>>,
}

impl<T: Float> Kernels<T> {
    /// If `inverse` is set, a length up to `LONGEST_WITH_INVERSE` gets an inverse plan of its own.
    pub(crate) fn new(length: usize, inverse: bool) -> Self {
        let inverse = inverse && length as u64 <= LONGEST_WITH_INVERSE;
        Self {
            forward: T::plan(length, FftDirection::Forward),
            inverse: inverse.then(|| T::plan(length, FftDirection::Inverse)),
        }
    }

    pub(crate) fn length(&self) -> usize {
        self.forward.len()
    }

    pub(crate) fn scratch_len(&self) -> usize {
        let inverse = self.inverse.as_ref().map_or(0, |plan| plan.get_inplace_scratch_len());
        self.forward.get_inplace_scratch_len().max(inverse)
    }

    /// Transforms each of some contiguous `lines`, with no scaling.
    #[inline]
    pub(crate) fn run(
        &self,
        direction: FftDirection,
        lines: &mut [Complex<T>],
        scratch: &mut [Complex<T>],
    ) {
        match (direction, &self.inverse) {
            (FftDirection::Forward, _) => self.forward.process_with_scratch(lines, scratch),
            (FftDirection::Inverse, Some(inverse)) => inverse.process_with_scratch(lines, scratch),
            // The inverse is the forward transform read backwards.
            (FftDirection::Inverse, None) => {
                for line in lines.chunks_exact_mut(self.length()) {
                    self.forward.process_with_scratch(line, scratch);
                    line[1..].reverse();
                }
            }
        }
    }
}
