//! Plans, checks and requests as text, 80 columns wide. The alternate format, `{:#}`, has every row.

mod check;
mod fastness;
pub(super) mod footprint;
pub(super) mod job;
mod plan;
mod request;
pub(super) mod requests;
mod speed;
