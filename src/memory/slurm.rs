//! A Slurm job's allocation, which may be enforced by polling and so show in no cgroup.

use super::{limit::Scope, placement::Placement, probe::Probe};
use crate::{error::Error, input::ByteSize, warning::Warning};

/// Each variable that grants memory, with those that count its units on this node, best first.
const GRANTS: [(&str, &[&str]); 3] = [
    ("SLURM_MEM_PER_NODE", &[]),
    (
        "SLURM_MEM_PER_CPU",
        &["SLURM_CPUS_ON_NODE", "SLURM_JOB_CPUS_PER_NODE", "SLURM_CPUS_PER_TASK"],
    ),
    ("SLURM_MEM_PER_GPU", &["SLURM_GPUS_ON_NODE"]),
];

/// No cluster has more nodes.
const MOST_NODES: usize = 1 << 20;

fn environment(name: &str) -> Option<String> {
    Some(std::env::var_os(name)?.to_string_lossy().into_owned())
}

/// Adds the grants in the environment, unless the job has a `resident_limit`.
///
/// Slurm sets that limit anew for each step. The variables are inherited, and so may be those of
/// the enclosing job, of the job that submitted this one, or of another part of the same job.
pub(super) fn add_limits(probe: &mut Probe, own_use: u64, resident_limit: Option<u64>) {
    if resident_limit.is_some() && environment("SLURM_JOB_ID").is_some() {
        return;
    }
    for (variable, counters) in GRANTS {
        let Some(text) = environment(variable) else { continue };
        match grant(text.trim()) {
            None => probe.warn(variable, format!("{text:?} is not a number of MiB")),
            // The whole node, which the host's figure covers.
            Some(0) => {}
            Some(bytes) if counters.is_empty() => {
                probe.add_room("Slurm", Scope::Job, variable, bytes, own_use)
            }
            Some(bytes) => {
                let count = counters.iter().find_map(|name| counts(name).into_iter().min());
                let count = count.unwrap_or_else(|| {
                    probe.warnings.add(Warning::advice(format!(
                        "{variable} is set without {}, so fftfit counts it once; if the job has more, give --ram", counters[0])));
                    1
                });
                let name = format!("{count} x {variable} =");
                probe.add_room(
                    "Slurm",
                    Scope::Job,
                    &name,
                    bytes.saturating_mul(count.into()),
                    own_use,
                );
            }
        }
    }
}

/// MiB, unless a unit is given.
fn grant(text: &str) -> Option<u64> {
    let unit = if text.ends_with(char::is_alphabetic) { "" } else { "M" };
    format!("{text}{unit}").parse().map(ByteSize::bytes).ok()
}

/// The counts in a variable such as `72(x2),36`. Empty if it is unset or malformed.
fn counts(variable: &str) -> Vec<u32> {
    let expand = |text: String| {
        let mut counts = Vec::new();
        for item in text.split(',') {
            let (count, nodes) =
                item.trim().trim_end_matches(')').split_once("(x").unwrap_or((item, "1"));
            let count = count.trim().parse::<u32>().ok().filter(|&count| count > 0)?;
            let nodes = nodes.parse().ok().filter(|&nodes| nodes <= MOST_NODES - counts.len())?;
            counts.extend(std::iter::repeat_n(count, nodes));
        }
        Some(counts)
    };
    environment(variable).and_then(expand).unwrap_or_default()
}

/// The job's tasks on each node and, if its memory is granted for each CPU, its CPUs.
pub(super) fn placement(resident_limit: Option<u64>) -> Placement {
    let tasks = counts("SLURM_TASKS_PER_NODE");
    let cpus = counts("SLURM_JOB_CPUS_PER_NODE");
    let per_cpu = environment("SLURM_MEM_PER_CPU").and_then(|text| grant(text.trim()));
    let node = environment("SLURM_NODEID").and_then(|text| text.parse().ok()).unwrap_or(0);
    let here = counts("SLURM_CPUS_ON_NODE").first().or(cpus.get(node)).copied();
    let (Some(per_cpu), Some(cpus_here)) = (per_cpu, here) else {
        let on_each_node = environment("SLURM_MEM_PER_NODE").and_then(|text| grant(text.trim()));
        let knows_every_node = on_each_node > Some(0) && !tasks.is_empty();
        return Placement { tasks, knows_every_node, ..Placement::default() };
    };
    // A grant that the limit does not bear out may be stale, so no node is taken to have more.
    let is_sure = resident_limit.is_none_or(|limit| limit / u64::from(cpus_here) == per_cpu);
    let cpus = cpus.into_iter().map(|cpus| if is_sure { cpus } else { cpus.min(cpus_here) });
    Placement { tasks, cpus: cpus.collect(), cpus_here, knows_every_node: true }
}

/// The tasks of the job that this process runs in.
pub(crate) struct RunningJob {
    pub(crate) ranks: u32,
    pub(crate) nodes: u32,
    /// The threads that its script has asked OpenMP for.
    pub(crate) threads: Option<u32>,
    /// The CPUs of a task. They may be for its threads, or may only pay for its memory.
    pub(crate) cpus: Option<u32>,
}

pub(crate) fn running_job() -> Result<RunningJob, Error> {
    if environment("SLURM_JOB_ID").is_none() {
        let reason =
            "works only inside a Slurm job, and this is none; put the command in the job's script";
        return Err(Error::option("--this-job", reason));
    }
    let count = |variable| counts(variable).first().copied();
    if count("SLURM_HET_SIZE").or(count("SLURM_PACK_SIZE")) > Some(1) {
        let reason = "cannot tell which part of a heterogeneous job is to hold the grid; describe that part with \
                      --ram, --ranks and --nodes in its place";
        return Err(Error::option("--this-job", reason));
    }
    let nodes = count("SLURM_JOB_NUM_NODES").unwrap_or(1);
    let listed = counts("SLURM_TASKS_PER_NODE").into_iter().reduce(u32::saturating_add);
    let on_each = count("SLURM_NTASKS_PER_NODE").unwrap_or(1);
    let ranks = count("SLURM_NTASKS").or(listed).unwrap_or(nodes.saturating_mul(on_each));
    Ok(RunningJob {
        ranks,
        nodes: nodes.min(ranks),
        threads: count("OMP_NUM_THREADS"),
        cpus: count("SLURM_CPUS_PER_TASK"),
    })
}
