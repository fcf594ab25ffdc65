//! Runs a scheduler's commands, such as `sacct`, with no shell, no input and a time limit.

use std::{io::ErrorKind, process::Command, time::Duration};

use super::{job_id::JobId, reports::Accounting, sacct};
use crate::{
    error::Error,
    process::{Reply, reply_of},
    text::join,
};

/// A busy scheduler may take some seconds, and one that is down takes minutes to give up.
const TIME_LIMIT: Duration = Duration::from_secs(30);

/// A shell's status for "command not found". Some systems and emulators give it in place of an error from spawning, and
/// so does a site's wrapper script that cannot find the real command.
const NOT_FOUND_STATUS: i32 = 127;

/// Why a command gave no answer.
pub(super) enum CommandError {
    Missing,
    /// It failed with this message, or did not end. It may have printed something all the same.
    Failed {
        message: String,
        printed: Vec<u8>,
    },
}

impl Accounting {
    /// Asks Slurm's `sacct` about the jobs with these IDs, or PBS's `qstat` where there is no Slurm.
    ///
    /// # Errors
    /// [`Error::Scheduler`] if an ID is not valid, if neither command is here, or if it fails.
    pub fn ask(ids: &[&str]) -> Result<Self, Error> {
        let ids: Result<Vec<_>, _> = ids.iter().map(|id| JobId::read(id)).collect();
        let ids = ids.map_err(Error::scheduler)?;
        let numbers = join(ids.iter().map(JobId::key), ",");
        let (command, answer) =
            match output_of("sacct", &["-P", "-j", &numbers, "-o", &sacct::format()]) {
                Err(CommandError::Missing) => ("qstat", ask_qstat(&ids)),
                answer => ("sacct", answer),
            };
        let mut accounting = Self::new();
        match answer {
            Ok(report) => {
                accounting.add(&report)?;
                if command == "sacct" && String::from_utf8_lossy(&report).contains("|RUNNING|") {
                    // Only sstat has the peak of a running step. If it fails, the error comes when the job is looked
                    // up.
                    let sampled =
                        output_of("sstat", &["-a", "-P", "-j", &numbers, "-o", "JobID,MaxRSS"]);
                    accounting.add(&sampled.unwrap_or_default())?;
                }
            }
            Err(CommandError::Missing) => {
                return Err(Error::scheduler(
                    "--job needs Slurm's sacct or PBS's qstat, and neither is on the PATH; run fftfit on a login node, or \
                     save the output of `sacct`, `seff` or `qstat -fx` on the cluster, and give that file with --accounting",
                ));
            }
            // qstat fails if any one job is unknown, and still reports the others.
            Err(CommandError::Failed { printed, .. })
                if command == "qstat" && accounting.add(&printed)? => {}
            Err(CommandError::Failed { message, .. }) => return Err(failure(command, &message)),
        }
        Ok(accounting)
    }
}

/// PBS needs `-x` to report a job that has ended. To Torque, `-x` means XML, so it is asked again without the flag.
fn ask_qstat(ids: &[JobId]) -> Result<Vec<u8>, CommandError> {
    let ask = |options: &[&str]| {
        let arguments: Vec<_> =
            options.iter().copied().chain(ids.iter().map(JobId::as_str)).collect();
        output_of("qstat", &arguments)
    };
    match ask(&["-f", "-x"]) {
        Ok(printed) | Err(CommandError::Failed { printed, .. })
            if printed.trim_ascii_start().starts_with(b"<") =>
        {
            ask(&["-f"])
        }
        answer => answer,
    }
}

fn failure(command: &str, message: &str) -> Error {
    let is_off =
        message.contains("accounting storage is disabled") || message.contains("job history");
    let remedy = if is_off {
        "this cluster's accounting is off, so give a finished job's memory limit, as in --ran 512^3=192G/node@4x48, \
         or give a peak with --run".to_string()
    } else {
        "check the job's number, or try again later".into()
    };
    Error::scheduler(format!("{command} failed ({message}); {remedy}"))
}

/// What a `program` on the PATH prints with these `arguments`.
pub(super) fn output_of(program: &str, arguments: &[&str]) -> Result<Vec<u8>, CommandError> {
    let failed = |message: String| CommandError::Failed { message, printed: Vec::new() };
    let mut command = Command::new(program);
    command.args(arguments);
    // One byte more than a report may have shows that this one is too large.
    let reply =
        reply_of(command, TIME_LIMIT, Accounting::MOST_BYTES as u64 + 1).map_err(|error| {
            match error.kind() {
                ErrorKind::NotFound => CommandError::Missing,
                _ => failed(error.to_string()),
            }
        })?;
    let Reply { status, output: printed, errors } =
        reply.ok_or_else(|| failed(format!("it gave no answer in {} s", TIME_LIMIT.as_secs())))?;
    if status.success() {
        return Ok(printed);
    }
    if status.code() == Some(NOT_FOUND_STATUS) {
        return Err(CommandError::Missing);
    }
    let errors = String::from_utf8_lossy(&errors);
    let message = errors
        .lines()
        .rfind(|line| !line.trim().is_empty())
        .map_or(status.to_string(), |line| line.trim().into());
    Err(CommandError::Failed { message, printed })
}
