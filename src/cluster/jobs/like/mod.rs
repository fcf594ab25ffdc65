//! Implements `--like`, which resizes the user's own job script for a new job.
//!
//! Say that last month's script has `#SBATCH -n 256` and `mpirun -np 256 ./solver --modes 256`. For a job of 1024
//! ranks, the first two numbers change, and the third stays, since it is the program's own argument. A *launch* is such
//! a command of `mpirun`, `srun` or another launcher, and the *solver* is the user's program. Three rules keep a new
//! script from asking for one job and starting another:
//!
//! 1. Every option of a directive or a launcher must be in `tables.rs`, or the script is refused.
//! 2. If the new job has several ranks, a launch must start the solver on all the old ranks. `launches.rs` finds it.
//! 3. The old number of ranks must not remain elsewhere in the script. `leftovers.rs` looks for it.

mod counts;
mod directives;
mod launch;
mod launches;
mod leftovers;
mod options;
mod pbs;
mod planner;
mod shell;
mod slurm;
#[rustfmt::skip]
mod tables;
mod variables;
mod words;

use self::{
    counts::{
        Count::{Cpus, GpusPerNode, Nodes, Ranks, RanksPerNode, Threads},
        Counts,
    },
    launches::Launches,
    options::Argument,
    shell::Shell,
    variables::Variables,
    words::{Edit, Refusal, Word},
};
use super::{
    job::{Job, NewScript},
    script::HEADING,
};
use crate::{cluster::options::validate_partition, error::Error, text::join};

/// A script of the user's, as fftfit has read it.
pub(crate) struct OldScript<'a> {
    text: &'a str,
    directives: Vec<Word<'a>>,
    /// The options in those directives.
    options: Vec<Argument<'a>>,
    is_for_pbs: bool,
    /// The words of its commands and here-documents, and the values that its directives export.
    words: Vec<Word<'a>>,
    variables: Variables<'a>,
    launches: Launches<'a>,
    /// The size of the old job: its nodes, ranks, threads and so on.
    counts: Counts,
}

impl<'a> OldScript<'a> {
    pub(crate) fn read(text: &'a str) -> Result<Self, Error> {
        let script = Word { text, start: 0 };
        let [of_slurm, of_pbs] =
            ["#SBATCH", "#PBS"].map(|prefix| directives::lines(script, prefix));
        if of_slurm.is_empty() == of_pbs.is_empty() {
            let reason = "needs a job script that starts with either #SBATCH lines or #PBS lines; give the script \
                          that ran a smaller job, and send the new one to another file";
            return Err(Error::option("--like", reason));
        }
        Self::with_directives(script, [of_slurm, of_pbs].concat())
            .map_err(|refusal| refusal.in_script(text))
    }

    fn with_directives(script: Word<'a>, directives: Vec<Word<'a>>) -> Result<Self, Refusal> {
        let is_for_pbs = directives[0].text.starts_with("#PBS");
        let program = if is_for_pbs { &tables::QSUB } else { &tables::SBATCH };
        let options = directives::options(&directives, program)?;
        let (mut counts, of_the_scheduler) = match pbs::torque(&options) {
            Some(_) => (pbs::counts(&options)?, tables::TORQUE_COUNTS),
            None if is_for_pbs => (pbs::counts(&options)?, &[][..]),
            None => (slurm::counts(&options), tables::SLURM_COUNTS),
        };
        let exported: Vec<_> = options.iter().flat_map(|option| option.variables.clone()).collect();
        let Shell { commands, data } = Shell::read(script);
        let variables = Variables::read(&exported, &commands, of_the_scheduler)?;
        let launches = Launches::read(&commands, &variables, &mut counts)?;
        let words = commands.into_iter().flat_map(|command| command.words).chain(data);
        let words = words.chain(exported.into_iter().map(|(_, value)| value)).collect();
        let text = script.text;
        Ok(Self { text, directives, options, is_for_pbs, words, variables, launches, counts })
    }

    /// The Slurm partition that it names, if it names just one.
    pub(crate) fn partition(&self) -> Option<&'a str> {
        let name = self.options.iter().rfind(|option| option.name == "partition")?.value.text;
        validate_partition(name).is_ok().then_some(name)
    }

    pub(crate) fn threads(&self) -> Option<u32> {
        self.counts.get(&Threads).or(self.counts.get(&Cpus)).copied()
    }

    /// The GPUs that it asks for on a node, or else its ranks on a node.
    pub(crate) fn gpus_per_node(&self) -> Option<u32> {
        self.counts.get(&GpusPerNode).or(self.counts.get(&RanksPerNode)).copied()
    }

    /// Resizes this script for `job`, and returns the job with the new script attached.
    pub(crate) fn resized_for(&self, mut job: Job) -> Result<Job, Error> {
        if job.ranks() > 1 && self.launches.solvers().next().is_none() {
            let reason = "finds no line that starts the program on all of the old job's ranks; put its srun, mpirun \
                          or mpiexec in this script and its ranks in the directives, or give --ranks 1 if it \
                          does not use MPI";
            return Err(Error::option("--like", reason));
        }
        let edits = self.edits(&job).map_err(|refusal| refusal.in_script(self.text))?;
        let text = words::edited(self.text, edits);
        job.resized = Some(NewScript { notes: self.notes(&job, &text), text });
        Ok(job)
    }

    /// The old number of ranks, which must not remain in the new script. It is `None` if the new `job` has the same
    /// number, or if it is 1, which is too common in a script to search for.
    fn stale_ranks(&self, job: &Job) -> Option<u32> {
        self.counts.get(&Ranks).copied().filter(|&old| old > 1 && old != job.ranks())
    }

    fn edits(&self, job: &Job) -> Result<Vec<Edit>, Refusal> {
        let of_directives = if self.is_for_pbs { pbs::edits } else { slurm::edits };
        let mut edits =
            [of_directives(&self.directives, &self.options, job)?, self.launches.edits(job)?]
                .concat();
        // A script that fftfit generated also states its grid, in two variables and in a comment.
        for (name, new) in job.grid_variables() {
            let values = self.variables.in_force(name, None).into_iter();
            let literals = values.filter(|old| !old.text.contains(char::is_alphabetic));
            edits.extend(literals.map(|old| old.replaced_by(format!("\"{new}\""))));
        }
        if let Some(start) = self.text.find(HEADING)
            && let Some(length) = self.text[start..].find("\n#\n")
            && self.text[start..start + length].lines().all(|line| line.starts_with('#'))
        {
            edits.push((start..start + length + "\n#".len(), job.comment(None)));
        }
        if let Some(old) = self.stale_ranks(job) {
            leftovers::refuse_old_ranks(&self.words, &self.launches, &edits, old)?;
        }
        Ok(edits)
    }

    /// What changed in the `new` script, and what the user must check in it.
    fn notes(&self, job: &Job, new: &str) -> Vec<String> {
        let mut notes = vec![changes(self.text, new), job.reminder()];
        let runs = |program| self.words.iter().any(|word| word.file_name() == program);
        if runs("sbatch") || runs("qsub") {
            notes.push("this script submits a job; if that is itself, name the new file".into());
        }
        if runs("fftfit") {
            notes.push("this script runs fftfit; give it the new grid there too".into());
        }
        let old_ranks = self.counts.get(&Ranks).or(self.counts.get(&Nodes)).unwrap_or(&1);
        if *old_ranks == 1 && job.ranks() > 1 {
            notes.push("the old job asked for one rank; without MPI, give --ranks 1".into());
        }
        let asks_for_memory = |script: &str| script.contains("--mem");
        if asks_for_memory(new) && !asks_for_memory(self.text) {
            notes.push(
                "the old job asked for no memory; if your cluster refuses `--mem`, add --no-mem"
                    .into(),
            );
        }
        if let Some(old) = self.stale_ranks(job) {
            notes.extend(leftovers::note_on_arguments(&self.launches, old, job.ranks()));
        }
        if let Some(srun) = self.launches.solvers().find(|launch| launch.is_by("srun")) {
            notes.extend(job.about_cpus_per_task().filter(|_| !srun.has(Cpus)));
            notes.extend(job.about_uneven_nodes());
        }
        notes.extend(job.about_gpus());
        notes
    }
}

/// The lines that only the `old` text has, and those that only the `new` one has.
fn changes(old: &str, new: &str) -> String {
    let only_in = |text: &str, other: &str, sign: char| -> Vec<String> {
        let is_changed = |line: &&str| !other.lines().any(|kept| kept == *line);
        text.lines().filter(is_changed).map(|line| format!("{sign} {line}")).collect()
    };
    let lines = [only_in(old, new, '-'), only_in(new, old, '+')].concat();
    if lines.is_empty() {
        return "the script asks for this job already, so no line has changed".into();
    }
    format!("these lines have changed:\n{}", join(lines, "\n"))
}
