//! The size limits of FFT libraries, which apply however much memory there is.

use super::Grid;
use crate::{
    smooth::Backend,
    wide::{product, wide},
};

/// The first count that a 32-bit `int` cannot represent.
pub(crate) const INT_OVERFLOW: u64 = 1 << 31;

impl Grid {
    /// Whether the program's total memory use fits, and the libraries accept the grid.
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
        let library = self.description().backend_name();
        let is_limited_to_3d = matches!(self.backend(), Backend::CuFft | Backend::RocFft);
        if is_limited_to_3d && self.transformed_lengths().len() > 3 {
            return Some(format!(
                "{library} transforms at most 3-D grids; split this one into batches, or use --backend vkfft"
            ));
        }
        self.size_limit().map(|limit| format!("{limit}; use a smaller grid, or --backend fftw"))
    }

    /// The backend's limit on the size of one transform, in words, if this grid exceeds it.
    pub(crate) fn size_limit(&self) -> Option<&'static str> {
        let is_too_large = self.backend() == Backend::KissFft
            && product(self.transformed_lengths()) >= wide(INT_OVERFLOW);
        is_too_large.then_some("KISS FFT counts points in an int, which overflows at 2^31")
    }

    /// Whether the grid fits in the budget and, for a single process, is within the backend's size limit. Searches
    /// bisect on this, since it stays false as the grid grows (except under `--pencil auto`).
    pub(crate) fn fits(&self) -> bool {
        self.cost().fits() && (self.is_distributed() || self.size_limit().is_none())
    }

    /// The padded lengths of the axes that are transformed.
    fn transformed_lengths(&self) -> Vec<u64> {
        let lengths =
            self.each_axis(|axis, typed| (axis.transformed(typed) > 1).then(|| axis.padded(typed)));
        lengths.into_iter().flatten().collect()
    }
}
