//! Detected plans under real limits on the address space.

use serde_json::Value;

use crate::limited;

fn assert_survives(mebibytes: u64, options: &str) -> Value {
    let line = format!("verify --allocate --time 0.1 --neighbours 1 --json {options}");
    let found = limited("-v", mebibytes, &line).json();
    let proof = &found["allocation"];
    let arrays = found["plan"]["array_bytes"].as_u64().unwrap();
    let [peak, predicted] =
        ["peak_bytes", "predicted_bytes"].map(|key| proof[key].as_u64().unwrap());
    assert!(arrays <= peak && peak <= predicted, "{mebibytes} MiB, {options}: {arrays} {proof}");
    assert!(proof["round_trip_error"].as_f64().unwrap() < 1e-12);
    found
}

#[test]
fn rlimits_limit_the_budget_and_are_named() {
    for (option, name) in
        [("-v", "address-space rlimit"), ("-d", "data rlimit"), ("-m", "resident rlimit")]
    {
        let found = limited(option, 200, "memory --json").json();
        assert_eq!(found["binding"], name);
        assert!((150 << 20..200 << 20).contains(&found["available_bytes"].as_u64().unwrap()));
    }
}

#[test]
fn each_rank_has_its_own_address_space_and_all_share_the_resident_limit() {
    let budget = |option, ranks: &str| {
        limited(option, 200, &format!("plan --json --overhead 16M {ranks}")).json()["budget_bytes"]
            .as_u64()
            .unwrap()
    };
    for option in ["-v", "-d"] {
        assert!((600 << 20..800 << 20).contains(&budget(option, "--ranks 8 --nodes 2")));
    }
    assert!((180 << 20..200 << 20).contains(&budget("-m", "--ranks 8 --nodes 2")));
}

#[test]
fn detected_plans_survive_a_small_limit() {
    for options in ["--dims 1", "--dims 2 --real --threads 2", "--dims 3 --threads 2"] {
        assert_survives(300, options);
    }
}

#[test]
fn a_stated_plan_beyond_the_limit_is_an_error_and_not_an_abort() {
    limited("-v", 300, "verify --ram 400M --allocate").assert_refused("nothing was allocated");
    for mebibytes in (100..900).step_by(37) {
        limited("-v", mebibytes, "verify --ram 1M --reserve none --threads 4000")
            .assert_refused("--threads is too many");
    }
    limited("-v", 100, "verify --ram 10TB").assert_refused("even one line");
}

#[test]
#[ignore = "takes minutes and 4 GiB, and needs libfftw3"]
fn detected_plans_survive_every_limit_without_timidity() {
    for mebibytes in [300, 555, 1024, 4096] {
        for (dims, kind, threads) in
            (1..=3).flat_map(|d| [(d, "", 1), (d, "", 2), (d, "--real", 1), (d, "--real", 2)])
        {
            let found =
                assert_survives(mebibytes, &format!("--dims {dims} {kind} --threads {threads}"));
            let share = found["plan"]["array_bytes"].as_f64().unwrap() / (mebibytes << 20) as f64;
            println!("{mebibytes} MiB, {dims}-D {kind} on {threads}: arrays fill {share:.3}");
            assert!(share >= 0.8 || mebibytes < 1024 || (dims, kind) != (2, ""));
        }
    }
    for options in ["--dims 1", "--dims 1 --real", "--threads 2", "--dims 3 --real --threads 2"] {
        assert_survives(555, &format!("--backend ndrustfft {options}"));
    }
    for options in ["--dims 1", "--dims 1 --real", "--threads 2", "--dims 3 --real --threads 8"] {
        assert_survives(1024, &format!("--backend fftw --effort estimate {options}"));
    }
}

#[test]
fn the_search_for_a_job_takes_little_memory_however_long_an_axis_is() {
    limited("-v", 200, "check 286628954501103x16736813 --ram 5B").assert_refused("overflows");
}

#[test]
fn a_huge_report_is_read_in_ten_times_its_size() {
    const MEBIBYTES: usize = 16;
    let heading = "JobID|JobName|State|NNodes|NTasks|MaxRSS\n";
    let job = "7|a|COMPLETED|1||\n7.0|a|COMPLETED|1|4|1G\n";
    let repeated = |line: &str| line.repeat((MEBIBYTES << 20) / line.len());
    let fillers = [
        repeated("1\n"),
        repeated("1.\n2.0\n"),
        (100..MEBIBYTES << 17).map(|id| format!("{id}|||||\n")).take(MEBIBYTES << 16).collect(),
        repeated("|"),
        repeated("Job ID:1\nJob Id:2\n"),
    ];
    for filler in fillers {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, [heading, job, &filler].concat()).unwrap();
        let line = format!(
            "request 512^3 --ram 64G --cores 4 --job 256^3=7 --accounting {}",
            file.path().display()
        );
        let found = limited("-v", 10 * MEBIBYTES as u64, &line);
        assert_eq!(found.code, 0, "{}", found.err);
    }
}
