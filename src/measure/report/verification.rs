//! The report of `fftfit verify`: the times of the plan's side N and its non-smooth neighbours, and the verdict.

use std::fmt::{self, Display, Formatter};

use super::parts::{introduction, nanoseconds, ratio, time_heading, with_bars, write_plan};
use crate::{
    measure::{
        size_timing::Timing,
        verify::{Verdict, Verification},
    },
    table::{heading, time},
    text::{bytes, percentage, wrap},
    timing::{allocation::Allocation, measurement::Measurement, settings::Mode},
};

impl Verification {
    /// The chosen size and its neighbours, in increasing order.
    pub(crate) fn in_order(&self) -> Vec<&Timing> {
        let mut all: Vec<_> = self.neighbours().iter().chain([self.chosen()]).collect();
        all.sort_by_key(|timing| timing.n());
        all
    }
}

impl Display for Verification {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write_plan(f, self.plan())?;
        write!(f, "\n\n{}", verification(self, f.alternate()))
    }
}

fn verification(found: &Verification, is_verbose: bool) -> String {
    let all = found.in_order();
    let n = found.chosen().n();
    let mut rows =
        heading(["N", "factors", time_heading(found), "spread", "ns/point", "vs chosen"]);
    rows.extend(all.iter().map(|timing| {
        vec![
            timing.n().to_string(),
            timing.factors().to_string(),
            time(timing.seconds()),
            percentage(timing.spread() / timing.seconds()),
            nanoseconds(timing),
            ratio(timing, n, "chosen"),
        ]
    }));
    let mut parts = Vec::from_iter(found.allocation().map(|proof| allocation(found, proof)));
    if !found.neighbours().is_empty() {
        parts.extend([introduction(found, is_verbose), with_bars("><>>>>", &rows, &all)]);
    }
    parts.extend(found.rival.as_ref().map(|rival| wrap(&about_the_rival(rival, n))));
    parts.push(wrap(&verdict(found)));
    parts.join("\n\n")
}

/// Compares N = `n` with its `rival`, the smooth size below it that was likeliest to be faster.
fn about_the_rival(rival: &Timing, n: u64) -> String {
    let side = rival.n();
    let ratio = rival.ratio();
    let percent = percentage((ratio - 1.0).abs());
    let how = match ratio - 1.0 {
        gap if gap.abs() <= rival.ratio_uncertainty() => "about as long per point as".into(),
        ..0.0 => format!("{percent} less time per point than"),
        _ => format!("{percent} more time per point than"),
    };
    format!("The fast size {side} takes {how} N = {n}.")
}

fn allocation(found: &Measurement, proof: &Allocation) -> String {
    let node =
        if found.plan().model().ranks_on_nodes().is_some() { " on the fullest node" } else { "" };
    wrap(&format!(
        "fftfit allocated every array and transformed the whole grid, which took {}. Its memory peaked at \
         {}{node}, and {} was predicted. The round-trip error was {:.1e}.",
        time(proof.forward_seconds()),
        bytes(proof.peak_bytes()),
        bytes(proof.predicted_bytes()),
        proof.round_trip_error(),
    ))
}

fn verdict(found: &Verification) -> String {
    let n = found.chosen().n();
    let mut neighbours = found.neighbours().to_vec();
    neighbours.sort_by(|a, b| a.ratio().total_cmp(&b.ratio()));
    let words = match (found.verdict(), neighbours.first().zip(neighbours.last())) {
        (_, None) => format!("N = {n} fits, but its neighbours were not timed."),
        (Verdict::Confirmed, Some((best, worst))) => format!(
            "{} {:.2} to {:.2} times as fast per point as its neighbours{}.",
            if found.mode() == Mode::Lines {
                format!("The lines of N = {n} are")
            } else {
                format!("N = {n} is")
            },
            best.ratio(),
            worst.ratio(),
            if found.mode() == Mode::Lines { "'" } else { "" },
        ),
        (Verdict::Refuted, Some((best, _))) => {
            let surely_faster = neighbours.iter().find(|t| t.ratio() + t.ratio_uncertainty() < 1.0);
            let best = surely_faster.unwrap_or(best);
            format!(
                "{} takes {} less time per point than N = {n}. Run `fftfit tune` to find a faster size.",
                best.n(),
                percentage(1.0 - best.ratio()),
            )
        }
        (_, Some((best, _))) => {
            let close = neighbours.iter().find(|t| t.ratio() - t.ratio_uncertainty() <= 1.0);
            let close = close.unwrap_or(best).n();
            format!(
                "N = {n} cannot be told apart from {close}. Raise --time, or use a quieter machine."
            )
        }
    };
    format!("Verdict: {}\n{words}", found.verdict())
}
