//! The parts that the reports of `verify` and `tune` share: the plan, what was timed, and the table's cells.

use std::fmt::{self, Display, Formatter};

use crate::{
    measure::size_timing::Timing,
    plan::GridPlan,
    table::{add_bars, align, figure, time},
    text::{Rows, counted, listed, wrap},
    timing::{measurement::Measurement, settings::Mode},
};

impl Measurement {
    /// The text after "Setup:": the user's command if one was timed, and otherwise the library, the
    /// kind of grid, the threads or ranks, and the processor.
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

/// Says what was timed. A short report gives the reason only if lines or samples stood in for whole transforms.
pub(super) fn introduction(found: &Measurement, is_verbose: bool) -> String {
    let what = match (found.mode(), found.startup_seconds()) {
        (_, Some(startup)) => {
            format!("your program, and subtracted {} of start-up time from each run", time(startup))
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
        sides => format!(
            " It then timed whole transforms at {}, and scaled the other times to match.",
            listed(sides)
        ),
    };
    wrap(&format!("fftfit timed {what}{why}.{finals}\nSetup: {}", found.conditions()))
}

/// Writes the plan that the timings belong to, in brief unless the report is verbose (`{:#}`).
pub(super) fn write_plan(f: &mut Formatter<'_>, plan: &GridPlan) -> fmt::Result {
    if f.alternate() {
        return plan.fmt(f);
    }
    let mut rows = Rows::new(f);
    plan.add_answer(&mut rows);
    plan.add_contents(&mut rows);
    if plan.choice.time_ratio.is_some() {
        plan.add_other_grids(&mut rows);
    }
    f.write_str(&plan.headline())?;
    rows.write(f, usize::MAX)
}

pub(super) fn time_heading(found: &Measurement) -> &'static str {
    if found.mode() == Mode::Lines { "per line" } else { "time" }
}

/// A cell such as `1.25 ± 0.02`, or `name` in the row of N = `reference`, to which the ratios are relative.
pub(super) fn ratio(timing: &Timing, reference: u64, name: &str) -> String {
    if timing.n() == reference {
        name.into()
    } else {
        format!("{:.2} ± {:.2}", timing.ratio(), timing.ratio_uncertainty())
    }
}

pub(super) fn nanoseconds(timing: &Timing) -> String {
    figure(timing.seconds_per_point() * 1e9)
}

pub(super) fn with_bars(alignments: &str, rows: &[Vec<String>], timings: &[&Timing]) -> String {
    let mut lines = align(alignments, rows);
    add_bars(&mut lines, &timings.iter().map(|t| t.seconds_per_point()).collect::<Vec<_>>());
    lines.join("\n")
}
