//! What PBS's `qstat -fx` says of a job. Its `resources_used.mem` is the sum of the nodes' peaks.

use super::{
    job_id::JobId,
    reading::{self, Launcher, Reading, no_peak, not_ended},
    saved_text::unquoted,
};
use crate::{input::Whose, message::Message};

/// The exit statuses of a job that PBS ended at its time limit, and at its limit of memory.
const OUT_OF_TIME: &str = "-29";
const OUT_OF_MEMORY: &str = "-27";

/// Each job in a report, with its reading or why it has none.
pub(super) fn jobs(text: &str) -> Vec<(JobId, Result<Reading, Message>)> {
    let mut blocks: Vec<(&str, Vec<(&str, String)>)> = Vec::new();
    let mut is_open = false;
    for line in text.lines() {
        let words = unquoted(line).trim_end();
        if let Some(id) = words.strip_prefix("Job Id:") {
            blocks.push((id, Vec::new()));
        }
        let Some((_, fields)) = blocks.last_mut() else { continue };
        if let Some((name, value)) = words.split_once(" = ") {
            fields.push((name, value.trim().into()));
            is_open = true;
        } else if let Some((_, value)) =
            fields.last_mut().filter(|_| is_open && is_indented(line, words))
        {
            // A long value goes on in the next line.
            *value += words;
        } else {
            is_open = false;
        }
    }
    let job = |(id, fields): (&str, Vec<(&str, String)>)| {
        let id = JobId::read(id).ok()?;
        let field = |wanted: &str| {
            fields.iter().find(|(name, _)| *name == wanted).map(|(_, value)| value.as_str())
        };
        Some((id.clone(), read(id, field)))
    };
    blocks.into_iter().filter_map(job).collect()
}

/// Whether a `line` with these `words` is the rest of a value, and no prompt or prose.
fn is_indented(line: &str, words: &str) -> bool {
    !words.is_empty() && !line.starts_with(words) && !words.contains(' ')
}

fn read<'a>(id: JobId, field: impl Fn(&str) -> Option<&'a str>) -> Result<Reading, Message> {
    let command = format!("qstat -fx {}", id.as_str());
    let required =
        |name: &str| field(name).ok_or(format!("has no {name}; save all that `{command}` prints"));
    let state = required("job_state")?;
    if !matches!(state, "F" | "X" | "C") {
        return Err(not_ended(state).into());
    }
    let memory = field("resources_used.mem").unwrap_or("0");
    let figure = reading::size(memory)
        .map_err(|why| format!("has the memory {memory:?}, which cannot be read: {why}"))?;
    let figure = figure.ok_or_else(|| no_peak("resources_used.mem"))?;

    let seconds = field("resources_used.walltime").and_then(reading::seconds);
    let limit = field("Resource_List.walltime").and_then(reading::seconds);
    let (state, has_finished) =
        match required("Exit_status").or_else(|fault| field("exit_status").ok_or(fault))? {
            "0" => ("finished".into(), true),
            OUT_OF_MEMORY => ("killed for its memory".into(), false),
            status if status == OUT_OF_TIME || limit.is_some() && seconds >= limit => {
                ("ran out of time".into(), true)
            }
            status => (format!("failed with status {status}"), false),
        };
    let select = field("Resource_List.select").unwrap_or_default();
    Ok(Reading {
        id,
        step: None,
        launcher: Launcher::UnknownToPbs,
        state,
        has_finished,
        seconds,
        figure,
        whose: Whose::Job,
        nodes: field("Resource_List.nodect").and_then(reading::count),
        ranks: total(select, "mpiprocs"),
        cpus: total(select, "ncpus").or(field("resources_used.ncpus").and_then(reading::count)),
    })
}

/// The sum of one `resource` over the chunks of a `select` such as `2:ncpus=64+1:ncpus=32`, if all
/// of them name it.
fn total(select: &str, resource: &str) -> Option<u32> {
    let in_chunks = |chunk: &str| {
        let count = chunk.split(':').next().and_then(reading::count).unwrap_or(1);
        let each =
            chunk.split(':').find_map(|part| part.strip_prefix(resource)?.strip_prefix('='))?;
        count.checked_mul(reading::count(each)?)
    };
    select.split('+').try_fold(0, |sum: u32, chunk| sum.checked_add(in_chunks(chunk)?))
}
