//! Stores reports, which are the output of `sacct`, `seff` or `qstat`, and looks jobs up in them by ID.

use std::collections::BTreeSet;

use super::{
    ending::Ending,
    excerpt::{Excerpt, Format, excerpts},
    job_id::JobId,
    job_record::{JobRecord, Launcher, StatedRanks},
    qstat, sacct,
    sacct_table::rows_in,
    saved_text::decode,
    seff,
};
use crate::{
    cluster::accounting::warnings::ReportRisk,
    error::Error,
    text::{bytes, listed},
};

/// The most job IDs that an error lists.
const MOST_NAMED: usize = 6;

/// A scheduler's accounting output for some jobs.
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
    reports: Vec<Report>,
}

/// One report. A job is parsed only when it is asked for, so that a huge report takes little more memory than its text.
#[derive(Debug, Clone, Default)]
struct Report {
    text: String,
    /// Where each job is in the text. A job may be in several places.
    excerpts: Vec<Excerpt>,
    /// The `JobId::key` of each excerpt's job, one on each line.
    keys: String,
}

impl Accounting {
    /// The largest report that is read. It has room for some 500,000 rows.
    pub const MOST_BYTES: usize = 64 << 20;

    /// No jobs yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds the jobs in saved output of `sacct`, `seff` or `qstat -fx`. It may contain several of those,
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
        let mut added = Report { text: decode(report), ..Report::default() };
        for (key, excerpt) in excerpts(&added.text) {
            added.keys += &(key + "\n");
            added.excerpts.push(excerpt);
        }
        let has_a_job = !added.excerpts.is_empty();
        self.reports.push(added);
        Ok(has_a_job)
    }

    /// Each excerpt, as the key of its job ID, the index of its report and the excerpt itself.
    fn index(&self) -> impl Iterator<Item = (&str, usize, &Excerpt)> {
        self.reports.iter().enumerate().flat_map(|(index, report)| {
            report
                .keys
                .lines()
                .zip(&report.excerpts)
                .map(move |(key, excerpt)| (key, index, excerpt))
        })
    }

    /// The IDs of its jobs in the order of the reports, with repeats.
    fn ids(&self) -> impl Iterator<Item = &str> {
        self.index().filter(|(.., excerpt)| !excerpt.is_by_raw_id).map(|(key, ..)| key)
    }

    /// The IDs of its jobs, the lowest first.
    pub fn job_ids(&self) -> Vec<&str> {
        let mut ids: Vec<_> = self.distinct_ids().into_iter().collect();
        ids.sort_unstable_by(|a, b| parts_of(a).cmp(parts_of(b)));
        ids
    }

    fn distinct_ids(&self) -> BTreeSet<&str> {
        // Collecting would first list them all, with their repeats.
        let mut ids = BTreeSet::new();
        ids.extend(self.ids());
        ids
    }

    /// Describes the job with this ID: how it ended, its peak, and what that peak covers.
    ///
    /// # Errors
    /// [`Error::Scheduler`] if the job is not there, has not run, or has no peak.
    pub fn describe(&self, id: &str) -> Result<String, Error> {
        Ok(self
            .record(&JobId::read(id).map_err(Error::scheduler)?, StatedRanks::default())?
            .to_string())
    }

    /// The record of the job with this `id`. Any ranks and nodes that the user has `stated` override the report's.
    pub(crate) fn record(&self, id: &JobId, stated: StatedRanks) -> Result<JobRecord, Error> {
        let key = id.key();
        let mut rows = Vec::new();
        let mut of_blocks = Vec::new();
        for (_, report, excerpt) in self.index().filter(|(other, ..)| *other == key) {
            let text = &self.reports[report].text;
            let lines = &text[excerpt.lines.start as usize..excerpt.lines.end as usize];
            match excerpt.format {
                Format::Sacct => rows.push((report, excerpt.heading as usize, lines)),
                Format::Seff => of_blocks.push(seff::read(id, lines, stated)),
                Format::Qstat => of_blocks.push(qstat::read(id, lines, stated)),
            }
        }
        let rows = rows.into_iter().flat_map(|(report, heading, lines)| {
            rows_in(&self.reports[report].text[heading..], lines)
                .map(move |row| ((report, heading), row))
        });
        let records = sacct::read(id, rows, stated).into_iter().chain(of_blocks);
        // A job may be in several reports. The most useful record is taken, and the last one on a tie.
        let record = records.max_by_key(usefulness).unwrap_or_else(|| Err(self.why_not_here(&key)));
        record
            .map(JobRecord::with_any_hidden_kill)
            .map_err(|fault| Error::scheduler(format!("job {} {fault}", id.as_str())))
    }

    fn why_not_here(&self, key: &str) -> String {
        let is_a_part =
            |id: &&str| id.strip_prefix(key).is_some_and(|rest| rest.starts_with(['_', '+']));
        if let Some(part) = self.ids().find(is_a_part) {
            return format!(
                "has several tasks or parts; give the one that ran this grid, such as {part}"
            );
        }
        let mut ids = Vec::new();
        for id in self.ids() {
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

/// The sort key for the records of one job, where greater is more useful. A kill at a known memory limit matters most,
/// since the job then needs more than any peak that was sampled.
fn usefulness(record: &Result<JobRecord, String>) -> Option<[bool; 4]> {
    let job = record.as_ref().ok()?;
    let has_every_column =
        !job.risks.iter().any(|risk| matches!(risk, ReportRisk::MissingColumns { .. }));
    Some([
        job.exceeded_limit().is_some(),
        has_every_column,
        job.ending != Ending::StillRunning,
        job.launcher != Launcher::UnknownToSeff,
    ])
}
