//! The requests for several grids, as a table with a row for each.

use super::job::cells_of;
use crate::{
    plan::request::Request,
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
            request.why_no_job().map(|reason| wrap(&format!("No job holds {name}: {reason}."))),
        );
        lines
            .extend((!request.fast()).then(|| {
                format!("{name} is slow; `fftfit check` names the fast grids beside it.")
            }));
    }
    join(lines, "\n")
}

/// The cells of the table, with its heading first.
pub fn requests_as_cells(requests: &[&Request]) -> Vec<Vec<String>> {
    let is_on_gpu = requests.iter().any(|request| request.grid().is_on_gpu());
    let [ranks, used] = if is_on_gpu { ["cards", "cards used"] } else { ["ranks", "cores used"] };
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
    let mut text = String::from(
        "shape,fast,nodes,ranks,ranks_per_node,pencil,request_bytes,total_bytes,core_use,equal_blocks,sbatch\n",
    );
    for request in requests {
        let job = request.job().map_or(",,,,,,,,".into(), |job| {
            format!(
                "{},{},{},{},{},{},{},{},{}",
                job.nodes(),
                job.ranks(),
                job.ranks_per_node(),
                join(job.typed_pencil(), ""),
                job.request_bytes(),
                job.total_bytes(),
                job.core_use(),
                job.has_equal_blocks(),
                job.sbatch(),
            )
        });
        text += &format!("{},{},{job}\n", join(request.shape(), "x"), request.fast());
    }
    text
}
