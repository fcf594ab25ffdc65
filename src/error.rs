//! The crate's one error type.

use std::fmt::{self, Debug, Display, Formatter};

use crate::{
    flags::{method_of, rename_flags},
    text::{bytes, join},
};

/// The error of every fallible function in this crate.
///
/// Its message gives the cause and a remedy, in terms of the builders' methods. `{:?}` prints the same message,
/// so a `main` that returns this error shows a sentence.
///
/// ```
/// use fftfit::{Error, plan_grid};
///
/// let error = plan_grid(100, 3, 2).unwrap_err();
/// assert!(matches!(error, Error::BudgetTooSmall { needed_bytes: 192, .. }));
/// ```
#[derive(Clone, PartialEq)]
#[non_exhaustive]
pub enum Error {
    /// Text that cannot be parsed as a size, a number, a shape or a name.
    #[non_exhaustive]
    Parse {
        /// The text as given.
        input: String,
        /// What it should have been.
        expected: &'static str,
        /// What is wrong with it.
        reason: String,
    },

    /// An option that is out of range, or that contradicts another.
    #[non_exhaustive]
    InvalidOption {
        /// The option's flag on the command line, such as `--dims`.
        option: &'static str,
        /// What is wrong with it.
        reason: String,
    },

    /// A list of primes includes a number that is not prime.
    #[non_exhaustive]
    NotPrime {
        /// The number.
        value: u64,
    },

    /// Lengths must be a multiple of a factor that is not itself a product of the allowed primes.
    #[non_exhaustive]
    ImpossibleRule {
        /// The factor.
        factor: u64,
        /// The allowed primes, in words.
        allowed: String,
    },

    /// No fast length is as small as the bound.
    #[non_exhaustive]
    NoSmallerLength {
        /// The bound.
        bound: u64,
        /// The smallest fast length.
        smallest: u64,
    },

    /// A result that does not fit in 64 bits.
    #[non_exhaustive]
    Overflow {
        /// The quantity that overflows.
        what: String,
    },

    /// A search exceeded its work limit.
    #[non_exhaustive]
    TooMuchWork {
        /// The limit that was exceeded.
        reason: String,
    },

    /// Even the smallest allowed grid does not fit in the budget.
    #[non_exhaustive]
    BudgetTooSmall {
        /// The budget.
        budget_bytes: u64,
        /// The smallest allowed side, which is at least 2.
        smallest: u64,
        /// What that grid needs, with the reserve that is left free for the system.
        needed_bytes: u64,
        /// What to do about it.
        remedy: &'static str,
    },

    /// The available memory could not be detected.
    #[non_exhaustive]
    MemoryUnknown {
        /// What could not be read.
        reason: String,
    },

    /// An allocation needs more memory than this process can get.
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
    #[non_exhaustive]
    OutOfTime {
        /// The estimated time of the shortest reliable measurement.
        needed_seconds: f64,
        /// The time allowed.
        allowed_seconds: f64,
        /// What else to do about it.
        remedy: &'static str,
    },

    /// An array whose shape is not the transform's.
    #[non_exhaustive]
    ShapeMismatch {
        /// The shape that the transform works on.
        expected: Vec<usize>,
        /// The array's shape.
        received: Vec<usize>,
    },

    /// An array that is not contiguous in row-major order.
    MemoryOrder,

    /// A library that is missing, cannot do what was asked, or gave a wrong result.
    #[non_exhaustive]
    Library {
        /// The library's name.
        library: &'static str,
        /// What went wrong.
        reason: String,
    },

    /// The user's program is missing or failed, or its memory use fits no model.
    #[non_exhaustive]
    Program {
        /// What went wrong, and what to do about it.
        reason: String,
        /// The command, and the last lines that it printed or the runs that it made.
        detail: String,
    },

    /// The scheduler cannot be queried, or its output lacks a needed field.
    #[non_exhaustive]
    Scheduler {
        /// What went wrong, and what to do about it.
        reason: String,
    },

    /// Work that was stopped by a signal or by its caller.
    Interrupted,
}

impl Display for Error {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(&rename_flags(&self.with_flags(), method_of))
    }
}

impl Debug for Error {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}

impl Error {
    /// The message as the command prints it, with flags in place of methods.
    #[doc(hidden)]
    pub fn with_flags(&self) -> String {
        match self {
            Self::Parse { input, expected, reason } => {
                format!("cannot read {input:?} as {expected}: {reason}")
            }
            Self::InvalidOption { option, reason } => format!("{option} {reason}"),
            Self::NotPrime { value } => {
                format!("{value} is not a prime; list primes only, such as 2, 3, 5, 7")
            }
            Self::ImpossibleRule { factor, allowed } => format!(
                "{factor} is not a product of the allowed primes ({allowed}), so no fast length is a \
         multiple of it; change it, or allow its factors with --primes"
            ),
            Self::NoSmallerLength { bound, smallest } => {
                format!("no fast length is {bound} or less; the smallest is {smallest}")
            }
            Self::Overflow { what } => {
                format!("{what} overflows 64 bits; ask for something smaller")
            }
            Self::TooMuchWork { reason } => {
                format!("too much work: {reason}; use fewer primes or a smaller bound")
            }
            Self::BudgetTooSmall { budget_bytes, smallest, needed_bytes, remedy } => format!(
                "{} of memory is too small: even the smallest grid, N = {smallest}, needs {}; {remedy}",
                bytes(*budget_bytes),
                bytes(*needed_bytes)
            ),
            Self::MemoryUnknown { reason } => {
                format!("cannot tell how much memory is available: {reason}")
            }
            Self::OutOfMemory { what, needed_bytes, available_bytes, remedy } => format!(
                "cannot allocate {what}: that needs {} of memory, {}; {remedy}",
                bytes(*needed_bytes),
                available_bytes.map_or("which the system refused".into(), |free| {
                    format!("and {} is available, so nothing was allocated", bytes(free))
                })
            ),
            Self::OutOfTime { needed_seconds, allowed_seconds, remedy } => format!(
                "timing these sizes would take about {needed_seconds:.0} s, but --time allows \
         {allowed_seconds} s; raise --time, or {remedy}"
            ),
            Self::ShapeMismatch { expected, received } => format!(
                "the transform needs an array of shape [{}] but received [{}]",
                join(expected, ", "),
                join(received, ", ")
            ),
            Self::MemoryOrder => {
                "the array is not contiguous in row-major order; for Fortran order, build the transform for \
                 the reversed shape and pass array.view_mut().reversed_axes()"
                    .into()
            }
            Self::Library { library, reason } => format!("{library} {reason}"),
            Self::Program { reason, detail } => format!("{reason}\n{detail}"),
            Self::Scheduler { reason } => reason.clone(),
            Self::Interrupted => "interrupted".into(),
        }
    }

    pub(crate) fn parse(input: &str, expected: &'static str, reason: impl Into<String>) -> Self {
        Self::Parse { input: input.into(), expected, reason: reason.into() }
    }

    pub(crate) fn option(option: &'static str, reason: impl Into<String>) -> Self {
        Self::InvalidOption { option, reason: reason.into() }
    }

    pub(crate) fn overflow(what: impl Into<String>) -> Self {
        Self::Overflow { what: what.into() }
    }

    /// The reason alone, without the quoted input.
    #[cfg(feature = "runs")]
    pub(crate) fn into_reason(self) -> String {
        match self {
            Self::Parse { reason, .. } => reason,
            other => other.with_flags(),
        }
    }

    #[cfg(feature = "runs")]
    pub(crate) fn scheduler(reason: impl Into<String>) -> Self {
        Self::Scheduler { reason: reason.into() }
    }

    #[cfg(any(feature = "measure", feature = "methods"))]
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
