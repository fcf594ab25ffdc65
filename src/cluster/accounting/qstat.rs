//! Parses the output of `qstat -f` for a job, under PBS Pro, OpenPBS or Torque.
//!
//! `resources_used.mem` is the sum of the peaks of the nodes on which PBS saw processes. PBS does not see ranks that
//! were started over `ssh`. The memory and the CPU time are then those of the first node alone.

use super::{
    ending::Ending,
    fields::{self, no_peak, not_started},
    job_id::JobId,
    job_record::{JobRecord, Launcher, StatedRanks},
    saved_text::{blocks, unquoted},
};
use crate::input::FigureScope;

const FIRST_LINE: &str = "Job Id:";

/// The exit statuses of a job that PBS ended at its time limit, and at its limit of memory.
const OUT_OF_TIME: &str = "-29";
const OUT_OF_MEMORY: &str = "-27";

/// Torque's exit status for a job that exceeded any limit. Unless its walltime was up, that is taken to be memory.
const OVER_A_LIMIT: &str = "-10";

/// PBS is taken to have seen only one node if CPU time over walltime is at most this many times a node's CPUs.
const CPUS_OF_ONE_NODE: f64 = 1.25;

/// Each job ID in a report, with the lines about that job.
pub(super) fn jobs(text: &str) -> impl Iterator<Item = (&str, &str)> {
    blocks(text, FIRST_LINE).map(|block| {
        let first_line = unquoted(block.lines().next().unwrap_or_default());
        (first_line.strip_prefix(FIRST_LINE).unwrap_or_default(), block)
    })
}

/// Reads the `block` of lines about one job.
pub(super) fn read(id: &JobId, block: &str, stated: StatedRanks) -> Result<JobRecord, String> {
    Block(block).read(id, stated)
}

/// The lines about one job.
struct Block<'a>(&'a str);

impl Block<'_> {
    /// The value with this `name`. A long one goes on in the next lines.
    fn field(&self, name: &str) -> Option<String> {
        let mut lines = self.0.lines();
        let start =
            lines.find_map(|line| unquoted(line).strip_prefix(name)?.strip_prefix(" = "))?;
        let rest = lines.take_while(|line| is_the_rest_of_a_value(line)).map(unquoted);
        Some([start].into_iter().chain(rest).map(str::trim).collect())
    }

    fn seconds(&self, name: &str) -> Option<u64> {
        fields::seconds(&self.field(name)?)
    }

    fn read(&self, id: &JobId, stated: StatedRanks) -> Result<JobRecord, String> {
        let (state, ending) = self.ending(id)?;
        let memory = self.field("resources_used.mem").unwrap_or("0".into());
        let figure = fields::size(&memory)
            .map_err(|why| format!("has the memory {memory:?}, which cannot be read: {why}"))?;
        // PBS writes 4:ncpus=32:mpiprocs=32, and Torque writes 4:ppn=32.
        let chunks = self
            .field("Resource_List.select")
            .or(self.field("Resource_List.nodes"))
            .unwrap_or_default();
        let counted = |resource| {
            total(&chunks, resource, |text| fields::count(text).map(u64::from))?.try_into().ok()
        };
        let nodes = self.field("Resource_List.nodect").and_then(|text| fields::count(&text));
        let nodes = stated.nodes.or(nodes).or(count_of(&chunks));
        let used_cpus = || fields::count(&self.field("resources_used.ncpus")?);
        let cpus = counted("ncpus").or(counted("ppn")).or_else(used_cpus);
        let ranks = stated.ranks.or(counted("mpiprocs"));
        let record = JobRecord {
            id: id.clone(),
            step: None,
            launcher: Launcher::UnknownToPbs,
            state,
            ending,
            seconds: self.seconds("resources_used.walltime"),
            figure,
            scope: if self.has_seen_one_node(nodes, cpus.or(ranks)) {
                FigureScope::Node
            } else {
                FigureScope::Job
            },
            nodes,
            ranks,
            cpus,
            memory_limit: self
                .memory_limit(&chunks, cpus)
                .zip(nodes)
                .map(|(total, nodes)| total / u64::from(nodes)),
            serial_step: None,
            risks: Vec::new(),
        };
        if record.figure.is_none() && record.exceeded_limit().is_none() {
            return Err(no_peak("resources_used.mem"));
        }
        Ok(record)
    }

    /// How the job ended, in words and as a value.
    fn ending(&self, id: &JobId) -> Result<(String, Ending), String> {
        let missing =
            |name: &str| format!("has no {name}; save all that `qstat -fx {}` prints", id.as_str());
        match self.field("job_state").ok_or(missing("job_state"))?.as_str() {
            "F" | "X" | "C" => {}
            "R" | "E" | "S" => return Ok(("still running".into(), Ending::StillRunning)),
            state => return Err(not_started(state)),
        }
        let status = self
            .field("Exit_status")
            .or(self.field("exit_status"))
            .ok_or(missing("Exit_status"))?;
        let limit = self.seconds("Resource_List.walltime");
        let is_out_of_time = limit.is_some() && self.seconds("resources_used.walltime") >= limit;
        Ok(match status.as_str() {
            "0" => ("finished".into(), Ending::Finished),
            status if status == OUT_OF_MEMORY || status == OVER_A_LIMIT && !is_out_of_time => {
                ("ran out of memory".into(), Ending::KilledForMemory)
            }
            status if status == OUT_OF_TIME || is_out_of_time => {
                ("ran out of time".into(), Ending::Finished)
            }
            status => (format!("failed with status {status}"), Ending::Failed),
        })
    }

    /// Whether the job's CPU time is that of just one of its `nodes`, which have `cpus` CPUs in all.
    fn has_seen_one_node(&self, nodes: Option<u32>, cpus: Option<u32>) -> bool {
        let seconds =
            self.seconds("resources_used.cput").zip(self.seconds("resources_used.walltime"));
        let (Some((cpu_seconds, seconds)), Some(nodes @ 2..), Some(cpus)) = (seconds, nodes, cpus)
        else {
            return false;
        };
        cpu_seconds as f64 <= CPUS_OF_ONE_NODE * seconds as f64 * f64::from(cpus) / f64::from(nodes)
    }

    /// The memory limit of all nodes together, in bytes.
    fn memory_limit(&self, chunks: &str, cpus: Option<u32>) -> Option<u64> {
        let size = |name| fields::bytes_of(&self.field(name)?);
        let by_cpus = || size("Resource_List.pmem")?.checked_mul(cpus?.into());
        total(chunks, "mem", fields::bytes_of).or(size("Resource_List.mem")).or_else(by_cpus)
    }
}

/// Whether a `line` continues a wrapped value. Such a line is indented and, unlike a field or prose, has no spaces.
fn is_the_rest_of_a_value(line: &str) -> bool {
    let words = unquoted(line).trim_end();
    !words.is_empty() && !line.starts_with(words) && !words.contains(' ')
}

/// How many nodes a `chunk` such as `2:ncpus=64` stands for. It may start with a node's name instead.
fn count_in(chunk: &str) -> u32 {
    chunk.split(':').next().and_then(fields::count).unwrap_or(1)
}

fn count_of(chunks: &str) -> Option<u32> {
    let all = chunks.split('+').map(count_in).try_fold(0, u32::checked_add);
    all.filter(|_| !chunks.is_empty())
}

/// The sum of one `resource` over `chunks` such as `2:ncpus=64+1:ncpus=32`, if all of them name it.
fn total(chunks: &str, resource: &str, read: fn(&str) -> Option<u64>) -> Option<u64> {
    let in_chunk = |chunk: &str| {
        let each =
            chunk.split(':').find_map(|part| part.strip_prefix(resource)?.strip_prefix('='))?;
        read(each)?.checked_mul(count_in(chunk).into())
    };
    chunks.split('+').try_fold(0, |sum: u64, chunk| sum.checked_add(in_chunk(chunk)?))
}
