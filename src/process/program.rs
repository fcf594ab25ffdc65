//! A user's command, and the environment that it is given.

use std::{
    ffi::{OsStr, OsString},
    fmt,
    process::{Command, ExitStatus, Stdio},
    time::Duration,
};

use super::{
    rank::Rank,
    usage::{Limits, PeakSource},
};
use crate::{command_line::quoted, error::Error, text::join};

/// The time allowed for all of a program's runs, unless `--time` says otherwise.
pub(crate) const PROGRAM_TIME: Duration = Duration::from_secs(60);

/// The variables that tell the `mpirun` of MPICH and of Intel MPI how to start ranks. In a Slurm job it would use
/// `srun`, whose ranks are outside the process tree that fftfit measures. So a measured run sets them to `fork`.
const LAUNCHER_VARIABLES: [&str; 3] =
    ["HYDRA_LAUNCHER", "HYDRA_BOOTSTRAP", "I_MPI_HYDRA_BOOTSTRAP"];

/// A command that runs a user's program on a grid of any side N.
///
/// Each `{N}` in its words is replaced by the side, and `FFTFIT_N` is set to it. A shell's
/// `${N}` is left for the shell, and `N` is then set too. It runs in the current folder, without a
/// shell and with its input closed. Its output is kept only for errors.
///
/// ```
/// let program = fftfit::calibrate::Program::new(["./solver", "--title", "my run", "--n={N}"]);
/// assert_eq!(program.to_string(), "./solver --title 'my run' --n={N}");
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Program {
    words: Vec<OsString>,
}

impl Program {
    /// The program and its arguments.
    pub fn new(words: impl IntoIterator<Item = impl Into<OsString>>) -> Self {
        Self { words: words.into_iter().map(Into::into).collect() }
    }

    /// The command for N = `n`.
    pub(super) fn command(&self, n: u64, limits: Limits) -> Result<Command, Error> {
        let side = n.to_string();
        let mut words = self.words.iter().map(|word| with_side(word, &side));
        let empty = Error::option("the command", "is empty; name a program to run");
        let mut command = Command::new(words.next().ok_or(empty)?);
        command.args(words).env("FFTFIT_N", &side).stdin(Stdio::null());
        if self.words.iter().any(|word| word.to_string_lossy().contains("${N}")) {
            command.env("N", &side);
        }
        for name in Rank::variables() {
            command.env_remove(name);
        }
        if matches!(limits.peak_source, PeakSource::Watched) {
            command.envs(LAUNCHER_VARIABLES.map(|name| (name, "fork")));
        }
        if let Some(bytes) = limits.mmap_threshold {
            super::map_arrays_from(&mut command, bytes);
        }
        Ok(command)
    }

    /// The error for a run at N = `n` that ended with `status`, after printing `last_lines`.
    pub(crate) fn failure(&self, n: u64, status: ExitStatus, last_lines: &str) -> Error {
        let reason = format!("the program failed at N = {n} ({status}); make it run at that size");
        self.error(reason, last_lines)
    }

    /// An error that shows the command, and then the lines of `more`.
    pub(crate) fn error(&self, reason: impl Into<String>, more: &str) -> Error {
        let lines = more.lines().map(|line| format!("\n  | {}", printable(line)));

        let detail = format!("  $ {self}{}", join(lines, ""));
        Error::Program { reason: reason.into(), detail }
    }
}

/// `word`, with `side` for each `{N}` that follows no `$`.
fn with_side(word: &OsStr, side: &str) -> OsString {
    let mut bytes = Vec::new();
    for chunk in word.as_encoded_bytes().utf8_chunks() {
        let parts = chunk.valid().split("${N}").map(|part| part.replace("{N}", side));
        bytes.extend(join(parts, "${N}").bytes());
        bytes.extend(chunk.invalid());
    }
    // SAFETY: these are the bytes of an `OsStr`, in which only whole UTF-8 text was exchanged.
    unsafe { OsString::from_encoded_bytes_unchecked(bytes) }
}

/// `text`, with escapes for whatever a terminal or a file format would act on.
fn printable(text: &str) -> String {
    let escaped = |c: char| match c {
        '\'' | '"' | '\\' => c.to_string(),
        c => c.escape_debug().to_string(),
    };
    text.chars().map(escaped).collect()
}

impl fmt::Display for Program {
    /// On one line, and quoted as for a shell.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let words = self.words.iter().map(|word| quoted(&printable(&word.to_string_lossy())));
        f.write_str(&join(words, " "))
    }
}
