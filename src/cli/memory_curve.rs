//! What the plot of a calibration shows, in the measure that its budget limits.

use crate::{
    calibrate::{Calibration, Curve},
    memory::Gauge,
};

/// What the bytes are, for a title.
pub(super) fn measure(curve: &Curve) -> &'static str {
    match curve.gauge {
        Gauge::Resident => "Peak memory",
        Gauge::Committed | Gauge::Data => "Writable mappings",
        Gauge::AddressSpace => "Address space",
    }
}

/// What the points are, for an axis.
pub(super) fn points_name(found: &Calibration) -> &'static str {
    let has_ranks = found.plan().model().ranks_on_nodes().is_some();
    if has_ranks { "grid points on the fullest rank" } else { "grid points" }
}

/// The bytes of the proof, if there was one and they are known in this measure.
pub(super) fn proof_bytes(found: &Calibration) -> Option<u64> {
    let proof = found.proof()?;
    match found.curve.gauge {
        Gauge::Resident => Some(proof.peak_bytes() / u64::from(proof.ranks_in_figure())),
        Gauge::AddressSpace => proof.address_space_bytes(),
        Gauge::Committed | Gauge::Data => None,
    }
}

/// The budget that the line is to be held against, and whose it is. The line is of one rank, so the budget
/// must be too.
pub(super) fn budget(found: &Calibration) -> (u64, &'static str) {
    let plan = found.plan();
    match plan.model().ranks_on_nodes() {
        Some(layout) => (plan.budget_bytes() / u64::from(layout.ranks_per_node), " of a rank"),
        None => (plan.budget_bytes(), ""),
    }
}
