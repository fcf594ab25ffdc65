//! `fftfit calibrate` on a program whose memory is known.

use std::fs;

use serde_json::Value;

use crate::{Run, fftfit, json, limited, run};

const MIB: f64 = (1 << 20) as f64;

fn calibrate(options: &str, program: &str) -> Value {
    run(&format!("calibrate --json {options} -- {program}")).json()
}

#[track_caller]
fn assert_uses(found: &Value, arrays: f64, mebibytes: std::ops::Range<f64>) {
    let overhead = found["overhead_bytes"].as_f64().unwrap() / MIB;
    let is_right = (found["arrays"].as_f64().unwrap() / arrays - 1.0).abs() < 0.03;
    assert!(is_right && mebibytes.contains(&overhead), "{found:#}");
}

#[test]
fn the_plan_fits_is_proved_and_can_be_repeated() {
    let found = calibrate("--ram 400M --dims 3 --prove", "KNOWN n={N} dims=3 bytes=96 base=20");
    assert_uses(&found, 6.0, 20.0..26.0);
    let peak = |run: &Value| run["peak_bytes"].as_f64().unwrap();
    assert!(found["runs"].as_array().unwrap().iter().all(|run| peak(run) <= 100.0 * MIB));
    assert_eq!([&found["plan"]["n"], &found["proof"]["n"]], [154, 154]);
    assert!(
        (found["predicted_bytes"].as_f64().unwrap() / peak(&found["proof"]) - 1.0).abs() < 0.02
    );

    let options = format!(
        "--bytes-per-point {} --overhead {}B",
        found["bytes_per_point"], found["overhead_bytes"]
    );
    assert_eq!(json(&format!("plan --ram 400M --dims 3 {options}")), found["plan"]);
}

#[test]
fn children_add_up_only_if_they_run_together() {
    assert_uses(&calibrate("--ram 400M", "KNOWN together=3 bytes=32 hold=400"), 6.0, 1.0..16.0);
    assert_uses(&calibrate("--ram 400M", "KNOWN in_turn=3 bytes=32"), 2.0, 1.0..10.0);
}

#[test]
fn a_spike_just_before_the_end_counts() {
    assert_uses(&calibrate("--ram 600M", "KNOWN hold=0 base=10"), 6.0, 10.0..16.0);
    assert_uses(&calibrate("--ram 600M", "sh -c 'KNOWN hold=0 base=10; true'"), 6.0, 10.0..18.0);
}

#[test]
fn runs_on_two_ranks_predict_more_ranks() {
    let program = "KNOWN together=2 share=2 base=20 hold=400";
    let found = calibrate("--ram 600M --ranks 12 --nodes 2", program);
    // From 2 ranks to 12, fftfit allows 10 MiB more overhead and 15% more per point.
    assert_uses(&found, 6.0, 30.0..37.0);
    let n = found["plan"]["n"].as_f64().unwrap();
    assert!((390.0 * MIB..600.0 * MIB).contains(&(6.0 * 22.0 * MIB + 96.0 * n * n / 2.0)));
    assert!(calibrate("--ram 600M", program)["warnings"].to_string().contains("2 ranks together"));
}

#[test]
fn address_space_is_modelled_where_it_binds() {
    let found = limited("-v", 500, "calibrate --json --prove -- KNOWN map=250").json();
    assert_uses(&found, 6.0, 250.0..265.0);
    let repeat = found["plan_command"].as_str().unwrap().strip_prefix("fftfit ").unwrap();
    assert_eq!(json(repeat)["max_side"], found["plan"]["max_side"]);
    assert!(
        found["proved"] == true
            && found["proof"]["address_space_bytes"].as_f64() > Some(440.0 * MIB)
    );
}

#[test]
fn a_proof_that_exceeds_the_budget_is_stopped_and_exits_with_one() {
    let run = run("calibrate --ram 200M --prove -- KNOWN jump=1000");
    assert!(run.code == 1 && run.out.contains("exceeded the budget"), "{}", run.out);
}

#[test]
fn a_trial_that_outgrows_its_share_is_stopped() {
    let found = calibrate("--ram 400M", "KNOWN jump=800");
    assert!(found["runs"].as_array().unwrap().iter().all(|run| run["n"].as_u64() < Some(800)));
    assert!(
        found["warnings"].to_string().contains("fftfit stopped its trial")
            && !found["warnings"].to_string().contains("killed")
    );
}

#[test]
fn refusals_name_their_cause() {
    let cases = [
        ("-- no-such-program {N}", "cannot be started"),
        ("-- KNOWN fail=100", "failed at N = 1"),
        ("-- KNOWN fail=100", "| \\u{1b}[31mno grid of 1"),
        ("-- KNOWN n=100 hold=0", "does not grow with N"),
        ("-- KNOWN dims=3 bytes=8", "looks 3-D"),
        ("--dims 3 -- KNOWN bytes=480", "check --dims"),
        ("--time 0.5 -- KNOWN hold=300", "too little time"),
        ("-- KNOWN base=200", "too little memory"),
        ("-- env PMI_RANK=0 PMI_SIZE=4 KNOWN", "only 1 of the program's 4 ranks"),
        ("--prove --nodes 2 -- KNOWN", "--prove"),
    ];
    for (line, words) in cases {
        run(&format!("calibrate --ram 400M {line}")).assert_refused(words);
    }
}

#[test]
fn the_commands_text_stays_text_and_its_output_stays_out() {
    let folder = tempfile::tempdir().unwrap();
    let mut command = fftfit("calibrate --ram 200M --plot m.svg --csv m.csv -- sh -c");
    command.args(["cat; exec \"$@\"", "<b>&\x1b[2J$(touch x)", &crate::KNOWN_MEMORY, "chatter=4"]);
    command.current_dir(&folder);
    let run = Run::of(command);
    assert!(run.code == 0 && run.out.starts_with("N = ") && run.out.contains("6.0 arrays and "));
    assert!(
        run.out.contains("u{1b}[2J")
            && !run.out.contains('\x1b')
            && !run.out.contains("chatter chatter"),
        "{}",
        run.out
    );
    let fits = |line: &str| line.chars().count() <= 80 || line.starts_with("fftfit plan ");
    assert!(run.out.lines().all(fits) && run.err.is_empty());

    let read = |name| fs::read_to_string(folder.path().join(name)).unwrap();
    assert!(read("m.svg").contains("&lt;b&gt;&amp;") && read("m.svg").contains("budget: 200 MiB"));
    assert!(read("m.csv").starts_with("n,points,peak_bytes") && read("m.csv").lines().count() > 3);
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 2);
}
