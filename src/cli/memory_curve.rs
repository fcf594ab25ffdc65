//! The labels and figures for `calibrate --plot`, which draws a program's memory use against its grid points. The
//! plotted quantity is the one that the memory budget limits: resident memory, writable mappings or address space.

use crate::{
    calibrate::{Calibration, Curve},
    memory::Gauge,
};

/// The name of the plotted quantity, for the title.
pub(super) fn measure(curve: &Curve) -> &'static str {
    match curve.gauge {
        Gauge::Resident => "Peak memory",
        Gauge::Committed | Gauge::Data => "Writable mappings",
        Gauge::AddressSpace => "Address space",
    }
}

/// The label of the x axis.
pub(super) fn points_name(found: &Calibration) -> &'static str {
    let has_ranks = found.plan().model().ranks_on_nodes().is_some();
    if has_ranks { "grid points on the fullest rank" } else { "grid points" }
}

/// The memory use of the final run at the planned size (`--prove`), if there was one and it measured this quantity.
pub(super) fn proof_bytes(found: &Calibration) -> Option<u64> {
    let proof = found.proof()?;
    match found.curve.gauge {
        Gauge::Resident => Some(proof.peak_bytes() / u64::from(proof.ranks_in_figure())),
        Gauge::AddressSpace => proof.address_space_bytes(),
        Gauge::Committed | Gauge::Data => None,
    }
}

/// The budget to draw, and a suffix for its label. The curve shows one rank, so a node's budget is divided by
/// its ranks.
pub(super) fn budget(found: &Calibration) -> (u64, &'static str) {
    let plan = found.plan();
    match plan.model().ranks_on_nodes() {
        Some(layout) => (plan.budget_bytes() / u64::from(layout.ranks_per_node), " of a rank"),
        None => (plan.budget_bytes(), ""),
    }
}
