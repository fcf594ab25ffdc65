//! Running a user's program: its processes always end, and `tune` times it.

use std::{
    fs, os::unix::process::ExitStatusExt, path::Path, process::Stdio, thread::sleep, time::Duration,
};

use serde_json::json;

use crate::{Run, column, fftfit, output_of, run};

/// Leaves a child, an orphan in a session of its own and one that ignores SIGTERM, all hanging.
const LITTER: &str = "KNOWN hang=0 & echo $! >>pids; \
    (setsid KNOWN hang=0 & echo $! >>pids); \
    (trap \"\" TERM; KNOWN hang=0 & echo $! >>pids; wait) & sleep 0.2; touch ready";

#[track_caller]
fn assert_all_ended(folder: &Path) {
    let pids = fs::read_to_string(folder.join("pids")).unwrap();
    assert!(pids.lines().count() >= 3);
    for pid in pids.lines() {
        let status =
            fs::read_to_string(format!("/proc/{pid}/status")).unwrap_or("State:\tZ".into());
        assert!(status.contains("State:\tZ"), "{pid} is left:\n{status}");
    }
}

#[test]
fn a_hang_or_a_failure_leaves_no_process_behind() {
    for (ending, words) in [("wait", "had not ended"), ("exit 4", "failed at N = ")] {
        let folder = tempfile::tempdir().unwrap();
        let mut command =
            fftfit(&format!("calibrate --ram 1G --time 2 -- sh -c '{LITTER}; {ending}'"));
        command.current_dir(&folder);
        Run::of(command).assert_refused(words);
        assert_all_ended(folder.path());
    }
}

#[test]
fn a_signal_leaves_no_process_behind() {
    let (folder, mut child) = started(&format!("calibrate --ram 1G -- sh -c '{LITTER}; wait'"));
    // SIGINT takes the same path, but is ignored in a shell's background jobs.
    signal("TERM", child.id());
    assert_eq!(child.wait().unwrap().signal(), Some(15));
    assert_all_ended(folder.path());
}

#[test]
fn tune_times_a_program_net_of_its_start_up() {
    // A run sleeps for 50 ms and then for about 0.2 s, or half that at the fast side.
    let program = "KNOWN n={N} hold=50 sleep=20 fast=96";
    let run = run(&format!(
        "tune --json --ram 480000B --reserve none --within 4% --time 8 --backend numpy -- {program}"
    ));
    let found = run.json();
    assert_eq!(column(&found["candidates"], "n"), json!([96, 98, 99, 100]));
    assert_eq!((&found["mode"], &found["recommended"]), (&json!("command"), &json!(96)));
    assert!(found["startup_seconds"].as_f64() >= Some(0.05));
    assert!(run.err.contains("at least 12 more runs"), "{}", run.err);
}

#[test]
fn tune_refuses_too_little_time_and_a_failing_program() {
    run("tune --ram 480000B --reserve none --time 2 -- KNOWN sleep=30").assert_refused("--time");
    run("tune --ram 480000B --reserve none -- KNOWN fail=50").assert_refused("failed at N = 100");
}

/// `fftfit` with these words in a new folder, started and left to run until its program is `ready`.
fn started(line: &str) -> (tempfile::TempDir, std::process::Child) {
    let folder = tempfile::tempdir().unwrap();
    let mut child = fftfit(line).current_dir(&folder).stderr(Stdio::null()).spawn().unwrap();
    while !folder.path().join("ready").exists() && child.try_wait().unwrap().is_none() {
        sleep(Duration::from_millis(10));
    }
    (folder, child)
}

fn signal(name: &str, id: u32) {
    output_of("sh", &["-c", &format!("kill -{name} {id}")]);
}

#[track_caller]
fn eventually(is_true: impl Fn() -> bool) {
    assert!((0..2000).any(|_| {
        sleep(Duration::from_millis(10));
        is_true()
    }));
}

#[test]
fn a_stopped_script_gets_to_put_the_input_back() {
    // The first trap runs when a shell ends by itself, and the second when it is asked to.
    for (event, stop) in
        [("EXIT", "--time 0.3 -- "), ("TERM", "--time 0.3 -- "), ("EXIT", "-- env BIG=base=900 ")]
    {
        let folder = tempfile::tempdir().unwrap();
        let script = format!(
            "echo edited >input; trap \"sleep 0.2; echo kept | cat >input\" {event}; KNOWN $BIG hold=9000"
        );
        let mut command = fftfit(&format!("calibrate --ram 400M {stop} sh -c '{script}'"));
        command.current_dir(&folder);
        Run::of(command).assert_refused("too little");
        assert_eq!(fs::read_to_string(folder.path().join("input")).unwrap(), "kept\n", "{event}");
    }
}

#[test]
fn a_trial_is_suspended_with_fftfit_and_ends_if_that_is_killed() {
    let script = "KNOWN hang=0 & echo $! >pid; sleep 0.1; touch ready; wait";
    let (folder, mut child) = started(&format!("calibrate --ram 1G -- sh -c '{script}'"));
    let id = fs::read_to_string(folder.path().join("pid")).unwrap();
    let is_in_state = |state: &str| {
        let status = fs::read_to_string(format!("/proc/{}/status", id.trim()));
        status.unwrap_or("State:\tZ".into()).contains(&format!("State:\t{state}"))
    };
    signal("TSTP", child.id());
    eventually(|| {
        is_in_state("T")
            && fs::read_to_string(format!("/proc/{}/status", child.id()))
                .unwrap()
                .contains("State:\tT")
    });
    signal("CONT", child.id());
    eventually(|| is_in_state("S"));
    child.kill().unwrap();
    child.wait().unwrap();
    eventually(|| is_in_state("Z"));
}

#[test]
fn a_shells_own_way_of_writing_the_side_works() {
    let found = run("calibrate --json --ram 200M -- sh -c 'KNOWN n=${N}'").json();
    assert!((found["arrays"].as_f64().unwrap() - 6.0).abs() < 0.2, "{found:#}");
}

#[test]
fn a_failure_is_seen_though_the_host_ignores_its_children() {
    let mut command = fftfit("calibrate --ram 200M -- sh -c 'KNOWN; exit 3'");
    // SAFETY: `signal` is a plain system call, which is safe between fork and exec.
    unsafe {
        std::os::unix::process::CommandExt::pre_exec(&mut command, || {
            libc::signal(libc::SIGCHLD, libc::SIG_IGN);
            Ok(())
        })
    };
    Run::of(command).assert_refused("exit status: 3");
}
