//! What `seff` says of a job. What its "Memory Utilized" covers depends on its version:
//!
//! | Version | The figure | How it shows |
//! |---|---|---|
//! | Up to 24.05, if the step with the largest MaxRSS has several tasks | That MaxRSS times those tasks | "(estimated maximum)" |
//! | Up to 24.05, if that step has one task, as the script has under Open MPI | That task's, so one node's | Neither sign |
//! | Later | The sum over the tasks of the largest step | "Memory Efficiency" ends with a size for each node or core |

use super::{
    fields::{self, no_peak},
    job_id::JobId,
    reading::{Launcher, Place, Reading},
    saved_text::{blocks, unquoted},
    slurm_states::ending_of,
};
use crate::input::FigureScope;

const FIRST_LINE: &str = "Job ID:";

/// The number of each job in a report. A task of an array has two.
pub(super) fn ids(text: &str) -> impl Iterator<Item = &str> {
    blocks(text, FIRST_LINE).flat_map(ids_in)
}

fn ids_in(block: &str) -> impl Iterator<Item = &str> {
    [field(block, "Job ID"), field(block, "Array Job ID")].into_iter().flatten()
}

/// Each account of the job with this `id` in a report.
pub(super) fn accounts(
    text: &str,
    id: &JobId,
    typed: Place,
) -> impl Iterator<Item = Result<Reading, String>> {
    let its_blocks =
        blocks(text, FIRST_LINE).filter(|block| ids_in(block).any(|found| id.is_spelt(found)));
    its_blocks.map(move |block| read(id, block, typed))
}

fn field<'a>(block: &'a str, name: &str) -> Option<&'a str> {
    block
        .lines()
        .find_map(|line| Some(unquoted(line).strip_prefix(name)?.strip_prefix(':')?.trim()))
}

fn read(id: &JobId, block: &str, typed: Place) -> Result<Reading, String> {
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
    let granted = efficiency
        .split_once(" of ")
        .and_then(|(_, rest)| fields::bytes_of(rest.split('(').next()?));
    let is_a_sum = memory.contains("estimated") || efficiency.contains('/') || nodes == 1;
    let reading = Reading {
        id: id.clone(),
        step: None,
        launcher: Launcher::UnknownToSeff,
        state: state.into(),
        ending,
        seconds: field(block, "Job Wall-clock time").and_then(fields::seconds),
        figure,
        whose: if is_a_sum { FigureScope::Job } else { FigureScope::Node },
        nodes: typed.nodes.or(Some(nodes)),
        ranks: typed.ranks,
        cpus: cores.and_then(|cores| cores.checked_mul(nodes)),
        granted: granted.map(|total| total / u64::from(nodes)),
        doubt: None,
    };
    if reading.figure.is_none() && reading.fatal_grant().is_none() {
        return Err(no_peak("memory utilized"));
    }
    Ok(reading)
}
