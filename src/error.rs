//! The crate's one error type.

use crate::text::{bytes, join};

/// Why a request has no answer.
///
/// Messages name options by their command-line flags. The builders' methods carry the same names.
///
/// ```
/// use fftfit::{Error, plan_grid};
///
/// let error = plan_grid(100, 3, 2).unwrap_err();
/// assert!(matches!(error, Error::BudgetTooSmall { needed_bytes: 192, .. }));
/// ```
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Text that is not the size, number, shape or name that was expected.
    #[error("cannot read {input:?} as {expected}: {reason}")]
    #[non_exhaustive]
    Parse {
        /// The text as given.
        input: String,
        /// What it should have been.
        expected: &'static str,
        /// What is wrong with it.
        reason: String,
    },

    /// An option that is out of range, or at odds with another.
    #[error("{option} {reason}")]
    #[non_exhaustive]
    InvalidOption {
        /// The option's name.
        option: &'static str,
        /// What is wrong with it.
        reason: String,
    },

    /// A number in a list of primes that is not one.
    #[error("{value} is not a prime; list primes only, such as 2, 3, 5, 7")]
    #[non_exhaustive]
    NotPrime {
        /// The number.
        value: u64,
    },

    /// A required factor that no fast length has.
    #[error(
        "{factor} is not a product of the allowed primes ({allowed}), so no fast length is a \
         multiple of it; change it, or allow its factors with --primes"
    )]
    #[non_exhaustive]
    ImpossibleRule {
        /// The factor.
        factor: u64,
        /// The allowed primes, in words.
        allowed: String,
    },

    /// No fast length is as small as the bound.
    #[error("no fast length is {bound} or less; the smallest is {smallest}")]
    #[non_exhaustive]
    NoSmallerLength {
        /// The bound.
        bound: u64,
        /// The smallest fast length.
        smallest: u64,
    },

    /// A result that does not fit in 64 bits.
    #[error("{what} overflows 64 bits; ask for something smaller")]
    #[non_exhaustive]
    Overflow {
        /// The quantity that overflows.
        what: String,
    },

    /// A search that passes its limit of work.
    #[error("too much work: {reason}; use fewer primes or a smaller bound")]
    #[non_exhaustive]
    TooMuchWork {
        /// The limit that was passed.
        reason: String,
    },

    /// A budget that cannot hold the smallest allowed grid.
    #[error(
        "{} of memory is too small: even the smallest grid, N = {smallest}, needs {}; {remedy}",
        bytes(*budget_bytes), bytes(*needed_bytes)
    )]
    #[non_exhaustive]
    BudgetTooSmall {
        /// The budget.
        budget_bytes: u64,
        /// The smallest allowed side, which is at least 2.
        smallest: u64,
        /// What that grid and its reserve need.
        needed_bytes: u64,
        /// What to do about it.
        remedy: &'static str,
    },

    /// No source told how much memory there is.
    #[error("cannot tell how much memory is available: {reason}")]
    #[non_exhaustive]
    MemoryUnknown {
        /// What could not be read.
        reason: String,
    },

    /// More memory than this process can have.
    #[error(
        "cannot hold {what}: that needs {} of memory, {}; {remedy}",
        bytes(*needed_bytes),
        available_bytes.map_or("which the system refused".into(), |free| {
            format!("and {} is available, so nothing was allocated", bytes(free))
        })
    )]
    #[non_exhaustive]
    OutOfMemory {
        /// What the memory was for.
        what: String,
        /// How much was needed.
        needed_bytes: u64,
        /// How much there was, or `None` if the allocator refused.
        available_bytes: Option<u64>,
        /// What to do about it.
        remedy: &'static str,
    },

    /// A measurement that would run far past the time allowed.
    #[error(
        "timing these sizes would take about {needed_seconds:.0} s, but --time allows \
         {allowed_seconds} s; raise --time, or {remedy}"
    )]
    #[non_exhaustive]
    OutOfTime {
        /// An estimate for the shortest sound measurement.
        needed_seconds: f64,
        /// The time allowed.
        allowed_seconds: f64,
        /// What else to do about it.
        remedy: &'static str,
    },

    /// An array whose shape is not the transform's.
    #[error(
        "the transform needs an array of shape [{}] but received [{}]",
        join(expected, ", "),
        join(received, ", ")
    )]
    #[non_exhaustive]
    ShapeMismatch {
        /// The shape that the transform works on.
        expected: Vec<usize>,
        /// The array's shape.
        received: Vec<usize>,
    },

    /// An array that is not contiguous in row-major order.
    #[error(
        "the array is not contiguous in row-major order; for Fortran order, build the transform \
         for the reversed shape and pass array.view_mut().reversed_axes()"
    )]
    MemoryOrder,

    /// A library that is missing, cannot do what was asked, or gave a wrong result.
    #[error("{library} {reason}")]
    #[non_exhaustive]
    Library {
        /// The library's name.
        library: &'static str,
        /// What went wrong.
        reason: String,
    },

    /// A user's program that is missing, fails, or cannot be modelled.
    #[error("{reason}\n{detail}")]
    #[non_exhaustive]
    Program {
        /// What went wrong, and what to do about it.
        reason: String,
        /// The command, and the last lines that it printed or the runs that it made.
        detail: String,
    },

    /// A scheduler that cannot be asked, or a report of one that does not tell what is needed.
    #[error("{reason}")]
    #[non_exhaustive]
    Scheduler {
        /// What went wrong, and what to do about it.
        reason: String,
    },

    /// Work that was stopped by a signal or by its caller.
    #[error("interrupted")]
    Interrupted,
}

impl Error {
    pub(crate) fn parse(input: &str, expected: &'static str, reason: impl Into<String>) -> Self {
        Self::Parse { input: input.into(), expected, reason: reason.into() }
    }

    pub(crate) fn option(option: &'static str, reason: impl Into<String>) -> Self {
        Self::InvalidOption { option, reason: reason.into() }
    }

    pub(crate) fn overflow(what: impl Into<String>) -> Self {
        Self::Overflow { what: what.into() }
    }

    /// The message, without the text that it is about.
    #[cfg(feature = "runs")]
    pub(crate) fn into_reason(self) -> String {
        match self {
            Self::Parse { reason, .. } => reason,
            other => other.to_string(),
        }
    }
}

impl Error {
    #[cfg(feature = "runs")]
    pub(crate) fn scheduler(reason: impl Into<String>) -> Self {
        Self::Scheduler { reason: reason.into() }
    }

    #[cfg(feature = "measure")]
    pub(crate) fn library(library: &'static str, reason: impl Into<String>) -> Self {
        Self::Library { library, reason: reason.into() }
    }

    #[cfg(feature = "fft")]
    pub(crate) fn out_of_memory(
        what: impl Into<String>,
        needed_bytes: u64,
        available_bytes: Option<u64>,
        remedy: &'static str,
    ) -> Self {
        Self::OutOfMemory { what: what.into(), needed_bytes, available_bytes, remedy }
    }

    #[cfg(feature = "measure")]
    pub(crate) fn out_of_time(
        needed_seconds: f64,
        allowed_seconds: f64,
        remedy: &'static str,
    ) -> Self {
        Self::OutOfTime { needed_seconds, allowed_seconds, remedy }
    }
}
