//! Runs the subcommands with access to the local machine, so that they can read files, query Slurm, run the user's
//! program or time transforms.

use std::path::PathBuf;

use super::{answer::Answer, files::contents, given::Options};
use crate::{
    calibrate::{PastJob, Program},
    cluster::accounting::{Accounting, Partition},
    error::Error,
    measure::Tuner,
    plan::GridPlan,
    progress::{Listener, OnProgress},
    settings::setting::Task,
};

impl Options {
    /// The answer to any task, on this machine. Long tasks report to `on_progress`, and stop if it returns
    /// false.
    ///
    /// # Errors
    /// Those of [`answer`](Self::answer), and of the builder that does the work.
    pub fn answer_here(mut self, on_progress: OnProgress) -> Result<Answer, Error> {
        self.refuse_contradictions()?;
        self.accounting = Some(self.reports()?);
        self.read_the_script()?;
        if !self.inputs.is_for_this_job {
            self.ask_about_the_partition()?;
        }
        let options = self.detect()?;
        let listener = Listener::new(on_progress);
        match (options.task, options.program()) {
            (Task::Verify | Task::Tune, _) => {
                options.time(&options.planner().plan(options.budget()?)?, listener)
            }
            (_, Some(program)) => {
                options.answer_by(Some(&options.calibrator.trying(&program, listener)?))
            }
            (_, None) => options.answer(),
        }
    }

    /// Verifies or tunes an existing `plan`.
    ///
    /// # Errors
    /// [`Error::InvalidOption`] for an option that the plan has already settled, and the errors of the timing.
    pub fn answer_for(&self, plan: &GridPlan, on_progress: OnProgress) -> Result<Answer, Error> {
        let of_a_plan: Vec<_> = Task::Plan.settings().map(|(_, setting)| setting.flag).collect();
        if let Some(flag) = self.first_of(&of_a_plan) {
            return Err(Error::option(flag, "is set by the plan; give it when you make the plan"));
        }
        self.time(plan, Listener::new(on_progress))
    }

    /// Rebuilds the plan with side `n`, from the options that [`keywords_of_plan`](Self::keywords_of_plan)
    /// returned.
    ///
    /// # Errors
    /// Those of [`Planner::plan`](crate::Planner::plan).
    pub fn plan_at(&self, n: u64) -> Result<GridPlan, Error> {
        let plan = self.planner().plan(self.budget()?)?;
        if plan.n() == n { Ok(plan) } else { plan.at_side(n) }
    }

    fn time(&self, plan: &GridPlan, listener: Listener) -> Result<Answer, Error> {
        if self.task == Task::Verify {
            return self.verifier.run_for(plan, listener).map(Answer::Verification);
        }
        let tuner = self.program().into_iter().fold(self.tuner.clone(), Tuner::program);
        tuner.run_for(plan, listener).map(Answer::Tuning)
    }

    fn program(&self) -> Option<Program> {
        (!self.program.is_empty()).then(|| Program::new(&self.program))
    }

    /// The accounting records of the past jobs, from the `--accounting` files or else from the scheduler.
    fn reports(&self) -> Result<Accounting, Error> {
        if self.report_files.is_empty() && !self.jobs.is_empty() {
            return Accounting::ask(&self.jobs.iter().map(PastJob::id).collect::<Vec<_>>());
        }
        let mut accounting = Accounting::new();
        for file in &self.report_files {
            let report = contents("--accounting", file)?;
            let unread = |error: Error| {
                Error::option("--accounting", format!("cannot read {file}: {}", error.with_flags()))
            };
            accounting = accounting.with_report(report).map_err(unread)?;
        }
        Ok(accounting)
    }

    /// The files that the command may read, which `--plot` and `--csv` must not overwrite. Any word in the command line
    /// of the user's program may name one.
    pub fn input_files(&self) -> Vec<PathBuf> {
        let named = self.report_files.iter().chain(&self.inputs.script_file);
        let named = named.map(|file| PathBuf::from(if file == "-" { "/dev/stdin" } else { file }));
        // A word may be a shell's whole command line, or an option such as `--input=solver.cfg`.
        let texts = self.program.iter().filter_map(|word| word.to_str());
        let words: Vec<_> = texts
            .flat_map(|text| {
                shlex::split(text).unwrap_or_default().into_iter().chain([text.into()])
            })
            .collect();
        let is_a_delimiter =
            |letter: char| letter.is_whitespace() || "=;&|<>()`'\",".contains(letter);
        let parts = words.iter().flat_map(|word| word.split(is_a_delimiter).chain([word.as_str()]));
        named
            .chain(self.program.iter().map(PathBuf::from))
            .chain(parts.map(PathBuf::from))
            .collect()
    }

    /// Takes a node's memory and cores, and the job limits, from the Slurm partition if one is named.
    fn ask_about_the_partition(&mut self) -> Result<(), Error> {
        let Some(name) = &self.inputs.description.cluster().partition else { return Ok(()) };
        let cores = self.inputs.description.cluster().options.cores;
        // A user who describes a node may be on a machine without Slurm.
        let partition = if self.describes_a_node() {
            Partition::ask_if_slurm_is_here(name)?
        } else {
            Some(Partition::ask(name)?)
        };
        let Some(partition) = partition else { return Ok(()) };
        if self.inputs.description.gpu && self.inputs.budget.is_none() {
            return Err(crate::grid::description::gpu_memory_unknown());
        }
        self.inputs.budget = Some(partition.budget_for(
            self.inputs.budget.take(),
            cores,
            self.inputs.description.gpu,
        )?);
        self.inputs.description.cluster_mut().options.cores =
            Some(cores.unwrap_or(partition.cores()));
        Ok(())
    }
}
