//! Reads the memory limit from Slurm's environment variables. Slurm may enforce it by polling, so that no
//! cgroup shows it, and still kill a process that exceeds it.

use super::{limit::Scope, probe::Probe};
use crate::{input::ByteSize, warning::Warning};

/// Each variable that sets a limit, with the variables that give this node's CPUs or GPUs to multiply it by,
/// best first.
const VARIABLES: [(&str, &[&str]); 3] = [
    ("SLURM_MEM_PER_NODE", &[]),
    (
        "SLURM_MEM_PER_CPU",
        &["SLURM_CPUS_ON_NODE", "SLURM_JOB_CPUS_PER_NODE", "SLURM_CPUS_PER_TASK"],
    ),
    ("SLURM_MEM_PER_GPU", &["SLURM_GPUS_ON_NODE"]),
];

/// The most nodes that `counts` expands a list to. No cluster has more.
const MOST_NODES: usize = 1 << 20;

pub(crate) fn environment(name: &str) -> Option<String> {
    Some(std::env::var_os(name)?.to_string_lossy().into_owned())
}

/// Adds the limits in Slurm's variables, unless this is a Slurm job with a `resident_limit` (`ulimit -m`).
///
/// That limit is more reliable, since Slurm sets it anew for each step. The variables are inherited, and so may be
/// those of the enclosing job, of the job that submitted this one, or of another part of the same job.
pub(super) fn add_limits(probe: &mut Probe, own_use: u64, resident_limit: Option<u64>) {
    if resident_limit.is_some() && environment("SLURM_JOB_ID").is_some() {
        return;
    }
    for (variable, counters) in VARIABLES {
        let Some(text) = environment(variable) else { continue };
        match size_in(text.trim()) {
            None => probe.warn(variable, format!("{text:?} is not a number of MiB")),
            // 0 means all of the node's memory, which the host's limit already covers.
            Some(0) => {}
            Some(bytes) if counters.is_empty() => {
                probe.add_room("Slurm", Scope::Group, variable, bytes, own_use)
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
                    Scope::Group,
                    &name,
                    bytes.saturating_mul(count.into()),
                    own_use,
                );
            }
        }
    }
}

/// The bytes in the `text` of a variable, which is in MiB unless a unit is given.
pub(crate) fn size_in(text: &str) -> Option<u64> {
    let unit = if text.ends_with(char::is_alphabetic) { "" } else { "M" };
    format!("{text}{unit}").parse().map(ByteSize::bytes).ok()
}

/// Expands a list in Slurm's format to a count per node: `72(x2),36` is 72, 72, 36. Empty if unset or malformed.
pub(crate) fn counts(variable: &str) -> Vec<u32> {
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
