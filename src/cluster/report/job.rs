//! The rows that describe a job in a text report. Plans and requests share them.

use crate::{
    cluster::{jobs::Job, site::Nodes},
    table::{align, heading},
    text::{Rows, bytes, counted},
};

pub(super) fn request_in_words(job: &Job) -> String {
    let grid = job.grid();
    let request = bytes(job.request_bytes());
    if grid.is_on_gpu() {
        let size = bytes(grid.budget().bytes());
        return format!(
            "Ask for {} of {size}. The grid takes {request} of each.",
            counted(job.ranks(), "GPU")
        );
    }
    let ranks = counted(job.ranks(), "rank");
    match job.nodes() {
        _ if grid.site().nodes == Nodes::LeftToTheScheduler => {
            format!("Ask for {ranks}, with {request} of memory for each.")
        }
        1 => format!("Ask for 1 node, with {ranks} and {request} of memory."),
        nodes => {
            format!("Ask for {nodes} nodes, with {ranks} in all and {request} of memory on each.")
        }
    }
}

/// Adds the rows with the job's options for Slurm and for PBS.
pub(super) fn add_options(rows: &mut Rows, job: &Job) {
    let site = job.grid().site();
    if let Some(note) = job.about_gpus() {
        rows.add("GPUs", note);
    }
    // Slurm's options need the GPUs per node, which only the user can give.
    if job.grid().is_on_gpu() && site.slots.or(site.stated_nodes()).is_none() {
        return;
    }
    rows.add("Slurm", job.sbatch());
    rows.add_detail("PBS", job.pbs());
}

/// Adds a table of the `jobs` that use their cores well, with `>` at the `chosen` one, unless that is the only one.
pub(super) fn add_table(rows: &mut Rows, chosen: &Job, jobs: &[Job]) {
    if jobs.len() < 2 {
        return;
    }
    let grid = chosen.grid();
    let unit = if grid.is_on_gpu() { "GPUs" } else { "ranks" };
    let used = if grid.is_on_gpu() { "GPUs used" } else { "cores used" };
    let mut table = heading(["", "nodes", unit, "pencils", "memory", used, "blocks"]);
    for job in jobs {
        let mark = if job == chosen { ">" } else { "" };
        table.push([mark.into()].into_iter().chain(cells_of(job)).collect());
    }
    let mut alignments = String::from("<>>>>><");
    if grid.is_on_gpu() && grid.site().slots.is_none() {
        alignments.remove(1);
        for row in &mut table {
            row.remove(1);
        }
    }
    rows.add_lines("Good jobs", &align(&alignments, &table));
}

/// A `job` in a table: its nodes, ranks, pencils, memory, use of cores and blocks.
pub(crate) fn cells_of(job: &Job) -> [String; 6] {
    [
        if job.grid().site().nodes == Nodes::LeftToTheScheduler {
            "any".into()
        } else {
            job.nodes().to_string()
        },
        job.ranks().to_string(),
        job.typed_pencil().map_or("slabs".into(), |pencil| pencil.to_string()),
        bytes(job.request_bytes()),
        format!("{:.0}%", (100.0 * job.core_use()).floor()),
        if job.has_equal_blocks() { "equal" } else { "unequal" }.into(),
    ]
}
