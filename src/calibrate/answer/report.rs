//! The text reports of the plans, checks and job requests that rest on runs of a program. The alternate format, `{:#}`,
//! is the verbose report, with every row.

use std::fmt::{self, Display, Formatter};

use super::{
    calibrated::{Calibrated, CalibratedCheck, CalibratedRequest},
    calibration::Calibration,
    findings::Findings,
};
use crate::{
    calibrate::{
        need::Need,
        run::{Bound, Run},
    },
    grid::{Grid, cost::CONTEXT_BYTES, model::Model},
    input::FigureScope,
    table::{align, figure, heading, time},
    text::{Rows, bytes, counted, listed, percent, wrap},
    wide::narrow,
};

const MIB: u64 = 1 << 20;

/// The most lines between the headline and the table of runs, in a plan's report that is not verbose and has no job.
const MOST_LINES: usize = 12;

impl Display for Calibration {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let plan = self.plan();
        let mut rows = Rows::new(f);
        plan.add_answer(&mut rows);
        if let Some(proof) = self.proof() {
            rows.add("Proof", self.outcome_of(proof));
        }
        rows.add("Expected", expectation(&self.findings, plan.grid()));
        add_memory_use(&mut rows, &self.findings, plan.model());
        if let Some(command) = &self.command {
            rows.add("Command", command);
        }
        if rows.is_verbose() {
            plan.add_contents(&mut rows);
        }
        plan.add_choices(&mut rows);
        let reach = figure(self.extrapolation);
        rows.add_detail(
            "Reach",
            format!("the grid has {reach} times the points of the largest run"),
        );
        rows.add_detail("Runs used", counted(self.trial_ranks, "rank"));
        if self.command.is_some() {
            let seconds = time(self.predicted_seconds());
            rows.add_detail(
                "Time",
                format!("the command would take about {seconds} here at this N"),
            );
        }

        f.write_str(&plan.headline())?;
        rows.write(f, if plan.job().is_some() { usize::MAX } else { MOST_LINES })?;
        write_runs(f, self.runs(), &self.findings)?;
        match self.plan_command() {
            "" => Ok(()),
            command => write!(f, "\nThis command gives the same plan without the runs:\n{command}"),
        }
    }
}

impl Display for CalibratedCheck {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let mut rows = Rows::new(f);
        self.add_rows(&mut rows);
        self.write(f, &self.verdict(), rows, self.grid())
    }
}

impl Display for CalibratedRequest {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let mut rows = Rows::new(f);
        self.add_rows(&mut rows);
        self.write(f, &self.headline(), rows, self.grid())
    }
}

impl<T> Calibrated<T> {
    /// Writes the answer's own `headline` and `rows`, and then what the runs show of its `grid`.
    fn write(
        &self,
        f: &mut Formatter<'_>,
        headline: &str,
        mut rows: Rows,
        grid: &Grid,
    ) -> fmt::Result {
        rows.add("Expected", expectation(&self.findings, grid));
        add_memory_use(&mut rows, &self.findings, grid);
        if let Some(command) = &self.command {
            rows.add("Command", command);
        }
        f.write_str(&wrap(headline))?;
        rows.write(f, usize::MAX)?;
        write_runs(f, self.runs(), &self.findings)
    }
}

/// A table of the `runs`, each with its peak by the best fit.
fn write_runs(f: &mut Formatter<'_>, runs: &[Run], findings: &Findings) -> fmt::Result {
    let are_timed = runs.iter().any(|run| run.known_seconds().is_some());
    let mut table = heading(["grid", "peak", "expected", if are_timed { "time" } else { "" }]);
    table.extend(runs.iter().zip(&findings.expected_peaks).map(|(run, &expected)| {
        vec![
            run.name(),
            figure_of(run),
            bytes(expected),
            run.known_seconds().map_or(String::new(), time),
        ]
    }));
    let mut rows = Rows::new(f);
    for job in runs.iter().filter_map(|run| run.job.as_ref()) {
        rows.add(&format!("Job {}", job.id.as_str()), job.to_string());
    }
    rows.add_lines("Runs", &align("<>>>", &table));
    rows.write(f, usize::MAX)
}

/// A run's memory as the table shows it: `3 GiB` for a peak, or `> 240 GiB/node` for a run killed at that limit.
fn figure_of(run: &Run) -> String {
    let sign = match run.bound {
        Bound::Peak => "",
        Bound::Ran => "<= ",
        Bound::Killed => "> ",
        Bound::AtLeast => ">= ",
    };
    let scope = match run.scope {
        FigureScope::Rank => "",
        FigureScope::Node => "/node",
        FigureScope::Job => "/job",
    };
    format!("{sign}{}{scope}", bytes(run.peak_bytes()))
}

fn add_memory_use(rows: &mut Rows, findings: &Findings, target: &Model) {
    rows.add("Best fit", in_arrays(findings.expected, target));
    if let Some(assumption) = findings.assumption() {
        rows.add("Gathering", assumption.to_string());
    }
}

/// A `need` as a number of arrays and an overhead.
fn in_arrays(need: Need, target: &Model) -> String {
    let arrays = |bytes_a_point: f64| bytes_a_point / target.point_bytes() as f64;
    let overhead = match need.overhead as u64 {
        small @ ..MIB => small / 1024 * 1024,
        large => large.saturating_add(MIB / 2) / MIB * MIB,
    };
    let mut text = format!("{:.1} arrays", arrays(need.per_point));
    if overhead > 0 {
        let each = if target.ranks_on_nodes().is_some() { " per rank" } else { "" };
        text += &format!(" and {} of overhead{each}", bytes(overhead));
    }
    if arrays(need.root_per_point) >= 0.05 {
        text += &format!("; one rank also gathers {:.1} arrays", arrays(need.root_per_point));
    }
    let kind = if target.is_real() { "real" } else { "complex" };
    format!("{text} ({kind} {})", target.precision())
}

/// The "Expected" row: the best fit's peak on the fullest node of `grid`, plus the memory for uncertainty and in
/// reserve. The three add up to what the node needs.
fn expectation(findings: &Findings, grid: &Grid) -> String {
    let cost = grid.cost();
    let context = if grid.is_on_gpu() { CONTEXT_BYTES } else { 0 };
    let worst = narrow(cost.arrays + cost.overheads).saturating_sub(context);
    // If a past run finished under a low memory limit, that limit can cap `worst` below the best fit.
    let expected = findings.mapped_bytes.unwrap_or(findings.expected_bytes).min(worst);
    let uncertainty = worst - expected;
    let reserve = narrow(cost.reserve) + context;
    let additions = [
        (uncertainty > 0).then(|| {
            format!("{} ({}) for uncertainty", bytes(uncertainty), percent(uncertainty, expected))
        }),
        (reserve > 0).then(|| format!("{} in reserve", bytes(reserve))),
    ];
    let additions: Vec<_> = additions.into_iter().flatten().collect();

    let mut text = match findings.mapped_bytes {
        Some(_) => format!("{} of mapped memory", bytes(expected)),
        None => format!("a peak of {}", bytes(expected)),
    };
    if !grid.is_on_gpu() && grid.ranks_on_nodes().is_some_and(|layout| layout.nodes > 1) {
        text += " on the fullest node";
    }
    if !additions.is_empty() {
        text += &format!(", plus {}", listed(&additions));
    }
    if findings.mapped_bytes.is_some() {
        text += &format!("; {} will be resident", bytes(findings.expected_bytes));
    }
    text
}

impl Calibration {
    fn outcome_of(&self, proof: &Run) -> String {
        let passed = format!(
            "ran in {} with a peak of {}",
            time(proof.seconds()),
            bytes(proof.peak_bytes())
        );
        format!("N = {} {}", proof.n(), self.proof_failure.as_deref().unwrap_or(&passed))
    }
}
