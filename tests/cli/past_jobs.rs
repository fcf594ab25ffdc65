//! Past jobs by their numbers: from saved reports, and from stand-ins for a scheduler's commands.

use std::fs;

use serde_json::json;

use crate::{Run, case_tables::assert_cases, column, fftfit, json, run};

const REQUEST: &str = "request 2048^3 --real --ram 245000M --cores 128";
const JOBS: &str = "--job 512^3=101 --job 512^3=102 --job 1024^3=103";
const SRUN: &str = include_str!("reports/sacct-srun.txt");

/// Runs `line`, with each of the `reports` in a file of its own.
fn with_reports(line: &str, reports: &[&str]) -> Run {
    let folder = tempfile::tempdir().unwrap();
    let mut command = fftfit(line);
    for (index, report) in reports.iter().enumerate() {
        fs::write(folder.path().join(index.to_string()), report).unwrap();
        command.arg(format!("--accounting={index}"));
    }
    command.current_dir(&folder);
    Run::of(command)
}

#[test]
fn every_case_has_its_right_answer() {
    assert_cases(include_str!("past-jobs.tsv"));
    assert_cases(include_str!("accounting-edge-cases.tsv"));
}

#[test]
fn the_report_shows_what_was_read_of_each_job() {
    let line = format!("{} {JOBS} --job 1536^3=104", REQUEST.replace("request", "check"));
    let report = with_reports(&line, &[SRUN]).out.split_whitespace().collect::<Vec<_>>().join(" ");
    let first =
        "Job 101 COMPLETED on 2 nodes; the fullest rank used 300 MiB in step 0, which srun started";
    assert!(report.contains(first) && report.contains("Job 104 OUT_OF_MEMORY"), "{report}");
    let runs = &with_reports(&format!("{line} --json"), &[SRUN]).json()["runs"];
    assert_eq!(column(runs, "ranks"), json!([128, 256, 512, 256]));
    assert_eq!(column(runs, "bound"), json!([null, null, null, "killed"]));
}

#[test]
fn reports_come_from_standard_input_and_from_several_files() {
    let expected = with_reports(&format!("{REQUEST} {JOBS} --sbatch"), &[SRUN]).out;
    let mut command =
        assert_cmd::Command::from_std(fftfit(&format!("{REQUEST} {JOBS} --sbatch --accounting -")));
    assert_eq!(command.write_stdin(SRUN).output().unwrap().stdout, expected.as_bytes());
    // seff says less than sacct, and so gives way to it.
    let both = with_reports(
        &format!("{REQUEST} {JOBS} --sbatch"),
        &[SRUN, include_str!("reports/seff.txt")],
    );
    assert_eq!(both.out, expected);
}

#[test]
fn a_kill_that_the_peaks_do_not_explain_is_not_planned_again() {
    let found = json("calibrate --dims 3 --ram 64G --run 256=2G --run 384=6.6G --killed 700=64G");
    assert!(found["plan"]["n"].as_u64() < Some(700), "{found:#}");
}

#[test]
fn a_report_that_cannot_be_used_is_refused_by_name() {
    let cases = [
        ("--run 512^3=38G/node@128", "@2x64"),
        ("--run 512^3=38G/core@128", "/rank, /node or /job"),
        ("--run 512^3=38G/node@0x64", "at least 1"),
        ("--killed 512^3=64G", "more than 64 GiB in all"),
        ("--job 512^3=8812;reboot", "not a job's number"),
        ("--job 512^3=-a", "not a job's number"),
        ("--job 512^3=8812.0", "without any step"),
        ("--job 512^3=1 --accounting no-such-file", "no-such-file"),
        ("--partition=-a", "one name"),
    ];
    for (options, words) in cases {
        run(&format!("{REQUEST} {options}")).assert_refused(words);
    }
    with_reports(REQUEST, &[SRUN]).assert_refused("--job 512^3=101");
}

#[test]
fn what_follows_the_at_sign_overrides_the_report() {
    let found = with_reports(&format!("{REQUEST} --job 512^3=101@64 --json"), &[SRUN]);
    assert!(
        found.json()["runs"][0]["ranks"] == 64 && found.err.contains("ran 128 ranks"),
        "{}",
        found.err
    );
}

#[test]
fn a_kill_without_its_limit_asks_for_that() {
    let found = with_reports(&format!("{REQUEST} {JOBS} --job 1536^3=104"), &[SRUN]);
    found.assert_refused("AllocTRES");
}

/// Slurm 22.05 killed the step of job 3 with 500 MiB on each of 2 nodes, and its seff printed this report.
#[test]
fn a_failure_near_its_limit_is_a_kill() {
    let line = "request 160^3 --ram 760M --cores 4 --job 96^3=1 --job 128^3=2 --job 160^3=3 --json";
    // That Slurm sampled every second, which seff does not show. So the jobs are made a minute longer here.
    let report = include_str!("reports/seff-recorded.txt").replace("time: 00:00:", "time: 00:01:");
    let found = with_reports(line, &[&report]);
    let job = &found.json()["job"];
    assert!(job["nodes"] == 2 && job["request_bytes"].as_u64() > Some(500 << 20), "{job}");
    assert!(found.err.contains("was killed with 500 MiB"), "{}", found.err);
}

#[test]
fn runs_of_one_process_get_35_percent_added_unless_the_buffers_are_stated() {
    let request = |more: &str| {
        json(&format!(
            "request 1024^3 --ram 500G --ranks 64 --run 256=2048M --run 384=6912M {more}"
        ))["job"]["request_bytes"]
            .as_u64()
            .unwrap()
    };
    let ratio = request("--no-gather") as f64 / request("--no-gather --buffers 0") as f64;
    assert!((1.33..1.36).contains(&ratio), "{ratio}");
}

#[test]
fn a_job_shorter_than_a_sample_only_ever_raises_a_request() {
    let request = |peak: &str, jobs: &str| {
        let short = include_str!("reports/short-job.txt").replace("101", "7").replace("60M", peak);
        let line = format!("request 1024^3 --real --ram 500G --cores 128 --json {JOBS} {jobs}");
        let found = with_reports(&line, &[SRUN, &short]);
        (found.json()["job"]["request_bytes"].as_u64().unwrap(), found.err)
    };
    let (without, _) = request("60M", "");
    let (with_a_low_one, warnings) = request("60M", "--job 1024^3=7");
    assert!(with_a_low_one == without && warnings.contains("lower bound"), "{warnings}");
    let (with_a_high_one, warnings) = request("1500M", "--job 1024^3=7");
    assert!(with_a_high_one > without && !warnings.contains("killed"), "{warnings}");
}

#[test]
fn a_large_serial_step_is_counted_as_far_as_the_jobs_show_it_to_grow() {
    let job = |id: u32, solver: &str, serial: &str| {
        format!(
            "JobID|JobName|State|NNodes|NTasks|MaxRSS\n{id}|a|COMPLETED|2||\n\
             {id}.0|solver|COMPLETED|2|256|{solver}\n{id}.1|plot|COMPLETED|1|1|{serial}"
        )
    };
    let request = |first: &str, second: &str, jobs: &str| {
        let line = format!(
            "request 2048^3 --real --ram 240G --cores 128 --nodes 16 --no-gather {jobs} --json"
        );
        with_reports(&line, &[&job(1, "100M", first), &job(2, "450M", second)])
    };
    let gibibytes = |found: Run| found.json()["job"]["request_bytes"].as_u64().unwrap() >> 30;
    let both = "--job 512^3=1 --job 1024^3=2";
    assert!(gibibytes(request("9M", "9M", both)) < 80);
    // 20 bytes a point come to 160 GiB.
    assert!((160..200).contains(&gibibytes(request("2560M", "20G", both))));
    assert!((160..200).contains(&gibibytes(request("9M", "20G", "--job 1024^3=2"))));
    assert!(gibibytes(request("20G", "20G", both)) < 80);
    // The step may be larger than all the solver's ranks together.
    request("30G", "9M", "--job 512^3=1").assert_refused("serial step 1 of job 1 used 30 GiB");
    let too_large = request("5G", "40G", both);
    assert!(too_large.code == 1 && too_large.err.contains("serial step"), "{}", too_large.err);
}

#[cfg(unix)]
mod commands {
    use super::{JOBS, REQUEST};
    use crate::among;

    #[test]
    fn sacct_is_asked_and_qstat_where_there_is_none() {
        let sacct = ("sacct", r#"[ "$3" = 101,102,103 ] && cat sacct-open-mpi.txt"#);
        let qstat = ("qstat", r#"[ "$*" = "-f -x 101 102 103" ] && cat qstat.txt"#);
        for (scripts, launcher) in [(&[sacct, qstat][..], "open_mpi"), (&[qstat], "unknown_to_pbs")]
        {
            let found = among(scripts, &format!("{REQUEST} {JOBS} --no-gather --json")).json();
            assert!(found["job"]["nodes"] == 8 && found["runs"][0]["job"]["launcher"] == launcher);
        }
    }

    #[test]
    fn sstat_is_asked_about_a_job_that_runs_and_torque_is_asked_without_xml() {
        let sacct = (
            "sacct",
            "echo 'JobID|JobName|State|NNodes|NTasks|MaxRSS\n7|a|RUNNING|2||\n7.0|a|RUNNING|2|128|'",
        );
        let sstat = ("sstat", "echo 'JobID|MaxRSS\n7.0|300M'");
        let found = among(&[sacct, sstat], &format!("{REQUEST} --job 512^3=7 --json"));
        assert!(
            found.json()["runs"][0]["peak_bytes"] == 300 << 20
                && found.err.contains("had not ended")
        );
        let torque =
            ("qstat", r#"if [ "$2" = -x ]; then echo '<Data></Data>'; else cat qstat.txt; fi"#);
        assert_eq!(
            among(&[torque], &format!("{REQUEST} {JOBS} --no-gather --json")).json()["job"]["nodes"],
            8
        );
    }

    #[test]
    fn what_keeps_a_job_from_being_read_is_named_with_its_remedy() {
        let heading = "echo 'JobID|JobName|State|NNodes|NTasks|AllocCPUS|MaxRSS|Elapsed'";
        let cases = [
            ("echo 'Slurm accounting storage is disabled' >&2; exit 1".into(), "--ran"),
            ("exec /no/such/sacct".into(), "--accounting"),
            (heading.into(), "check its number"),
            (format!("{heading}; echo '7|a|RUNNING|1||4||1:00'"), "wait for it"),
            (
                format!("{heading}; echo '7|a|COMPLETED|1||4||1:00\n7.0|a|COMPLETED|1|4|4||1:00'"),
                "no MaxRSS",
            ),
            (format!("{heading}; echo '7_1|a|COMPLETED|1||4||1:00'"), "such as 7_1"),
        ];
        let line = format!("{REQUEST} --job 512^3=7");
        for (script, words) in cases {
            among(&[("sacct", &script)], &line).assert_refused(words);
        }
        among(&[], &line).assert_refused("--accounting");
    }
}
