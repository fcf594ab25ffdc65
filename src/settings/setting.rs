//! The types that declare an option: the subcommands that take it (`Task`), its names and help (`Setting`), and the
//! functions that parse and format its value (`Row`).

/// The subcommand that a set of options belongs to.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[allow(missing_docs, reason = "each is a command")]
pub enum Task {
    #[default]
    Plan,
    Check,
    Request,
    /// `next` and `prev`.
    Lengths,
    Verify,
    Tune,
    Calibrate,
}

impl Task {
    /// The name of its command.
    pub fn name(self) -> &'static str {
        match self {
            Self::Plan => "plan",
            Self::Check => "check",
            Self::Request => "request",
            Self::Lengths => "next",
            Self::Verify => "verify",
            Self::Tune => "tune",
            Self::Calibrate => "calibrate",
        }
    }

    /// Whether the user gives the grid, as for `check` and `request`.
    pub fn takes_a_grid(self) -> bool {
        matches!(self, Self::Check | Self::Request)
    }
}

pub(crate) const ALL_TASKS: &[Task] = &[
    Task::Plan,
    Task::Check,
    Task::Request,
    Task::Lengths,
    Task::Verify,
    Task::Tune,
    Task::Calibrate,
];
/// The tasks that fit a grid into a memory budget.
pub(crate) const GRID_TASKS: &[Task] =
    &[Task::Plan, Task::Check, Task::Request, Task::Verify, Task::Tune, Task::Calibrate];
/// The tasks that take the program's memory use as an option. `calibrate` measures it instead.
pub(crate) const TASKS_WITH_ARRAYS: &[Task] =
    &[Task::Plan, Task::Check, Task::Request, Task::Verify, Task::Tune];
/// The tasks that can size a cluster job.
pub(crate) const JOB_TASKS: &[Task] = &[Task::Plan, Task::Check, Task::Request, Task::Calibrate];

/// What a front end (the command, a language binding or the web page) needs to know of an option.
#[derive(Debug, Clone, Copy)]
pub struct Setting {
    /// Its name, with two dashes.
    pub flag: &'static str,
    /// Other names, without dashes.
    pub aliases: &'static [&'static str],
    /// The placeholder for its value, such as `SIZE`. Empty for a switch.
    pub value: &'static str,
    /// One line on what it does.
    pub help: &'static str,
    /// The tasks that take it.
    pub(crate) tasks: &'static [Task],
    may_repeat: bool,
    is_of_the_past: bool,
}

impl Setting {
    /// Whether it may be given more than once.
    pub fn may_repeat(&self) -> bool {
        self.may_repeat
    }

    /// Whether it gives a past run or an accounting file, as `--run` and `--accounting` do.
    pub fn is_of_the_past(&self) -> bool {
        self.is_of_the_past
    }

    /// Whether its value may be a number of bytes.
    pub fn is_size(&self) -> bool {
        matches!(self.value, "SIZE" | "AMOUNT")
    }
}

/// Parses an option's text into a `T`. The error is only the reason, and the caller adds the flag.
type Reader<T> = fn(&mut T, &str) -> Result<(), String>;

/// An option that is read into a `T`.
pub(crate) struct Row<T> {
    pub(crate) setting: Setting,
    pub(crate) read: Reader<T>,
    /// Turns the value back into text for `read`. It returns nothing if the option is not set.
    pub(crate) write: fn(&T) -> Vec<String>,
}

impl<T> Row<T> {
    pub(crate) const fn write(self, write: fn(&T) -> Vec<String>) -> Self {
        Self { write, ..self }
    }
}

/// The builder of a [`Row`]: `Setting::new(..).help(..).read(..)`.
impl Setting {
    pub(crate) const fn new(
        flag: &'static str,
        value: &'static str,
        tasks: &'static [Task],
    ) -> Self {
        Self {
            flag,
            aliases: &[],
            value,
            help: "",
            tasks,
            may_repeat: false,
            is_of_the_past: false,
        }
    }

    pub(crate) const fn aliases(self, aliases: &'static [&'static str]) -> Self {
        Self { aliases, ..self }
    }

    pub(crate) const fn repeated(self) -> Self {
        Self { may_repeat: true, ..self }
    }

    pub(crate) const fn of_the_past(self) -> Self {
        Self { is_of_the_past: true, ..self.repeated() }
    }

    pub(crate) const fn help(self, help: &'static str) -> Self {
        Self { help, ..self }
    }

    pub(crate) const fn read<T>(self, read: Reader<T>) -> Row<T> {
        Row { setting: self, read, write: |_| Vec::new() }
    }
}
