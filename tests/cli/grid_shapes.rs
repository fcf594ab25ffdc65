//! Shapes, padding, transforms and libraries, as the users of real programs type them.
//!
//! `case_tables.rs` describes the rows of `grid-shapes.tsv`.

use crate::{case_tables::assert_cases, json, run};

#[test]
fn every_case_has_its_right_value() {
    assert_cases(include_str!("grid-shapes.tsv"));
}

#[test]
fn the_report_says_when_three_arrays_are_assumed() {
    let says = |options| run(&format!("plan --ram 1G {options}")).out.contains("3 is assumed");
    assert!(says("") && !says("--arrays 3") && !says("--bytes-per-point 48"));
}

#[test]
fn the_request_is_enough_and_little_more() {
    for grid in ["512^3", "1e7", "1024^3 --real --arrays 25 --ranks 64 --nodes 2 --overhead 200M"] {
        let request = json(&format!("check {grid} --ram 1G"))["request_bytes"].as_u64().unwrap();
        let fits = |ram: u64| json(&format!("check {grid} --ram {ram}"))["fits"] == true;
        assert!(fits(request) && !fits(request / 50 * 49 - (66 << 20)), "{grid}");
    }
    let request = json("check 512^3 --ram 8G")["request_bytes"].as_u64().unwrap();
    assert!(
        run("request 512^3 --arrays 3 --ram 8G").out.contains(&format!("--mem={}M", request >> 20))
    );
}

#[test]
fn the_headline_names_the_assumption() {
    let headline = |options| {
        run(&format!("check 64^3 --ram 1G {options}")).out.lines().next().unwrap().to_owned()
    };
    assert_eq!(headline(""), "This grid fits with the assumed 3 arrays, and is fast.");
    assert_eq!(headline("--arrays 3"), "This grid fits, and is fast.");
}

#[test]
fn every_suggested_largest_grid_fits_with_its_workspace() {
    let mut rng = fastrand::Rng::with_seed(19);
    let kinds = [
        "--backend cufft --real --precision f32",
        "--backend numpy",
        "--gpu",
        "--pad 3/2 --real",
        "--ranks 6",
    ];
    for options in kinds.into_iter().cycle().take(40) {
        let [first, second, third] = [(); 3].map(|()| rng.u64(900..2000));
        let offer =
            &json(&format!("check {first}x{second}x{third} --ram 7G {options}"))["largest_fitting"];
        let again = json(&format!("check {offer} --ram 7G {options}"));
        assert!(again["fits_with_workspace"] == true && again["fast"] == true, "{offer} {options}");
    }
}

#[test]
fn a_gpu_plan_counts_the_workspace_and_the_context_and_a_request_counts_gpus() {
    const GIB: u64 = 1 << 30;
    let plan = json("plan --gpu --dims 3 --ram 15360M");
    let bytes = |key: &str| plan[key].as_u64().unwrap();
    assert_eq!(
        bytes("reserve_bytes"),
        bytes("workspace_bytes") + GIB + bytes("needed_bytes") / 100
    );
    // A GPU that is sold as 15 GB may have less.
    assert!(json("plan --gpu --dims 3 --ram 15G")["max_side"].as_u64() < plan["max_side"].as_u64());
    assert!(plan["backend"] == "cufft" && bytes("workspace_bytes") >= bytes("array_bytes") / 3);
    assert!(
        json("plan --gpu --dims 3 --ram 15360M --overhead 100M")["max_side"].as_u64()
            > plan["max_side"].as_u64()
    );
    let eight =
        |layout| json(&format!("plan --gpu --dims 3 --ram 15G --ranks 8 {layout}"))["n"].clone();
    assert_eq!(eight(""), eight("--nodes 2"));

    // Three arrays, the workspace and a buffer are 80 GiB.
    let check = run("request 1024^3 --arrays 3 --gpu --ram 16G --ranks 6");
    assert!(
        check.out.contains("6 GPUs of 16 GiB")
            && !check.out.contains("nodes")
            && !check.out.contains("--mem"),
        "{}",
        check.out
    );
    run("plan --gpu").assert_refused("nvidia-smi --query-gpu=memory.total");
}
