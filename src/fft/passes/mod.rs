//! A pass is the 1-D transforms along one axis: `rows` for the last axis, and `columns` for any other.

pub(crate) mod columns;
pub(crate) mod dct;
pub(crate) mod kernels;
mod pairs;
mod real_rows;
pub(super) mod rows;
pub(super) mod sweep;
