//! Plans and checks as text, 80 columns wide. The alternate format, `{:#}`, has every row.

pub(crate) mod axes;
mod check;
mod fastness;
pub(crate) mod memory;
pub(crate) mod plan;
mod speed;

use std::fmt;

use crate::extension::Opaque;

/// A higher layer's report of an `Answer`, which is printed in place of the core's.
pub(crate) trait Report<Answer>: Opaque {
    fn write(&self, answer: &Answer, f: &mut fmt::Formatter<'_>) -> fmt::Result;
}
