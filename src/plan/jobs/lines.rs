//! A job in the words of each scheduler.

use super::job::Job;
use crate::{grid::site::Nodes, text::join};

impl Job {
    /// The options for Slurm's `sbatch`, on one line.
    pub fn sbatch(&self) -> String {
        let grid = self.grid();
        let ranks = self.ranks();
        let on_a_node = self.ranks_per_node();
        let mut line = if grid.site().nodes == Nodes::LeftToTheScheduler {
            let on_a_cpu = self.mebibytes().div_ceil(grid.threads().into());
            format!("--ntasks={ranks} --mem-per-cpu={on_a_cpu}M")
        } else {
            let memory = match self.mebibytes() {
                _ if grid.is_on_gpu() => format!("--gpus-per-node={on_a_node}"),
                mebibytes if mebibytes.is_multiple_of(1024) => {
                    format!("--mem={}G", mebibytes / 1024)
                }
                mebibytes => format!("--mem={mebibytes}M"),
            };
            // Beside --ntasks, Slurm takes --ntasks-per-node only as a maximum, so --nodes is needed too.
            format!(
                "--nodes={} --ntasks={ranks} --ntasks-per-node={on_a_node} {memory}",
                self.nodes()
            )
        };
        if let Some(threads) = grid.description().threads {
            line += &format!(" --cpus-per-task={threads}");
        }
        if let Some(partition) = &grid.description().partition {
            line += &format!(" --partition={partition}");
        }
        line
    }

    /// The options for the `qsub` of PBS Pro and OpenPBS, on one line.
    pub fn pbs(&self) -> String {
        let grid = self.grid();
        let threads = u64::from(grid.threads());
        // PBS calls what one node is asked for a chunk.
        let chunks = |(count, ranks): (u32, u32)| {
            let memory = if grid.is_on_gpu() {
                format!("ngpus={ranks}")
            } else {
                format!("mem={}mb", self.mebibytes())
            };
            let cores = u64::from(ranks) * threads;
            format!("{count}:ncpus={cores}:mpiprocs={ranks}:ompthreads={threads}:{memory}")
        };
        let fewer = self.ranks() / self.nodes();
        let with_one_more = self.ranks() % self.nodes();
        let kinds = [(with_one_more, fewer + 1), (self.nodes() - with_one_more, fewer)];
        let select = join(kinds.into_iter().filter(|&(count, _)| count > 0).map(chunks), "+");
        // Without `scatter`, chunks may share a node.
        let place = if grid.site().nodes == Nodes::LeftToTheScheduler { "free" } else { "scatter" };
        format!("-l select={select} -l place={place}")
    }

    /// What to mind in the job script, when it starts these ranks with `srun`.
    pub fn srun_notes(&self) -> Vec<String> {
        let mut notes = Vec::new();
        if let threads @ 2.. = self.grid().threads() {
            notes.push(format!(
                "start the program with `srun --cpus-per-task={threads}`, since the srun of Slurm 22.05 \
                 and 23.02 does not take that from the job"
            ));
        }
        if !self.ranks().is_multiple_of(self.nodes()) {
            notes.push(
                "not every node is full, so the srun of Slurm 22.05 to 23.11 may warn that it cannot \
                 honor --ntasks-per-node; it still starts every rank"
                    .into(),
            );
        }
        notes
    }

    fn mebibytes(&self) -> u64 {
        self.request_bytes() >> 20
    }
}
