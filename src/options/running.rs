//! The answers that need this machine: to read files, to ask Slurm, to try a program or to time transforms.

use std::path::PathBuf;

use super::{
    answer::Answer,
    files::contents,
    reading::Options,
    setting::Task,
    values::{count, parsed, unreadable},
};
use crate::{
    calibrate::{Calibrator, PastJob, Program},
    cluster::accounting::{Accounting, Partition},
    error::Error,
    input::{duration, numbers, power},
    measure::{Tuner, Verifier},
    progress::{Listener, OnProgress},
};

/// The builders of all that runs something.
#[derive(Default)]
pub(super) struct Runners {
    calibrator: Calibrator,
    pub(super) verifier: Verifier,
    pub(super) tuner: Tuner,
}

impl Runners {
    fn with(mut self, flag: &str, text: &str) -> Result<Self, String> {
        match flag {
            "--peak" => self.calibrator = self.calibrator.peak(parsed(text)?),
            "--prove" => self.calibrator = self.calibrator.prove(true),
            "--sizes" => self.tuner = self.tuner.sizes(&numbers(text)?),
            "--at-least" => self.tuner = self.tuner.at_least(power(text)?),
            "--within" => self.tuner = self.tuner.within(parsed(text)?),
            "--neighbours" => self.verifier = self.verifier.neighbours(count(text)?),
            "--allocate" => self.verifier = self.verifier.allocate(true),
            "--time" => {
                self.calibrator = self.calibrator.time(duration(text)?);
                self.verifier = self.verifier.time(duration(text)?);
                self.tuner = self.tuner.time(duration(text)?);
            }
            "--mode" => {
                self.verifier = self.verifier.mode(parsed(text)?);
                self.tuner = self.tuner.mode(parsed(text)?);
            }
            "--effort" => {
                self.verifier = self.verifier.effort(parsed(text)?);
                self.tuner = self.tuner.effort(parsed(text)?);
            }
            _ => {}
        }
        Ok(self)
    }
}

impl Options {
    /// The answer to any task on this machine. Long work tells `on_progress` how far it has come, and stops if
    /// that returns false.
    ///
    /// # Errors
    /// Those of [`answer`](Self::answer), and of the builder that does the work.
    pub fn answer_here(mut self, on_progress: OnProgress) -> Result<Answer, Error> {
        self.refuse_contradictions()?;
        let Runners { calibrator, verifier, tuner } = self.runners()?;
        self.accounting = Some(self.reports()?);
        self.read_the_script()?;
        if !self.has("--this-job") {
            self.ask_about_the_partition()?;
        }
        let options = self.detect()?;
        let listener = Listener::new(on_progress);
        let program = (!options.program.is_empty()).then(|| Program::new(&options.program));
        let plan = || options.planner().plan(options.budget()?);
        match (options.task, program) {
            (Task::Verify, _) => verifier.run_for(&plan()?, listener).map(Answer::Verification),
            (Task::Tune, program) => {
                let tuner = program.into_iter().fold(tuner, Tuner::program);
                tuner.run_for(&plan()?, listener).map(Answer::Tuning)
            }
            (_, Some(program)) => options.answer_by(Some(&calibrator.trying(&program, listener)?)),
            (_, None) => options.answer(),
        }
    }

    pub(super) fn runners(&self) -> Result<Runners, Error> {
        let mut runners = Runners { calibrator: self.calibrator(), ..Runners::default() };
        for (flag, text) in &self.typed {
            runners = runners.with(flag, text).map_err(|why| unreadable(flag, text, &why))?;
        }
        Ok(runners)
    }

    /// What the files of `--accounting` tell of the past jobs or, if there are none, what the scheduler tells.
    fn reports(&self) -> Result<Accounting, Error> {
        if !self.has("--accounting") && !self.jobs.is_empty() {
            return Accounting::ask(&self.jobs.iter().map(PastJob::id).collect::<Vec<_>>());
        }
        let mut accounting = Accounting::new();
        for file in self.texts_of("--accounting") {
            let report = contents("--accounting", file)?;
            let unread = |error: Error| {
                Error::option("--accounting", format!("cannot read {file}: {}", error.with_flags()))
            };
            accounting = accounting.with_report(report).map_err(unread)?;
        }
        Ok(accounting)
    }

    /// The files that the answer is read from, which no output may replace.
    pub fn input_files(&self) -> Vec<PathBuf> {
        let named = self.texts_of("--accounting").chain(self.texts_of("--like"));
        let named = named.map(|file| PathBuf::from(if file == "-" { "/dev/stdin" } else { file }));
        named.chain(self.program.iter().map(PathBuf::from)).collect()
    }

    /// Fills in the nodes and the limits of any partition.
    fn ask_about_the_partition(&mut self) -> Result<(), Error> {
        let Some(name) = &self.description.cluster().partition else { return Ok(()) };
        let cores = self.description.cluster().options.cores;
        let is_described = self.budget.is_some() && cores.is_some();
        // Whoever has described the nodes may be far from the cluster.
        let partition = if is_described {
            Partition::ask_if_slurm_is_here(name)?
        } else {
            Some(Partition::ask(name)?)
        };
        let Some(partition) = partition else { return Ok(()) };
        if self.description.gpu && self.budget.is_none() {
            return Err(crate::grid::description::gpu_memory_unknown());
        }
        self.budget =
            Some(partition.budget_for(self.budget.take(), cores, self.description.gpu)?);
        self.description.cluster_mut().options.cores = Some(cores.unwrap_or(partition.cores()));
        Ok(())
    }
}
