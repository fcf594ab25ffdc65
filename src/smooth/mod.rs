//! Smooth numbers, which have only small prime factors. They are the lengths at which an FFT library is fast.

mod backend;
mod factors;
mod lookup;
mod rule;
pub(crate) mod solver;

pub use backend::Backend;
pub use factors::Factors;
pub use lookup::{next_fast_len, prev_fast_len};
pub use rule::LengthRule;

pub(crate) use rule::common_multiple;
#[cfg(feature = "methods")]
pub(crate) use rule::sorted_primes;
