//! What is known of each option.

/// The options that give a past run, or a report of some.
pub(super) const OF_THE_PAST: [&str; 5] = ["--run", "--ran", "--killed", "--job", "--accounting"];

/// What options are given for.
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

    /// Whether it is about a grid that the user gives.
    pub fn takes_a_grid(self) -> bool {
        matches!(self, Self::Check | Self::Request)
    }
}

/// One option.
#[derive(Debug, Clone, Copy)]
pub struct Setting {
    /// Its name, with two dashes.
    pub flag: &'static str,
    /// Other names, without dashes.
    pub aliases: &'static [&'static str],
    /// Its name in a form.
    pub label: &'static str,
    /// What its value is called. Empty for a switch.
    pub value: &'static str,
    /// One line on what it does.
    pub help: &'static str,
    /// The tasks that take it.
    pub(crate) tasks: &'static [Task],
}

impl Setting {
    /// Whether it may be given more than once.
    pub fn may_repeat(&self) -> bool {
        self.flag == "--multiple-of" || self.is_of_the_past()
    }

    /// Whether it gives a past run, or a report of some.
    pub fn is_of_the_past(&self) -> bool {
        OF_THE_PAST.contains(&self.flag)
    }

    /// Whether its value may be a number of bytes.
    pub fn is_size(&self) -> bool {
        matches!(self.value, "SIZE" | "AMOUNT")
    }
}
