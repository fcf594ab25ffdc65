//! The ranks, nodes and threads of the Slurm job that this process runs in.

use crate::{
    error::Error,
    memory::environment::{counts, environment},
};

/// The tasks of the job that this process runs in.
pub(crate) struct RunningJob {
    pub(crate) ranks: u32,
    pub(crate) nodes: u32,
    /// The threads that its script has asked OpenMP for.
    pub(crate) threads: Option<u32>,
    /// The CPUs of a task. They may be for its threads, or may have been requested only to get more memory.
    pub(crate) cpus: Option<u32>,
}

pub(crate) fn running_job() -> Result<RunningJob, Error> {
    if environment("SLURM_JOB_ID").is_none() {
        let reason = "works only inside a Slurm job, and SLURM_JOB_ID is not set; put the command in the job's script";
        return Err(Error::option("--this-job", reason));
    }
    let count = |variable| counts(variable).first().copied();
    if count("SLURM_HET_SIZE").or(count("SLURM_PACK_SIZE")) > Some(1) {
        let reason = "cannot tell which part of a heterogeneous job runs the grid; describe that part with \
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
