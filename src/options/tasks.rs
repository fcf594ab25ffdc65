//! Reading the options of one task, and carrying it out.

use super::{given::Given, setting::Task};

#[cfg(feature = "measure")]
use crate::{
    accounting::Partition,
    calibrate::{CalibratedCheck, Calibration},
    measure::{Tuning, Verification},
    process::Program,
    progress::{GoOn, Listener},
};
#[cfg(feature = "mpi")]
use crate::{backends::world::World, smooth::Backend};
use crate::{
    error::Error,
    flag::{
        BACKEND, CORES, EVEN, PARTITION, PEAK, PRIMES, RAM, RAM_PER_RANK, RUN, TIME, TRIAL_RANKS,
    },
    grid::{description::card_unknown, shape::Shape},
    input::{is_digits, parse_length},
    memory::Budget,
    message::message,
    plan::{GridCheck, GridPlan, Lengths, Planner},
};

/// The options that have been given for one task.
pub struct Options {
    task: Task,
    flags: Vec<&'static str>,
    pub(super) given: Given,
    awaits_numpy: bool,
}

impl Options {
    /// No options yet.
    pub fn new(task: Task) -> Self {
        Self { task, flags: Vec::new(), given: Given::default(), awaits_numpy: false }
    }

    /// Reads a `line` such as `ram=256G dims=3 real`.
    ///
    /// # Errors
    /// As [`set`](Self::set).
    pub fn from_line(task: Task, line: &str) -> Result<Self, Error> {
        let mut options = Self::new(task);
        for word in line.split_whitespace() {
            let (name, text) = word.split_once('=').unwrap_or((word, ""));
            options.set(name, text)?;
        }
        Ok(options)
    }

    /// Reads `text` for the option `name`, which may have dashes or underscores.
    ///
    /// # Errors
    /// [`Error::Parse`] for an unknown name, and [`Error::InvalidOption`] for a bad or second value.
    pub fn set(&mut self, name: &str, text: &str) -> Result<(), Error> {
        let setting = self.task.setting(name)?;
        if self.has(setting.flag) && !setting.may_repeat() {
            return Err(Error::option(setting.flag, "is given twice; give it once"));
        }
        self.flags.push(setting.flag);
        (setting.apply)(&mut self.given, text).map_err(|why| {
            Error::option(setting.flag, message!("cannot be {}: {why}", format!("{text:?}")))
        })
    }

    /// [`set`](Self::set) for a `number` from a program, where a whole size counts bytes.
    ///
    /// # Errors
    /// As [`set`](Self::set).
    pub fn set_number(&mut self, name: &str, number: &str) -> Result<(), Error> {
        let is_bytes = self.task.setting(name)?.is_size() && is_digits(number);
        self.set(name, &format!("{number}{}", if is_bytes { "B" } else { "" }))
    }

    /// Has a detected budget allow for NumPy, which this process may have yet to import.
    pub fn leave_room_for_numpy(&mut self) {
        self.awaits_numpy = true;
    }

    pub(super) fn has(&self, flag: &str) -> bool {
        self.flags.contains(&flag)
    }

    fn stated_budget(&self) -> Result<Option<Budget>, Error> {
        if self.has(RAM) && self.has(RAM_PER_RANK) {
            return Err(Error::option(
                RAM_PER_RANK,
                message!("stands in place of {RAM}; give one"),
            ));
        }
        Ok(self.given.budget.clone())
    }

    /// Refuses a `flag` that is about a job, if this task would give none.
    ///
    /// # Errors
    /// [`Error::InvalidOption`].
    pub fn require_a_job(&self, flag: &'static str) -> Result<(), Error> {
        if self.task == Task::Check || self.has(CORES) || self.has(PARTITION) {
            return Ok(());
        }
        Err(Error::option(
            flag,
            message!("is about a job, which needs {CORES}, the cores of one node; add that"),
        ))
    }

    /// The planner and its budget, with what Slurm knows of a partition. The budget carries any second
    /// readings of the input into a plan's warnings.
    pub(super) fn setup(&self) -> Result<(Planner, Budget), Error> {
        let mut planner = self.given.planner.clone();
        let description = self.given.planner.description();
        if description.cluster.even {
            self.require_a_job(EVEN)?;
        }
        let mut budget = self.stated_budget()?;
        if description.gpu && budget.is_none() {
            return Err(card_unknown());
        }
        if let Some(name) =
            description.partition.as_ref().filter(|_| budget.is_none() || !self.has(CORES))
        {
            let (cores, on_a_node) = ask_about(name)?;
            planner = planner.cores(description.cluster.cores.unwrap_or(cores));
            budget = Some(budget.unwrap_or(on_a_node));
        }
        let budget = budget.map_or_else(|| self.detected_budget(), Ok)?;
        Ok((planner, budget.with_warnings(&self.given.ambiguities)))
    }

    #[cfg(feature = "detect")]
    fn detected_budget(&self) -> Result<Budget, Error> {
        let budget = Budget::detect()?;
        Ok(if self.awaits_numpy { budget.before_numpy() } else { budget })
    }

    #[cfg(not(feature = "detect"))]
    fn detected_budget(&self) -> Result<Budget, Error> {
        Err(Error::option(
            RAM,
            "is needed, since only the fftfit command can detect your memory; `fftfit memory` prints it",
        ))
    }

    /// The largest fast grid that fits.
    ///
    /// # Errors
    /// As [`Planner::plan`].
    pub fn plan(&self) -> Result<GridPlan, Error> {
        let (planner, budget) = self.setup()?;
        planner.plan(budget)
    }

    /// Judges the grid that `shape` spells.
    ///
    /// # Errors
    /// As [`Planner::check`].
    pub fn check(mut self, shape: &str) -> Result<GridCheck, Error> {
        let needs_runs = [RUN, PEAK, TRIAL_RANKS, TIME];
        if let Some(flag) = needs_runs.into_iter().find(|flag| self.has(flag)) {
            return Err(Error::option(
                flag,
                "needs a command to try, after --; add one, or leave it out",
            ));
        }
        let lengths = self.read_grid(shape)?;
        let (planner, budget) = self.setup()?;
        planner.check(&lengths, budget)
    }

    /// The lengths of the grid that `shape` spells.
    pub(super) fn read_grid(&mut self, shape: &str) -> Result<Vec<u64>, Error> {
        let dims = self.given.planner.description().dims;
        let (shape, ambiguity) = match (Shape::read(shape), parse_length(shape), dims) {
            // With the axes counted, a power such as 2^18 can only be one length.
            (_, Ok(side), Some(1)) | (Err(_), Ok(side), Some(_)) => (Shape::fixed(&[side]), None),
            (read, ..) => read?,
        };
        let reason = "of a check needs lengths; `plan --shape` finds an N";
        let lengths = shape.lengths().ok_or(Error::option("the shape", reason))?;
        self.given.ambiguities.extend(ambiguity);
        Ok(lengths)
    }

    /// The nearest fast length to each of `inputs`, going `up` or down.
    ///
    /// # Errors
    /// As [`LengthRule::next`](crate::LengthRule::next) and `prev`.
    pub fn lengths(&self, inputs: &[String], up: bool) -> Result<Lengths, Error> {
        if self.has(PRIMES) && self.has(BACKEND) {
            return Err(Error::option(
                PRIMES,
                message!("stands in place of {BACKEND} here; give one"),
            ));
        }
        Lengths::nearest(self.given.planner.description(), inputs, up)
    }
}

/// The cores and the memory of a node of the partition with this `name`.
#[cfg(feature = "measure")]
fn ask_about(name: &str) -> Result<(u32, Budget), Error> {
    Partition::ask(name).map(|partition| (partition.cores(), partition.budget()))
}

#[cfg(not(feature = "measure"))]
fn ask_about(_name: &str) -> Result<(u32, Budget), Error> {
    let reason = message!(
        "asks Slurm, which only the fftfit command on your cluster can do; give {RAM} and {CORES} too"
    );
    Err(Error::option(PARTITION, reason))
}

#[cfg(feature = "measure")]
impl Options {
    /// Plans, and times the plan beside its neighbours.
    ///
    /// # Errors
    /// As [`Verifier::run`](crate::measure::Verifier::run).
    pub fn verify(&self, go_on: GoOn) -> Result<Verification, Error> {
        self.given.verifier.run_for(&self.plan()?, Listener::new(go_on))
    }

    /// Plans, and times the sizes nearby, by a library or by `program`.
    ///
    /// # Errors
    /// As [`Tuner::run`](crate::measure::Tuner::run).
    pub fn tune(&self, program: Option<Program>, go_on: GoOn) -> Result<Tuning, Error> {
        let mut tuner = self.given.tuner.clone();
        if let Some(program) = program {
            tuner = tuner.program(program);
        }
        tuner.run_for(&self.plan()?, Listener::new(go_on))
    }

    /// Plans from runs of `program`, or from the past runs among the options.
    ///
    /// # Errors
    /// As [`Calibrator::run`](crate::calibrate::Calibrator::run).
    pub fn calibrate(&self, program: Option<Program>, go_on: GoOn) -> Result<Calibration, Error> {
        let Some(program) = program else { return self.calibrate_from_runs() };
        self.require_no_runs()?;
        let (planner, budget) = self.setup()?;
        self.given.calibrator.run_for(&program, &planner, budget, Listener::new(go_on))
    }

    /// Judges the grid that `shape` spells by runs of `program`, or by the past runs among the options.
    ///
    /// # Errors
    /// As [`Calibrator::check`](crate::calibrate::Calibrator::check).
    pub fn check_by_runs(
        mut self,
        shape: &str,
        program: Option<Program>,
        go_on: GoOn,
    ) -> Result<CalibratedCheck, Error> {
        let Some(program) = program else { return self.check_from_runs(shape) };
        self.require_no_runs()?;
        self.require_nothing_counted()?;
        let lengths = self.read_grid(shape)?;
        let (planner, budget) = self.setup()?;
        self.given.calibrator.check_for(&program, &planner, &lengths, budget, Listener::new(go_on))
    }

    fn require_no_runs(&self) -> Result<(), Error> {
        if let Some(flag) = self.flag_of_runs() {
            return Err(Error::option(flag, "stands in place of a command; give one of them"));
        }
        Ok(())
    }
}

#[cfg(feature = "mpi")]
impl Options {
    fn plan_on(&self, world: &World) -> Result<GridPlan, Error> {
        if self.has(BACKEND) && self.given.planner.description().backend() != Backend::Fftw {
            return Err(Error::option(BACKEND, "must be fftw with --mpi; leave it out"));
        }
        world.plan(&self.given.planner, self.stated_budget()?)
    }

    pub(crate) fn verify_on(&self, world: &World, go_on: GoOn) -> Result<Verification, Error> {
        self.given.verifier.run_on_ranks(&self.plan_on(world)?, world, Listener::new(go_on))
    }

    pub(crate) fn tune_on(&self, world: &World, go_on: GoOn) -> Result<Tuning, Error> {
        self.given.tuner.run_on_ranks(&self.plan_on(world)?, world, Listener::new(go_on))
    }
}
