//! A calibration as text, 80 columns wide.

use std::fmt::{self, Display, Formatter};

use super::{calibration::Calibration, run::Run};
use crate::{
    table::{align, figure, heading, time},
    text::{bytes, counted, row},
};

const MIB: u64 = 1 << 20;

/// In whole MiB, where that loses little.
fn rough_bytes(count: u64) -> String {
    if count < 10 * MIB { bytes(count) } else { bytes(count.saturating_add(MIB / 2) / MIB * MIB) }
}

impl Display for Calibration {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}", self.plan())?;
        self.write_runs(f)?;
        writeln!(f)?;
        row(f, "Holds", self.holds())?;
        row(f, "Expected", self.expectation())?;
        let margin = 100.0 * self.margin();
        row(f, "Margin", format!("{margin:.1}% is kept spare"))?;
        let reach = figure(self.extrapolation());
        row(f, "Reach", format!("extrapolates to {reach} times the points of the largest run"))?;
        self.proof().map_or(Ok(()), |proof| row(f, "Proof", self.outcome_of(proof)))?;
        write!(f, "\nThis command gives the same plan:\n{}", self.plan_command())
    }
}

impl Calibration {
    fn write_runs(&self, f: &mut Formatter<'_>) -> fmt::Result {
        row(f, "Ran", self.command().unwrap_or("nothing: these are past runs"))?;
        let mut rows =
            heading(["N", "peak", "line", if self.command().is_some() { "time" } else { "" }]);
        rows.extend(self.runs().iter().map(|run| {
            let ranks = run
                .ranks()
                .map_or(String::new(), |ranks| format!(" on {}", counted(ranks, "rank")));
            let seconds = run.known_seconds().map_or(String::new(), time);
            vec![
                format!("{}{ranks}", run.n()),
                bytes(run.peak_bytes()),
                bytes(self.expected_of(run)),
                seconds,
            ]
        }));
        for line in align(">>>>", &rows) {
            write!(f, "\n{:12}{line}", "")?;
        }
        Ok(())
    }

    fn holds(&self) -> String {
        let plan = self.plan();
        let need = self.expected();
        let mut text =
            format!("{:.1} arrays and {}", self.arrays(), rough_bytes(need.overhead as u64));
        if plan.model().cluster().is_some() {
            text += &format!(" a rank, as seen on {}", counted(self.trial_ranks(), "rank"));
        }
        if need.root_per_point > 0.0 {
            let arrays = need.root_per_point / plan.model().point_bytes() as f64;
            text += &format!(", and {arrays:.1} whole arrays more on one of them");
        }
        if plan.gpu() {
            text += ", besides the runtime's context";
        }
        let kind = if plan.real() { "real" } else { "complex" };
        format!("{text} ({kind} {} arrays)", plan.precision())
    }

    fn expectation(&self) -> String {
        let plan = self.plan();
        let node = plan
            .model()
            .cluster()
            .map_or(String::new(), |_| format!(" on the fullest {}", plan.model().unit()));
        let mut text =
            format!("a peak of {}{node} at N = {}", bytes(self.predicted_bytes()), plan.n());
        if let Some(mapped) = self.predicted_address_space_bytes() {
            text += &format!(", with {} of address space in a process", bytes(mapped));
        }
        if self.command().is_some() {
            text += &format!(", in about {} here", time(self.predicted_seconds()));
        }
        text
    }

    fn outcome_of(&self, proof: &Run) -> String {
        let passed = format!(
            "ran in {} with a peak of {}",
            time(proof.seconds()),
            bytes(proof.peak_bytes())
        );
        let predicted = self.expected_of(proof);
        let miss = 100.0 * (proof.peak_bytes() as f64 / predicted as f64 - 1.0);
        let side = if miss < 0.0 { "below" } else { "above" };
        format!(
            "N = {} {}, {:.1}% {side} the prediction of {}",
            proof.n(),
            self.proof_failure().unwrap_or(&passed),
            miss.abs(),
            bytes(predicted)
        )
    }
}

impl Display for super::checking::CalibratedCheck {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        (**self).fmt(f)
    }
}
