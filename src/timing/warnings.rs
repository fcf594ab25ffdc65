//! The warnings about timings.

use crate::warning::Warning;

/// The timings may not measure what the user expects.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Advice {
    #[error("this is a debug build; build with --release for true times")]
    DebugBuild,

    #[error(
        "only 1-D lines were timed, which miss the cost of strides through a large array, and that \
         can double the time at some sizes, most often at powers of two; to time the real thing, use \
         `fftfit tune -- COMMAND {{N}}`"
    )]
    OnlyLines,

    #[error(
        "--mode was not followed: only lines can be timed if the last axis is not periodic, or if \
         the backend has no DCT or DST that the grid needs"
    )]
    ModeNotFollowed,

    #[error(
        "these timings are of one process, without the exchanges between ranks; use --mpi to time those"
    )]
    NoExchanges,

    #[error("a 1-D transform runs on one thread whatever --threads says, except with fftw")]
    OneThreadInOneDimension,

    #[error(
        "NumPy transforms on one thread whatever --threads says; for more, use --backend scipy"
    )]
    NumpyHasOneThread,

    #[error(
        "--threads is more than the cores that are free to use, which distorts the timings; lower it"
    )]
    MoreThreadsThanCores,

    #[error(
        "FFTW could not measure its plans in half the time allowed, so every size has an estimated \
         plan, which can rank them differently; if your code measures, use --effort measure and \
         raise --time"
    )]
    EstimatedPlans,

    #[error(
        "even the shortest measurement took {:.1} s, more than the {} s allowed; raise --time for \
         firmer figures",
        took.as_secs_f64(), allowed.as_secs_f64()
    )]
    Overrun { took: std::time::Duration, allowed: std::time::Duration },

    #[error(
        "most of each run is start-up, whose noise hides the differences; make the program take more \
         steps, and see that it reads {{N}} or FFTFIT_N"
    )]
    MostlyStartUp,

    #[error("the neighbours were not timed: {why}")]
    UntimedNeighbours { why: String },
}

impl From<Advice> for Warning {
    fn from(warning: Advice) -> Self {
        Self::advice(warning)
    }
}
