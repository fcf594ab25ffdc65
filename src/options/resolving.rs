//! From options to a question. All that the options leave open is decided here, once.

use super::{
    question::{Asked, Holds, Question},
    reading::Options,
};
#[cfg(feature = "measure")]
use crate::accounting::Partition;
use crate::{
    error::Error,
    flag::{
        ACCOUNTING, ARRAYS, BYTES_PER_POINT, CORES, EVEN, JOB, KILLED, NODES, OVERHEAD, PARTITION,
        PEAK, RAM, RAM_PER_RANK, RAN, RANKS, RUN, THIS_JOB, TIME, TRIAL_RANKS,
    },
    grid::{
        description::{Command, card_unknown},
        shape::Shape,
    },
    input::parse_length,
    memory::Budget,
    message::message,
    plan::Planner,
    settings::{setting::Task, words::command_line},
};

impl Options {
    /// The question that these options ask. This may ask Slurm, read reports and detect the memory.
    ///
    /// # Errors
    /// [`Error::InvalidOption`] for options that contradict each other, and the errors of that work.
    pub fn resolve(mut self) -> Result<Question, Error> {
        let asked = match self.task {
            Task::Check | Task::Request => self.about_given_grids()?,
            Task::Plan | Task::Calibrate | Task::Lengths => self.about_the_largest_grid()?,
            #[cfg(feature = "measure")]
            Task::Verify => Asked::Verify(self.given.verifier.clone()),
            #[cfg(feature = "measure")]
            Task::Tune => Asked::Tune(
                self.program
                    .clone()
                    .into_iter()
                    .fold(self.given.tuner.clone(), |tuner, program| tuner.program(program)),
            ),
            #[cfg(not(feature = "measure"))]
            Task::Verify | Task::Tune => {
                return Err(Error::option("timing", "needs the fftfit command"));
            }
        };
        let (planner, budget) = self.planner_and_budget()?;
        // NumPy takes room only from a grid that this very process is to hold.
        let holds_it_here =
            matches!(asked, Asked::Plan(Holds::Stated) | Asked::Check(_, Holds::Stated));
        let budget =
            if self.awaits_numpy && holds_it_here { budget.before_numpy() } else { budget };
        Ok(Question {
            asked,
            planner,
            budget: budget.with_warnings(&self.given.stated.ambiguities),
        })
    }

    fn about_the_largest_grid(&self) -> Result<Asked, Error> {
        let needs_a_job =
            self.asks_for_lines.or(self.given.stated.description().cluster.even.then_some(EVEN));
        if let Some(flag) = needs_a_job.filter(|_| self.first_of([CORES, PARTITION]).is_none()) {
            let reason =
                message!("is about a job, which needs {CORES}, the cores of one node; add that");
            return Err(Error::option(flag, reason));
        }
        match self.holds()? {
            Holds::Stated if self.task == Task::Calibrate => {
                let reason =
                    message!("needs a command to run after --, or past runs with {JOB} or {RUN}");
                Err(Error::option("calibrate", reason))
            }
            holds => Ok(Asked::Plan(holds)),
        }
    }

    fn about_given_grids(&mut self) -> Result<Asked, Error> {
        let holds = self.holds()?;
        let words = self.grid_words.clone();
        if self.task == Task::Request && self.has_several_grids() {
            if let Some(flag) = self.asks_for_lines {
                return Err(Error::option(flag, "is about one job; give one grid"));
            }
            let grids: Result<_, _> = words.iter().map(|word| self.read_grid(word)).collect();
            return Ok(Asked::Requests(grids?, holds));
        }
        let lengths = self.read_grid(&words.join(" "))?;
        if self.task == Task::Request || self.asks_for_lines.is_some() {
            return Ok(Asked::Request(lengths, holds));
        }
        Ok(Asked::Check(lengths, holds))
    }

    /// Whether the words are grids such as `1024^3 2048^3`, and not the axes of one, as in `1024 1024 64`.
    fn has_several_grids(&self) -> bool {
        let words = &self.grid_words;
        let has_axes =
            |word: &String| Shape::read(word).is_ok_and(|(shape, _)| shape.sides().len() > 1);
        let dims = self.given.stated.description().dims;
        let are_sides = dims.is_some_and(|dims| dims as usize != words.len())
            && words.iter().all(|word| parse_length(word).is_ok());
        words.len() > 1 && (are_sides || words.iter().all(has_axes))
    }

    /// The lengths of the grid that `shape` spells.
    fn read_grid(&mut self, shape: &str) -> Result<Vec<u64>, Error> {
        let dims = self.given.stated.description().dims;
        let (shape, ambiguity) = match (Shape::read(shape), parse_length(shape), dims) {
            // With the axes counted, a power such as 2^18 can only be one length.
            (_, Ok(side), Some(1)) | (Err(_), Ok(side), Some(_)) => (Shape::fixed(&[side]), None),
            (read, ..) => read?,
        };
        let reason = format!("of a {} needs lengths; `plan --shape` finds an N", self.task.name());
        let lengths = shape.lengths().ok_or(Error::option("the shape", reason))?;
        self.given.stated.ambiguities.extend(ambiguity);
        Ok(lengths)
    }

    /// How it is known what the program holds.
    fn holds(&self) -> Result<Holds, Error> {
        let of_the_past = self.first_of([RUN, RAN, KILLED, JOB, ACCOUNTING]);
        #[cfg(feature = "measure")]
        if let Some(program) = &self.program {
            if let Some(flag) = of_the_past {
                return Err(Error::option(flag, "stands in place of a command; give one of them"));
            }
            self.refuse_what_runs_tell()?;
            return Ok(Holds::Tried(self.given.calibrator.clone(), program.clone()));
        }
        if of_the_past.is_some() {
            self.refuse_what_runs_tell()?;
            if self.has(TIME) {
                return Err(Error::option(
                    TIME,
                    "is for a command, and past runs start none; leave it out",
                ));
            }
            #[cfg(feature = "runs")]
            return Ok(Holds::Shown(self.given.calibrator.clone(), self.runs()?));
        }
        match self.first_of([PEAK, TRIAL_RANKS, TIME]).filter(|_| self.task.takes_a_grid()) {
            Some(flag) => Err(Error::option(
                flag,
                "needs a command to try, after --; add one, or leave it out",
            )),
            None => Ok(Holds::Stated),
        }
    }

    fn refuse_what_runs_tell(&self) -> Result<(), Error> {
        match self.first_of([ARRAYS, BYTES_PER_POINT, OVERHEAD]) {
            Some(flag) => Err(Error::option(flag, "is found from the runs here; leave it out")),
            None => Ok(()),
        }
    }

    pub(super) fn stated_budget(&self) -> Result<Option<Budget>, Error> {
        if self.has(RAM) && self.has(RAM_PER_RANK) {
            return Err(Error::option(
                RAM_PER_RANK,
                message!("stands in place of {RAM}; give one"),
            ));
        }
        Ok(self.given.stated.budget.clone())
    }

    /// The command that asks this.
    fn command(&self) -> Command {
        let leading = ["fftfit", self.task.name()]
            .into_iter()
            .chain(self.grid_words.iter().map(String::as_str));
        let words = self.words();
        Command {
            start: command_line(leading, words.iter().map(|(flag, text)| (*flag, text.as_str()))),
            #[cfg(feature = "measure")]
            program: self.program.as_ref().map(ToString::to_string),
            #[cfg(not(feature = "measure"))]
            program: None,
        }
    }

    /// The planner and its budget, with what Slurm knows of a partition or of the running job.
    fn planner_and_budget(&self) -> Result<(Planner, Budget), Error> {
        let stated = &self.given.stated;
        let description = stated.description();
        let mut planner = stated.planner.clone();
        let mut budget = self.stated_budget()?;
        if description.gpu && budget.is_none() {
            return Err(card_unknown());
        }
        if stated.is_this_job {
            // A job does not know the size of its cards.
            let memory = self.first_of([RAM, RAM_PER_RANK]).filter(|_| !description.gpu);
            if let Some(flag) = memory.or(self.first_of([RANKS, NODES, CORES, PARTITION])) {
                return Err(Error::option(
                    flag,
                    message!("is told by the job under {THIS_JOB}; leave it out"),
                ));
            }
            planner = in_this_job(planner)?;
        }
        if let Some(name) = &description.partition {
            (planner, budget) = in_partition(name, planner, budget)?;
        }
        Ok((planner.made_by(self.command()), budget.map_or_else(detected_budget, Ok)?))
    }
}

#[cfg(feature = "detect")]
fn detected_budget() -> Result<Budget, Error> {
    Budget::detect()
}

#[cfg(not(feature = "detect"))]
fn detected_budget() -> Result<Budget, Error> {
    let reason = "is needed, since only the fftfit command can detect your memory; `fftfit memory` prints it";
    Err(Error::option(RAM, reason))
}

#[cfg(feature = "detect")]
fn in_this_job(planner: Planner) -> Result<Planner, Error> {
    planner.this_job()
}

#[cfg(not(feature = "detect"))]
fn in_this_job(_planner: Planner) -> Result<Planner, Error> {
    Err(Error::option(THIS_JOB, "needs the fftfit command, inside a Slurm job"))
}

/// The `planner` and the `budget`, with the nodes and the limits of the partition with this `name`.
#[cfg(feature = "measure")]
fn in_partition(
    name: &str,
    planner: Planner,
    budget: Option<Budget>,
) -> Result<(Planner, Option<Budget>), Error> {
    let cores = planner.description().cluster.cores;
    let partition = if budget.is_some() && cores.is_some() {
        // The user has described the nodes, perhaps far from the cluster.
        let Some(partition) = Partition::ask_if_slurm_is_here(name)? else {
            return Ok((planner, budget));
        };
        partition
    } else {
        Partition::ask(name)?
    };
    let budget = partition.budget_for(budget, cores, planner.description().gpu)?;
    Ok((planner.cores(cores.unwrap_or(partition.cores())), Some(budget)))
}

#[cfg(not(feature = "measure"))]
fn in_partition(
    _name: &str,
    planner: Planner,
    budget: Option<Budget>,
) -> Result<(Planner, Option<Budget>), Error> {
    if budget.is_some() && planner.description().cluster.cores.is_some() {
        return Ok((planner, budget));
    }
    let reason = message!(
        "asks Slurm, which only the fftfit command on your cluster can do; give {RAM} and {CORES} too"
    );
    Err(Error::option(PARTITION, reason))
}
