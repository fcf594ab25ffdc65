//! The text reports of `fftfit verify` and `fftfit tune`, 80 columns wide.

mod parts;
mod tuning;
mod verification;
