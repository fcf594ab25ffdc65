//! Verifications and tunings as text, 80 columns wide.

use std::fmt::{self, Display, Formatter};

use super::{
    Timing, Tuning, Verdict, Verification,
    tune::{Purpose, has_clashing_stride},
};
use crate::{
    plan::GridPlan,
    table::{add_bars, align, figure, heading, time},
    text::{Rows, bytes, counted, join, listed, wrap},
    timing::{allocation::Allocation, measurement::Measurement, settings::Mode},
    wide::narrow,
};

impl Verification {
    /// The chosen size and its neighbours, in increasing order.
    pub(crate) fn in_order(&self) -> Vec<&Timing> {
        let mut all: Vec<_> = self.neighbours().iter().chain([self.chosen()]).collect();
        all.sort_by_key(|timing| timing.n());
        all
    }
}

impl Measurement {
    /// The command, or else the library, the data and the machine.
    pub(crate) fn conditions(&self) -> String {
        let plan = self.plan();
        if let Some(command) = self.command() {
            return command.into();
        }
        let effort = self.effort().map_or(String::new(), |effort| format!(" {effort}"));
        format!(
            "{}{effort}, {}-D {} {}, {}, {}",
            plan.model().description().backend_name(),
            plan.shape().len(),
            if plan.real() { "real" } else { "complex" },
            plan.precision(),
            self.mpi_ranks().map_or(counted(plan.threads(), "thread"), |n| counted(n, "MPI rank")),
            self.cpu(),
        )
    }
}

/// What was timed. A short report gives the reason only if whole transforms could not be.
fn introduction(found: &Measurement, is_verbose: bool) -> String {
    let what = match (found.mode(), found.startup_seconds()) {
        (_, Some(startup)) => {
            format!("your program, and took off {} a run for its start", time(startup))
        }
        (Mode::Lines, _) => "single 1-D lines in place of whole transforms".into(),
        (Mode::Sample, _) => "a sample of each grid's rows and columns".into(),
        _ => "whole transforms".into(),
    };
    let is_usual = matches!(found.mode(), Mode::Full) || found.startup_seconds().is_some();
    let why =
        if is_verbose || !is_usual { format!(" ({})", found.mode_reason()) } else { String::new() };
    let finals = match found.finalists() {
        [] => String::new(),
        sides => format!(" It then timed {} whole, and scaled the others to match.", listed(sides)),
    };
    wrap(&format!("fftfit timed {what}{why}.{finals}\nSetup: {}", found.conditions()))
}

/// The plan that the timings belong to, in brief unless the report is verbose.
fn write_plan(f: &mut Formatter<'_>, plan: &GridPlan) -> fmt::Result {
    if f.alternate() {
        return plan.fmt(f);
    }
    let mut rows = Rows::new(f);
    plan.add_answer(&mut rows);
    plan.add_contents(&mut rows);
    f.write_str(&plan.headline())?;
    rows.write(f, usize::MAX)
}

fn time_heading(found: &Measurement) -> &'static str {
    if found.mode() == Mode::Lines { "per line" } else { "time" }
}

fn ratio(timing: &Timing, reference: u64, name: &str) -> String {
    if timing.n() == reference {
        name.into()
    } else {
        format!("{:.2} ± {:.2}", timing.ratio(), timing.ratio_uncertainty())
    }
}

fn nanoseconds(timing: &Timing) -> String {
    figure(timing.seconds_per_point() * 1e9)
}

fn with_bars(alignments: &str, rows: &[Vec<String>], timings: &[&Timing]) -> String {
    let mut lines = align(alignments, rows);
    add_bars(&mut lines, &timings.iter().map(|t| t.seconds_per_point()).collect::<Vec<_>>());
    lines.join("\n")
}

impl Display for Verification {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write_plan(f, self.plan())?;
        write!(f, "\n\n{}", verification(self, f.alternate()))
    }
}

impl Display for Tuning {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let plan = self.plan();
        match self.purpose {
            Purpose::Filling => write_plan(f, plan)?,
            Purpose::Padding => {
                let budget = bytes(plan.budget_bytes());
                let source = plan.budget_source();
                f.write_str(&wrap(&format!(
                    "Sides up to {} fit in {budget} ({source}).",
                    plan.n()
                )))?;
            }
            Purpose::Comparing => {
                let sides: Vec<_> =
                    self.candidates().iter().map(|candidate| candidate.n()).collect();
                f.write_str(&wrap(&format!("This compares N = {}.", listed(&sides))))?;
            }
        }
        let introduction = introduction(self, f.alternate());
        write!(f, "\n\n{introduction}\n\n{}\n\n{}", candidates_table(self), wrap(&advice(self)))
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
            format!("{:.0}%", 100.0 * timing.spread() / timing.seconds()),
            nanoseconds(timing),
            ratio(timing, n, "chosen"),
        ]
    }));
    let mut parts = Vec::from_iter(found.allocation().map(|proof| allocation(found, proof)));
    if !found.neighbours().is_empty() {
        parts.extend([introduction(found, is_verbose), with_bars("><>>>>", &rows, &all)]);
    }
    parts.push(wrap(&verdict(found)));
    parts.join("\n\n")
}

fn allocation(found: &Measurement, proof: &Allocation) -> String {
    let node =
        if found.plan().model().ranks_on_nodes().is_some() { " on the fullest node" } else { "" };
    wrap(&format!(
        "fftfit held every array and transformed the whole grid, which took {}. Its memory peaked \
         at {}{node}, and {} was predicted. The error after transforming back was {:.1e}.",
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
        (Verdict::Refuted, Some((best, _))) => format!(
            "{} takes {:.0}% less time per point than N = {n}. Run `fftfit tune` to find a faster \
             size.",
            best.n(),
            100.0 * (1.0 - best.ratio()),
        ),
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

/// The table of the sizes, the largest first, and what its columns mean.
fn candidates_table(found: &Tuning) -> String {
    let candidates = found.candidates();
    let model = found.plan().model();
    let pick = found.recommended();
    // Under a plan, the column counts what the plan's own row does.
    let is_under_a_plan = found.purpose == Purpose::Filling;
    let memory = if is_under_a_plan { "needs" } else { "arrays" };
    let mut rows = heading(["N", "", time_heading(found), "ns/point", "vs pick", memory, "side"]);
    rows.extend(candidates.iter().rev().map(|candidate| {
        let needed = narrow(model.cost(candidate.n()).needed());
        vec![
            candidate.n().to_string(),
            if candidate.unbeaten() { "" } else { "x" }.into(),
            time(candidate.seconds()),
            nanoseconds(candidate),
            ratio(candidate, pick, "pick"),
            bytes(if is_under_a_plan { needed } else { candidate.array_bytes() }),
            format!("{:+.1}%", 0.0 - 100.0 * candidate.resolution_lost()),
        ]
    }));
    let timings: Vec<_> = candidates.iter().rev().map(|candidate| &**candidate).collect();
    let reference = if found.purpose == Purpose::Padding {
        "the side that you asked for"
    } else {
        "the largest side"
    };
    let mut key = format!(
        "\"vs pick\" is the time per point over that of the recommended size, and \"side\" compares N \
         with {reference}."
    );
    if !candidates.iter().all(|candidate| candidate.unbeaten()) {
        key += " An x marks a grid that takes longer than some larger one does.";
    }
    format!("{}\n{}", with_bars("><>>>>>", &rows, &timings), wrap(&key))
}

fn advice(found: &Tuning) -> String {
    let candidates = found.candidates();
    let pick = found.recommended();
    let best = candidates.iter().find(|candidate| candidate.n() == pick).expect("one of them");
    // The size that the user would take without these timings, or the worst of those that they named.
    let usual = match found.purpose {
        Purpose::Filling => candidates.last(),
        Purpose::Padding => candidates.first(),
        Purpose::Comparing => candidates.iter().max_by(|a, b| a.ratio().total_cmp(&b.ratio())),
    };
    let usual = usual.expect("there is a size");
    let mut advice = format!("Recommended: N = {pick} = {}", best.factors());
    if found.mode() == Mode::Lines && found.plan().shape().len() > 1 {
        advice += ". Only lines were timed, so the gain for a whole transform is not known.";
        let clashes = |&n: &u64| has_clashing_stride(found.plan().model(), n);
        let passed_over: Vec<_> = candidates.iter().map(|c| c.n()).filter(clashes).collect();
        if !passed_over.is_empty() && !clashes(&pick) {
            let sides = join(passed_over, ", ");
            advice += &format!(
                " Sizes whose rows lie whole memory pages apart are often slow, so fftfit passed over {sides}."
            );
        }
        return advice;
    }
    advice += &match (usual.n() == pick, 100.0 * (1.0 - usual.ratio().recip())) {
        (false, saving @ 0.5..) => {
            format!(", which takes {saving:.0}% less time per point than {}.", usual.n())
        }
        _ => ". No size here is surely faster per point.".into(),
    };
    // The smallest unbeaten size is the quickest of all, which is what padding is for.
    let matters = found.purpose != Purpose::Filling;
    let quickest = candidates.iter().find(|candidate| matters && candidate.unbeaten());
    if let Some(quickest) = quickest.filter(|candidate| candidate.n() != pick) {
        advice += &format!(" The least time for the whole grid is at N = {}.", quickest.n());
    }
    advice
}
