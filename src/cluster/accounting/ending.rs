//! How a job ended.

/// This decides what a job's figure proves.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Ending {
    /// It ran to its end or to its time limit, so its figure is its peak.
    Finished,
    /// After its first steps, a spectral code holds nearly all that it will.
    StillRunning,
    /// It needs more than it was granted. Its figure is only the last sample before the kill.
    KilledForMemory,
    /// It needs at least its figure, and proves nothing of its grant.
    Failed,
}

impl Ending {
    pub(crate) fn shows_a_peak(self) -> bool {
        matches!(self, Self::Finished | Self::StillRunning)
    }
}
