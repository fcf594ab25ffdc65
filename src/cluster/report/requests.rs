//! Formats the jobs for several grids as a text table or as CSV, with a row for each grid.

use super::job::cells_of;
use crate::{
    cluster::{jobs::Job, request::Request},
    csv_file::{Record, csv},
    table::{align, heading},
    text::{bytes, grid_name, join, wrap},
};

/// The table, and under it the reason for each grid that has no job.
pub(crate) fn requests_as_text(requests: &[&Request]) -> String {
    let rows = requests_as_cells(requests);
    let mut lines = align("<>>>>><>", &rows);
    for request in requests {
        let name = grid_name(request.shape());
        lines.extend(
            request.why_no_job().map(|reason| wrap(&format!("{name} fits in no job: {reason}."))),
        );
        lines.extend(
            (!request.fast())
                .then(|| format!("{name} is slow; `fftfit check` lists the nearest fast grids.")),
        );
    }
    join(lines, "\n")
}

/// The cells of the table, with its heading first.
pub fn requests_as_cells(requests: &[&Request]) -> Vec<Vec<String>> {
    let is_on_gpu = requests.iter().any(|request| request.grid().is_on_gpu());
    let [ranks, used] = if is_on_gpu { ["GPUs", "GPUs used"] } else { ["ranks", "cores used"] };
    let mut rows = heading(["grid", "nodes", ranks, "pencils", "memory", used, "blocks", "in all"]);
    for request in requests {
        let mut row = vec![grid_name(request.shape())];
        match request.job() {
            Some(job) => row.extend(cells_of(job).into_iter().chain([bytes(job.total_bytes())])),
            None => row.extend(["no job", "", "", "", "", "", ""].map(String::from)),
        }
        rows.push(row);
    }
    rows
}

pub(crate) fn requests_as_csv(requests: &[&Request]) -> String {
    let records: Vec<_> = requests.iter().copied().map(record_of).collect();
    csv(&records)
}

/// If the `request` has no job, the job's cells are empty.
fn record_of(request: &Request) -> Record {
    let of_job = |cell: fn(&Job) -> String| request.job().map(cell).unwrap_or_default();
    vec![
        ("shape", join(request.shape(), "x")),
        ("fast", request.fast().to_string()),
        ("nodes", of_job(|job| job.nodes().to_string())),
        ("ranks", of_job(|job| job.ranks().to_string())),
        ("ranks_per_node", of_job(|job| job.ranks_per_node().to_string())),
        ("pencil", of_job(|job| join(job.typed_pencil(), ""))),
        ("request_bytes", of_job(|job| job.request_bytes().to_string())),
        ("total_bytes", of_job(|job| job.total_bytes().to_string())),
        ("core_use", of_job(|job| job.core_use().to_string())),
        ("equal_blocks", of_job(|job| job.has_equal_blocks().to_string())),
        ("sbatch", of_job(Job::sbatch)),
    ]
}
