//! From options to their answer. Nothing here looks at the machine that it runs on, so the page can do it too.

use super::{
    answer::{Answer, Requests},
    lengths::Lengths,
    reading::Options,
    setting::{OF_THE_PAST, Task},
};
use crate::{
    calibrate::{Calibrator, Run, RunSource},
    cluster::options::Command,
    command_line::command_line,
    error::Error,
    grid::{choices::Reserve, description::gpu_memory_unknown},
    memory::Budget,
    plan::Planner,
};

/// What to say of an option that belongs to `sbatch`.
pub(crate) const FOR_THE_SCHEDULER: &str = "is not for fftfit, which cannot know how long a job takes or who \
    pays for it; give that to sbatch or qsub when you submit the job, as in \
    `sbatch --time=24:00:00 --account=NAME job.sh`";

impl Options {
    /// The plan, the check or the request that follows from these options alone.
    ///
    /// # Errors
    /// [`Error::InvalidOption`] for options that contradict each other or that need a machine to look at,
    /// and the errors of [`Planner`] and [`Calibrator`].
    pub fn answer(&self) -> Result<Answer, Error> {
        self.refuse_contradictions()?;
        if self.first_of(&OF_THE_PAST).is_none() {
            return self.answer_by(None);
        }
        self.answer_by(Some(&self.calibrator().past(&self.all_runs()?)?))
    }

    /// The answer for the memory use that the runs of `source` show, or else for the stated one.
    pub(super) fn answer_by(&self, source: Option<&dyn RunSource>) -> Result<Answer, Error> {
        let planner = self.planner();
        let budget = self.budget()?;
        if !self.task.takes_a_grid() {
            return match source {
                Some(source) => source.plan(&planner, budget).map(Answer::Calibration),
                None => planner.plan(budget).map(Answer::Plan),
            };
        }
        let mut answers = Vec::new();
        for (lengths, ambiguity) in self.grids()? {
            let budget = budget.clone().with_warnings(ambiguity);
            answers.push(match (self.task, source) {
                (Task::Check, None) => Answer::Check(planner.check(&lengths, budget)?),
                (Task::Check, Some(source)) => {
                    Answer::CheckByRuns(source.check(&planner, &lengths, budget)?)
                }
                (_, None) => Answer::Request(planner.request(&lengths, budget)?),
                (_, Some(source)) => {
                    Answer::RequestByRuns(source.request(&planner, &lengths, budget)?)
                }
            });
        }
        if answers.len() == 1 {
            return Ok(answers.remove(0));
        }
        Ok(Answer::Requests(Requests::new(answers)))
    }

    /// The nearest fast length to each of `inputs`, going `up` or down.
    ///
    /// # Errors
    /// As [`LengthRule::next`](crate::LengthRule::next) and `prev`.
    pub fn lengths(&self, inputs: &[String], up: bool) -> Result<Lengths, Error> {
        if self.has("--primes") && self.has("--backend") {
            return Err(Error::option("--primes", "stands in place of --backend here; give one"));
        }
        Lengths::nearest(&self.description, inputs, up)
    }

    pub(super) fn refuse_contradictions(&self) -> Result<(), Error> {
        let refuse = |flag: Option<&'static str>, reason: &str| {
            flag.map_or(Ok(()), |flag| Err(Error::option(flag, reason)))
        };
        if self.has("--ram") {
            refuse(self.first_of(&["--ram-per-rank"]), "stands in place of --ram; give one")?;
        }
        if self.has("--no-gather") {
            refuse(
                self.first_of(&["--root-bytes-per-point"]),
                "stands in place of --no-gather; give one",
            )?;
        }
        if !self.task.takes_a_grid() && self.first_of(&["--cores", "--partition"]).is_none() {
            let of_a_job = self.asks_for_lines.or(self.first_of(&["--even"]));
            refuse(
                of_a_job,
                "is about a job, which needs --cores, the cores of one node; add that",
            )?;
        }
        if matches!(self.task, Task::Verify | Task::Tune) {
            return Ok(());
        }
        let of_the_past = self.first_of(&OF_THE_PAST);
        let has_a_program = !self.program.is_empty();
        if has_a_program {
            refuse(of_the_past, "stands in place of a command; give one of them")?;
        }
        // Our own --time is the seconds for trials, which nobody writes with colons.
        if !has_a_program || self.texts_of("--time").any(|text| text.contains(':')) {
            refuse(self.first_of(&["--time"]), FOR_THE_SCHEDULER)?;
        }
        if has_a_program || of_the_past.is_some() {
            let counted = self.first_of(&["--arrays", "--bytes-per-point"]);
            refuse(counted, "is found from the runs here; leave it out")?;
        } else if self.task == Task::Calibrate {
            let reason = "needs a command to run after --, or past runs with --job or --run";
            return Err(Error::option("calibrate", reason));
        } else {
            let of_trials = self.first_of(&["--peak", "--trial-ranks"]);
            refuse(of_trials, "needs a command to try, after --; add one, or leave it out")?;
        }
        if of_the_past.is_some() {
            let of_trials = self.first_of(&["--prove", "--peak"]);
            refuse(of_trials, "needs a command, and past runs start none; give one of them")?;
        }
        Ok(())
    }

    pub(super) fn planner(&self) -> Planner {
        // No process fits in `--ram 10M`. To a timing, such a figure only says how large the arrays are.
        const SMALLEST_MACHINE: u64 = 64 << 20;
        let is_timed = matches!(self.task, Task::Verify | Task::Tune);
        let is_tiny = self.has("--ram")
            && self.budget.as_ref().is_some_and(|budget| budget.bytes() < SMALLEST_MACHINE);
        let mut description = self.description.clone();
        description.reserve =
            description.reserve.or((is_timed && is_tiny).then_some(Reserve::None));
        // Only a job's script quotes the command.
        if self.task == Task::Request || description.cluster().options.cores.is_some() {
            description.cluster_mut().command = Some(self.command());
        }
        Planner::described(description)
    }

    pub(super) fn calibrator(&self) -> Calibrator {
        self.trial_ranks.into_iter().fold(Calibrator::new(), Calibrator::trial_ranks)
    }

    pub(super) fn budget(&self) -> Result<Budget, Error> {
        let lacks_a_node =
            self.budget.is_none() || self.description.cluster().options.cores.is_none();
        if self.description.cluster().partition.is_some() && lacks_a_node {
            let reason = "asks Slurm, which only the fftfit command on your cluster can do; give --ram and \
                          --cores too";
            return Err(Error::option("--partition", reason));
        }
        match self.budget.clone() {
            Some(budget) => Ok(budget.with_warnings(self.ambiguity.clone())),
            None if self.description.gpu => Err(gpu_memory_unknown()),
            None => {
                let reason = "is needed, since only the fftfit command can detect your memory; \
                              `fftfit memory` prints it";
                Err(Error::option("--ram", reason))
            }
        }
    }

    /// The runs that were typed, and those of the past jobs.
    fn all_runs(&self) -> Result<Vec<Run>, Error> {
        let accounting = self.accounting.clone().unwrap_or_default();
        if self.has("--accounting") && self.jobs.is_empty() {
            let example = accounting.job_ids().first().copied().unwrap_or_default();
            let reason = format!(
                "does not know the jobs' grids; name each job that counts, as in --job 512^3={example}"
            );
            return Err(Error::option("--accounting", reason));
        }
        let mut runs = self.runs.clone();
        for job in &self.jobs {
            runs.push(job.look_up(&accounting)?);
        }
        Ok(runs)
    }

    /// The command that asks this, for a job's script to quote.
    fn command(&self) -> Command {
        let grid = self.grid_words.iter().map(String::as_str);
        let leading = ["fftfit", self.task.name()].into_iter().chain(grid);
        // Every front end gives the same command, since its options stand in the order of the table.
        let with_texts = |flag| self.texts_of(flag).map(move |text| (flag, text));
        let options = self.task.settings().flat_map(|(_, setting)| with_texts(setting.flag));
        let program: Vec<_> = self.program.iter().map(|word| word.to_string_lossy()).collect();
        Command {
            start: command_line(leading, options),
            program: (!program.is_empty())
                .then(|| command_line(program.iter().map(AsRef::as_ref), [])),
        }
    }
}
