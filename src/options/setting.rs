//! What is known of each option.

use super::given::Given;
use crate::{
    flag::{ACCOUNTING, JOB, KILLED, MULTIPLE_OF, RAN, RUN},
    message::Message,
};

pub(super) const OF_THE_PAST: [&str; 5] = [RUN, RAN, KILLED, JOB, ACCOUNTING];

/// What options are given for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[allow(missing_docs, reason = "each is a command")]
pub enum Task {
    Plan,
    Check,
    /// `next` and `prev`.
    Lengths,
    Verify,
    Tune,
    Calibrate,
}

/// One option.
pub struct Setting {
    /// Its name, with two dashes.
    pub flag: &'static str,
    /// Other names, without dashes.
    pub aliases: &'static [&'static str],
    /// What its value is called. Empty for a switch.
    pub value: &'static str,
    /// One line on what it does.
    pub help: &'static str,
    /// The tasks that take it.
    pub(super) tasks: &'static [Task],
    /// Reads its value into what was given, or says what is wrong with it.
    pub(super) apply: fn(&mut Given, &str) -> Result<(), Message>,
}

impl Setting {
    /// Whether it may be given more than once.
    pub fn may_repeat(&self) -> bool {
        self.flag == MULTIPLE_OF || self.is_of_the_past()
    }

    /// Whether it gives a past run, or a report of some.
    pub fn is_of_the_past(&self) -> bool {
        OF_THE_PAST.contains(&self.flag)
    }

    /// Whether its value may be a number of bytes.
    pub fn is_size(&self) -> bool {
        matches!(self.value, "SIZE" | "AMOUNT")
    }

    /// Its name in Python and C.
    pub fn keyword(&self) -> String {
        self.flag[2..].replace('-', "_")
    }
}
