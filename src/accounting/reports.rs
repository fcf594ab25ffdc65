//! The jobs of some reports, by their numbers.

use std::collections::BTreeMap;

use super::{
    job_id::JobId,
    qstat,
    reading::{Launcher, Reading},
    sacct,
    saved_text::decode,
    seff,
};
use crate::{
    error::Error,
    message::{Message, message},
    text::{bytes, listed},
};

/// An error names at most so many of the jobs that there are.
const MOST_NAMED: usize = 6;

/// What a scheduler has reported of some jobs.
///
/// ```
/// use fftfit::accounting::Accounting;
///
/// let seff = "Job ID: 8812\nState: COMPLETED (exit code 0)\nCores: 1\nMemory Utilized: 3.40 GB";
/// assert_eq!(Accounting::new().with_report(seff)?.job_ids(), ["8812"]);
/// # Ok::<(), fftfit::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct Accounting {
    /// Each job's reading or, to complete "job 8812", why it has none.
    jobs: BTreeMap<String, Result<Reading, Message>>,
}

impl Accounting {
    /// The largest report that is read. It has room for some 500,000 rows.
    pub const MOST_BYTES: usize = 64 << 20;

    /// No jobs yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds the jobs in saved output of `sacct`, `seff` or `qstat -fx`. It may hold several of those,
    /// between other lines, in UTF-8 or UTF-16.
    ///
    /// # Errors
    /// [`Error::Scheduler`] if it has no job, or is larger than [`MOST_BYTES`](Self::MOST_BYTES).
    pub fn with_report(mut self, report: impl AsRef<[u8]>) -> Result<Self, Error> {
        if self.add(report.as_ref())? == 0 {
            return Err(Error::scheduler(format!(
                "the report has no job that fftfit can read; save the output of `seff`, of `qstat -fx`, \
                 or of `sacct -P -j NUMBERS -o {}`, with its heading",
                sacct::format()
            )));
        }
        Ok(self)
    }

    /// Adds the jobs of a `report`, and returns how many it has.
    pub(super) fn add(&mut self, report: &[u8]) -> Result<usize, Error> {
        if report.len() > Self::MOST_BYTES {
            let most = bytes(Self::MOST_BYTES as u64);
            return Err(Error::scheduler(format!(
                "the report is larger than {most}; save only your own jobs, with `sacct -j`"
            )));
        }
        let text = decode(report);
        let mut count = 0;
        for (id, reading) in
            [sacct::jobs, seff::jobs, qstat::jobs].into_iter().flat_map(|jobs| jobs(&text))
        {
            // A later account of a job stands, unless an earlier one says more.
            let worth = |reading: &Result<Reading, _>| {
                reading.as_ref().ok().map(|job| job.launcher != Launcher::UnknownToSeff)
            };
            if self.jobs.get(&id.key()).is_none_or(|known| worth(known) <= worth(&reading)) {
                self.jobs.insert(id.key(), reading);
            }
            count += 1;
        }
        Ok(count)
    }

    /// The numbers of its jobs, the lowest first.
    pub fn job_ids(&self) -> Vec<&str> {
        let mut ids: Vec<_> = self.jobs.keys().map(String::as_str).collect();
        let numbers = |id: &&str| {
            id.split(['_', '+']).map(|part| part.parse::<u64>().ok()).collect::<Vec<_>>()
        };
        ids.sort_by_cached_key(numbers);
        ids
    }

    /// What was read of the job with this number, in words.
    ///
    /// # Errors
    /// [`Error::Scheduler`] if the job is not there, has not ended, or has no peak.
    pub fn describe(&self, id: &str) -> Result<String, Error> {
        Ok(self.reading(&JobId::read(id).map_err(Error::scheduler)?)?.to_string())
    }

    pub(crate) fn reading(&self, id: &JobId) -> Result<Reading, Error> {
        let typed = id.as_str();
        match self.jobs.get(&id.key()) {
            Some(reading) => {
                reading.clone().map_err(|fault| Error::scheduler(message!("job {typed} {fault}")))
            }
            None => Err(Error::scheduler(format!("job {typed} {}", self.why_not_here(&id.key())))),
        }
    }

    fn why_not_here(&self, key: &str) -> String {
        let is_a_part =
            |id: &&str| id.strip_prefix(key).is_some_and(|rest| rest.starts_with(['_', '+']));
        let ids = self.job_ids();
        if let Some(part) = ids.iter().copied().find(is_a_part) {
            return format!(
                "has several tasks or parts; give the one that ran this grid, such as {part}"
            );
        }
        let known = match ids.len() {
            0 => return "is not known to the scheduler; check its number, and that it ran on this cluster".into(),
            1..=MOST_NAMED => listed(&ids),
            count => format!("{count} others"),
        };
        format!(
            "is not in the report, which has {known}; check its number, and that no table has cut it short"
        )
    }
}
