//! Parses the output of Slurm's `seff` for a job. What its "Memory Utilized" covers depends on the Slurm version:
//!
//! | Version | What the figure is | How to recognise it |
//! |---|---|---|
//! | Up to 24.05, if the step with the largest MaxRSS has several tasks | That MaxRSS times those tasks | "(estimated maximum)" |
//! | Up to 24.05, if that step has one task, as the script has under Open MPI | That task's, so one node's | Neither sign |
//! | Later | The sum over the tasks of the largest step | "Memory Efficiency" ends with a size for each node or core |

use super::{
    fields::{self, no_peak},
    job_id::JobId,
    job_record::{JobRecord, Launcher, StatedRanks},
    saved_text::{blocks, unquoted},
    slurm_states::ending_of,
};
use crate::input::FigureScope;

const FIRST_LINE: &str = "Job ID:";

/// Each job ID in a report, with the lines about that job. A task of an array has two IDs.
pub(super) fn jobs(text: &str) -> impl Iterator<Item = (&str, &str)> {
    blocks(text, FIRST_LINE).flat_map(|block| {
        let ids = [field(block, "Job ID"), field(block, "Array Job ID")];
        ids.into_iter().flatten().map(move |id| (id, block))
    })
}

fn field<'a>(block: &'a str, name: &str) -> Option<&'a str> {
    block
        .lines()
        .find_map(|line| Some(unquoted(line).strip_prefix(name)?.strip_prefix(':')?.trim()))
}

/// Reads the `block` of lines about one job.
pub(super) fn read(id: &JobId, block: &str, stated: StatedRanks) -> Result<JobRecord, String> {
    let required = |name: &str| {
        field(block, name).ok_or(format!("has no line \"{name}\"; save all that seff prints"))
    };
    let state = required("State")?.split(' ').next().unwrap_or_default();
    let ending = ending_of(state)?;
    let memory = required("Memory Utilized")?;
    let figure = fields::size(memory.split('(').next().unwrap_or_default().trim());
    let figure =
        figure.map_err(|why| format!("has the memory {memory:?}, which cannot be read: {why}"))?;
    // For a job with one core, seff names no nodes.
    let (nodes, cores) = match field(block, "Cores") {
        Some(cores) => (Some(1), fields::count(cores)),
        None => (
            fields::count(required("Nodes")?),
            field(block, "Cores per node").and_then(fields::count),
        ),
    };
    let nodes =
        nodes.ok_or("has a count of nodes that cannot be read; save all that seff prints")?;

    // It reads "2.85% of 960.00 GB", and may go on with "(240.00 GB/node)".
    let efficiency = field(block, "Memory Efficiency").unwrap_or_default();
    let memory_limit = efficiency
        .split_once(" of ")
        .and_then(|(_, rest)| fields::bytes_of(rest.split('(').next()?));
    let is_a_sum = memory.contains("estimated") || efficiency.contains('/') || nodes == 1;
    let record = JobRecord {
        id: id.clone(),
        step: None,
        launcher: Launcher::UnknownToSeff,
        state: state.into(),
        ending,
        seconds: field(block, "Job Wall-clock time").and_then(fields::seconds),
        figure,
        scope: if is_a_sum { FigureScope::Job } else { FigureScope::Node },
        nodes: stated.nodes.or(Some(nodes)),
        ranks: stated.ranks,
        cpus: cores.and_then(|cores| cores.checked_mul(nodes)),
        memory_limit: memory_limit.map(|total| total / u64::from(nodes)),
        serial_step: None,
        risks: Vec::new(),
    };
    if record.figure.is_none() && record.exceeded_limit().is_none() {
        return Err(no_peak("memory utilized"));
    }
    Ok(record)
}
