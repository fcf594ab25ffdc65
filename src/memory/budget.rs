//! `Budget`: the bytes of memory that a grid must fit in, as the user stated them or as detected from the limits.

use std::str::FromStr;

use crate::{
    error::Error,
    extension::Extension,
    input::{ByteSize, is_blank},
    warning::{Warning, Warnings},
};

/// The memory that a program may use in total. On a cluster, it is the memory of one node.
///
/// Parse one from text, convert a number of bytes, or get this machine's from `available_memory()`. A plan
/// counts everything against it: the arrays, the FFT's workspace, the process itself and a margin.
///
/// ```
/// use fftfit::Budget;
///
/// assert_eq!("64 GB".parse::<Budget>()?.bytes(), Budget::from(64 << 30).bytes());
/// # Ok::<(), fftfit::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Budget {
    pub(crate) bytes: u64,
    pub(crate) source: String,
    /// `None` if the budget was stated.
    pub(crate) detection: Option<Detection>,
    /// Whether it was stated in whole GB. For a GPU, that may be the advertised size, which can exceed the true one.
    pub(crate) is_in_whole_gigabytes: bool,
    /// Warnings from detection, which every plan for this budget repeats.
    warnings: Warnings,
    pub(crate) extension: Extension,
}

/// The limits that a detected budget came from.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Detection {
    /// The address space that is still free under `ulimit -v`, if that is set.
    pub(crate) address_space: Option<u64>,
    #[cfg(feature = "detect")]
    pub(crate) limits: super::limit::Limits,
}

impl Budget {
    /// The size of the budget.
    pub fn bytes(&self) -> u64 {
        self.bytes
    }

    /// Where the budget came from, in words.
    pub fn source(&self) -> &str {
        &self.source
    }

    pub(crate) fn warnings(&self) -> &Warnings {
        &self.warnings
    }

    pub(crate) fn with_warnings(
        mut self,
        more: impl IntoIterator<Item = impl Into<Warning>>,
    ) -> Self {
        self.warnings.extend(more);
        self
    }

    pub(crate) fn is_detected(&self) -> bool {
        self.detection.is_some()
    }

    /// The address space that is still free for each process under `ulimit -v`, if that is set.
    pub(crate) fn address_space(&self) -> Option<u64> {
        self.detection.as_ref()?.address_space
    }
}

impl From<u64> for Budget {
    fn from(bytes: u64) -> Self {
        Self {
            bytes,
            source: "as stated".into(),
            detection: None,
            is_in_whole_gigabytes: bytes.is_multiple_of(1 << 30),
            warnings: Warnings::default(),
            extension: Extension::default(),
        }
    }
}

impl From<&Budget> for Budget {
    fn from(budget: &Budget) -> Self {
        budget.clone()
    }
}

impl FromStr for Budget {
    type Err = Error;

    /// Reads a [`ByteSize`].
    fn from_str(text: &str) -> Result<Self, Error> {
        let bytes = text.parse::<ByteSize>()?.bytes();
        // A size in MiB is taken to be a GPU's true size from nvidia-smi, even if it is a whole number of GiB.
        let is_in_mebibytes = text.contains(['m', 'M']);
        Ok(Self {
            is_in_whole_gigabytes: bytes.is_multiple_of(1 << 30) && !is_in_mebibytes,
            source: format!("read from \"{}\"", text.trim_matches(is_blank)),
            ..bytes.into()
        })
    }
}
