//! Runs a command such as `sacct` for its output, with no shell, no input and a time limit.

use std::{
    io::{self, Read},
    process::{Command, ExitStatus, Stdio},
    sync::mpsc::{Receiver, channel},
    thread,
    time::{Duration, Instant},
};

use super::{
    runner::{Leader, new_mark, tree_before_start},
    snapshot::{MARK_VARIABLE, Signal},
};

const PERIOD: Duration = Duration::from_millis(5);

/// What a command printed, and how it ended.
pub(crate) struct Reply {
    pub(crate) status: ExitStatus,
    pub(crate) output: Vec<u8>,
    pub(crate) errors: Vec<u8>,
}

/// Runs `command`, and reads up to `most_bytes` of each output stream. It returns `None` if the command and its output
/// have not ended within the `limit`, and then kills every process that the command has started.
pub(crate) fn reply_of(
    mut command: Command,
    limit: Duration,
    most_bytes: u64,
) -> io::Result<Option<Reply>> {
    let (output, output_writer) = io::pipe()?;
    let (errors, errors_writer) = io::pipe()?;
    let mark = new_mark();
    command
        .env(MARK_VARIABLE, &mark)
        .stdin(Stdio::null())
        .stdout(output_writer)
        .stderr(errors_writer);
    let mut tree = tree_before_start(&mark);
    let mut leader = Leader::start(command)?;
    tree.adopt(leader.id());
    let output = read_in_the_background(output.take(most_bytes));
    let errors = read_in_the_background(errors.take(most_bytes));

    let start = Instant::now();
    while start.elapsed() < limit && leader.obey_signals(&[]).is_ok() {
        let Some(status) = leader.try_wait()? else {
            thread::sleep(PERIOD);
            continue;
        };
        if let Ok(output) = output.recv_timeout(PERIOD) {
            // A process left in the background, such as ssh's control master, can keep stderr open for a long time.
            let errors = errors.recv_timeout(100 * PERIOD).unwrap_or_default();
            return Ok(Some(Reply { status, output, errors }));
        }
    }
    // A wrapper script does not pass a signal on, so each process gets its own SIGKILL. This is repeated, since a new
    // process may start meanwhile.
    for _ in 0..3 {
        tree.snapshot();
        for member in tree.members() {
            leader.send(member.id, Signal::Kill);
        }
        thread::sleep(PERIOD);
    }
    leader.try_wait().map(|_| None)
}

fn read_in_the_background(mut pipe: impl Read + Send + 'static) -> Receiver<Vec<u8>> {
    let (sender, receiver) = channel();
    thread::spawn(move || {
        let mut bytes = Vec::new();
        // Both errors can be ignored: a failed read shows in the exit status, and a failed send means
        // that the caller has given up.
        let _ = pipe.read_to_end(&mut bytes);
        let _ = sender.send(bytes);
    });
    receiver
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use std::{fs, process::Command, time::Duration};

    #[test]
    fn nothing_behind_a_wrapper_outlives_its_time() {
        let file = tempfile::NamedTempFile::new().unwrap();
        let mut wrapper = Command::new("sh");
        wrapper.args(["-c", r#"setsid sleep 60 & echo $! >"$0"; wait"#]).arg(file.path());
        assert!(super::reply_of(wrapper, Duration::from_secs(2), 100).unwrap().is_none());
        let id = fs::read_to_string(file).unwrap();
        let has_ended = || {
            std::thread::sleep(Duration::from_millis(50));
            fs::read_to_string(format!("/proc/{}/stat", id.trim()))
                .map_or(true, |stat| stat.contains(") Z "))
        };
        assert!(!id.is_empty() && (0..100).any(|_| has_ended()));
    }
}
