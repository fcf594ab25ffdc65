//! How fast a grid is expected to transform, going by the prime factors of its lengths alone.
//!
//! The logarithm of the time per point is taken to be a sum of [`Terms`]. Each term is a feature of the grid, such as
//! the share of a length's logarithm that is due to the factor 5, times a weight that was fitted to timings. Only the
//! ratio between two grids of about the same size has a meaning.
//!
//! This module is public for `cargo bench --bench speed`, which renews the weights. It is no part of
//! the public interface.

mod estimate;
mod faster;
mod terms;
mod weights;

pub(crate) use estimate::Speeds;
pub use faster::{Faster, LARGEST_RATIO, ten_percent_below};
pub use terms::Terms;
pub use weights::weights_of;
