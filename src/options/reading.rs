//! The methods by which the command and the bindings set options.

use std::ffi::OsString;

use super::{given::Options, table};
use crate::{
    cluster::accounting::Accounting,
    error::Error,
    input::is_digits,
    settings::{setting::Task, values::switch},
};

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
        table::read(self, flag, text).map_err(|why| unreadable(flag, text, &why))
    }

    /// [`set`](Self::set) for a numeric argument from a binding. An integer size is in bytes.
    ///
    /// # Errors
    /// As [`set`](Self::set).
    pub fn set_number(&mut self, name: &str, number: &str) -> Result<(), Error> {
        let is_bytes = self.task.setting(name)?.is_size() && is_digits(number);
        self.set(name, &format!("{number}{}", if is_bytes { "B" } else { "" }))
    }

    /// Sets the arguments that give the grid. For a request, each may be a whole grid.
    pub fn set_grid(&mut self, words: impl IntoIterator<Item = impl Into<String>>) {
        self.grid_words = words.into_iter().map(Into::into).collect();
    }

    /// Sets the program to run, with its arguments.
    pub fn set_program(&mut self, words: Vec<OsString>) {
        self.program = words;
    }

    /// Supplies the output of `sacct`, `seff` or `qstat` for the past jobs directly, as the web page has no files.
    pub fn paste(&mut self, accounting: Accounting) {
        self.accounting = Some(accounting);
    }

    /// Records that a `flag` such as `--sbatch` asks for a job's options or script in place of the report.
    pub fn ask_for_lines(&mut self, flag: &'static str) {
        self.job_output_flag = Some(flag);
    }

    /// Subtracts NumPy's address space from a detected budget, for a process that has yet to import it.
    pub fn leave_room_for_numpy(&mut self) {
        self.awaits_numpy = true;
    }

    /// Counts Python's interpreter and NumPy as the default overhead of a single process.
    pub fn count_python(&mut self) {
        self.is_from_python = true;
    }
}

/// The error for an option whose `text` could not be read.
fn unreadable(flag: &'static str, text: &str, why: &str) -> Error {
    Error::option(flag, format!("cannot be {text:?}: {why}"))
}
