//! A calibration as a plot shows it, in the measure that its budget limits.

use super::calibration::Calibration;
use crate::{calibrate::demand::Demand, memory::Gauge};

/// Bytes against grid points.
pub(crate) struct Curve<'a> {
    found: &'a Calibration,
}

impl Calibration {
    pub(crate) fn curve(&self) -> Curve<'_> {
        Curve { found: self }
    }
}

impl Curve<'_> {
    /// Whether the peaks are the fullest rank's, and not the whole program's.
    fn is_of_one_rank(&self) -> bool {
        matches!(self.found.binding(), Demand::Figures(_))
    }

    /// What the bytes are, for a title.
    pub(crate) fn measure(&self) -> &'static str {
        match self.found.binding().gauge() {
            Gauge::Resident => "Peak memory",
            Gauge::Committed | Gauge::Data => "Writable mappings",
            Gauge::AddressSpace => "Address space",
        }
    }

    /// What the points are, for an axis.
    pub(crate) fn points_name(&self) -> &'static str {
        let has_ranks = self.found.plan().model().cluster().is_some();
        if has_ranks && self.is_of_one_rank() {
            "grid points on the fullest rank"
        } else {
            "grid points"
        }
    }

    /// The points and the bytes of each run.
    pub(crate) fn runs(&self) -> Vec<(f64, f64)> {
        match self.found.binding() {
            Demand::Watched { fit, .. } => {
                fit.runs().iter().map(|run| (run.points, run.bytes)).collect()
            }
            Demand::Figures(models) => {
                models.peaks().iter().map(|peak| (peak.own_points, peak.bytes())).collect()
            }
        }
    }

    pub(crate) fn planned_points(&self) -> f64 {
        let plan = self.found.plan();
        let model = plan.model();
        if self.is_of_one_rank() {
            model.at(plan.n()).rank_points()
        } else {
            model.points(plan.n()).to_f64()
        }
    }

    pub(crate) fn bytes_at(&self, points: f64) -> f64 {
        match self.found.binding() {
            Demand::Watched { fit, .. } => fit.at(points),
            Demand::Figures(models) => {
                // A node's ranks share its budget, so each is shown with its part of a gathered field.
                let model = self.found.plan().model();
                let all_points = points * f64::from(model.cluster().map_or(1, |all| all.ranks));
                let gathered = models.expected(all_points).root_per_point * all_points;
                let others_part = 1.0 - 1.0 / f64::from(model.ranks_per_node());
                models.expected_peak(points, all_points) - gathered * others_part
            }
        }
    }

    /// The bytes of the proof, if there was one and they are known in this measure.
    pub(crate) fn proof_bytes(&self) -> Option<u64> {
        let proof = self.found.proof()?;
        match self.found.binding().gauge() {
            Gauge::Resident => Some(proof.peak_bytes()),
            Gauge::AddressSpace => proof.address_space_bytes(),
            Gauge::Committed | Gauge::Data => None,
        }
    }

    /// The budget that the line is to be held against, and whose it is. The line is of all the trials'
    /// ranks together, or of one of them, so the budget must be too.
    pub(crate) fn budget(&self) -> (u64, &'static str) {
        let plan = self.found.plan();
        let Some(cluster) = plan.model().cluster() else { return (plan.budget_bytes(), "") };
        if self.is_of_one_rank() {
            return (plan.budget_bytes() / u64::from(cluster.ranks_per_node), " of a rank");
        }
        let all = (plan.budget_bytes() / u64::from(cluster.ranks_per_node))
            .saturating_mul(cluster.ranks.into());
        if self.found.binding().gauge().is_of_one_process() {
            (all / u64::from(self.found.trial_ranks()), " as if on the trials' ranks")
        } else {
            (all, " of all ranks")
        }
    }
}
