//! What `seff` says of a job. Its "Memory Utilized" is the total of the step that held most.

use super::{
    job_id::JobId,
    reading::{self, Launcher, Reading, no_peak},
    sacct,
    saved_text::unquoted,
};
use crate::{input::Whose, message::Message};

/// Each job in a report, with its reading or why it has none. A task of an array has two numbers.
pub(super) fn jobs(text: &str) -> Vec<(JobId, Result<Reading, Message>)> {
    let mut blocks: Vec<Vec<(&str, &str)>> = Vec::new();
    for (name, value) in text.lines().filter_map(|line| unquoted(line).split_once(':')) {
        if name == "Job ID" {
            blocks.push(Vec::new());
        }
        if let Some(block) = blocks.last_mut() {
            block.push((name, value.trim()));
        }
    }
    let mut jobs = Vec::new();
    for block in blocks {
        let field =
            |wanted: &str| block.iter().find(|(name, _)| *name == wanted).map(|&(_, value)| value);
        let ids = [field("Job ID"), field("Array Job ID")].into_iter().flatten();
        for id in ids.filter_map(|id| JobId::read(id).ok()) {
            jobs.push((id.clone(), read(id, field)));
        }
    }
    jobs
}

fn read<'a>(id: JobId, field: impl Fn(&str) -> Option<&'a str>) -> Result<Reading, Message> {
    let required = |name: &str| {
        field(name).ok_or(format!("has no line \"{name}\"; save all that seff prints"))
    };
    let state = required("State")?.split(' ').next().unwrap_or_default();
    let has_finished = sacct::has_finished(state)?;
    let memory = required("Memory Utilized")?;
    let figure = reading::size(memory.split('(').next().unwrap_or_default().trim());
    let figure =
        figure.map_err(|why| format!("has the memory {memory:?}, which cannot be read: {why}"))?;
    // For a job with one core, seff names no nodes.
    let (nodes, cores) = match field("Cores") {
        Some(cores) => (Some(1), reading::count(cores)),
        None => {
            (reading::count(required("Nodes")?), field("Cores per node").and_then(reading::count))
        }
    };
    let nodes =
        nodes.ok_or("has a count of nodes that cannot be read; save all that seff prints")?;
    Ok(Reading {
        id,
        step: None,
        launcher: Launcher::UnknownToSeff,
        state: state.into(),
        has_finished,
        seconds: field("Job Wall-clock time").and_then(reading::seconds),
        figure: figure.ok_or_else(|| no_peak("memory utilized"))?,
        whose: Whose::Job,
        nodes: Some(nodes),
        ranks: None,
        cpus: cores.and_then(|cores| cores.checked_mul(nodes)),
    })
}
