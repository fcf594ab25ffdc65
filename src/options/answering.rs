//! Computes the result of a subcommand from its options, and refuses options that contradict each other. Nothing here
//! reads from the local machine, so the web page uses it too.

use super::{
    answer::{Answer, Requests},
    given::{FOR_THE_SCHEDULER, Options},
    lengths::Lengths,
};
use crate::{
    calibrate::{Run, RunSource},
    cluster::options::CommandLine,
    command_line::command_line,
    error::Error,
    grid::description::gpu_memory_unknown,
    memory::Budget,
    plan::Planner,
    settings::setting::Task,
};

impl Options {
    /// The plan, the check or the request that follows from these options alone.
    ///
    /// # Errors
    /// [`Error::InvalidOption`] for options that contradict each other or that need the local machine,
    /// and the errors of [`Planner`] and [`Calibrator`](crate::calibrate::Calibrator).
    pub fn answer(&self) -> Result<Answer, Error> {
        self.refuse_contradictions()?;
        if self.first_past_run_flag().is_none() {
            return self.answer_by(None);
        }
        self.answer_by(Some(&self.calibrator.past(&self.all_runs()?)?))
    }

    /// The answer. The program's memory use is fitted to the runs of `source` if there is one. Otherwise it comes from
    /// options such as `--arrays`.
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
        for (lengths, shape_warning) in self.grids()? {
            let budget = budget.clone().with_warnings(shape_warning);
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
            return Err(Error::option(
                "--primes",
                "cannot be combined with --backend here; give one",
            ));
        }
        Lengths::nearest(&self.inputs.description, inputs, up)
    }

    /// The first option that gives a past run of the user's program, or accounting output for past jobs.
    fn first_past_run_flag(&self) -> Option<&'static str> {
        let settings = self.task.settings().map(|(_, setting)| setting);
        settings
            .filter(|setting| setting.is_of_the_past())
            .map(|setting| setting.flag)
            .find(|flag| self.has(flag))
    }

    pub(super) fn refuse_contradictions(&self) -> Result<(), Error> {
        let refuse = |flag: Option<&'static str>, reason: &str| {
            flag.map_or(Ok(()), |flag| Err(Error::option(flag, reason)))
        };
        if self.has("--ram") {
            refuse(self.first_of(&["--ram-per-rank"]), "cannot be combined with --ram; give one")?;
        }
        if self.has("--no-gather") {
            refuse(
                self.first_of(&["--root-bytes-per-point"]),
                "cannot be combined with --no-gather; give one",
            )?;
        }
        if !self.task.takes_a_grid() && self.first_of(&["--cores", "--partition"]).is_none() {
            let of_a_job = self.job_output_flag.or(self.first_of(&["--even"]));
            refuse(of_a_job, "applies to a job; add --cores, the number of cores per node")?;
        }
        if matches!(self.task, Task::Verify | Task::Tune) {
            return Ok(());
        }
        let past_run_flag = self.first_past_run_flag();
        let has_a_program = !self.program.is_empty();
        if has_a_program {
            refuse(past_run_flag, "cannot be combined with a command to run; give one of them")?;
        }
        // fftfit's own `--time` is in seconds. A value with colons is surely meant for sbatch.
        if !has_a_program || self.texts_of("--time").any(|text| text.contains(':')) {
            refuse(self.first_of(&["--time"]), FOR_THE_SCHEDULER)?;
        }
        if has_a_program || past_run_flag.is_some() {
            let counted = self.first_of(&["--arrays", "--bytes-per-point"]);
            refuse(counted, "is measured from the runs here; leave it out")?;
        } else if self.task == Task::Calibrate {
            let reason = "needs a command to run after --, or past runs with --job or --run";
            return Err(Error::option("calibrate", reason));
        } else {
            let of_trials = self.first_of(&["--peak", "--trial-ranks"]);
            refuse(of_trials, "needs a command to run, after --; add one, or leave it out")?;
        }
        if past_run_flag.is_some() {
            let of_trials = self.first_of(&["--prove", "--peak"]);
            refuse(
                of_trials,
                "needs a command to run, and does not work with past runs; leave out one of them",
            )?;
        }
        Ok(())
    }

    pub(super) fn planner(&self) -> Planner {
        let mut description = self.inputs.description.clone();
        // The fftfit command line is needed only if there will be a batch script, which quotes it in a comment.
        if self.task == Task::Request || description.cluster().options.cores.is_some() {
            description.cluster_mut().command = Some(self.command());
        }
        Planner::described(description)
    }

    /// Whether the options give both a node's memory and the ranks that it can take.
    pub(super) fn describes_a_node(&self) -> bool {
        let has_cores = self.inputs.description.cluster().options.cores.is_some();
        let ranks = self.first_of(&["--ranks", "--ranks-per-node", "--ram-per-rank", "--gpu"]);
        self.inputs.budget.is_some() && (has_cores || ranks.is_some())
    }

    pub(super) fn budget(&self) -> Result<Budget, Error> {
        if self.inputs.description.cluster().partition.is_some() && !self.describes_a_node() {
            let reason = "asks Slurm, which only the fftfit command on your cluster can do; give --ram and \
                          --cores too";
            return Err(Error::option("--partition", reason));
        }
        match self.inputs.budget.clone() {
            Some(budget) => Ok(budget.with_warnings(self.inputs.shape_warning.clone())),
            None if self.inputs.description.gpu => Err(gpu_memory_unknown()),
            None => {
                let reason = "is needed, since only the fftfit command can detect your memory; \
                              `fftfit memory` prints it";
                Err(Error::option("--ram", reason))
            }
        }
    }

    /// The runs from `--run`, `--ran` and `--killed`, and those from `--job`.
    fn all_runs(&self) -> Result<Vec<Run>, Error> {
        let accounting = self.accounting.clone().unwrap_or_default();
        if !self.report_files.is_empty() && self.jobs.is_empty() {
            let example = accounting.job_ids().first().copied().unwrap_or_default();
            let reason = format!(
                "does not know the jobs' grids; name each job to use, as in --job 512^3={example}"
            );
            return Err(Error::option("--accounting", reason));
        }
        let mut runs = self.runs.clone();
        for job in &self.jobs {
            runs.push(job.look_up(&accounting)?);
        }
        Ok(runs)
    }

    /// The command line that gives these options, for a comment in the job's script.
    fn command(&self) -> CommandLine {
        let grid = self.grid_words.iter().map(String::as_str);
        let leading = ["fftfit", self.task.name()].into_iter().chain(grid);
        // The options follow the order of the table, so every front end prints the same command.
        let with_texts = |flag| self.texts_of(flag).map(move |text| (flag, text));
        let options = self.task.settings().flat_map(|(_, setting)| with_texts(setting.flag));
        let program: Vec<_> = self.program.iter().map(|word| word.to_string_lossy()).collect();
        CommandLine {
            start: command_line(leading, options),
            program: (!program.is_empty())
                .then(|| command_line(program.iter().map(AsRef::as_ref), [])),
        }
    }
}
