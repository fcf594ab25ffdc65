//! A shell that stops the program if this process is killed outright, and so cannot.

use std::{
    io::{self, Write},
    os::unix::process::CommandExt,
    process::{Child, Command, Stdio},
};

use crate::{
    process::{
        snapshot::Member,
        stop::{GRACE, to_ask},
    },
    text::join,
};

/// Reads lines of the processes to ask and of all, until its input closes. It then acts on the last.
/// A process that has ended is forgotten within a second, before its number can be given out again.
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

    /// Names the `members` of the program whose process group is `group`.
    pub(super) fn register_for_cleanup(&mut self, group: u32, members: &[Member]) {
        let all = members.iter().map(|member| member.id);
        self.tell(format!("{}:{} -{group}\n", join(to_ask(members), " "), join(all, " ")));
    }

    fn tell(&mut self, line: String) {
        if let Some(input) = self.shell.stdin.as_mut().filter(|_| line != self.last_line) {
            // A watchdog that has been killed leaves nothing else to do.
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
