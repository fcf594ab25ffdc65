//! Plans and checks as text, 80 columns wide. The alternate format, `{:#}`, has every row.

mod check;
mod footprint;
pub(super) mod job;
mod plan;
