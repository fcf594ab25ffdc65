//! Plans and checks as text, 80 columns wide. The alternate format, `{:#}`, has every row.

mod check;
mod footprint;
mod job;
mod plan;
