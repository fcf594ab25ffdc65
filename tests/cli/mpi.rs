//! `--mpi` under a real `mpirun`, on this machine alone.

use std::process::Command;

use crate::{BINARY, ON_LOOPBACK, Run, words};

/// A tiny grid. This counts its arrays alone, since the ranks themselves need far more.
const SMALL: &str = "--ram 200K --reserve none";

/// Each part is a number of ranks and their shell command, in which `$0` is fftfit.
fn mpirun(parts: &[(u32, &str)]) -> Run {
    let mut command = Command::new("mpirun");
    command.args(words(ON_LOOPBACK)).args(["--quiet", "--timeout", "120"]);
    for (index, (ranks, script)) in parts.iter().enumerate() {
        command.args((index > 0).then_some(":"));
        command.args(["-np", &ranks.to_string(), "sh", "-c", script, BINARY]);
    }
    Run::of(command)
}

#[test]
#[ignore = "needs Open MPI"]
fn every_kind_of_grid_is_proved_and_timed_on_any_number_of_ranks() {
    let kinds = ["", "--real", "--precision f32", "--real --precision f32"];
    for ranks in 1..=6 {
        for (index, kind) in kinds.into_iter().enumerate() {
            // 5 planes leave a sixth rank idle, and few counts divide the others.
            let shape = ["NxNxN", "NxN", "5xNxN"][(ranks as usize + index) % 3];
            let line = format!(
                "$0 verify --mpi --json --ram 40M --reserve none --shape {shape} {kind} --allocate --time 0.1 \
                 --neighbours 1 --effort estimate"
            );
            let found = mpirun(&[(ranks, &line)]).json();
            let plan = &found["plan"];
            let proof = &found["allocation"];
            let [arrays, peak, predicted] =
                [&plan["needed_bytes"], &proof["peak_bytes"], &proof["predicted_bytes"]]
                    .map(|n| n.as_u64().unwrap());
            assert!(arrays <= peak && peak <= predicted, "{ranks} ranks, {line}: {arrays} {proof}");
            let tolerance = if kind.contains("f32") { 1e-5 } else { 1e-13 };
            assert!(
                proof["round_trip_error"].as_f64().unwrap() < tolerance,
                "{ranks} ranks, {line}"
            );
            assert!(found["mpi_ranks"] == ranks && plan["backend"] == "fftw");
            assert_eq!(found["neighbours"].as_array().unwrap().len(), 2);
        }
    }
}

#[test]
#[ignore = "needs Open MPI"]
fn tune_runs_on_ranks_and_only_the_first_prints() {
    let run = mpirun(&[(3, "$0 tune --mpi --ram 2M --reserve none --dims 3 --real --time 1")]);
    assert_eq!((run.code, run.out.matches("Recommended").count()), (0, 1), "{}", run.err);
    assert!(run.out.contains("3 MPI ranks"));
}

#[test]
#[ignore = "needs Open MPI"]
fn ranks_stay_in_step_when_time_runs_out_during_planning() {
    // On any machine, several of these times end in the middle of a plan.
    for step in 0..16 {
        let time = 0.02 * 1.3f64.powi(step);
        let line = format!("$0 verify --mpi --json {SMALL} --neighbours 1 --time {time:.3}");
        let found = mpirun(&[(3, &line)]).json();
        let warns = found["warnings"].to_string().contains("could not measure");
        assert_eq!(found["effort"], if warns { "estimate" } else { "measure" }, "{line}");
    }
}

#[test]
#[ignore = "needs Open MPI"]
fn plans_are_measured_only_if_that_fits_the_time() {
    let effort = |options: &str| {
        let line = format!("$0 verify --mpi --json --dims 3 --neighbours 1 {options}");
        mpirun(&[(2, &line)]).json()["effort"].clone()
    };
    assert_eq!(effort(&format!("{SMALL} --time 1 --effort measure")), "measure");
    assert_eq!(effort("--ram 600M --time 0.5"), "estimate");
}

#[test]
#[ignore = "needs Open MPI"]
fn the_tightest_rank_sets_a_budget_that_survives() {
    let line = "exec $0 verify --mpi --json --dims 3 --allocate --time 0.1 --neighbours 1";
    let [loose, tight] = [1200, 600].map(|limit| format!("ulimit -v {}; {line}", limit << 10));
    let found = mpirun(&[(2, &loose), (1, &tight)]).json();
    assert!((600 << 20..1800 << 20).contains(&found["plan"]["budget_bytes"].as_u64().unwrap()));
    assert!(found["allocation"]["round_trip_error"].as_f64().unwrap() < 1e-13);
}

#[test]
#[ignore = "needs Open MPI"]
fn a_failure_on_any_rank_ends_all_with_one_message_and_status() {
    let verify = "$0 verify --mpi --ram 2200M --dims 3 --allocate";
    let unwritable = format!("{verify} --csv /no/such/folder.csv");
    let cases = [
        (verify.to_owned(), format!("ulimit -v 600000; {verify}"), "on rank 2"),
        (verify.into(), format!("{verify} --arrays x"), "rank 2"),
        (verify.into(), format!("{verify} --arrays 9"), "same options"),
        (verify.into(), format!("{verify} --time 3"), "same options"),
        (unwritable.clone(), unwritable, "--csv cannot write"),
        (format!("{verify} --ranks 4"), format!("{verify} --ranks 4"), "--ranks is 3"),
    ];
    for (first, last, words) in cases {
        let [first, last] = [first, last].map(|line| format!("{line}; echo status $?"));
        let run = mpirun(&[(2, &first), (1, &last)]);
        assert_eq!(run.out, "status 2\n".repeat(3), "{}", run.err);
        assert!(run.err.contains(words) && run.err.matches("error:").count() == 1, "{}", run.err);
    }
}

#[test]
#[ignore = "needs Open MPI and two cores"]
fn ranks_are_compared_with_the_cores_that_they_share() {
    let warns = |cores: [u32; 2]| {
        let line =
            format!("verify --mpi --json {SMALL} --neighbours 1 --time 0.05 --effort estimate");
        let [first, second] = cores.map(|core| format!("taskset -c {core} $0 {line}"));
        let found = mpirun(&[(1, &first), (1, &second)]).json();
        found["warnings"].to_string().contains("more ranks than cores")
    };
    assert!(warns([0, 0]) && !warns([0, 1]));
}

#[test]
#[ignore = "needs Open MPI"]
fn a_second_mpi_in_the_process_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let stand_in = format!("{}/libmpich.so.12", folder.path().display());
    crate::output_of("cc", &["-shared", "-x", "c", "/dev/null", "-o", &stand_in]);
    let mut command = crate::fftfit("verify --mpi --ram 1M");
    command.env("LD_PRELOAD", &stand_in);
    Run::of(command).assert_refused("libmpich.so.12");
}
