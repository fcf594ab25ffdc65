//! A Slurm or PBS job ID.

use crate::input::{is_blank, is_digits};

/// The most characters in an ID.
const LONGEST: usize = 100;

/// A number such as `8812`, a task of an array such as `8812_3` or `8812[3]`, or a part of a
/// heterogeneous job such as `8812+1`. PBS may add its server, as in `8812.pbs01`.
///
/// It starts with a digit and has no spaces or other punctuation, so it is safe as an argument of a command.
#[derive(Debug, Clone, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub(crate) struct JobId(String);

impl JobId {
    pub(crate) fn read(text: &str) -> Result<Self, String> {
        let text = text.trim_matches(is_blank);
        let (number, server) = text.split_once('.').unwrap_or((text, "server"));
        let is_a_server = server.starts_with(|c: char| c.is_ascii_alphabetic())
            && server.chars().all(|c| c.is_ascii_alphanumeric() || "-._".contains(c))
            && !matches!(server, "batch" | "extern" | "interactive");
        let parts = match number.strip_suffix(']') {
            Some(task) => task.split_once('['),
            None => number.split_once(['_', '+']).or(Some((number, "0"))),
        };
        let is_a_number = parts.is_some_and(|(job, task)| {
            [job, task].iter().all(|part| !part.is_empty() && is_digits(part))
        });
        if is_a_number && is_a_server && text.len() <= LONGEST {
            return Ok(Self(text.into()));
        }
        Err(format!("{text:?} is not a job's number, such as 8812 or 8812_3, without any step"))
    }

    pub(crate) fn as_str(&self) -> &str {
        &self.0
    }

    /// A form that is the same for all spellings of one job: both `8812[3].pbs01` and `8812_3` give `8812_3`.
    pub(super) fn key(&self) -> String {
        let number = self.0.split('.').next().unwrap_or_default();
        number.replace('[', "_").replace(']', "")
    }
}
