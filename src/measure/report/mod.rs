//! Verifications and tunings as text, 80 columns wide.

mod parts;
mod tuning;
mod verification;
