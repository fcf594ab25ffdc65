//! The report of a check. It leads with the job if that is what the user asks about.

use std::fmt::{self, Display, Formatter};

use super::{
    footprint::{
        add_assumption, add_memory_details, contents, holdings, layout, need, other_need,
        shape_name,
    },
    job,
};
use crate::{
    grid::site::Nodes,
    plan::{
        check::{GridCheck, may_want_a_job},
        jobs::job::Job,
    },
    text::{Rows, counted, listed, wrap},
};

/// A job of less than this is not worth a row about Slurm, unless ranks or nodes were named.
const LEAST_NOTABLE_REQUEST: u64 = 1 << 30;

impl Display for GridCheck {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let mut rows = Rows::new(f);
        self.add_rows(&mut rows);
        f.write_str(&self.headline())?;
        rows.write(f, usize::MAX)
    }
}

impl GridCheck {
    /// Whether the user has named ranks or nodes, or needs more than one node of a stated size.
    fn is_about_a_job(&self) -> bool {
        let grid = self.grid();
        grid.site().ranks != crate::grid::site::Ranks::OneProcess
            || may_want_a_job(grid) && !self.fits()
    }

    pub(crate) fn leading_job(&self) -> Option<&Job> {
        self.job().filter(|_| self.is_about_a_job())
    }

    pub(crate) fn headline(&self) -> String {
        wrap(&self.leading_job().map_or_else(|| self.verdict(), job::request_in_words))
    }

    fn verdict(&self) -> String {
        let speed = if self.fast() { "fast" } else { "slow" };
        if self.fits() && !self.fits_with_workspace() {
            return format!(
                "The arrays fit, but not with the FFT's workspace. The grid is {speed}."
            );
        }
        let assumed =
            if self.grid().arrays_are_assumed() { " with the assumed 3 arrays" } else { "" };
        let (verdict, link) = match (self.fits(), self.fast()) {
            (true, true) => ("fits", "and"),
            (true, false) => ("fits", "but"),
            (false, true) => ("does not fit", "though it"),
            (false, false) => ("does not fit", "and"),
        };
        format!("This grid {verdict}{assumed}, {link} is {speed}.")
    }

    pub(crate) fn add_rows(&self, rows: &mut Rows) {
        match self.leading_job() {
            Some(job) => self.add_job_first(rows, job),
            None => self.add_verdict_first(rows),
        }
        self.add_axes(rows);
        self.add_offers(rows);
        add_memory_details(rows, self.leading_job().map_or(self.grid(), Job::grid));
    }

    fn add_job_first(&self, rows: &mut Rows, job: &Job) {
        let grid = job.grid();
        job::add_options(rows, job);
        job::add_srun_notes(rows, job);
        rows.add("Ranks", layout(grid).expect("a job has ranks"));
        job::add_table(rows, job, self.jobs());
        let speed = if self.fast() { "fast" } else { "slow" };
        rows.add("Grid", format!("{}, which is {speed}", self.grid_in_words()));
        let mut parts = holdings(grid);
        let has_workspace = grid.cost().workspace.exact() != Some(0);
        parts.extend(has_workspace.then(|| "the FFT's workspace".into()));
        parts.push("a margin".into());
        rows.add("Counting", listed(&parts));
        add_assumption(rows, grid);

        let given = self.grid();
        let has_layout = matches!(given.site().ranks, crate::grid::site::Ranks::Stated(_))
            || given.site().stated_nodes().is_some();
        if given.layout() == grid.layout()
            || grid.site().nodes == Nodes::LeftToTheScheduler
            || !has_layout && self.fits()
        {
            return;
        }
        let nodes = given.ranks_on_nodes().map_or(1, |layout| layout.nodes);
        let need = need(given);
        if !has_layout {
            let label = if given.ranks_on_nodes().is_none() {
                format!("One {}", given.unit())
            } else {
                "One node".into()
            };
            return rows.add(&label, format!("is too small, as the grid needs {need}"));
        }
        let verdict = if self.fits() { "fits" } else { "does not fit" };
        let place = counted(nodes, given.unit());
        rows.add("As given", format!("on {place} the grid {verdict}, and needs {need}"));
    }

    fn add_verdict_first(&self, rows: &mut Rows) {
        let grid = self.grid();
        if let Some(reason) = self.why_no_job().filter(|_| self.is_about_a_job()) {
            rows.add("No job", reason.to_string());
        }
        rows.add("Grid", self.grid_in_words());
        rows.add("Needs", need(grid));
        rows.add("Counting", contents(grid));
        add_assumption(rows, grid);
        if let Some(layout) = layout(grid) {
            rows.add("Ranks", layout);
        }
        if let Some(other_ranks) = self.other_ranks() {
            rows.add("Other ranks", other_ranks);
        }
        let is_notable = |job: &Job| job.request_bytes() >= LEAST_NOTABLE_REQUEST;
        if let Some(job) =
            self.job().filter(|_| rows.is_verbose() || self.wanted_job().is_some_and(is_notable))
        {
            job::add_options(rows, job);
        }
    }

    fn add_offers(&self, rows: &mut Rows) {
        // Equal axes are slow for one reason.
        let mut reasons: Vec<(&str, Vec<usize>)> = Vec::new();
        for (axis, reason) in self.slow_axes() {
            match reasons.iter_mut().find(|(known, _)| *known == reason) {
                Some((_, axes)) => axes.push(axis + 1),
                None => reasons.push((reason, vec![axis + 1])),
            }
        }
        for (reason, axes) in reasons {
            let noun = if axes.len() == 1 { "axis" } else { "axes" };
            rows.add("Why slow", format!("on {noun} {}, {reason}", listed(&axes)));
        }
        let leads_with_job = self.leading_job().is_some();
        for (label, lengths) in [("Fast below", self.smaller()), ("Fast above", self.larger())] {
            let Some(lengths) = lengths.filter(|&lengths| lengths != self.shape()) else {
                continue;
            };
            // What it needs on the given layout says nothing of its own job.
            let need = self.offered(lengths).filter(|_| !leads_with_job).map(other_need);
            rows.add(
                label,
                format!("{} {}", shape_name(lengths), need.unwrap_or_default()).trim_end(),
            );
        }
        let fitting = self.largest_fitting().filter(|&lengths| lengths != self.shape());
        if let Some(lengths) = fitting {
            let there = if leads_with_job { " there" } else { "" };
            rows.add(
                "Instead",
                format!("{} is the largest fast grid that fits{there}", shape_name(lengths)),
            );
        }
    }
}
