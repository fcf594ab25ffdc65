//! The warnings that a partition may not grant a job.

use crate::text::bytes;

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub(crate) enum PartitionRisk {
    #[error(
        "the nodes of partition {partition} differ, so fftfit takes the least memory and the fewest \
         cores that any has; for the larger ones, give --ram and --cores"
    )]
    PartitionDiffers { partition: String },

    #[error(
        "scontrol did not tell the limits of partition {partition}, so a job may get less than the \
         nodes' memory; if sbatch refuses the job, give a smaller --ram"
    )]
    PartitionLimitsUnknown { partition: String },

    #[error(
        "partition {partition} is {state}, so Slurm will refuse this job or hold it; choose another, or wait"
    )]
    PartitionIsNotUp { partition: String, state: String },

    #[error(
        "no node of partition {partition} can give a job more than {}, so fftfit plans for that and not \
         for the memory that you stated; leave that out, or choose another partition",
        self::bytes(*bytes)
    )]
    PartitionHasLessMemory { partition: String, bytes: u64 },

    #[error(
        "no node of partition {partition} can give a job more than {cores} cores, so Slurm may refuse \
         this one; leave out --cores, or choose another partition"
    )]
    PartitionHasFewerCores { partition: String, cores: u64 },
}
