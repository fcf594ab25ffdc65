//! Parsers for user input: numbers, memory sizes, percentages, durations, lists and names.

mod byte_size;
mod decimal;
#[cfg(feature = "measure")]
mod duration;
#[cfg(feature = "runs")]
mod figure_scope;
mod fraction;
mod list;
mod named;
mod percent;
mod spacing;

pub use byte_size::ByteSize;
pub use decimal::parse_length;
pub use percent::Percent;
pub use spacing::Spacing;

#[cfg(feature = "measure")]
pub(crate) use duration::duration;
#[cfg(feature = "runs")]
pub(crate) use {
    byte_size::{Figure, unit_bytes},
    figure_scope::FigureScope,
    fraction::amount,
    list::{items, numbers},
};
pub(crate) use {
    decimal::{Decimal, is_blank, is_digits, power, whole_number},
    fraction::Fraction,
    list::unbracket,
    named::named_enum,
};
