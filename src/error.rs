//! The crate's one error type.

use crate::{
    flag::{PRIMES, TIME},
    message::{Message, Remedy},
    text::{bytes, join},
};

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
    #[error("cannot read {input:?} as {expected}: {wording}")]
    #[non_exhaustive]
    Parse {
        /// The text as given.
        input: String,
        /// What it should have been.
        expected: &'static str,
        /// What is wrong with it.
        reason: String,
        #[doc(hidden)]
        wording: Message,
    },

    /// An option that is out of range, or at odds with another.
    #[error("{option} {wording}")]
    #[non_exhaustive]
    InvalidOption {
        /// The option's name.
        option: &'static str,
        /// What is wrong with it.
        reason: String,
        #[doc(hidden)]
        wording: Message,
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
         multiple of it; change it, or allow its factors with {PRIMES}"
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
    #[error("{wording} overflows 64 bits; ask for something smaller")]
    #[non_exhaustive]
    Overflow {
        /// The quantity that overflows.
        what: String,
        #[doc(hidden)]
        wording: Message,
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
        "{} of memory is too small: even the smallest grid, N = {smallest}, needs {}; {wording}",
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
        #[doc(hidden)]
        wording: Remedy,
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
        "cannot hold {what}: that needs {} of memory, {}; {wording}",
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
        #[doc(hidden)]
        wording: Remedy,
    },

    /// A measurement that would run far past the time allowed.
    #[error(
        "timing these sizes would take about {needed_seconds:.0} s, but {TIME} allows \
         {allowed_seconds} s; raise {TIME}, or {wording}"
    )]
    #[non_exhaustive]
    OutOfTime {
        /// An estimate for the shortest sound measurement.
        needed_seconds: f64,
        /// The time allowed.
        allowed_seconds: f64,
        /// What else to do about it.
        remedy: &'static str,
        #[doc(hidden)]
        wording: Remedy,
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
    #[error("{library} {wording}")]
    #[non_exhaustive]
    Library {
        /// The library's name.
        library: &'static str,
        /// What went wrong.
        reason: String,
        #[doc(hidden)]
        wording: Message,
    },

    /// A user's program that is missing, fails, or cannot be modelled.
    #[error("{wording}\n{detail}")]
    #[non_exhaustive]
    Program {
        /// What went wrong, and what to do about it.
        reason: String,
        #[doc(hidden)]
        wording: Message,
        /// The command, and the last lines that it printed or the runs that it made.
        detail: String,
    },

    /// A scheduler that cannot be asked, or a report of one that does not tell what is needed.
    #[error("{wording}")]
    #[non_exhaustive]
    Scheduler {
        /// What went wrong, and what to do about it.
        reason: String,
        #[doc(hidden)]
        wording: Message,
    },

    /// Work that was stopped by a signal or by its caller.
    #[error("interrupted")]
    Interrupted,
}

/// The hidden field `wording` has the same sentence as the public one beside it, with its options kept
/// apart. These functions fill in both.
impl Error {
    pub(crate) fn parse(input: &str, expected: &'static str, reason: impl Into<Message>) -> Self {
        let wording = reason.into();
        Self::Parse { input: input.into(), expected, reason: wording.to_string(), wording }
    }

    pub(crate) fn option(option: &'static str, reason: impl Into<Message>) -> Self {
        let wording = reason.into();
        Self::InvalidOption { option, reason: wording.to_string(), wording }
    }

    /// The message, without the text that it is about.
    pub(crate) fn into_reason(self) -> Message {
        match self {
            Self::Parse { wording, .. } => wording,
            other => Message::of(&other),
        }
    }

    pub(crate) fn overflow(what: impl Into<Message>) -> Self {
        let wording = what.into();
        Self::Overflow { what: wording.to_string(), wording }
    }

    pub(crate) fn budget_too_small(
        budget_bytes: u64,
        smallest: u64,
        needed_bytes: u64,
        wording: Remedy,
    ) -> Self {
        Self::BudgetTooSmall { budget_bytes, smallest, needed_bytes, remedy: wording.text, wording }
    }

    #[cfg(feature = "runs")]
    pub(crate) fn scheduler(reason: impl Into<Message>) -> Self {
        let wording = reason.into();
        Self::Scheduler { reason: wording.to_string(), wording }
    }

    #[cfg(any(feature = "measure", feature = "methods"))]
    pub(crate) fn library(library: &'static str, reason: impl Into<Message>) -> Self {
        let wording = reason.into();
        Self::Library { library, reason: wording.to_string(), wording }
    }

    #[cfg(feature = "fft")]
    pub(crate) fn out_of_memory(
        what: impl Into<String>,
        needed_bytes: u64,
        available_bytes: Option<u64>,
        wording: Remedy,
    ) -> Self {
        Self::OutOfMemory {
            what: what.into(),
            needed_bytes,
            available_bytes,
            remedy: wording.text,
            wording,
        }
    }

    #[cfg(feature = "measure")]
    pub(crate) fn out_of_time(needed_seconds: f64, allowed_seconds: f64, wording: Remedy) -> Self {
        Self::OutOfTime { needed_seconds, allowed_seconds, remedy: wording.text, wording }
    }
}
