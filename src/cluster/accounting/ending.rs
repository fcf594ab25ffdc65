//! How a job ended.

/// This decides whether a job's figure is its peak, or only a lower bound.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Ending {
    /// It ran to its end or to its time limit, so its figure is its peak.
    Finished,
    /// After its first steps, a spectral code has allocated nearly all of its memory.
    StillRunning,
    /// It needs more than its memory limit. Its figure is only the last sample before the kill.
    KilledForMemory,
    /// It needs at least its figure, and its memory limit may or may not have been enough.
    Failed,
}

impl Ending {
    pub(crate) fn shows_a_peak(self) -> bool {
        matches!(self, Self::Finished | Self::StillRunning)
    }
}
