//! `fftfit calibrate` from peaks that are typed or printed.

use std::fs;

use serde_json::{Value, json};

use crate::{Run, case_tables::assert_cases, column, fftfit, json, run};

const GIB: f64 = (1u64 << 30) as f64;

fn side(found: &Value) -> f64 {
    found["plan"]["n"].as_f64().unwrap()
}

#[test]
fn every_case_has_its_right_answer() {
    assert_cases(include_str!("given-peaks.tsv"));
}

#[test]
fn a_plan_allows_for_the_rounding_of_typed_peaks() {
    let mut rng = fastrand::Rng::with_seed(19);
    for count in (1..=4).cycle().take(60) {
        let per_point = 100.0 + 400.0 * rng.f64();
        let overhead = GIB * rng.f64() / 2.0;
        let peak = |n: f64| (overhead + per_point * n.powi(3)) / GIB;
        let digits = rng.usize(1..3);
        let runs: String = [384.0, 256.0, 192.0, 320.0][..count]
            .iter()
            .map(|&n| format!(" --run {n}={:.digits$}G", peak(n)))
            .collect();
        let found = json(&format!("calibrate --dims 3 --ram 200G{runs}"));
        assert!((0.8..=1.0).contains(&(peak(side(&found)) / 200.0)), "{runs}: {found:#}");
        assert_eq!(found["warnings"].to_string().contains("a further run at N = "), count < 3);
    }
}

#[test]
fn past_runs_have_the_report_the_plot_and_the_fields_of_a_calibration() {
    let folder = tempfile::tempdir().unwrap();
    let line = "calibrate --dims 3 --ram 80G --run 256=3.4G --run 384=10.9G";
    let mut command = fftfit(&format!("{line} --plot m.svg --csv m.csv"));
    command.current_dir(&folder);
    assert!(Run::of(command).out.starts_with("N = 729 = "));
    let read = |name| fs::read_to_string(folder.path().join(name)).unwrap();
    assert!(read("m.svg").contains("plan: N = 729") && read("m.csv").contains("\n256,16777216,"));
    let found = json(line);
    assert_eq!(column(&found["runs"], "shape"), json!([[256, 256, 256], [384, 384, 384]]));
    assert_eq!(column(&found["runs"], "seconds"), json!([null, null]));
    assert_eq!([found.get("command"), found.get("predicted_seconds")], [Some(&Value::Null); 2]);
}

#[test]
fn the_printed_command_repeats_the_plan() {
    let on_ranks = "--run 256=630784K@8 --run 512=2793472K@32 --run 768=8224768K@64";
    let cases = [
        "--run 240^3=1.5G".into(),
        "--ram 80G --real --backend numpy --precision f32 --reserve 5% --run 240^3=1.5G".into(),
        "--ram 46068MiB --gpu --ranks 4 --shape 2NxNxN+1 --transform fft,fft,dct1 --run 96=2G"
            .into(),
        "--ram 2G --multiple-of 4 --primes 2,3 --dealias 2/3 --run 64=2.04M --run 320=59.77M"
            .into(),
        "--ram 64G --pad +40,3/2 --threads 4 --run 512=400M@4".into(),
        format!("--dims 3 --ram-per-rank 4G --ranks 200 --ranks-per-node 64 {on_ranks}"),
        format!("--dims 3 --ram 256G --pencil 8x32 --nodes 8 --buffers 1 {on_ranks}"),
    ];
    for options in cases {
        let report = run(&format!("calibrate {options}")).out;
        let command = report.lines().find(|line| line.starts_with("fftfit plan ")).expect(&options);
        let again = run(&command["fftfit ".len()..]).out;
        assert_eq!(again.lines().next(), report.lines().next(), "{command}");
    }
}

#[test]
fn past_runs_may_be_on_any_ranks() {
    let peak = |n: u64, ranks: u64| (200 << 20) + 400 * n.div_ceil(ranks) * n * n;
    let runs = format!(
        "--run 512={}@64 --run 256={} --run 768={}@128",
        peak(512, 64),
        peak(256, 16),
        peak(768, 128)
    );
    let found = json(&format!(
        "calibrate --dims 3 --ram 192G --ranks 256 --nodes 8 --trial-ranks 16 {runs}"
    ));
    let fill = 32.0 * peak(side(&found) as u64, 256) as f64 / (192.0 * GIB);
    assert!(
        (0.9..=1.0).contains(&fill) && found["arrays"].as_f64().unwrap().round() == 25.0,
        "{found:#}"
    );
}

#[test]
fn peaks_are_read_as_schedulers_and_tools_print_them() {
    let peaks = [
        "3670016K",
        "3.50 GB (estimated maximum)",
        "3670016kb",
        "3670016maxresident)k",
        "3670016 kbytes",
        "3584MiB",
        "3584 MiB",
    ];
    for peak in peaks {
        assert_eq!(
            json(&format!("calibrate --ram 8G --run '4096={peak}'"))["runs"][0]["peak_bytes"],
            7u64 << 29,
            "{peak}"
        );
    }
}

#[test]
fn figures_that_cannot_support_a_plan_are_refused_by_name() {
    let cases = [
        ("--run 256=3.4G --run 384=2.9G", "fall as N grows"),
        ("--run 256=60.0G --run 384=60.0G", "do not grow"),
        ("--run 256=3.4G --run 384=10.9G", "looks 3-D"),
        ("--dims 3 --run 256=1.10G --run 512=4.10G --run 1024=16.10G", "looks 2-D"),
        ("--run 256", "256=3.4G"),
        ("--dims 3 --ranks 512 --run 256=3.4G", "add a run of a tiny grid"),
        ("--dims 1 --run 1000000=100M@4", "the runs had 4"),
        ("--dims 1 --trial-ranks 4 --peak {} -- true", "the runs had 4"),
        ("--dims 1 --run 2=8E", "is too small"),
        ("--run 256=3400", "3400M"),
        ("--run 0=1G", "at least 1"),
        ("--run 256=1G@0", "at least 1"),
        ("--run 256=1G --prove", "--prove"),
        ("--run 256=1G -- true", "combined with a command"),
        ("--gpu -- true", "--peak"),
        ("--peak peak -- true", "one slot"),
        ("", "needs a command"),
    ];
    for (options, words) in cases {
        run(&format!("calibrate --ram 80G {options}")).assert_refused(words);
    }
}

#[test]
#[cfg(unix)]
fn a_printed_peak_is_planned_for_a_gpu_and_proved() {
    let program = "sh -c 'echo device peak: $((200 * {N} * {N} * {N} / 1048576 + 50)) MiB >&2'";
    let found = run(&format!(
        "calibrate --json --dims 3 --gpu --ram 81920M --prove --peak 'device peak: {{}}' -- {program}"
    ))
    .json();
    let fill = (200.0 * side(&found).powi(3) / GIB + 1.0) / 80.0;
    assert!((0.93..=1.0).contains(&fill) && found["proved"] == true, "{found:#}");
    assert!(
        found["runs"]
            .as_array()
            .unwrap()
            .iter()
            .all(|run| run["peak_bytes"].as_f64() < Some(20.0 * GIB))
    );
    let options = format!(
        "--bytes-per-point {} --overhead {}B",
        found["bytes_per_point"], found["overhead_bytes"]
    );
    assert_eq!(json(&format!("plan --dims 3 --gpu --ram 81920M {options}")), found["plan"]);

    let jump = "sh -c 'echo peak $((200 * {N} * {N} * (1 + {N} / 2000)))'";
    assert_eq!(run(&format!("calibrate --ram 1G --prove --peak 'peak {{B}}' -- {jump}")).code, 1);
    run("calibrate --ram 1G --peak 'peak {}' -- echo all done").assert_refused("| all done");
}

#[test]
#[cfg(unix)]
fn a_decimal_comma_in_small_trials_tells_how_to_read_the_large_ones() {
    let script =
        "k=$((200 * {N} * {N} / 1049)); printf \"peak %d,%03d MiB\" $((k / 1000)) $((k % 1000))";
    let line = format!("calibrate --json --gpu --ram 3000M --peak 'peak {{}}' -- sh -c '{script}'");
    let found = run(&line).json();
    assert!((found["arrays"].as_f64().unwrap() - 12.5).abs() < 0.1, "{found:#}");
}

#[test]
#[cfg(unix)]
fn printed_figures_that_are_refused_are_quoted() {
    let calibrate = |script: &str| {
        run(&format!("calibrate --gpu --ram 8G --peak 'peak {{}}' -- sh -c '{script}'"))
    };
    calibrate("echo Peak 5 MiB; seq 20").assert_refused("| Peak 5 MiB");
    calibrate("echo my peak 60 MiB").assert_refused("60 MiB, from \"my peak 60 MiB\"");
}

#[test]
#[cfg(target_os = "linux")]
fn the_measured_peak_counts_if_it_exceeds_the_printed_one() {
    // Each of four workers uses 32 bytes a point, and one worker's peak is printed.
    let program = "sh -c 'KNOWN together=4 bytes=32 hold=400; echo peak $((32 * {N} * {N}))'";
    let found =
        run(&format!("calibrate --json --ram 400M --peak 'peak {{B}}' -- {program}")).json();
    let fill = 128.0 * side(&found).powi(2) / (400 << 20) as f64;
    assert!((0.5..=1.0).contains(&fill), "{found:#}");
    assert!(found["warnings"][0].as_str().unwrap().contains("larger figure"), "{found:#}");
}

#[test]
#[ignore = "needs GNU time"]
fn the_peak_is_read_from_gnu_time() {
    let found = run("calibrate --json --ram 400M --prove --peak 'peak {KiB}' -- /usr/bin/time -f 'peak %M' KNOWN base=20").json();
    assert!((found["arrays"].as_f64().unwrap() - 6.0).abs() < 0.1 && found["proved"] == true);
}

#[test]
#[ignore = "needs JAX"]
fn the_peak_is_read_from_jaxs_memory_analysis() {
    let program = format!(
        "{} {}/benches/programs/heat_jax.py {{N}}",
        crate::python(),
        env!("CARGO_MANIFEST_DIR")
    );
    let found = run(&format!(
        "calibrate --json --dims 3 --gpu --ram 2G --prove --peak 'device peak: {{}}' -- {program}"
    ))
    .json();
    let error = found["predicted_bytes"].as_f64().unwrap()
        / found["proof"]["peak_bytes"].as_f64().unwrap()
        - 1.0;
    assert!(error.abs() < 0.01 && found["proved"] == true, "{found:#}");
}

#[test]
#[cfg(unix)]
fn a_first_trial_is_kept_when_a_smaller_one_follows_it() {
    let program = "sh -c 'echo peak $((1000*{N}*{N}*{N}+120000000))'";
    let options = "--ram 1G --dims 3 --multiple-of 16 --peak 'peak {B}'";
    let found = run(&format!("calibrate --json {options} -- {program}"));
    assert!(!found.err.contains("cache"), "{}", found.err);
    let sides = column(&found.json()["runs"], "n");
    assert_eq!(sides.as_array().unwrap()[..2], [16, 32]);
}
