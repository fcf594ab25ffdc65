//! What a library or Slurm is known to refuse, however much memory there is.

use super::{Grid, site::Ranks};
use crate::{
    smooth::Backend,
    wide::{product, wide},
};

/// The first count that a 32-bit `int` cannot hold.
pub(crate) const INT_OVERFLOW: u64 = 1 << 31;

impl Grid {
    /// Whether a job on these ranks would be granted its memory, and would then run.
    pub(crate) fn runs_as_a_job(&self) -> bool {
        self.cost().fits_as_a_job() && self.refusal().is_none()
    }

    /// Why the grid cannot run on its ranks, and what would help.
    pub(crate) fn refusal(&self) -> Option<String> {
        let of_its_ranks =
            || Some(self.refusal_of_its_ranks()? + "; use fewer ranks, or another --pencil");
        self.refusal_on_any_ranks().or_else(of_its_ranks)
    }

    /// The same, if other ranks would not help.
    pub(crate) fn refusal_on_any_ranks(&self) -> Option<String> {
        if let Some(reason) = self.budget().partition().and_then(|limits| limits.refusal.clone()) {
            return Some(reason);
        }
        if self.site().ranks != Ranks::OneProcess {
            return None;
        }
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

    /// Says so if an axis is cut into more parts than it has planes, and the library does not allow that.
    pub(crate) fn refusal_of_its_ranks(&self) -> Option<String> {
        let site = self.site();
        let layout = self.layout().filter(|_| !site.lets_ranks_idle())?;
        let planes = self.planes();
        let (axis, ranks) = layout.overcut_axis(&planes)?;
        let who_fails = match site.library {
            Some(library) => format!("{library} fails"),
            None => layout.pencil.map(|_| "pencil libraries fail".into())?,
        };
        Some(format!(
            "axis {} has {} planes for {ranks} ranks, and {who_fails} if a rank gets none",
            axis + 1,
            planes[axis]
        ))
    }
}
