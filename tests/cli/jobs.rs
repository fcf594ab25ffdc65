//! From a grid to a job.

use serde_json::{Value, json};

use crate::{case_tables::assert_cases, column, json, run};

const GIB: u64 = 1 << 30;

fn field(job: &Value, key: &str) -> u64 {
    job[key].as_u64().unwrap_or_else(|| panic!("no {key} in {job}"))
}

#[test]
fn sbatch_prints_the_job_alone() {
    let line = "request 2048^3 --real --arrays 25 --ram 187G --ranks-per-node 64";
    let job = json!({
        "nodes": 10, "ranks": 512, "ranks_per_node": 52, "request_bytes": 180 * GIB, "pencil": null,
        "core_use": 0.8,
    });
    assert_eq!(json(line)["job"], job);
    let sbatch = |more: &str| {
        let run = run(&format!("{line} --sbatch {more}"));
        (run.code, run.out)
    };
    let counts = "--nodes=10 --ntasks=512 --ntasks-per-node=52";
    assert_eq!(sbatch(""), (0, format!("{counts} --mem=180G\n")));
    assert_eq!(sbatch("--threads 2"), (0, format!("{counts} --mem=180G --cpus-per-task=2\n")));
    assert_eq!(sbatch("--nodes 2"), (1, String::new()));
    let gpus = run("request 1024^3 --arrays 3 --gpu --ram 15360M --ranks-per-node 4 --sbatch").out;
    assert_eq!(gpus, "--nodes=2 --ntasks=8 --ntasks-per-node=4 --gpus-per-node=4\n");
}

#[test]
fn stated_ranks_are_kept_within_what_a_node_takes() {
    let job = &json(
        "request 4096^3 --real --arrays 10 --ram 256G --ranks 2048 --ranks-per-node 64",
    )["job"];
    assert_eq!(["nodes", "ranks", "ranks_per_node"].map(|key| field(job, key)), [32, 2048, 64]);
    assert_eq!(
        json("request 64^3 --arrays 3 --ram 4G --ranks 16 --ranks-per-node 64")["job"]["nodes"],
        1
    );
    let none = json("request 2048^3 --arrays 3 --ram-per-rank 4G --ranks 64 --nodes 2");
    assert!(none.get("job").is_none() && none["nodes_needed"].is_null());
}

#[test]
fn every_case_has_its_right_answer() {
    assert_cases(include_str!("jobs.tsv"));
}

#[test]
fn equal_blocks_are_given_up_if_they_leave_most_cores_idle() {
    let line = "request 1021^3 --arrays 3 --ram 100G --cores 64 --sbatch";
    assert!(run(line).out.starts_with("--nodes=1 --ntasks=64 "));
    assert!(run(&format!("{line} --even")).out.starts_with("--nodes=1 --ntasks=1 "));
}

#[test]
fn pbs_gets_chunks_that_add_up_to_the_job() {
    let pbs = |line: &str| run(&format!("request {line} --pbs")).out;
    let chunk = |count, ranks: u32| {
        format!("{count}:ncpus={}:mpiprocs={ranks}:ompthreads=2:mem=184320mb", 2 * ranks)
    };
    assert_eq!(
        pbs("2048^3 --real --arrays 25 --ram 187G --cores 128 --threads 2"),
        format!("-l select={}+{} -l place=scatter\n", chunk(2, 52), chunk(8, 51))
    );
    assert_eq!(
        pbs("1024^3 --arrays 3 --gpu --ram 15360M --ranks-per-node 4"),
        "-l select=2:ncpus=4:mpiprocs=4:ompthreads=1:ngpus=4 -l place=scatter\n"
    );
}

#[test]
fn memory_for_each_rank_names_no_nodes() {
    let line = "request 512^3 --real --arrays 30 --ram-per-rank 4000M --ranks 256 --threads 2";
    let found = json(line);
    let on_a_cpu = field(&found["job"], "request_bytes").div_ceil(2 << 20);
    assert_eq!(
        found["sbatch"],
        format!("--ntasks=256 --mem-per-cpu={on_a_cpu}M --cpus-per-task=2")
    );
    assert!(run(&format!("{line} --cores 64 --sbatch")).out.starts_with("--nodes=8 "));
}

#[test]
fn sbatch_options_come_with_notes_on_srun() {
    let notes = |more: &str| run(&format!("request 2048^3 --real --arrays 25 --sbatch {more}")).err;
    assert!(notes("--ram 240G --cores 128 --threads 2").contains("srun --cpus-per-task=2"));
    assert!(notes("--ram 187G --cores 64").contains("--ntasks-per-node"));
    assert_eq!(notes("--ram 240G --cores 128"), "");
}

#[test]
fn other_good_jobs_are_listed_by_rising_nodes() {
    let found = json("request 2048^3 --real --arrays 25 --ram 240G --cores 128 --pencil auto");
    assert_eq!(column(&found["jobs"], "nodes"), json!([9, 16, 32]));
    assert_eq!(found["jobs"][0], found["job"]);
}

#[test]
fn a_plan_has_the_job_that_a_request_for_its_grid_has() {
    let runs = "--run 512=900M@32 --run 512=320M@128 --run 768=790M@128";
    let cases = [
        ("plan", "--arrays 30 --ram 512G --nodes 16 --cores 128 --threads 8"),
        ("plan", "--arrays 25 --ram 187G --nodes 7 --cores 40 --pencil auto --even"),
        ("plan", "--arrays 25 --ram 64G --cores 48"),
        ("plan", "--arrays 25 --ram 64G --cores 48 --ranks 96"),
        ("calibrate", &format!("--ram 240G --cores 128 --nodes 8 {runs}")),
        ("calibrate", &format!("--ram 240G --cores 128 --nodes 12 --pencil auto {runs}")),
    ];
    for (command, options) in cases {
        let found = json(&format!("{command} --dims 3 --real {options}"));
        let n = &found.get("plan").unwrap_or(&found)["n"];
        let check = json(&format!("check {n}^3 --real {options}"));
        let request = json(&format!("request {n}^3 --real {options}"));
        assert!(request["job"] == found["job"] && check["fits"] == true, "{found:#}\n{request:#}");
        assert!(found["job"]["core_use"].as_f64() >= Some(0.75), "{found:#}");
        let line = run(&format!("{command} --dims 3 --real {options} --sbatch")).out;
        assert_eq!(line.trim_end(), request["sbatch"]);
        if let Some(again) = found["plan_command"].as_str() {
            assert_eq!(&json(&again["fftfit ".len()..])["n"], n, "{again}");
        }
    }
}

#[test]
fn options_that_contradict_each_other_are_both_named() {
    let cases = [
        ("check 64^3 --cores 4 --threads 8", ["--cores", "--threads"]),
        ("check 64^3 --cores 4 --ranks 16 --nodes 2", ["--cores", "--nodes"]),
        ("check 64^3 --ranks 2 --nodes 4", ["--ranks", "--nodes"]),
        ("check 64^3 --ranks 16 --nodes 2 --ranks-per-node 4", ["--ranks-per-node", "--nodes"]),
        ("check 64^3 --fewest-nodes --nodes 4", ["--fewest-nodes", "--nodes"]),
        ("request 64^3 --sbatch --pbs", ["--sbatch", "--pbs"]),
        ("plan --sbatch", ["--sbatch", "--cores"]),
        ("plan --even", ["--even", "--cores"]),
    ];
    for (line, both) in cases {
        let refusal = run(&format!("{line} --ram 8G"));
        for name in both {
            refusal.assert_refused(name);
        }
    }
}

#[test]
fn slabs_that_cannot_fill_the_nodes_point_to_threads_and_pencils() {
    let slabs = json("request 8192^3 --real --arrays 25 --ram 250G --cores 128");
    let warnings = slabs["warnings"].to_string();
    assert_eq!(slabs["job"]["ranks"], 8192);
    assert!(
        warnings.contains("try --threads 8") && warnings.contains("try --pencil auto"),
        "{warnings}"
    );
    // A small grid has few planes too, but its job wastes no nodes.
    assert!(!run("request 32^3 --arrays 3 --ram 250G --cores 128").err.contains("pencil"));
}

#[test]
fn past_runs_give_a_job_that_the_true_program_fits_in() {
    // It distributes 160 bytes a point, gathers 16, and has 40 MiB on each rank.
    let runs =
        "--run 256=630784K@8 --run 512=4759552K@8 --run 512=2793472K@32 --run 768=8224768K@64";
    for more in ["", "--pencil auto", "--even"] {
        let found = json(&format!("request 2048^3 --ram 250G --ranks-per-node 128 {runs} {more}"));
        let job = &found["job"];
        let [rows, columns] = match job["pencil"].as_array() {
            Some(pencil) => [0, 1].map(|index| pencil[index].as_u64().unwrap()),
            None => [field(job, "ranks"), 1],
        };
        let on_rank = 2048u64.div_ceil(rows) * 2048u64.div_ceil(columns) * 2048;
        let on_node = field(job, "ranks_per_node") * (160 * on_rank + (40 << 20)) + (16 << 33);
        let request = field(job, "request_bytes");
        assert!(
            on_node <= request && request <= 250 * GIB && on_node > request / 100 * 85,
            "{job}"
        );
        assert_eq!(found["runs"].as_array().unwrap().len(), 4);
    }
    let one_count = "--run 256=630784K@8 --run 512=4759552K@8";
    let open = format!("request 2048^3 --ram 250G --ranks-per-node 128 {one_count}");
    let report = run(&open).out.split_whitespace().collect::<Vec<_>>().join(" ");
    let without = &json(&format!("{open} --no-gather"))["job"];
    assert!(
        report.contains(&format!("add --no-gather, and the job is {} nodes", without["nodes"])),
        "{report}"
    );
    run(&open.replace("2048^3", "4096^3 --pencil auto")).assert_refused("--no-gather decides");
}

#[test]
fn a_check_has_no_job() {
    assert!(json("check 512^3 --arrays 9 --ram 64G --cores 16").get("job").is_none());
    for flag in ["--sbatch", "--pbs", "--script"] {
        run(&format!("check 512^3 --ram 64G {flag}")).assert_refused("fftfit request");
    }
}

#[test]
fn a_smaller_grid_than_the_runs_allows_for_an_overhead_unless_it_is_stated() {
    // All in proportion, it would need 448 MiB.
    let found = json("check 256^3 --ram 800M --run 512=3.5G");
    assert_eq!(found["fits"], false);
    assert_eq!(json("check 256^3 --ram 800M --run 512=3.5G --overhead 100M")["fits"], true);
}

#[test]
#[cfg(target_os = "linux")]
fn trials_keep_the_proportions_of_the_grid() {
    // At N it allocates a grid of 2N x N with 48 bytes a point, for long enough that an emulator sees it.
    let found = run("check 4000x2000 --ram 500M --json -- KNOWN bytes=96 base=20 hold=200").json();
    let truth = 48.0 * 4000.0 * 2000.0 + f64::from(20 << 20);
    let for_slurm = f64::from(64 << 20);
    let share = truth / (found["request_bytes"].as_f64().unwrap() - for_slurm);
    assert!((0.9..1.0).contains(&share) && found["fits"] == true, "{found:#}");
    assert!(found["warnings"][0].as_str().unwrap().contains("2NxN"));
}

#[test]
fn runs_that_do_not_suit_a_check_are_refused_by_name() {
    let cases = [
        ("256x129x192 -- true", "--shape"),
        ("64^3 --shape NxN --run 64=1G", "3 axes"),
        ("64^3 --shape NxNxN", "--run"),
        ("64^3 --arrays 3 --run 64=1G", "--arrays"),
        ("64^3 --peak {}", "needs a command"),
        ("64^3 --run 64x64=1G", "2 axes"),
    ];
    for (line, words) in cases {
        run(&format!("check --ram 8G {line}")).assert_refused(words);
    }
    assert_eq!(json("check 256x129x192 --ram 8G --run 128x65x96=200M")["fits"], true);
    assert_eq!(run("check --ram 1G -- 64^3").code, 0);
}

#[test]
#[ignore = "needs Open MPI and mpi4py-fft"]
fn a_real_program_that_is_tried_on_two_ranks_nearly_fills_its_job() {
    let mpirun = |ranks: u64| format!("mpirun {} -np {ranks}", crate::ON_LOOPBACK);
    let script = |name: &str| {
        format!("{} {}/benches/programs/{name}", crate::python(), env!("CARGO_MANIFEST_DIR"))
    };
    let program = script("distributed_field.py");
    let line = format!(
        "request 360^3 --real --ram 4G --ranks-per-node 6 --json -- {} {program} {{N}}",
        mpirun(2)
    );
    let job = &run(&line).json()["job"];
    assert_eq!([field(job, "nodes"), field(job, "ranks")], [1, 6]);

    let command = crate::words(&format!("{} {} {program} 360", mpirun(6), script("peak.py")));
    let arguments: Vec<_> = command[1..].iter().map(String::as_str).collect();
    let peaks = crate::output_of(&command[0], &arguments);
    let peak: f64 = peaks.lines().map(|line| line.parse::<f64>().unwrap()).sum();
    let share = peak / field(job, "request_bytes") as f64;
    println!("the program peaked at {share:.3} of its request");
    assert!((0.85..=1.0).contains(&share), "{share} of {job}");
}

#[test]
fn the_large_workspace_of_slow_sides_hides_no_fast_grid() {
    let gpu = "--gpu --ram 80G --arrays 3";
    let n = &json(&format!("plan --dims 3 {gpu}"))["n"];
    assert_eq!(json(&format!("check 4000^3 {gpu}"))["largest_fitting"], json!([n, n, n]));
    // With cores, a plan gives equal blocks.
    let on_eight = format!("plan --dims 3 {gpu} --nodes 2 --ranks-per-node 4");
    assert_eq!(json(&format!("{on_eight} --cores 64"))["n"], json(&on_eight)["evenly_divided_n"]);
}
