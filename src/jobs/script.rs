//! A whole batch script for a job.
//!
//! The only text of the user's in it is the partition, whose name is checked, and the command, which stands
//! in a comment and has no line break.

use super::job::Job;
use crate::text::{grid_name, join};

impl Job {
    /// A batch script for Slurm. It starts the program that is given as the script's own arguments, as in
    /// `sbatch --time=12:00:00 job.sh ./solver input.nml`.
    pub fn script(&self) -> String {
        let options =
            join(self.sbatch_options().iter().map(|option| format!("#SBATCH {option}")), "\n");
        format!(
            r#"#!/bin/bash
{options}

{about}
# fftfit cannot know how long the job takes, or who pays for it. So give sbatch
# the --time, and the --account if your cluster needs one, as in:
#   sbatch --time=12:00:00 job.sh ./solver input.nml

set -eu
: "${{1:?name your program after the script, as in: sbatch job.sh ./solver}}"

# Without this, each rank may start a thread for every core.
export OMP_NUM_THREADS={threads}

# Some versions of srun do not take --cpus-per-task from the job. NoPack spreads
# the ranks evenly, as their memory was planned. If one rank fails, all stop.
exec srun --ntasks={ranks} --cpus-per-task={cpus} --distribution=block,NoPack \
    --kill-on-bad-exit=1 "$@"
"#,
            about = self.comment("--script"),
            threads = self.grid().threads(),
            ranks = self.ranks(),
            cpus = self.cpus_per_task(),
        )
    }

    /// A batch script for PBS Pro and OpenPBS. It starts the program in the variable `PROGRAM`, as in
    /// `qsub -l walltime=12:00:00 -v PROGRAM='./solver input.nml' job.sh`.
    pub fn pbs_script(&self) -> String {
        let options = join(self.pbs_options().map(|option| format!("#PBS {option}")), "\n");
        format!(
            r#"#!/bin/bash
{options}

{about}
# fftfit cannot know how long the job takes, or who pays for it. So give qsub
# the walltime, and the account with -A if your cluster needs one, as in:
#   qsub -l walltime=12:00:00 -v PROGRAM='./solver input.nml' job.sh

set -eu
read -ra program <<<"${{PROGRAM:?name your program, as in: qsub -v PROGRAM=./solver job.sh}}"
cd "$PBS_O_WORKDIR"

# Without OMP_NUM_THREADS, each rank may start a thread for every core. Not every
# mpiexec hands variables on to the other nodes, so env sets it for each rank.
exec mpiexec -n {ranks} env OMP_NUM_THREADS={threads} "${{program[@]}}"
"#,
            about = self.comment("--script --pbs"),
            threads = self.grid().threads(),
            ranks = self.ranks(),
        )
    }

    /// What the script is for, and the command that prints it with these `flags`. It ends with an empty line
    /// of comment.
    fn comment(&self, flags: &str) -> String {
        let grid = self.grid();
        let mut lines = vec![format!(
            "# fftfit made this script for a grid of {}.",
            grid_name(&grid.unpadded())
        )];
        if let Some(command) =
            grid.description().command.as_ref().and_then(|command| command.with(flags))
        {
            lines.extend(["# The command was:".into(), format!("#   {command}")]);
        }
        let pencils = self
            .pencil_setting()
            .map(String::from)
            .or(self.pencil().map(|pencil| pencil.to_string()));
        lines.extend(pencils.map(|pencils| {
            format!(
                "# The memory is planned for these pencils, so give them to your program: {pencils}"
            )
        }));
        join(lines, "\n") + "\n#"
    }
}
