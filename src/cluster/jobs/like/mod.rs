//! The user's own job script, resized for another job.
//!
//! Say that last month's script has `#SBATCH -n 256` and `mpirun -np 256 ./solver --modes 256`. For a job of 1024
//! ranks, the first two figures change, and the third is the program's own. fftfit is no shell. It reads the
//! directives and the options of the launchers, and refuses any count that it cannot be sure of.

mod counts;
mod launch;
mod launches;
mod pbs;
mod planner;
mod slurm;
mod words;

use self::{
    counts::Counts,
    launches::Launches,
    words::{Edit, Fault, Word},
};
use super::job::{Job, NewScript};
use crate::{cluster::options::validate_partition, error::Error, text::join};

/// A script of the user's, as far as fftfit has read it.
pub(crate) struct OldScript<'a> {
    text: &'a str,
    /// The words of each directive, starting with its `#SBATCH` or `#PBS`.
    directives: Vec<Vec<Word<'a>>>,
    is_for_pbs: bool,
    launches: Launches<'a>,
    /// The job that it runs.
    counts: Counts,
}

impl<'a> OldScript<'a> {
    pub(crate) fn read(text: &'a str) -> Result<Self, Error> {
        let [of_slurm, of_pbs] = ["#SBATCH", "#PBS"].map(|prefix| words::directives(text, prefix));
        if of_slurm.is_empty() == of_pbs.is_empty() {
            let reason = "needs a job script that starts with either #SBATCH lines or #PBS lines; give the script \
                          that ran a smaller job, and send the new one to another file";
            return Err(Error::option("--like", reason));
        }
        let is_for_pbs = of_slurm.is_empty();
        let directives = if is_for_pbs { of_pbs } else { of_slurm };
        let read = || {
            let asked =
                if is_for_pbs { pbs::counts(&directives)? } else { slurm::counts(&directives)? };
            let launches = Launches::of(text, is_for_pbs)?;
            let counts = launches.complete(asked)?;
            Ok((launches, counts))
        };
        let (launches, counts) = read().map_err(|fault: Fault| fault.in_script(text))?;
        Ok(Self { text, directives, is_for_pbs, launches, counts })
    }

    /// The Slurm partition that it names, if it names just one.
    pub(crate) fn partition(&self) -> Option<&'a str> {
        let name = slurm::partition(&self.directives).filter(|_| !self.is_for_pbs)?;
        validate_partition(name).is_ok().then_some(name)
    }

    pub(crate) fn threads(&self) -> Option<u32> {
        self.counts.threads
    }

    pub(crate) fn ranks_per_node(&self) -> Option<u32> {
        self.counts.ranks_per_node
    }

    /// The `job`, with this script resized for it as its own.
    pub(crate) fn given_to(&self, mut job: Job) -> Result<Job, Error> {
        job.resized = Some(self.resized_for(&job)?);
        Ok(job)
    }

    fn resized_for(&self, job: &Job) -> Result<NewScript, Error> {
        let edits = || {
            let of_directives = if self.is_for_pbs {
                pbs::edits(&self.directives, job)?
            } else {
                slurm::edits(&self.directives, job)?
            };
            Ok([of_directives, self.launches.edits(self.counts, job)?].concat())
        };
        let edits: Vec<Edit> = edits().map_err(|fault: Fault| fault.in_script(self.text))?;
        if job.ranks() > 1 && !self.launches.starts_the_job() {
            let reason = "has no line that starts the program on all its ranks, so fftfit cannot tell how many it \
                          would start; put the srun, mpirun or mpiexec in this script, or give --ranks 1 if \
                          the program does not use MPI";
            return Err(Error::option("--like", reason));
        }
        let text = words::edited(self.text, edits);
        let mut notes = vec![changes(self.text, &text), job.reminder()];
        notes.extend(self.things_to_see_to(job));
        notes.extend(job.about_cards());
        Ok(NewScript { text, notes })
    }

    /// What may no longer suit the new `job`, though fftfit cannot tell.
    fn things_to_see_to(&self, job: &Job) -> impl Iterator<Item = String> {
        let things = [
            (
                self.launches.resubmits,
                "this script submits a job itself; if it names its own file there, see that this is the new one",
            ),
            (
                self.launches.runs_fftfit,
                "this script runs fftfit itself; give it the new grid there too",
            ),
            (
                self.counts.ranks == Some(1) && job.ranks() > 1,
                "the old job had one rank, and this one has more; if the program does not use MPI, give --ranks 1",
            ),
            (
                self.is_for_pbs && pbs::is_in_torques_words(&self.directives),
                "the job is now asked for with select, as PBS Pro and OpenPBS take it; Torque needs nodes and ppn",
            ),
        ];
        things.into_iter().filter(|(applies, _)| *applies).map(|(_, note)| note.into())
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
