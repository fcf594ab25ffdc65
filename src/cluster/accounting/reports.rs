//! The jobs of some reports, by their numbers.

use std::collections::BTreeSet;

use super::{
    ending::Ending,
    job_id::JobId,
    qstat,
    reading::{Launcher, Place, Reading},
    sacct,
    saved_text::decode,
    seff,
};
use crate::{
    cluster::accounting::warnings::ReportRisk,
    error::Error,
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
    /// The text of each report. A job is read from them only when it is asked for, so that a huge report
    /// takes little more memory than its text.
    reports: Vec<String>,
    /// The number of each job, on a line of its own. Some may be there several times.
    ids: String,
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
        if !self.add(report.as_ref())? {
            return Err(Error::scheduler(format!(
                "the report has no job that fftfit can read; save the output of `seff`, of `qstat -fx` (`qstat -f` under Torque), \
                 or of `sacct -P -j NUMBERS -o {}`, with its heading",
                sacct::format()
            )));
        }
        Ok(self)
    }

    /// Adds the jobs of a `report`, and returns whether it has any.
    pub(super) fn add(&mut self, report: &[u8]) -> Result<bool, Error> {
        if report.len() > Self::MOST_BYTES {
            let most = bytes(Self::MOST_BYTES as u64);
            return Err(Error::scheduler(format!(
                "the report is larger than {most}; save only your own jobs, with `sacct -j`"
            )));
        }
        let text = decode(report);
        let known = self.ids.len();
        let mut last = "";
        for found in sacct::ids(&text).chain(seff::ids(&text)).chain(qstat::ids(&text)) {
            // The steps of a job usually follow each other.
            if found != last
                && let Ok(id) = JobId::read(found)
            {
                self.ids += &(id.key() + "\n");
            }
            last = found;
        }
        self.reports.push(text);
        Ok(self.ids.len() > known)
    }

    /// The numbers of its jobs, the lowest first.
    pub fn job_ids(&self) -> Vec<&str> {
        let mut ids: Vec<_> = self.distinct_ids().into_iter().collect();
        ids.sort_unstable_by(|a, b| parts_of(a).cmp(parts_of(b)));
        ids
    }

    fn distinct_ids(&self) -> BTreeSet<&str> {
        // Collecting would first list them all, with their repeats.
        let mut ids = BTreeSet::new();
        ids.extend(self.ids.lines());
        ids
    }

    /// What was read of the job with this number, in words.
    ///
    /// # Errors
    /// [`Error::Scheduler`] if the job is not there, has not run, or has no peak.
    pub fn describe(&self, id: &str) -> Result<String, Error> {
        Ok(self.reading(&JobId::read(id).map_err(Error::scheduler)?, Place::default())?.to_string())
    }

    /// What the reports say of the job with this `id`, given what the user has `typed` of its ranks.
    pub(crate) fn reading(&self, id: &JobId, typed: Place) -> Result<Reading, Error> {
        let of_blocks = self.reports.iter().flat_map(|text| {
            seff::accounts(text, id, typed).chain(qstat::accounts(text, id, typed))
        });
        let accounts = sacct::accounts(&self.reports, id, typed).into_iter().chain(of_blocks);
        // A later account of a job stands, unless an earlier one says more.
        let account =
            accounts.max_by_key(worth).unwrap_or_else(|| Err(self.why_not_here(&id.key())));
        account
            .map(Reading::with_any_hidden_kill)
            .map_err(|fault| Error::scheduler(format!("job {} {fault}", id.as_str())))
    }

    fn why_not_here(&self, key: &str) -> String {
        let is_a_part =
            |id: &&str| id.strip_prefix(key).is_some_and(|rest| rest.starts_with(['_', '+']));
        if let Some(part) = self.ids.lines().find(is_a_part) {
            return format!(
                "has several tasks or parts; give the one that ran this grid, such as {part}"
            );
        }
        let mut ids = Vec::new();
        for id in self.ids.lines() {
            if ids.len() <= MOST_NAMED && !ids.contains(&id) {
                ids.push(id);
            }
        }
        if ids.is_empty() {
            return "is not known to the scheduler; check its number, and that it ran on this cluster"
                .into();
        }
        let known = match ids.len() {
            ..=MOST_NAMED => listed(&ids),
            _ => format!("more than {MOST_NAMED} others"),
        };
        format!(
            "is not in the report, which has {known}; check its number, and that no table has cut it short"
        )
    }
}

/// The numbers in an `id` such as `8812_3`.
fn parts_of(id: &str) -> impl Iterator<Item = Option<u64>> {
    id.split(['_', '+']).map(|part| part.parse().ok())
}

/// How much an `account` of a job says. A kill and its grant say most, since they outrank any peak.
fn worth(account: &Result<Reading, String>) -> Option<[bool; 4]> {
    let job = account.as_ref().ok()?;
    let has_every_column = !matches!(job.doubt, Some(ReportRisk::MissingColumns { .. }));
    Some([
        job.fatal_grant().is_some(),
        has_every_column,
        job.ending != Ending::StillRunning,
        job.launcher != Launcher::UnknownToSeff,
    ])
}
