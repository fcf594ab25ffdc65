//! The options of one task, as a front end hands them over.

use super::{given::Given, tables::is_kept_as_typed};
#[cfg(feature = "measure")]
use crate::process::Program;
use crate::{
    error::Error,
    flag::{BACKEND, PRIMES},
    input::is_digits,
    message::message,
    plan::Lengths,
    settings::{setting::Task, words::Word},
};

/// The options that have been given for one task. [`resolve`](Self::resolve) makes a question of them.
pub struct Options {
    pub(super) task: Task,
    /// Each option as it was typed.
    typed: Vec<Word>,
    pub(super) given: Given,
    /// The words that spell the grid of a check, or the grids of a request.
    pub(super) grid_words: Vec<String>,
    #[cfg(feature = "measure")]
    pub(super) program: Option<Program>,
    /// The flag that asks for a job's own lines in place of a report, such as `--sbatch`.
    pub(super) asks_for_lines: Option<&'static str>,
    pub(super) awaits_numpy: bool,
}

impl Options {
    /// No options yet.
    pub fn new(task: Task) -> Self {
        Self {
            task,
            typed: Vec::new(),
            given: Given::default(),
            grid_words: Vec::new(),
            #[cfg(feature = "measure")]
            program: None,
            asks_for_lines: None,
            awaits_numpy: false,
        }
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
        if !setting.may_repeat() && self.has(setting.flag) {
            return Err(Error::option(setting.flag, "is given twice; give it once"));
        }
        self.typed.push((setting.flag, text.into()));
        let in_quotes = format!("{text:?}");
        let refusal = |why| Error::option(setting.flag, message!("cannot be {in_quotes}: {why}"));
        self.given.read(setting.flag, text).map_err(refusal)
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

    /// Gives the program to try or to time.
    #[cfg(feature = "measure")]
    pub fn set_program(&mut self, program: Program) {
        self.program = Some(program);
    }

    /// Says that a `flag` such as `--sbatch` wants nothing but a job. A check then becomes a request.
    pub fn ask_for_lines(&mut self, flag: &'static str) {
        self.asks_for_lines = Some(flag);
    }

    /// Has a detected budget allow for NumPy, which this process may have yet to import.
    pub fn leave_room_for_numpy(&mut self) {
        self.awaits_numpy = true;
    }

    pub(super) fn has(&self, flag: &str) -> bool {
        self.typed.iter().any(|(typed, _)| *typed == flag)
    }

    /// The first of these `flags` that has been given.
    pub(super) fn first_of<const N: usize>(
        &self,
        flags: [&'static str; N],
    ) -> Option<&'static str> {
        flags.into_iter().find(|flag| self.has(flag))
    }

    /// Each option's flag and text, in the table's own spelling. Setting them gives these options again.
    pub fn words(&self) -> Vec<(&'static str, String)> {
        let as_typed = self.typed.iter().filter(|(flag, _)| is_kept_as_typed(flag)).cloned();
        self.given.stated.words().into_iter().chain(as_typed).collect()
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
        Lengths::nearest(self.given.stated.description(), inputs, up)
    }
}
