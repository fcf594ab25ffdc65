//! `fftfit calibrate` on real processes with common patterns of memory use: gathers, start-up peaks, tmpfs, forks.

use serde_json::Value;

use crate::{
    Run, fftfit,
    generator::{MIB, MemoryPattern, Score, Target},
    json, limited, run,
};

/// Calibrates in a new folder on the disk. The program has four 2-D arrays unless told otherwise.
fn calibrate(line: &str) -> Run {
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let mut command = fftfit(&format!("calibrate --json {line}"));
    command.current_dir(&folder);
    Run::of(command)
}

/// Calibrates `program`, and asserts that it has this number of `arrays` and that its plan fills the budget.
#[track_caller]
fn assert_uses(arrays: f64, program: &str) -> Value {
    let found = calibrate(&format!("--ram 400M -- {program}")).json();
    let fill = 16.0 * arrays * found["plan"]["n"].as_f64().unwrap().powi(2) / (400.0 * MIB);
    let is_right = (found["arrays"].as_f64().unwrap() / arrays - 1.0).abs() < 0.05;
    assert!(
        is_right && (0.8..=1.0).contains(&fill) && found["trial_ranks"] == 1,
        "{program}: {found:#}"
    );
    found
}

#[test]
fn what_one_rank_gathers_is_charged_undivided() {
    let target = "--ram 400M --reserve none --ranks 64 --nodes 16";
    for pattern in ["gather=16", "post=16 wrapped=1"] {
        let found = calibrate(&format!("{target} -- PATTERN ranks=2 {pattern}")).json();
        let per_point = if pattern.contains("gather") { 20.0 } else { 16.0 };
        let fill = per_point * found["plan"]["n"].as_f64().unwrap().powi(2) / (400.0 * MIB);
        // 80 MiB of each node are allowed for the overhead of 64 ranks in place of 2.
        assert!((0.6..=1.0).contains(&fill) && found["trial_ranks"] == 2, "{found:#}");
        let options = format!(
            "--bytes-per-point {} --overhead {}B --root-bytes-per-point {}",
            found["bytes_per_point"], found["overhead_bytes"], found["root_bytes_per_point"]
        );
        assert_eq!(json(&format!("plan {target} {options}")), found["plan"]);
    }
}

#[test]
fn a_start_up_does_not_flatten_the_line() {
    for pattern in ["jit=45", "jit=60", "cache=150"] {
        assert_uses(4.0, &format!("PATTERN {pattern}"));
    }
}

#[test]
fn files_in_memory_count_and_maps_of_files_on_disk_do_not() {
    assert_uses(8.0, "PATTERN tmpfs=64");
    assert_uses(8.0, "PATTERN memfd=64");
    assert_uses(4.0, "PATTERN disk=160");
}

/// MPI's launchers leave such maps in every rank.
#[test]
fn an_untouched_map_of_a_file_hides_nothing() {
    let first_peak = |found: Value| found["runs"][0]["peak_bytes"].as_f64().unwrap() / MIB;
    let plain = first_peak(assert_uses(4.0, "PATTERN"));
    let mapping = first_peak(assert_uses(4.0, "PATTERN unread=500"));
    assert!(mapping > plain - 0.5, "{mapping} MiB against {plain}");
}

#[test]
fn files_in_tmpfs_count_after_their_writer_has_gone() {
    let folder = tempfile::tempdir_in("/dev/shm").unwrap();
    let output =
        format!("head -c $((64 * {{N}} * {{N}})) /dev/zero >{}/out", folder.path().display());
    assert_uses(8.0, &format!("sh -c '{output}; PATTERN'"));
}

#[test]
fn children_that_share_their_parents_pages_add_nothing() {
    assert_uses(4.0, "PATTERN forks=4");
    assert_uses(4.0, "PATTERN calls=20");
}

#[test]
fn arrays_that_a_short_run_leaves_untouched_are_counted() {
    let found = calibrate("--ram 400M -- PATTERN snapshots=320").json();
    let fill = 384.0 * found["plan"]["n"].as_f64().unwrap().powi(2) / (400.0 * MIB);
    assert!((0.8..=1.0).contains(&fill), "{found:#}");
    let warnings = found["warnings"].to_string();
    assert!(warnings.contains("allocates 24.0 arrays but touched only 4.0"), "{warnings}");
}

#[test]
fn a_limit_on_data_does_not_count_what_is_only_reserved() {
    let line = format!(
        "calibrate --json --prove -- sh -c 'cd {}; PATTERN reserved=2048'",
        env!("CARGO_TARGET_TMPDIR")
    );
    let found = limited("-d", 400, &line).json();
    assert!(found["proved"] == true && found["plan"]["n"].as_u64() > Some(2300), "{found:#}");
}

#[test]
fn a_proof_holds_each_rank_to_its_own_limit() {
    let found =
        limited("-v", 300, "calibrate --json --prove -- KNOWN together=2 share=2 hold=300").json();
    assert!(found["proved"] == true && found["proof"]["peak_bytes"].as_f64() > Some(400.0 * MIB));
}

#[test]
fn a_proof_that_is_killed_exits_with_one_and_one_on_other_ranks_is_refused() {
    let killed =
        run("calibrate --json --ram 200M --prove -- sh -c 'KNOWN; [ {N} -lt 1200 ] || kill -9 $$'");
    assert!(killed.code == 1 && killed.json()["proved"] == false && killed.err.contains("SIGKILL"));
    calibrate("--ram 200M --ranks 8 --prove -- PATTERN ranks=2").assert_refused("proves nothing");
}

#[test]
fn ranks_on_other_nodes_are_noticed_in_any_environment() {
    let mut within_a_task = fftfit("calibrate --ram 200M -- env PMI_RANK=0 PMI_SIZE=2 KNOWN");
    within_a_task.env("PMI_RANK", "0").env("PMI_SIZE", "2");
    Run::of(within_a_task).assert_refused("only 1 of the program's 2 ranks");
    calibrate("--ram 200M -- env PMIX_RANK=0 KNOWN").assert_refused("--trial-ranks");
    assert_eq!(calibrate("--ram 200M --trial-ranks 1 -- env PMIX_RANK=0 KNOWN").code, 0);
}

#[test]
#[ignore = "takes minutes"]
fn generated_programs_fit_or_warn() {
    const BUDGET: u64 = 1024;
    let mut score = Score::default();
    for seed in 0..36 {
        let (pattern, target) = MemoryPattern::random(seed, BUDGET);
        let Target { ranks, nodes } = target;
        let cluster = if pattern.ranks == 0 {
            String::new()
        } else {
            format!("--ranks {ranks} --nodes {nodes}")
        };
        let run = calibrate(&format!(
            "--ram {BUDGET}M --dims {} {cluster} -- PATTERN seed={seed} budget={BUDGET}",
            pattern.dims
        ));
        if run.code == 0 {
            let n = run.json()["plan"]["n"].as_u64().unwrap();
            score.add_plan(&pattern, target, n, BUDGET as f64 * MIB, &run.out);
        } else {
            println!("{pattern:?}: {}", run.err);
            score.add_refusal();
        }
    }
    score.assert_useful();
}
