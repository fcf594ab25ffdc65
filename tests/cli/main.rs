//! The command, run as a user would run it.

#![cfg(feature = "cli")]

mod bad_input;
mod basic_commands;
#[cfg(target_os = "linux")]
mod calibrate;
mod case_tables;
#[cfg(target_os = "linux")]
mod exports;
#[path = "../support/memory_pattern.rs"]
mod generator;
mod given_peaks;
mod grid_shapes;
mod jobs;
#[cfg(target_os = "linux")]
mod manual;
mod memory_limits;
#[cfg(target_os = "linux")]
mod memory_patterns;
#[cfg(feature = "mpi")]
mod mpi;
mod oracles;
#[cfg(unix)]
mod partitions;
mod past_jobs;
mod plan_check_request;
mod portable;
#[cfg(target_os = "linux")]
mod programs;
mod python_libraries;
mod remedies;
mod reports;
mod scheduler_limits;
mod scripts;
mod sysroot;
mod timing;
#[cfg(target_os = "linux")]
mod ulimit;

use std::{env::consts::EXE_SUFFIX, ffi::OsStr, process::Command, sync::LazyLock, time::Duration};

use serde_json::Value;

const BINARY: &str = env!("CARGO_BIN_EXE_fftfit");

/// Open MPI's options for any number of ranks, on this machine alone.
const ON_LOOPBACK: &str = "--allow-run-as-root --oversubscribe --mca btl self,vader --mca pml ob1 \
                           --mca oob_tcp_if_include lo --host localhost";

static KNOWN_MEMORY: LazyLock<String> = LazyLock::new(|| built("known_memory"));
static PATTERN: LazyLock<String> = LazyLock::new(|| built("memory_pattern"));

/// The path of a program in `tests/programs`, built. `cargo test --test` builds no examples.
fn built(name: &str) -> String {
    // Under an emulator there may be no compiler, so these are built beforehand.
    if let Ok(folder) = std::env::var("FFTFIT_TEST_PROGRAMS") {
        return format!("{folder}/{name}{EXE_SUFFIX}");
    }
    let source = format!("{}/tests/programs/{name}.rs", env!("CARGO_MANIFEST_DIR"));
    let program = format!("{}/{name}{EXE_SUFFIX}", env!("CARGO_TARGET_TMPDIR"));
    // Tests may run as several processes, so it appears whole or not at all.
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let draft = folder.path().join(name);
    output_of("rustc", &["--edition=2024", "-O", &source, "-o", draft.to_str().unwrap()]);
    std::fs::rename(draft, &program).unwrap();
    program
}

/// The Python that has the libraries of `.ci/requirements.txt`.
fn python() -> String {
    std::env::var("FFTFIT_PYTHON").unwrap_or("python3".into())
}

#[track_caller]
fn output_of(program: impl AsRef<OsStr>, arguments: &[&str]) -> String {
    let mut command = Command::new(program);
    command.args(arguments);
    let run = Run::of(command);
    assert_eq!(run.code, 0, "{}", run.err);
    run.out
}

/// `fftfit` with these words, outside any Slurm job.
fn fftfit(line: &str) -> Command {
    let emulator = std::env::var("FFTFIT_TEST_EMULATOR").unwrap_or_default();
    let mut start = emulator.split_whitespace().chain([BINARY]);
    let mut command = Command::new(start.next().unwrap());
    command.args(start).args(words(line));
    for (name, _) in
        std::env::vars_os().filter(|(name, _)| name.to_string_lossy().starts_with("SLURM"))
    {
        command.env_remove(name);
    }
    command
}

/// The words of a `line`, in which single quotes keep spaces within a word. `KNOWN` and `PATTERN` stand
/// for those programs.
fn words(line: &str) -> Vec<String> {
    let mut words = Vec::new();
    for (index, part) in line.split('\'').enumerate() {
        match index % 2 {
            0 => words.extend(part.split_whitespace()),
            _ => words.push(part),
        }
    }
    let expand = |word: &str| {
        let programs = [("KNOWN", &KNOWN_MEMORY), ("PATTERN", &PATTERN)];
        let named = programs.into_iter().filter(|(name, _)| word.contains(name));
        named.fold(word.to_owned(), |word, (name, path)| word.replace(name, path))
    };
    words.into_iter().map(expand).collect()
}

/// `fftfit` with these words, under a `ulimit` of `mebibytes` MiB.
#[cfg(target_os = "linux")]
fn limited(option: &str, mebibytes: u64, line: &str) -> Run {
    let mut shell = Command::new("sh");
    let script = format!("ulimit {option} {} && exec \"$0\" \"$@\"", mebibytes << 10);
    shell.args(["-c", &script, BINARY]).args(words(line));
    Run::of(shell)
}

/// Runs `line` where the only commands are these `scripts`, each with its name.
#[cfg(unix)]
fn among(scripts: &[(&str, &str)], line: &str) -> Run {
    use std::{fs, os::unix::fs::PermissionsExt};

    let folder = tempfile::tempdir().unwrap();
    for (name, script) in scripts {
        let path = folder.path().join(name);
        fs::write(&path, format!("#!/bin/sh\nPATH=/usr/bin:/bin\n{script}\n")).unwrap();
        fs::set_permissions(path, fs::Permissions::from_mode(0o755)).unwrap();
    }
    // An emulator is found before the PATH is changed.
    let ours = fftfit(line);
    let mut command = std::process::Command::new("sh");
    command.args(["-c", r#"program=$(command -v "$1"); shift; PATH=$0 exec "$program" "$@""#]);
    command.arg(folder.path()).arg(ours.get_program()).args(ours.get_args());
    command.current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cli/reports"));
    Run::of(command)
}

struct Run {
    code: i32,
    out: String,
    err: String,
}

impl Run {
    /// Kills a command that hangs, and fails if one dies of a signal.
    #[track_caller]
    fn of(command: Command) -> Self {
        let line = format!("{command:?}");
        let output = assert_cmd::Command::from_std(command)
            .timeout(Duration::from_secs(600))
            .output()
            .unwrap();
        let [out, err] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        let code = output.status.code().unwrap_or_else(|| panic!("{line} was killed: {err}"));
        Self { code, out, err }
    }

    #[track_caller]
    fn json(&self) -> Value {
        assert!(self.code < 2, "exit {}: {}", self.code, self.err);
        serde_json::from_str(&self.out).unwrap()
    }

    #[track_caller]
    fn assert_refused(&self, words: &str) {
        assert_eq!((self.code, self.out.as_str()), (2, ""), "expected {words:?}: {}", self.err);
        assert!(self.err.contains(words), "{words:?} is not in {:?}", self.err);
    }
}

#[track_caller]
fn run(line: &str) -> Run {
    Run::of(fftfit(line))
}

#[track_caller]
fn json(line: &str) -> Value {
    run(&format!("{line} --json")).json()
}

/// The field `key` of each item in a JSON array.
fn column(items: &Value, key: &str) -> Value {
    items.as_array().unwrap().iter().map(|item| item[key].clone()).collect()
}
