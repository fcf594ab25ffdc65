//! Saved reports, in the forms in which people keep them.

use fftfit::{Error, accounting::Accounting, calibrate::PastJob};

use crate::assert_fails;

const TABLE: &str = include_str!("../cli/reports/sacct-srun.txt");
const DELIMITED: &str = include_str!("../cli/reports/sacct-open-mpi.txt");
const SEFF: &str = include_str!("../cli/reports/seff.txt");
const QSTAT: &str = include_str!("../cli/reports/qstat.txt");

/// The peak in KiB and the nodes of the job with this number.
fn read(report: impl AsRef<[u8]>, id: &str) -> Result<(u64, Option<u32>), Error> {
    let job: PastJob = format!("512^3={id}").parse()?;
    let run = job.look_up(&Accounting::new().with_report(report)?)?;
    Ok((run.peak_bytes() >> 10, run.nodes()))
}

fn each_line(report: &str, change: impl Fn(&str) -> String) -> String {
    report.lines().map(|line| change(line) + "\n").collect()
}

#[test]
fn a_report_reads_the_same_however_it_was_kept() {
    let peaks =
        [(TABLE, 512_000), (DELIMITED, 65_545_000), (SEFF, 196_608_000), (QSTAT, 262_144_000)];
    for (report, peak) in peaks {
        let utf16 = |order: fn(u16) -> [u8; 2]| {
            format!("\u{feff}{report}").encode_utf16().flat_map(order).collect()
        };
        let forms: [Vec<u8>; 13] = [
            format!("{report}\n103 is the largest, and took 2 hours.\n103\n103, I think, fits.")
                .into(),
            format!("\x1b]0;me@login1: ~\x07{report}").into(),
            format!("\x1b]2;me@login1\x1b\\\x1b[?2004l\x1b(B{report}").into(),
            format!("\x1b]0;a title that never ends\n{report}").into(),
            report.replace('\n', "\r\n").into(),
            format!(
                "[me@login1 ~]$ date\n24 Dec\n[me@login1 ~]$ report 103\n{report}[me@login1 ~]$ "
            )
            .into(),
            format!(
                "Hello,\n\n{}\n104 was killed.",
                each_line(report, |line| format!("> > {line}"))
            )
            .into(),
            each_line(report, |line| format!("    {}", line.trim_end())).into(),
            each_line(report, |line| format!("\t{line}\n")).into(),
            report.replace(' ', "\u{a0}").into(),
            format!("\u{feff}{report}").into(),
            utf16(u16::to_le_bytes),
            utf16(u16::to_be_bytes),
        ];
        for (index, form) in forms.iter().enumerate() {
            assert_eq!(read(form, "103"), Ok((peak, Some(4))), "form {index} of\n{report}");
        }
    }
}

#[test]
fn any_delimiter_any_order_and_any_unit_will_do() {
    let mut forms: Vec<_> =
        [",", ";", "\t", "::", " | "].map(|sign| DELIMITED.replace('|', sign)).into();
    forms.push(each_line(DELIMITED, |line| format!("{line}|")));
    forms.push(each_line(DELIMITED, |line| line.rsplit('|').collect::<Vec<_>>().join("|")));
    forms.push(DELIMITED.replace("channel", "a|b"));
    forms.push(DELIMITED.replace("|4|", "|4.0|"));
    forms.push(DELIMITED.replace("65545000K", "67118080000"));
    forms.push(format!("{}\n{DELIMITED}", TABLE.replace("10", "20")));
    for form in forms {
        assert_eq!(read(&form, "103"), Ok((65_545_000, Some(4))), "{form}");
    }
    for size in ["   500M", "500.00M"] {
        assert_eq!(read(TABLE.replace("512000K", size), "103"), Ok((512_000, Some(4))));
    }
}

#[test]
fn tasks_of_an_array_are_jobs_of_their_own() {
    let slurm = DELIMITED.replace("101", "9_1").replace("103", "9_3");
    assert_eq!(read(&slurm, "9_3"), Ok((65_545_000, Some(4))));
    assert_fails(read(&slurm, "9"), "such as 9_1");
    let with_both = "JobID|JobIDRaw|JobName|State|NTasks|MaxRSS\n9_3|12|a|COMPLETED||\n9_3.0|12.0|a|COMPLETED|4|1G";
    assert_eq!(
        [read(with_both, "9_3"), read(with_both, "12")],
        [Ok((1 << 20, None)), Ok((1 << 20, None))]
    );
    let pbs = QSTAT.replace("103.pbs", "9[3].pbs");
    assert_eq!(
        [read(&pbs, "9[3]"), read(&pbs, "9_3")],
        [Ok((262_144_000, Some(4))), Ok((262_144_000, Some(4)))]
    );
    let seff = SEFF.replace("Job ID: 103", "Job ID: 103\nArray Job ID: 9_3");
    assert_eq!(read(&seff, "9_3"), read(&seff, "103"));
}

#[test]
fn a_select_is_summed_over_its_chunks_and_its_lines() {
    let report = QSTAT.replace(
        "4:ncpus=128:mpiprocs=128:mem=240gb",
        "3:ncpus=128:mpiprocs=128+1:ncpus=100:mpi\n\tprocs=100",
    );
    let job: PastJob = "512^3=103".parse().unwrap();
    assert_eq!(
        job.look_up(&Accounting::new().with_report(report).unwrap()).unwrap().ranks(),
        Some(484)
    );
}

#[test]
fn what_cannot_be_trusted_is_refused_with_the_command_to_run() {
    let cases = [
        (TABLE.replace("   512000K", "524288000+"), "cut short"),
        (TABLE.replace("   512000K", "    512OOK"), "cannot be read"),
        (
            each_line(TABLE, |line| {
                if line.starts_with("103.0") { line.replace("  ", " ") } else { line.into() }
            }),
            "under the heading",
        ),
        (DELIMITED.replace("MaxRSS", "AveRSS"), "column MaxRSS"),
        (DELIMITED.replace("State", "Other"), "column State"),
        (DELIMITED.replace("orted", ""), "empty JobName"),
        (DELIMITED.replace("JobName", "Other"), "column JobName"),
        (
            DELIMITED.lines().filter(|line| !line.contains('.')).collect::<Vec<_>>().join("\n"),
            "no steps",
        ),
    ];
    for (report, words) in cases {
        assert_fails(read(&report, "103"), words);
        assert_fails(read(&report, "103"), "sacct -P -j 103 -o JobID,");
    }
    assert_fails(read("Dear support,", "103"), "no job");
    assert_fails(read(vec![b' '; Accounting::MOST_BYTES + 1], "103"), "larger than 64 MiB");
}

#[test]
fn only_a_job_that_ran_to_its_end_or_its_time_limit_has_a_true_peak() {
    let has_finished = |report: String| {
        let words = Accounting::new().with_report(report).unwrap().describe("101").unwrap();
        !words.contains("did not finish")
    };
    let slurm = |job, step| {
        format!("JobID|JobName|State|NTasks|MaxRSS\n101|a|{job}||\n101.0|a|{step}|4|1G")
    };
    assert!(
        has_finished(slurm("TIMEOUT", "CANCELLED"))
            && has_finished(slurm("COMPLETED", "COMPLETED"))
    );
    for (job, step) in [
        ("COMPLETED", "FAILED"),
        ("TIMEOUT", "OUT_OF_ME+"),
        ("CANCELLED by 7", "CANCELLED"),
        ("NODE_FAIL", "COMPLETED"),
    ] {
        assert!(!has_finished(slurm(job, step)), "{job} {step}");
    }
    let pbs =
        |status| has_finished(QSTAT.replace("Exit_status = 0", &format!("Exit_status = {status}")));
    assert_eq!([0, -29, -27, 137].map(pbs), [true, true, false, false]);
    assert!(!has_finished(SEFF.replace("COMPLETED", "OUT_OF_MEMORY")));
}

/// What a `report` says of job 7: its figure and its memory limit in MiB, and its ranks.
fn outline(report: &str, place: &str) -> (u64, Option<u64>, Option<u32>) {
    let job: PastJob = format!("512^3=7{place}").parse().unwrap();
    let run = job.look_up(&Accounting::new().with_report(report).unwrap()).unwrap();
    (run.peak_bytes() >> 20, run.granted_bytes().map(|bytes| bytes >> 20), run.ranks())
}

#[test]
fn a_job_that_was_killed_counts_at_its_limit_in_every_spelling() {
    let sacct = |column: &str, cell: &str, state: &str| {
        format!(
            "JobID|JobName|State|NNodes|NTasks|AllocCPUS|MaxRSS|{column}\n7|a|FAILED|2||8||{cell}\n7.0|a|{state}|2|8|8|10M|"
        )
    };
    let killed = |column, cell| sacct(column, cell, "OUT_OF_MEMORY");
    let seff = |efficiency: &str| {
        format!(
            "Job ID: 7\nState: OUT_OF_MEMORY (exit code 0)\nNodes: 2\nCores per node: 4\nMemory Utilized: 0.00 MB\nMemory Efficiency: {efficiency}"
        )
    };
    let qstat = |status: i32, asked: &str| {
        format!(
            "Job Id: 7.a\n job_state = C\n exit_status = {status}\n resources_used.mem = 10mb\n {asked}"
        )
    };
    let reports = [
        killed("AllocTRES", "billing=8,cpu=8,mem=8G,node=2"),
        killed("AllocTRES", "billing=8,cpu=8,mem=8G,node=2").replace('|', ","),
        killed("ReqMem", "8G"),
        sacct("ReqMem", "8G", "out_of_memory"),
        sacct("ReqMem", "8G", "0:125").replace("State", "ExitCode").replace("FAILED", "1:0"),
        sacct("ReqMem", "8G", "Out_Of_Me+"),
        killed("ReqMem", "4Gn"),
        killed("ReqMem", "1024Mc"),
        seff("0.00% of 8.00 GB"),
        seff("0.00% of 8.00 GB (1.00 GB/core)"),
        qstat(-27, "Resource_List.select = 2:ncpus=4:mem=4gb"),
        qstat(-10, "Resource_List.nodes = 2:ppn=4\n Resource_List.mem = 8gb"),
        qstat(-10, "Resource_List.nodes = 2:ppn=4\n Resource_List.pmem = 1gb"),
    ];
    for report in reports {
        assert_eq!(outline(&report, "@8"), (4096, Some(4096), Some(8)), "{report}");
    }
    assert_eq!(outline(&sacct("ReqMem", "8G", "FAILED"), ""), (10, Some(4096), Some(8)));
}

#[test]
fn a_lone_task_on_each_node_is_a_node_unless_the_user_says_otherwise() {
    let report = "JobID|JobName|State|NNodes|NTasks|AllocCPUS|MaxRSS\n7|a|COMPLETED|2||128|\n7.0|launch|COMPLETED|2|2|128|9G";
    let accounting = Accounting::new().with_report(report).unwrap();
    assert!(
        accounting
            .describe("7")
            .unwrap()
            .contains("the fullest node used 9 GiB in step 0, which has one task")
    );
    assert_eq!(
        ["", "@128", "@2x1"].map(|place| outline(report, place).2),
        [None, Some(128), Some(2)]
    );
}

#[test]
fn an_exit_code_stands_in_for_a_missing_state() {
    let described = |code: &str| {
        let report =
            format!("JobID|JobName|NTasks|MaxRSS|ExitCode\n7|a|||{code}\n7.0|a|4|1G|{code}");
        let job: PastJob = "512^3=7@4".parse().unwrap();
        job.reading_in(&Accounting::new().with_report(report).unwrap()).unwrap()
    };
    for (code, has_finished, is_killed) in
        [("0:0", true, false), ("0:125", false, true), ("1:0", false, false), ("0:9", false, false)]
    {
        let (words, killed) = described(code);
        assert_eq!(
            (!words.contains("did not finish"), killed),
            (has_finished, is_killed),
            "{words}"
        );
    }
}

#[test]
fn a_jobs_rows_may_be_among_those_of_other_jobs() {
    let mut rows: Vec<_> = DELIMITED.lines().collect();
    rows[1..].sort_by_key(|row| row.split('|').next().unwrap().split('.').nth(1));
    for id in ["101", "102", "103"] {
        assert_eq!(read(rows.join("\n"), id), Ok(read(DELIMITED, id).unwrap()));
    }
}
