//! The basic options, JSON fields and exit status of each command.

use std::process::Stdio;

use serde_json::json;

use crate::{column, fftfit, json, run};

#[test]
fn plan_has_its_fields() {
    let plan = json("plan --ram 10TB");
    let expected = json!({
        "n": 476_280,
        "shape": [476_280, 476_280],
        "factors": [[2, 3], [3, 5], [5, 1], [7, 2]],
        "budget_bytes": 10u64 << 40,
        "array_bytes": 48u64 * 476_280 * 476_280,
        "warnings": [],
    });
    for (key, value) in expected.as_object().unwrap() {
        assert_eq!(&plan[key], value, "{key}");
    }
    assert_eq!(json("plan --ram 10TB --reserve none")["max_side"], 478_607);
    assert!(plan["workspace_bytes"].is_u64() && plan.get("idle_ranks").is_none());

    let detected = json("plan");
    assert!(detected["reserve_bytes"].as_u64() > detected["workspace_bytes"].as_u64());
}

#[test]
fn every_option_reaches_the_planner() {
    let cases = [
        ("--ram 64GB --dims 3", 1125),
        ("--ram 64GB --shape 2NxNx64", 3300),
        ("--ram 256GB --arrays 12 --dims 3 --real --precision f32", 1782),
        ("--ram 48M --dealias 3/2", 1008),
        ("--ram 47M --primes 2,5", 1000),
        ("--ram 47M --backend kissfft --multiple-of 4,6 --multiple-of 9", 972),
        ("--ram 12M --ranks 4 --nodes 4", 1024),
        ("--ram 24M --dims 3 --pencil 2x2 --nodes 4", 128),
    ];
    for (options, n) in cases {
        assert_eq!(json(&format!("plan --reserve none {options}"))["n"], n, "{options}");
    }
    // A stated reserve comes on top of what always counts.
    assert_eq!(json("plan --ram 48G")["n"], 32_400);
    for reserve in ["25%", "16GiB"] {
        assert_eq!(json(&format!("plan --ram 64G --reserve {reserve}"))["n"], 32_400);
    }
}

#[test]
fn check_exits_with_one_only_if_the_grid_does_not_fit() {
    let slow = run("check 2512x2512x2512 --ram 1T --json");
    let found = slow.json();
    assert_eq!((slow.code, &found["fits"], &found["fast"]), (0, &json!(true), &json!(false)));
    assert_eq!(
        [&found["smaller"], &found["larger"]],
        [&json!([2500, 2500, 2500]), &json!([2520, 2520, 2520])]
    );
    assert_eq!(run("check 1024x1024 --ram 48M --reserve none").code, 0);
    assert_eq!(run("check 1024x1024 --ram 50331647 --reserve none").code, 1);
    let ranks = json("check 256^3 --ram 1G --arrays 1 --ranks 28");
    assert_eq!([&ranks["idle_ranks"], &ranks["rank_array_bytes"]], [2, 10 << 20]);
}

#[test]
fn lengths_are_bare_numbers() {
    assert_eq!(run("next 0 13 1e6 1_009").out, "1\n14\n1000000\n1024\n");
    assert_eq!(run("next 13 --primes 2,3,5 --real").out, "16\n");
    assert_eq!(run("next 13 --backend scipy --real").out, "15\n");
    assert_eq!(run("prev 2512 --primes 2,3,5,7 --multiple-of 32").out, "2400\n");
    assert_eq!(json("next 10010 --backend fftw")["lengths"], json!([10_080]));
}

#[test]
fn solve_takes_the_papers_arguments() {
    assert!(run("solve 478607.27 11 7 5 3 2").out.contains("11^0 7^2 5^1 3^5 2^3"));
    assert_eq!(json("solve 28"), json!({ "n": 28, "factors": [[2, 2], [7, 1]] }));
    assert!(run("solve 9007199254740991 2 --method brute-log").out.contains("exceeds D"));

    let methods = &json("solve 478607.27 --compare")["methods"];
    assert_eq!(
        column(methods, "optimal"),
        json!([true, true, true, true, true, true, true, false, false, true])
    );
    assert_eq!([&methods[5]["checks"], &methods[0]["checks"]], [374, 86_184]);
    let costly = &json("solve 1e12 2 3 5 7 11 13 17 --compare")["methods"][0];
    assert!(costly["n"].is_null() && costly["skipped"].as_str().unwrap().contains("checks"));
}

#[test]
fn output_in_a_pipe_is_plain_and_fits_80_columns() {
    let commands = [
        "plan",
        "calibrate",
        "verify",
        "tune",
        "check",
        "next",
        "prev",
        "solve",
        "memory",
        "completions",
    ];
    let helps = commands.map(|command| format!("{command} --help"));
    let reports = [
        "--help",
        "memory",
        "plan --ram 15E --dims 1 --arrays 1 --reserve auto",
        "plan --ram 1E --dims 12 --ranks 7 --nodes 2 --dealias 2/3",
        "check 256x129x192 --real --pad 3/2,1,3/2 --transform fft,dct1,fft --ram 64M --nodes 2",
        "check 999999999999999989 --ram 1G --arrays 1",
        "solve 18446744073709551615 2 3 5 --compare",
        "verify --ram 3M --dims 1 --time 0.1 --neighbours 1",
        "tune --ram 1M --time 0.1",
    ];
    for line in helps.iter().map(String::as_str).chain(reports) {
        let run = run(line);
        assert!(run.out.lines().all(|line| line.chars().count() <= 80), "{line}:\n{}", run.out);
        assert!(!(run.out.clone() + &run.err).contains(['\x1b', '\r']), "{line}");
        assert!(!line.ends_with("--help") || run.out.contains("Examples:"), "{line}");
    }
}

#[test]
fn completions_know_the_options() {
    for shell in ["bash", "zsh", "fish"] {
        assert!(run(&format!("completions {shell}")).out.contains("multiple-of"), "{shell}");
    }
}

#[test]
fn a_closed_pipe_is_no_failure() {
    for line in ["plan --ram 48M", "next 5 --json", "completions bash", "--help"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let out = Stdio::from(writer.try_clone().unwrap());
        let err = Stdio::from(writer);
        assert_eq!(
            fftfit(line).stdout(out).stderr(err).status().unwrap().code(),
            Some(0),
            "{line}"
        );
    }
}
