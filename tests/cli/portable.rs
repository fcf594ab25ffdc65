//! Running a program as macOS and Windows do. On Linux these tests choose macOS's way of watching.

use std::{
    fs::{self, File},
    path::Path,
    process::{Command, Stdio},
    thread::sleep,
    time::Duration,
};

use serde_json::json;

use crate::{Run, column, fftfit};

const MIB: f64 = (1 << 20) as f64;

fn portably(line: &str, folder: &Path) -> Command {
    let mut command = fftfit(line);
    command.env("FFTFIT_TEST_PORTABLE", "1").current_dir(folder);
    command
}

fn run(line: &str) -> Run {
    Run::of(portably(line, tempfile::tempdir().unwrap().path()))
}

/// Whether each process that has locked a file in `folder` is still alive.
fn are_alive(folder: &Path) -> Vec<bool> {
    let files = fs::read_dir(folder).unwrap().map(|entry| File::open(entry.unwrap().path()));
    files.map(|file| file.unwrap().try_lock_shared().is_err()).collect()
}

#[track_caller]
fn eventually(holds: impl Fn() -> bool) {
    assert!((0..3000).any(|_| {
        sleep(Duration::from_millis(10));
        holds()
    }));
}

#[test]
fn a_plan_fits_and_reports_its_reserve() {
    let found = run("calibrate --json --ram 500M --prove -- KNOWN base=20 hold=400").json();
    assert!((found["arrays"].as_f64().unwrap() - 6.0).abs() < 0.2, "{found:#}");
    let n = found["plan"]["n"].as_f64().unwrap();
    assert!((400.0 * MIB..480.0 * MIB).contains(&(96.0 * n * n + 20.0 * MIB)), "{found:#}");
    assert!(found["proved"] == true && found["margin"].as_f64() >= Some(0.05));
    assert!(found["warnings"].to_string().contains("than Linux does"));
}

#[test]
fn children_add_up() {
    let found = run("calibrate --json --ram 800M -- KNOWN together=3 bytes=32 hold=600").json();
    assert!((found["arrays"].as_f64().unwrap() - 6.0).abs() < 0.2, "{found:#}");
}

#[test]
fn a_proof_that_exceeds_the_budget_is_stopped() {
    let run = run("calibrate --ram 200M --prove -- KNOWN jump=1000 hold=300");
    assert!(run.code == 1 && run.out.contains("exceeded the budget"), "{}{}", run.out, run.err);
}

#[test]
fn tune_times_a_program() {
    let program = "KNOWN n={N} hold=0 sleep=30 fast=98";
    let found =
        run(&format!("tune --json --ram 480000B --reserve none --within 2% --time 9 -- {program}"))
            .json();
    assert_eq!(column(&found["candidates"], "n"), json!([98, 99, 100]));
    assert_eq!(found["recommended"], 98);
}

#[test]
fn a_hang_or_a_failure_leaves_no_process_behind() {
    for (ending, words) in [("hang=0", "had not ended"), ("fail=0", "failed at N = ")] {
        let folder = tempfile::tempdir().unwrap();
        let line = format!("calibrate --ram 1G --time 2 -- KNOWN lock=1 leave=2 {ending}");
        Run::of(portably(&line, folder.path())).assert_refused(words);
        assert_eq!(are_alive(folder.path()), [false; 3]);
    }
}

#[test]
fn no_process_outlives_fftfit() {
    let folder = tempfile::tempdir().unwrap();
    let mut command = portably("calibrate --ram 1G -- KNOWN lock=1 leave=2 hang=0", folder.path());
    let mut child = command.stderr(Stdio::null()).spawn().unwrap();
    eventually(|| are_alive(folder.path()) == [true; 3]);
    child.kill().unwrap();
    child.wait().unwrap();
    eventually(|| are_alive(folder.path()) == [false; 3]);
}
