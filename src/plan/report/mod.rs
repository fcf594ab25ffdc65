//! Plans and checks as text, 80 columns wide. The alternate format, `{:#}`, has every row.

pub(crate) mod axes;
mod check;
mod fastness;
pub(crate) mod memory;
pub(crate) mod plan;
mod speed;

use std::fmt;

use crate::extension::Opaque;

/// A report of an `Answer` (a plan or a check) that the `cluster` module supplies in place of the single-process one.
pub(crate) trait Report<Answer>: Opaque {
    fn write(&self, answer: &Answer, f: &mut fmt::Formatter<'_>) -> fmt::Result;
}
