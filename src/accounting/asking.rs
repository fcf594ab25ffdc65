//! Asking a scheduler's commands. They get no shell and no input, and only so much time.

use std::{
    io::{ErrorKind, Read},
    process::{Command, Stdio},
    sync::mpsc::{Receiver, channel},
    thread,
    time::{Duration, Instant},
};

use super::{job_id::JobId, reports::Accounting, sacct};
use crate::{
    error::Error,
    flag::{ACCOUNTING, JOB, RAN, RUN},
    message::{Message, message},
    text::join,
};

/// A busy scheduler may take some seconds, and one that is down takes minutes to give up.
const TIME_LIMIT: Duration = Duration::from_secs(30);

/// Some systems and emulators start a command that does not exist, and end it with this status. So
/// does a site's wrapper script that cannot find the real command.
const NOT_FOUND_STATUS: i32 = 127;

fn save_the_report() -> Message {
    message!(
        "save the output of `sacct`, `seff` or `qstat -fx` on the cluster, and give that file with {ACCOUNTING}"
    )
}

/// Why a command gave no answer.
pub(super) enum Silence {
    Missing,
    /// It failed with this message, or did not end. It may have printed something all the same.
    Failed {
        message: String,
        printed: Vec<u8>,
    },
}

impl Accounting {
    /// Asks Slurm's `sacct` about the jobs with these numbers, or PBS's `qstat` where there is no Slurm.
    ///
    /// # Errors
    /// [`Error::Scheduler`] if a number is not valid, if neither command is here, or if it fails.
    pub fn ask(ids: &[&str]) -> Result<Self, Error> {
        let ids: Result<Vec<_>, _> = ids.iter().map(|id| JobId::read(id)).collect();
        let ids = ids.map_err(Error::scheduler)?;
        let numbers = join(ids.iter().map(JobId::key), ",");
        let for_qstat: Vec<_> =
            ["-f", "-x"].into_iter().chain(ids.iter().map(JobId::as_str)).collect();
        let (command, answer) =
            match output_of("sacct", &["-P", "-j", &numbers, "-o", &sacct::format()]) {
                Err(Silence::Missing) => ("qstat", output_of("qstat", &for_qstat)),
                answer => ("sacct", answer),
            };
        let mut accounting = Self::new();
        match answer {
            Ok(report) => drop(accounting.add(&report)?),
            Err(Silence::Missing) => {
                return Err(Error::scheduler(message!(
                    "{JOB} needs Slurm's sacct or PBS's qstat, and neither is on the PATH; run fftfit on a login node, or {}",
                    save_the_report()
                )));
            }
            // qstat fails if any one job is unknown, and still tells of the others.
            Err(Silence::Failed { printed, .. })
                if command == "qstat" && accounting.add(&printed)? > 0 => {}
            Err(Silence::Failed { message, .. }) => return Err(failure(command, &message)),
        }
        Ok(accounting)
    }
}

fn failure(command: &str, message: &str) -> Error {
    let is_off =
        message.contains("accounting storage is disabled") || message.contains("job history");
    let remedy = if is_off {
        message!(
            "this cluster's accounting is off, so say what a job was granted, as in {RAN} 512^3=192G/node@4x48, \
         or give a peak with {RUN}"
        )
    } else {
        "check the job's number, or try again later".into()
    };
    Error::scheduler(message!("{command} failed ({message}); {remedy}"))
}

/// What a `program` on the PATH prints with these `arguments`.
pub(super) fn output_of(program: &str, arguments: &[&str]) -> Result<Vec<u8>, Silence> {
    let failed = |message: String| Silence::Failed { message, printed: Vec::new() };
    let mut command = Command::new(program);
    command.args(arguments).stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().map_err(|error| match error.kind() {
        ErrorKind::NotFound => Silence::Missing,
        _ => failed(error.to_string()),
    })?;
    let output = read_in_the_background(child.stdout.take().expect("it is piped"));
    let errors = read_in_the_background(child.stderr.take().expect("it is piped"));

    let start = Instant::now();
    let status = loop {
        match child.try_wait() {
            Ok(Some(status)) => break status,
            Ok(None) if start.elapsed() < TIME_LIMIT => thread::sleep(Duration::from_millis(5)),
            _ => {
                // It may have ended just now, and then there is nothing to stop.
                let _ = child.kill().and_then(|()| child.wait());
                return Err(failed(format!("it gave no answer in {} s", TIME_LIMIT.as_secs())));
            }
        }
    };
    // A process that it left behind may still hold its pipes open.
    let rest_of =
        |pipe: Receiver<Vec<u8>>| pipe.recv_timeout(TIME_LIMIT.saturating_sub(start.elapsed()));
    let printed = rest_of(output).map_err(|_| failed("its output did not end".into()))?;
    if status.success() {
        return Ok(printed);
    }
    if status.code() == Some(NOT_FOUND_STATUS) {
        return Err(Silence::Missing);
    }
    let errors = String::from_utf8_lossy(&rest_of(errors).unwrap_or_default()).into_owned();
    let message = errors
        .lines()
        .rfind(|line| !line.trim().is_empty())
        .map_or(status.to_string(), |line| line.trim().into());
    Err(Silence::Failed { message, printed })
}

/// Reads a `pipe` to its end, or to a byte more than any report may have.
fn read_in_the_background(pipe: impl Read + Send + 'static) -> Receiver<Vec<u8>> {
    let (sender, receiver) = channel();
    thread::spawn(move || {
        let mut bytes = Vec::new();
        // If reading fails, the command's status tells, and if sending does, nobody is waiting.
        let _ = pipe.take(Accounting::MOST_BYTES as u64 + 1).read_to_end(&mut bytes);
        let _ = sender.send(bytes);
    });
    receiver
}
