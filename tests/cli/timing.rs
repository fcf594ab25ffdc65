//! Real timings vary, so these tests assert everything about them except how long they took.

use std::fs;

use serde_json::json;

use crate::{Run, column, fftfit, json, run};

/// Each transform's result is checked before it is timed, and the round trip is checked here.
pub(crate) fn assert_backend_handles_every_kind_of_grid(backend: &str) {
    // Any two of a shape, a kind of value and a mode meet at least once.
    let kinds = ["", "--real", "--precision f32 --threads 2", "--real --precision f32 --threads 2"];
    let modes = ["full", "lines", "sample"];
    for (row, shape) in ["N", "NxN", "2NxNx7", "NxNx3x10", "NxNx1"].into_iter().enumerate() {
        for (column, options) in kinds.into_iter().enumerate() {
            let mode = modes[(row + column) % modes.len()];
            let line = format!(
                "verify --ram 2M --backend {backend} --shape {shape} {options} --mode {mode} \
                 --allocate --neighbours 1 --time 0.01"
            );
            let found = json(&line);
            let tolerance = if options.contains("f32") { 1e-5 } else { 1e-13 };
            assert!(
                found["allocation"]["round_trip_error"].as_f64().unwrap() < tolerance,
                "{line}"
            );
            assert_eq!(found["mode"], mode);
            assert_eq!(found["neighbours"].as_array().unwrap().len(), 2);
            assert!(
                found["rival"]["n"].as_u64() < found["chosen"]["n"].as_u64()
                    && found["rival"]["smooth"] == true
            );
        }
    }
    let mut mixed = vec!["none,fft,fft", "fft,none,fft"];
    if backend != "ndrustfft" {
        mixed.extend(["dct1,dst,fft", "dst1,dct,fft", "dct,dst1,fft", "dst,dct1,fft"]);
    }
    for transforms in mixed {
        assert_times_whole_and_by_samples(backend, transforms);
    }
    // Only in a larger grid is a sample less than a whole pass.
    for options in ["--dims 2 --threads 2", "--dims 3 --threads 2", "--dims 3 --real"] {
        let line = format!("verify --ram 60M --backend {backend} {options} --neighbours 1");
        assert_eq!(json(&format!("{line} --mode sample --time 0.01"))["mode"], "sample");
    }
}

/// Times and checks a grid that has these `transforms`, whole and by samples.
fn assert_times_whole_and_by_samples(backend: &str, transforms: &str) {
    let grid =
        format!("--ram 600K --reserve none --backend {backend} --dims 3 --transform {transforms}");
    for options in ["", "--real --precision f32 --threads 2"] {
        let line = format!("verify {grid} {options} --neighbours 1 --time 0.01");
        assert_eq!(json(&format!("{line} --mode sample"))["mode"], "sample", "{line}");
        let whole = json(&format!("{line} --mode full --allocate"));
        assert_eq!(whole["mode"], "full", "{line}");
        assert!(whole["allocation"]["round_trip_error"].as_f64().unwrap() < 1e-5, "{line}");
    }
}

#[test]
fn rustfft_handles_every_kind_of_grid() {
    assert_backend_handles_every_kind_of_grid("rustfft");
}

#[test]
fn ndrustfft_handles_every_kind_of_grid() {
    assert_backend_handles_every_kind_of_grid("ndrustfft");
}

#[test]
#[ignore = "needs scipy, in the Python that FFTFIT_PYTHON names"]
fn scipy_times_a_dct_axis_and_numpy_only_its_lines() {
    for mode in ["full", "sample"] {
        let line = format!("tune --ram 600K --dims 3 --real --time 0.01 --mode {mode}");
        let timed = |options| json(&format!("{line} {options}"))["mode"].clone();
        assert_eq!(timed("--backend scipy --transform dct1,dst,fft"), mode);
        assert_eq!(timed("--backend numpy --transform fft,none,fft"), mode);
        assert_eq!(timed("--backend numpy --transform fft,dct1,fft"), "lines");
    }
}

#[test]
fn a_grid_too_large_to_allocate_is_timed_by_its_lines() {
    let run = run("verify --ram 10TB --neighbours 1 --time 0.1 --json");
    let found = run.json();
    assert_eq!(
        (&found["mode"], &found["plan"]["n"], &found["chosen"]["n"]),
        (&json!("lines"), &json!(476_280), &json!(476_280))
    );
    assert_eq!(column(&found["neighbours"], "n"), json!([476_279, 476_281]));
    assert!(found["chosen"]["seconds"].as_f64() > Some(0.0) && found["chosen"]["spread"].is_f64());
    assert_eq!(run.code == 1, found["verdict"] == "refuted");
}

#[test]
fn every_kind_of_axis_can_be_timed() {
    let cases = [
        ("--pad 3/2 --real --allocate", "full"),
        ("--pad +7 --arrays 2.5 --overhead 2M --ram 8M --allocate", "full"),
        ("--bytes-per-point 100 --allocate", "full"),
        ("--shape N+1xN --transform dct1,fft --real --allocate", "full"),
        ("--shape N+1xN --transform dct1,fft --backend ndrustfft", "lines"),
        ("--shape NxN+1 --transform fft,dct1 --real", "lines"),
        ("--shape 13xN --transform none,dst1", "lines"),
    ];
    for (options, mode) in cases {
        let ram = if options.contains("--ram") { "" } else { "--ram 1M" };
        let found = json(&format!("verify {ram} {options} --neighbours 1 --time 0.02 --mode full"));
        assert_eq!(found["mode"], mode, "{options}");
        assert!(
            !found["neighbours"][0]["smooth"].as_bool().unwrap()
                && found["chosen"]["smooth"] == true
        );
        if let Some(peak) = found["allocation"]["peak_bytes"].as_u64() {
            assert!(peak >= found["plan"]["needed_bytes"].as_u64().unwrap(), "{options}");
        }
    }
}

#[test]
fn the_report_says_what_was_timed_and_gives_a_verdict() {
    let report = run("verify --ram 1M --time 0.05 --mode lines").out;
    for part in ["timed single 1-D lines in place of whole transforms", "█", "Verdict: "] {
        assert!(report.contains(part), "{part} is not in\n{report}");
    }
}

#[test]
fn exports_have_the_same_figures_as_the_result() {
    let folder = tempfile::tempdir().unwrap();
    let in_folder = |line: &str| {
        let mut command = fftfit(line);
        command.current_dir(&folder);
        Run::of(command)
    };
    let read = |name| fs::read_to_string(folder.path().join(name)).unwrap();
    let found =
        in_folder("tune --ram 480000B --reserve none --time 0.05 --plot t.svg --csv t.csv --json")
            .json();
    assert_eq!(column(&found["candidates"], "n"), json!([90, 96, 98, 99, 100]));

    let csv = read("t.csv");
    let rows: Vec<Vec<_>> = csv.lines().map(|line| line.split(',').collect()).collect();
    assert!(rows.len() == 6 && rows.iter().all(|row| row.len() == rows[0].len()));
    let seconds = rows[0].iter().position(|&title| title == "seconds").unwrap();
    let ratio = rows[1][seconds].parse::<f64>().unwrap()
        / found["candidates"][0]["seconds"].as_f64().unwrap();
    assert!((ratio - 1.0).abs() < 1e-12);
    let recommended = format!("recommended: {}", found["recommended"]);
    for part in [
        "</svg>",
        "grid side N",
        "time per point",
        "rustfft",
        found["cpu"].as_str().unwrap(),
        &recommended,
    ] {
        assert!(read("t.svg").contains(part), "{part}");
    }

    assert!(in_folder("verify --ram 480000B --reserve none --time 0.05 --plot t.svg").code < 2);
    assert!(read("t.svg").contains("slow length") && read("t.svg").contains("chosen: 100"));

    // The path is judged first: this grid would be refused too, for its size.
    in_folder("verify --ram 1E --dims 1 --csv missing/t.csv").assert_refused("--csv cannot write");
    in_folder("verify --ram 1E --dims 1 --csv .").assert_refused("--csv cannot write");
    in_folder("verify --ram 1E --dims 1 --csv t.csv --plot new.svg").assert_refused("one line");
    assert_eq!(read("t.csv"), csv);
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 2, "a failed run leaves nothing behind");
}
