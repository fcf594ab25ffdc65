//! A helper shell that stops the user's program if fftfit itself gets SIGKILL. It reads a pipe from fftfit, and acts
//! when that pipe closes. After a normal run, fftfit kills the shell first.

use std::{
    io::{self, Write},
    os::{fd::AsRawFd, unix::process::CommandExt},
    process::{Child, Command, Stdio},
};

use crate::{
    process::{
        snapshot::Member,
        stop::{GRACE, to_terminate},
    },
    text::join,
};

/// Each line of input lists the PIDs to send SIGTERM to, a colon, and all the PIDs with the negated process group, as
/// in `12:11 12 -11`. At the end of its input the script acts on the last line, and sends SIGKILL to what is left after
/// `$1` seconds. A process that has ended is forgotten within a second, before its PID can be reused.
const SCRIPT: &str = r#"
while IFS=: read -r first second; do asked=$first all=$second; done
[ "$all" ] || exit 0
kill -s TERM $asked
kill -s CONT -- $all
seconds=$1
while [ "$all" ] && [ $((seconds -= 1)) -ge 0 ]; do
    sleep 1
    all=$(for id in $all; do kill -s 0 -- "$id" && printf '%s ' "$id"; done)
done
[ -z "$all" ] || kill -s KILL -- $all
"#;

pub(super) struct Watchdog {
    shell: Child,
    last_line: String,
}

impl Watchdog {
    pub(super) fn start() -> io::Result<Self> {
        let mut shell = Command::new("/bin/sh");
        shell.args(["-c", SCRIPT, "watchdog", &GRACE.as_secs().to_string()]).process_group(0);
        let shell =
            shell.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn()?;
        Ok(Self { shell, last_line: String::new() })
    }

    /// Starts a `command` whose new process sends its own PID to the watchdog before exec. If fftfit sent it
    /// afterwards, and was killed in between, the program would live on.
    pub(super) fn spawn(&self, mut command: Command) -> io::Result<Child> {
        if let Some(input) = self.shell.stdin.as_ref().map(AsRawFd::as_raw_fd) {
            // SAFETY: between fork and exec, this only fills a buffer on the stack and makes plain system
            // calls. The pipe is open for as long as `self` is borrowed.
            unsafe {
                command.pre_exec(move || {
                    let id = std::process::id();
                    let mut line = io::Cursor::new([0_u8; 64]);
                    writeln!(line, "{id}:{id} -{id}")?;
                    // A watchdog that has been killed must not take the program with it.
                    let handler = libc::signal(libc::SIGPIPE, libc::SIG_IGN);
                    libc::write(input, line.get_ref().as_ptr().cast(), line.position() as usize);
                    libc::signal(libc::SIGPIPE, handler);
                    Ok(())
                });
            }
        }
        command.spawn()
    }

    /// Tells the watchdog the program's present `members`, and its process `group`.
    pub(super) fn register_for_cleanup(&mut self, group: u32, members: &[Member]) {
        let all = members.iter().map(|member| member.id);
        self.tell(format!("{}:{} -{group}\n", join(to_terminate(members), " "), join(all, " ")));
    }

    fn tell(&mut self, line: String) {
        if let Some(input) = self.shell.stdin.as_mut().filter(|_| line != self.last_line) {
            // The write fails only if the watchdog has been killed, which cannot be helped.
            let _ = input.write_all(line.as_bytes());
            self.last_line = line;
        }
    }
}

impl Drop for Watchdog {
    fn drop(&mut self) {
        let _ = self.shell.kill();
        let _ = self.shell.wait();
    }
}

#[cfg(test)]
mod tests {
    use std::{os::unix::process::ExitStatusExt, process::Command};

    use super::Watchdog;

    fn sleep(seconds: &str) -> Command {
        let mut command = Command::new("sleep");
        command.arg(seconds);
        command
    }

    #[test]
    fn a_program_is_stopped_though_fftfit_dies_just_as_it_starts() {
        let mut watchdog = Watchdog::start().unwrap();
        let mut program = watchdog.spawn(sleep("20")).unwrap();
        // The closing of this pipe is all that the watchdog sees of fftfit's death.
        drop(watchdog.shell.stdin.take());
        assert_eq!(program.wait().unwrap().signal(), Some(libc::SIGTERM));
    }

    #[test]
    fn a_program_runs_though_its_watchdog_has_been_killed() {
        let mut watchdog = Watchdog::start().unwrap();
        // Waiting would close the pipe, so it is set aside meanwhile.
        let input = watchdog.shell.stdin.take();
        watchdog.shell.kill().unwrap();
        watchdog.shell.wait().unwrap();
        watchdog.shell.stdin = input;
        assert!(watchdog.spawn(sleep("0")).unwrap().wait().unwrap().success());
    }
}
