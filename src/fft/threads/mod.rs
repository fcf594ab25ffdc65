//! The threads that share a transform, and the memory that each one works in.

pub(crate) mod buffers;
pub(crate) mod helpers;
pub(crate) mod workers;
