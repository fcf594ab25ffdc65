//! What a grid is, and what it costs. Pure arithmetic: no I/O and no clock.

pub(crate) mod axis;
pub(crate) mod choices;
pub(crate) mod cluster_options;
pub(crate) mod cost;
pub(crate) mod description;
pub(crate) mod division;
pub(crate) mod fast_sides;
pub(crate) mod fixed;
pub(crate) mod holding;
pub(crate) mod layout;
pub(crate) mod model;
pub(crate) mod pad;
pub(crate) mod parallel_fft;
pub(crate) mod refusal;
pub(crate) mod shape;
pub(crate) mod side;
pub(crate) mod site;
mod spelling;
pub(crate) mod workspace;
