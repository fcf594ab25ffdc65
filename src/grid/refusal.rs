//! What an FFT library refuses, however much memory there is.

use super::Grid;
use crate::{
    smooth::Backend,
    wide::{product, wide},
};

/// The first count that a 32-bit `int` cannot represent.
pub(crate) const INT_OVERFLOW: u64 = 1 << 31;

impl Grid {
    /// Whether all that the program needs fits, and nothing refuses the grid.
    pub(crate) fn runs(&self) -> bool {
        self.cost().fits_in_full() && self.refusal().is_none()
    }

    /// Why the grid cannot run, and what would help.
    pub(crate) fn refusal(&self) -> Option<String> {
        match self.distribution.get() {
            Some(distribution) => distribution.refusal(self, &self.lengths),
            None => self.refusal_of_the_backend(),
        }
    }

    /// Why the backend cannot transform the whole grid in one call, and what would help.
    pub(crate) fn refusal_of_the_backend(&self) -> Option<String> {
        let transformed =
            self.each_axis(|axis, typed| (axis.transformed(typed) > 1).then(|| axis.padded(typed)));
        let lengths: Vec<_> = transformed.into_iter().flatten().collect();
        let library = self.description().backend_name();
        match self.backend() {
            Backend::CuFft | Backend::RocFft if lengths.len() > 3 => Some(format!(
                "{library} transforms at most 3-D grids; split this one into batches, or use --backend vkfft"
            )),
            Backend::KissFft if product(lengths) >= wide(INT_OVERFLOW) => Some(
                "KISS FFT counts points in an int, which overflows at 2^31, and this grid has that many; use a \
                 smaller grid, or --backend fftw"
                    .into(),
            ),
            _ => None,
        }
    }
}
