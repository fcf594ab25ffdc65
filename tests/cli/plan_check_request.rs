//! `plan`, `check` and `request`: their first lines, their exit statuses, and their agreement with each other.

use std::fs;

use serde_json::{Value, json};

use crate::{Run, case_tables::assert_cases, column, fftfit, json, run};

const NODES: &str = "--real --arrays 25 --ram 240G --cores 128";

#[test]
fn every_case_has_its_right_answer() {
    assert_cases(include_str!("plan-check-request.tsv"));
}

#[test]
fn a_first_line_agrees_with_its_status() {
    let cases = [
        (format!("check 2048^3 {NODES}"), 1, "This grid does not fit on 1 node"),
        (format!("check 2048^3 {NODES} --nodes 8"), 0, "This grid fits on 8 nodes"),
        (format!("request 2048^3 {NODES}"), 0, "Ask for 8 nodes"),
        (format!("request 2048^3 {NODES} --nodes 2"), 1, "This grid fits in no job"),
        (
            "check 400^3 --arrays 25 --ram-per-rank 1900M --ranks 16".into(),
            0,
            "This grid fits on 16 ranks",
        ),
    ];
    for (line, status, start) in cases {
        let found = run(&line);
        assert!(found.code == status && found.out.starts_with(start), "{line}\n{}", found.out);
    }
}

#[test]
fn a_check_at_a_workstation_names_no_nodes() {
    let found = run("check 1000x1000x300 --ram 24G --arrays 6");
    assert!(!(found.out.clone() + &found.err).contains("node"), "{}", found.out);
    assert_eq!(found.out.lines().filter(|line| line.contains("fftfit request")).count(), 1);
}

#[test]
fn a_request_is_short_and_says_what_it_counts() {
    let report = run(&format!("request 2048^3 {NODES} --pencil auto")).out;
    assert!(report.lines().count() <= 11 && report.contains("4 exchange buffers"), "{report}");
}

#[test]
fn a_request_from_runs_has_one_set_of_figures() {
    let line = "request 2048^3 --real --ram 240G --cores 128 --run 512=320M@128 --run 768=790M@128";
    let [short, verbose] = ["", "-v"].map(|flag| run(&format!("{line} {flag}")).out);
    assert!(short.contains("\nBest fit ") && !short.contains("bytes a point"), "{short}");
    assert!(verbose.contains("bytes a point"), "{verbose}");
}

#[test]
fn a_job_with_one_core_of_each_node_asks_for_the_cores() {
    let asks = |more: &str| {
        run(&format!("request 2048^3 --arrays 3 --ram 64G {more}")).err.contains("give --cores")
    };
    assert!(asks("") && asks("--pencil auto"));
    assert!(!["--cores 64", "--nodes 16", "--threads 64", "--gpu"].into_iter().any(asks));
}

#[test]
fn several_grids_give_a_table() {
    let folder = tempfile::tempdir().unwrap();
    let mut command = fftfit(&format!("request 1024^3 2048^3 {NODES} --json --csv jobs.csv"));
    command.current_dir(&folder);
    let grids = &Run::of(command).json()["grids"];
    assert_eq!(column(grids, "shape"), json!([[1024, 1024, 1024], [2048, 2048, 2048]]));
    assert_eq!(grids[1]["job"], json(&format!("request 2048^3 {NODES}"))["job"]);
    let table = fs::read_to_string(folder.path().join("jobs.csv")).unwrap();
    assert!(
        table.lines().nth(2).unwrap().starts_with("2048x2048x2048,true,8,1024,128,"),
        "{table}"
    );

    let too_few = run(&format!("request 1024^3 2048^3 {NODES} --nodes 2"));
    assert!(too_few.code == 1 && too_few.out.contains("2048^3 fits in no job"), "{}", too_few.out);
    assert_eq!(json(&format!("request 1024 512 64 {NODES}"))["shape"], json!([1024, 512, 64]));
    run(&format!("request 1024^3 2048^3 {NODES} --sbatch")).assert_refused("one grid");
}

#[test]
fn a_warning_about_one_of_several_grids_names_it() {
    let warnings = run(&format!("request 1024^3 4096^3 {NODES}")).err;
    assert!(warnings.starts_with("warning: for 4096^3, only"), "{warnings}");
}

#[test]
fn quiet_answers_leave_out_all_but_risks() {
    let parts = |line: &str| {
        let found = run(line);
        (found.code, found.out, found.err.lines().count())
    };
    assert_eq!(parts("plan --ram 10TB --quiet"), (0, "476280\n".into(), 0));
    assert_eq!(parts("plan --ram 48M --reserve none -q"), (0, "1024\n".into(), 1));
    assert_eq!(
        parts("calibrate --ram 80G --run 256^3=3.4G --run 384^3=10.9G -q"),
        (0, "729\n".into(), 0)
    );
    assert_eq!(parts("check 257^3 --arrays 3 --ram 8G -q"), (0, String::new(), 0));
    assert_eq!(parts("check 1024^3 --arrays 3 --ram 8G -q"), (1, String::new(), 1));
    run("check 64^3 --ram 8G -q").assert_refused("--arrays");
    run("check 2048 --arrays 3 --ram 8G -q").assert_refused("--dims");
}

/// Runs `line` with the variables of a Slurm job of 12 tasks, with 8 on one node and 4 on another.
fn in_a_job(line: &str) -> Run {
    let variables =
        "JOB_ID=7 NTASKS=12 JOB_NUM_NODES=2 TASKS_PER_NODE=8,4 CPUS_PER_TASK=16 MEM_PER_NODE=3000";
    let mut command = fftfit(line);
    for (name, value) in variables.split(' ').filter_map(|pair| pair.split_once('=')) {
        command.env(format!("SLURM_{name}"), value);
    }
    Run::of(command)
}

#[test]
fn this_job_stands_for_its_ranks_nodes_and_threads() {
    let plan = |options: &str| in_a_job(&format!("plan --dims 3 {options} --json")).json();
    let found = plan("--this-job");
    let stated = plan("--ranks 12 --nodes 2 --threads 16");
    // The memory that is detected differs a little from one run to the next.
    let [found_side, stated_side] =
        [&found, &stated].map(|plan| plan["max_side"].as_u64().unwrap());
    assert!(found_side.abs_diff(stated_side) <= 1);
    assert_eq!(found["threads"], 16);
    let fitting = in_a_job("check 96^3 --arrays 3 --this-job --quiet --ranks-per-node 6");
    assert_eq!((fitting.code, fitting.out + &fitting.err), (0, String::new()));
    assert_eq!(in_a_job("check 512^3 --arrays 9 --this-job --quiet").code, 1);
    in_a_job("check 96^3 --this-job --ram 1T").assert_refused("--ram");
}

#[test]
fn this_job_has_all_the_tasks_that_it_lists_and_is_never_heterogeneous() {
    let plan = |variables: &str| {
        let mut command = fftfit("plan --dims 3 --this-job --verbose");
        command.envs(variables.split(' ').filter_map(|pair| pair.split_once('=')));
        command.env("SLURM_JOB_ID", "7").env("SLURM_MEM_PER_NODE", "3000");
        Run::of(command)
    };
    let report = plan(
        "SLURM_JOB_NUM_NODES=2 SLURM_TASKS_PER_NODE=4(x2) SLURM_CPUS_PER_TASK=9 OMP_NUM_THREADS=2",
    )
    .out;
    assert!(report.contains("8 on 2 nodes") && report.contains("2 threads"), "{report}");
    plan("SLURM_HET_SIZE=2").assert_refused("heterogeneous");
}

#[test]
fn a_printed_command_gives_the_same_plan() {
    let clusters = [
        "--ram 64G --cores 128 --nodes 8",
        "--ram 240G --cores 48 --nodes 5 --pencil auto",
        "--ram 64G --cores 128 --nodes 8 --partition compute",
        "--ram-per-rank 2G --ranks 256",
        "--ram-per-rank 2G --cores 32 --nodes 4",
        "--ram 64G --ranks 96 --ranks-per-node 40",
    ];
    let outline = |plan: &Value| [plan["n"].clone(), plan["sbatch"].clone()];
    for cluster in clusters {
        let found = json(&format!(
            "calibrate --dims 3 --real {cluster} --run 512=610M@64 --run 768=950M@128"
        ));
        let command = found["plan_command"].as_str().unwrap_or_else(|| panic!("{cluster}"));
        assert_eq!(
            outline(&json(&command["fftfit ".len()..])),
            outline(&found["plan"]),
            "{command}"
        );
    }
    let placed =
        in_a_job("calibrate --dims 3 --this-job --threads 1 --run 64=20M@4 --run 96=42M@4 --json")
            .json();
    let command = placed["plan_command"].as_str().unwrap();
    assert_eq!(json(&command["fftfit ".len()..])["n"], placed["plan"]["n"], "{command}");
}
