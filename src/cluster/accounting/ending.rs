//! How a past job ended, according to its scheduler.

/// This decides whether the job's *figure*, the memory use in its report, is its true peak or only a lower bound.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Ending {
    /// It ran to its end or to its time limit, so its figure is its peak.
    Finished,
    /// Its figure is taken as its peak, since a spectral code allocates nearly all its memory in the first time steps.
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
