//! Writes a complete Slurm or PBS batch script for a job, for a user who has none of their own.
//!
//! The only user text in it is the partition, whose name is validated, and the command, which is in a comment
//! and has no line break. So neither can inject shell code.

use super::job::Job;
use crate::{
    cluster::shell::wrap_as_a_comment,
    text::{grid_name, join},
};

/// The start of the first comment in a generated script. `--like` finds that comment by it, in order to update it.
pub(super) const HEADING: &str = "# fftfit made this script for a grid of";

/// Without a PMI plugin, `srun` starts each rank as an MPI job of its own, and some MPIs report no error.
const CHOOSE_PMI_PLUGIN: &str = r#"
# If this Slurm has no default way to start MPI ranks, choose the one for your
# MPI. Otherwise srun may start separate copies of the program, with no error.
if [[ -z $SLURM_MPI_TYPE ]] && scontrol show config | grep -E '^MpiDefault *= *(none|\(null\))' >/dev/null; then
    case $(mpiexec --version 2>&1) in
    *"Open MPI"* | *OpenRTE* | *HYDRA*--with-pmix=/*) export SLURM_MPI_TYPE=pmix ;;
    *HYDRA*) export SLURM_MPI_TYPE=pmi2 ;;
    *)
        echo "Slurm has no MpiDefault, and no mpiexec of Open MPI or MPICH is loaded. Load your" \
            "MPI in this script, or export SLURM_MPI_TYPE: 'srun --mpi=list' has the choices." >&2
        exit 1
        ;;
    esac
fi
"#;

/// Turns off the binding of ranks to cores. Open MPI 4 and 5 each have their own variable for it.
const DISABLE_BINDING: &str = "
# Open MPI may bind a rank to one core, with all of its threads.
export OMPI_MCA_hwloc_base_binding_policy=none PRTE_MCA_hwloc_default_binding_policy=none
";

impl Job {
    /// A batch script for Slurm. It starts the program that is given as the script's own arguments, as in
    /// `sbatch --time=12:00:00 job.sh ./solver input.nml`.
    ///
    /// After [`Planner::like`](crate::Planner::like), it is your own script, resized.
    pub fn script(&self) -> String {
        if let Some(resized) = &self.resized {
            return resized.text.clone();
        }
        let options = self.sbatch_options();
        format!(
            r#"#!/bin/bash
{directives}

{about}
# fftfit cannot know how long the job takes, or who pays for it. So give sbatch
# the --time, and the --account if your cluster needs one, as in:
#   sbatch --time=12:00:00 job.sh ./solver input.nml

set -e
: "${{1:?name your program after the script, as in: sbatch job.sh ./solver}}"

# If another job has submitted this one, its settings would clash with ours.
unset {inherited}

{exports}

# ---- Load your modules or your conda environment here. ----
{pmi_plugin}
# Some versions of srun do not take --cpus-per-task from the job. NoPack spreads
# the ranks evenly, as their memory was planned. If one rank fails, all stop.
srun --ntasks={ranks} --cpus-per-task={cpus} --distribution=block,NoPack \
    {hint}--kill-on-bad-exit=1 "$@"
"#,
            directives = join(options.iter().map(|option| format!("#SBATCH {option}")), "\n"),
            about = self.comment(Some("--script")),
            inherited = join(variables_not_set_by(&options), " "),
            exports = self.exports(),
            pmi_plugin = if self.ranks() > 1 { CHOOSE_PMI_PLUGIN } else { "" },
            ranks = self.ranks(),
            cpus = self.cpus_per_task(),
            hint = if self.needs_whole_cores() { "--hint=nomultithread " } else { "" },
        )
    }

    /// A batch script for PBS Pro and OpenPBS. It starts the program in the variable `PROGRAM`, as in
    /// `qsub -l walltime=12:00:00 -v PROGRAM='./solver input.nml' job.sh`.
    pub fn pbs_script(&self) -> String {
        format!(
            r#"#!/bin/bash
{directives}
#PBS -V

{about}
# fftfit cannot know how long the job takes, or who pays for it. So give qsub
# the walltime, and the account with -A if your cluster needs one, as in:
#   qsub -l walltime=12:00:00 -v PROGRAM='./solver input.nml' job.sh

set -e
read -ra program <<<"${{PROGRAM:?name your program, as in: qsub -v PROGRAM=./solver job.sh}}"
cd "$PBS_O_WORKDIR"

{exports}

# ---- Load your modules or your conda environment here. ----
{binding}
# Not every mpiexec hands variables on to the other nodes, so env sets them for
# each rank. Without the sh, env would take a path that has a = for a variable.
mpiexec -n {ranks} env OMP_NUM_THREADS="$OMP_NUM_THREADS" FFTFIT_GRID="$FFTFIT_GRID" \
    FFTFIT_PENCILS="$FFTFIT_PENCILS" sh -c 'exec "$@"' sh "${{program[@]}}"
"#,
            directives =
                join(self.pbs_options().iter().map(|option| format!("#PBS {option}")), "\n"),
            about = self.comment(Some("--script --pbs")),
            exports = self.exports(),
            binding = if self.grid().threads() > 1 { DISABLE_BINDING } else { "" },
            ranks = self.ranks(),
        )
    }

    /// The lines that give the program its threads, its grid and its pencils.
    fn exports(&self) -> String {
        let variables = self.grid_variables().map(|(name, value)| format!("{name}=\"{value}\""));
        format!(
            "# Without OMP_NUM_THREADS, each rank may start a thread for every core.\n\
             export OMP_NUM_THREADS={}\n\
             export {}",
            self.grid().threads(),
            join(variables, " ")
        )
    }

    /// The environment variables that give the program its grid and its process grid, both in its FFT library's order.
    pub(super) fn grid_variables(&self) -> [(&'static str, String); 2] {
        let grid = self.grid();
        let mut lengths = grid.unpadded();
        if grid.site().library.is_some_and(|library| library.facts().is_in_fortran_order) {
            lengths.reverse();
        }
        let pencils =
            self.typed_pencil().into_iter().flat_map(|pencil| [pencil.rows(), pencil.columns()]);
        [("FFTFIT_GRID", join(lengths, " ")), ("FFTFIT_PENCILS", join(pencils, " "))]
    }

    /// The note for a script that `--like` has resized: the program's own input still has the old grid and pencils.
    pub(super) fn reminder(&self) -> String {
        let pencils =
            self.pencils_in_words().map(|pencils| format!(", and the pencils to {pencils}"));
        format!(
            "fftfit does not change your program's input, so set the grid to {} yourself{}",
            grid_name(&self.grid().unpadded()),
            pencils.unwrap_or_default()
        )
    }

    fn pencils_in_words(&self) -> Option<String> {
        let setting =
            self.pencil_setting().map(|setting| setting.to_owned() + &self.grid().named_axes());
        setting.or(self.pencil().map(|pencil| pencil.to_string()))
    }

    /// The comment that says what the script is for. If `flags` such as `--script` are given, it quotes the fftfit
    /// command that prints the script again. Its last line is a bare `#`.
    pub(super) fn comment(&self, flags: Option<&str>) -> String {
        let grid = self.grid();
        let mut lines = vec![format!("{HEADING} {}.", grid_name(&grid.unpadded()))];
        if let Some(command) =
            grid.description().cluster().command.as_ref().and_then(|command| command.with(flags?))
        {
            lines.extend(["# The command was:".into(), format!("#   {command}")]);
        }
        if let Some(pencils) = self.pencils_in_words() {
            lines.push(
                "# The memory is planned for these pencils, so give them to your program:".into(),
            );
            lines.push(format!("#   {pencils}"));
        }
        lines
            .extend(self.about_gpus().map(|note| wrap_as_a_comment(&format!("Note that {note}."))));
        join(lines, "\n") + "\n#"
    }
}

/// The variables to unset: those that `srun` reads, but that these `sbatch` `options` do not set. If the job has one,
/// it was inherited from another job that submitted this one.
fn variables_not_set_by(options: &[String]) -> impl Iterator<Item = &'static str> {
    let variables = [
        ("--mem=", "SLURM_MEM_PER_NODE"),
        ("--mem-per-cpu=", "SLURM_MEM_PER_CPU"),
        ("--mem-per-gpu=", "SLURM_MEM_PER_GPU"),
        ("--cpus-per-task=", "SLURM_CPUS_PER_TASK SLURM_TRES_PER_TASK"),
    ];
    let is_set = |flag: &str| options.iter().any(|option| option.starts_with(flag));
    variables.into_iter().filter(move |(flag, _)| !is_set(flag)).map(|(_, names)| names)
}
