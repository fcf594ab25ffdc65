//! The options of one task, as a front end hands them over.

use std::ffi::OsString;

use super::{
    setting::Task,
    values::{count, dealias, list, multiples, parsed, pencils, size, switch, unreadable},
};
use crate::{
    calibrate::{PastJob, Run},
    cluster::accounting::Accounting,
    error::Error,
    grid::{description::Description, shape::Shape},
    input::{amount, is_digits, numbers},
    memory::Budget,
    warning::Warning,
};

/// The options that have been given for one task.
#[derive(Default)]
pub struct Options {
    pub(super) task: Task,
    /// Each option's flag and its text, as it was typed. A switch that is on has no text.
    pub(super) typed: Vec<(&'static str, String)>,
    /// The words that spell the grid of a check, or the grids of a request.
    pub(super) grid_words: Vec<String>,
    /// The user's program and its arguments, to try or to time.
    pub(super) program: Vec<OsString>,
    pub(super) description: Description,
    pub(super) budget: Option<Budget>,
    /// The second reading of `--shape`, if it has one.
    pub(super) ambiguity: Option<Warning>,
    pub(super) runs: Vec<Run>,
    pub(super) jobs: Vec<PastJob>,
    pub(super) trial_ranks: Option<u32>,
    /// What the scheduler has reported of the `jobs`.
    pub(super) accounting: Option<Accounting>,
    /// The flag that asks for a job's own lines in place of a report, such as `--sbatch`.
    pub(super) asks_for_lines: Option<&'static str>,
    pub(super) awaits_numpy: bool,
}

impl Options {
    /// No options yet.
    pub fn new(task: Task) -> Self {
        Self { task, ..Self::default() }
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
        let flag = setting.flag;
        if !setting.may_repeat() && self.has(flag) {
            return Err(Error::option(flag, "is given twice; give it once"));
        }
        let is_a_switch = setting.value.is_empty();
        if is_a_switch && !switch(text).map_err(|why| unreadable(flag, text, &why))? {
            return Ok(());
        }
        self.typed.push((flag, if is_a_switch { "" } else { text }.into()));
        self.read(flag, text).map_err(|why| unreadable(flag, text, &why))
    }

    fn read(&mut self, flag: &str, text: &str) -> Result<(), String> {
        let described = &mut self.description;
        match flag {
            "--ram" => self.budget = Some(parsed(text)?),
            "--ram-per-rank" => self.budget = Some(Budget::per_rank(size(text)?)),
            "--gpu" => described.gpu = true,
            "--reserve" => described.reserve = Some(parsed(text)?),

            "--dims" => described.dims = Some(count(text.trim_end_matches(['d', 'D', '-']))?),
            "--shape" => {
                let (shape, ambiguity) = Shape::read(text).map_err(Error::into_reason)?;
                described.shape = Some(shape);
                self.ambiguity = ambiguity;
            }
            "--precision" => described.precision = parsed(text)?,
            "--real" => described.real = true,
            "--pad" => described.pads = list(text)?,
            "--transform" => described.transforms = list(text)?,
            "--dealias" => described.dealias = Some(dealias(text)?),
            "--spacing" => described.spacing = Some(parsed(text)?),

            "--job" => self.jobs.push(parsed(text)?),
            "--run" => self.runs.push(parsed(text)?),
            "--ran" => self.runs.push(Run::ran(parsed(text)?)),
            "--killed" => self.runs.push(Run::killed(parsed(text)?)),
            "--trial-ranks" => self.trial_ranks = Some(count(text)?),

            "--arrays" => described.arrays = Some(amount(text)?),
            "--bytes-per-point" => described.bytes_per_point = Some(amount(text)?),
            "--root-bytes-per-point" => {
                described.cluster_mut().root_bytes_per_point = Some(amount(text)?)
            }
            "--no-gather" => described.cluster_mut().root_bytes_per_point = Some(0.0),
            "--overhead" => described.overhead = Some(size(text)?),
            "--threads" => described.threads = Some(count(text)?),

            "--partition" => described.cluster_mut().partition = Some(text.trim().into()),
            "--cores" => described.cluster_mut().options.cores = Some(count(text)?),
            "--ranks" => described.cluster_mut().options.ranks = Some(count(text)?),
            "--nodes" => described.cluster_mut().options.nodes = Some(count(text)?),
            "--ranks-per-node" => {
                described.cluster_mut().options.ranks_per_node = Some(count(text)?)
            }
            "--parallel-fft" => described.set_parallel_fft(parsed(text)?),
            "--pencil" => described.cluster_mut().options.pencils = Some(pencils(text)?),
            "--even" => described.cluster_mut().options.even = true,
            "--fewest-nodes" => described.cluster_mut().options.fewest_nodes = true,
            "--buffers" => described.cluster_mut().options.buffers = Some(count(text)?),
            "--no-mem" => described.cluster_mut().no_mem = true,

            "--backend" => described.name_the_backend(parsed(text)?, text),
            "--primes" => described.primes = Some(numbers(text)?),
            "--multiple-of" => described.multiples.extend(multiples(text)?),

            // The others ask or run something on this machine, and are read when that is done.
            _ => {}
        }
        Ok(())
    }

    /// [`set`](Self::set) for a `number` from a program, where a whole size counts bytes.
    ///
    /// # Errors
    /// As [`set`](Self::set).
    pub fn set_number(&mut self, name: &str, number: &str) -> Result<(), Error> {
        let is_bytes = self.task.setting(name)?.is_size() && is_digits(number);
        self.set(name, &format!("{number}{}", if is_bytes { "B" } else { "" }))
    }

    /// Gives the `words` that spell the grid. For a request, each may be a whole grid.
    pub fn set_grid(&mut self, words: impl IntoIterator<Item = impl Into<String>>) {
        self.grid_words = words.into_iter().map(Into::into).collect();
    }

    /// Gives the program to try or to time, with its arguments.
    pub fn set_program(&mut self, words: Vec<OsString>) {
        self.program = words;
    }

    /// Gives the report that tells of the past jobs, where there are no files to read it from.
    pub fn paste(&mut self, accounting: Accounting) {
        self.accounting = Some(accounting);
    }

    /// Says that a `flag` such as `--sbatch` wants nothing but a job.
    pub fn ask_for_lines(&mut self, flag: &'static str) {
        self.asks_for_lines = Some(flag);
    }

    /// Has a detected budget allow for NumPy, which this process may have yet to import.
    pub fn leave_room_for_numpy(&mut self) {
        self.awaits_numpy = true;
    }

    /// Each text that was given for this `flag`.
    pub(super) fn texts_of(&self, flag: &str) -> impl Iterator<Item = &str> {
        self.typed.iter().filter(move |(typed, _)| *typed == flag).map(|(_, text)| text.as_str())
    }

    pub(crate) fn has(&self, flag: &str) -> bool {
        self.texts_of(flag).next().is_some()
    }

    /// The first of these `flags` that has been given.
    pub(super) fn first_of(&self, flags: &[&'static str]) -> Option<&'static str> {
        flags.iter().copied().find(|flag| self.has(flag))
    }
}
