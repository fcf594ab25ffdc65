//! `--script`, `--like`, and the library that `--parallel-fft` names.

use serde_json::json;

use crate::{json, run};

const JOB: &str = "request 2048^3 --real --arrays 25 --ram 240G --cores 128";

#[test]
fn a_script_has_the_options_of_its_job_and_the_command_that_gives_it_again() {
    let line = format!("{JOB} --threads 2 --parallel-fft 2decomp");
    let script = run(&format!("{line} --script")).out;
    let options: Vec<_> = script.lines().filter_map(|line| line.strip_prefix("#SBATCH ")).collect();
    assert_eq!(options.join(" "), json(&line)["sbatch"]);
    assert_eq!(script, json(&line)["script"]);
    let command = script.lines().find_map(|line| line.strip_prefix("#   fftfit ")).unwrap();
    assert_eq!(run(command).out, script);
    let for_pbs = json(&line)["pbs_script"].as_str().unwrap().to_owned();
    let command = for_pbs.lines().find_map(|line| line.strip_prefix("#   fftfit ")).unwrap();
    assert_eq!(run(command).out, for_pbs);
    assert_eq!(run(&format!("{JOB} --nodes 2 --script")).out, "");
    assert!(!run(&line).out.contains("srun"));
}

/// What the script for a `line` does, where `launcher` only prints its words and the thread count.
#[cfg(unix)]
fn started_by(line: &str, launcher: &str) -> String {
    use std::{fs, os::unix::fs::PermissionsExt, process::Command};

    let folder = tempfile::tempdir().unwrap();
    let stand_in = folder.path().join(launcher);
    fs::write(&stand_in, "#!/bin/sh\nprintf '%s|' \"${OMP_NUM_THREADS:-}\" \"$@\"").unwrap();
    fs::set_permissions(stand_in, fs::Permissions::from_mode(0o755)).unwrap();
    let mut shell = Command::new("bash");
    shell.args(["-c", &run(line).out, "job.sh", "./solver", "my input"]).current_dir(&folder);
    shell
        .env("PATH", format!("{}:/usr/bin:/bin", folder.path().display()))
        .env_remove("OMP_NUM_THREADS");
    shell.env("PBS_O_WORKDIR", folder.path()).env("PROGRAM", "./solver *");
    crate::Run::of(shell).out
}

#[test]
#[cfg(unix)]
fn a_script_starts_its_arguments_and_nothing_else() {
    let srun = "1|--ntasks=1024|--cpus-per-task=1|--distribution=block,NoPack|--kill-on-bad-exit=1|./solver|my input|";
    assert_eq!(started_by(&format!("{JOB} --script"), "srun"), srun);
    let mpiexec = started_by(&format!("{JOB} --threads 2 --script --pbs"), "mpiexec");
    assert_eq!(
        mpiexec,
        "2|-n|512|env|OMP_NUM_THREADS=2|FFTFIT_GRID=2048 2048 2048|FFTFIT_PENCILS=|sh|-c|exec \"$@\"|sh|./solver|*|"
    );
    // A grid may be typed with any white space, and a report's file may have any name.
    let folder = tempfile::tempdir().unwrap();
    let report = folder.path().join("jobs\necho $(echo ran)");
    std::fs::write(&report, include_str!("reports/sacct-srun.txt")).unwrap();
    let by_jobs = format!(
        "--job 512^3=101 --job 512^3=102 --job 1024^3=103 --accounting '{}'",
        report.display()
    );
    let line =
        format!("request '2048\n2048\n2048' --real --ram 245000M --cores 128 {by_jobs} --script");
    assert_eq!(started_by(&line, "srun"), srun);
}

#[test]
#[cfg(unix)]
fn a_program_whose_path_looks_like_an_assignment_runs_and_so_does_a_line_after_it() {
    use std::{fs, os::unix::fs::PermissionsExt, process::Command};

    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("Re=1000")).unwrap();
    let programs = [
        ("mpiexec", "shift 2; exec \"$@\""),
        ("srun", "while [ \"${1#--}\" != \"$1\" ]; do shift; done; exec \"$@\""),
        ("scontrol", "echo MpiDefault = pmix"),
        ("Re=1000/solver", "echo \"$FFTFIT_GRID\""),
    ];
    for (name, text) in programs {
        let path = folder.path().join(name);
        fs::write(&path, format!("#!/bin/sh\n{text}\n")).unwrap();
        fs::set_permissions(path, fs::Permissions::from_mode(0o755)).unwrap();
    }
    for scheduler in ["", "--pbs"] {
        let script = run(&format!("{JOB} --script {scheduler}")).out + "echo afterwards\n";
        let mut shell = Command::new("bash");
        shell.args(["-c", &script, "job.sh", "./Re=1000/solver"]).current_dir(&folder);
        shell.env("PATH", format!("{}:/usr/bin:/bin", folder.path().display()));
        shell.env("PBS_O_WORKDIR", folder.path()).env("PROGRAM", "./Re=1000/solver");
        assert_eq!(crate::Run::of(shell).out, "2048 2048 2048\nafterwards\n", "{scheduler}");
    }
}

/// The command `line`, with a file of these `bytes` after `--like`.
fn like(line: &str, bytes: impl AsRef<[u8]>) -> crate::Run {
    let old = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&old, bytes).unwrap();
    run(&format!("{line} --like '{}'", old.path().display()))
}

#[test]
fn like_prints_the_new_script_and_its_changes_on_separate_streams() {
    let resized =
        like(JOB, "#!/bin/sh\n#SBATCH -A mine -N 1 -n 16\nmpirun -np 16 ./solver -n 16\n");
    assert!(resized.out.contains("#SBATCH -A mine -N 8 -n 1024\n"));
    assert!(resized.out.ends_with("\nmpirun -np 1024 ./solver -n 16\n"), "{}", resized.out);
    assert!(resized.err.contains("mpirun -np 16 ./solver"), "{}", resized.err);
}

/// Each row has a status, and text of the new script or of the refusal.
#[test]
fn awkward_scripts_are_resized_or_refused() {
    for row in include_str!("scripts/like.tsv").lines().skip(1) {
        let row = row.replace("\\n", "\n");
        let [kind, script, options, status, text] = row.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{row}")
        };
        let found =
            like(&format!("request 2048^3 --real {options}"), format!("#!/bin/bash\n{script}\n"));
        if status == "2" {
            found.assert_refused(text);
        } else {
            assert!(
                found.code == 0 && found.out.contains(text),
                "{kind}: {}{}",
                found.out,
                found.err
            );
            assert!(!found.out.replace(text, "").contains("256"), "{kind}: {}", found.out);
        }
    }
}

#[test]
fn like_notes_the_arguments_and_the_srun_that_may_need_a_change() {
    let notes = |more: &str, launch: &str| {
        like(&format!("{JOB} {more}"), format!("#SBATCH -n 96\n{launch}\n")).err
    };
    assert!(notes("", "srun ./solver --ranks=96").contains("program 96 among"));
    assert!(notes("", "P=8; srun ./solver -px $P -py 12").contains("program 8 x 12 among"));
    assert!(!notes("", "srun ./solver 8 13").contains("among"));
    assert!(notes("--threads 2", "srun ./solver").contains("`srun --cpus-per-task=2`"));
    assert!(!notes("--threads 2", "srun -c 1 ./solver").contains("22.05"));
    assert!(notes("--nodes 9 --ranks 1024", "srun ./solver").contains("NoPack"));
    assert!(!notes("--nodes 9 --ranks 1024 --threads 1", "mpirun ./solver").contains("srun"));
}

#[test]
fn like_keeps_control_characters_and_trailing_white_space() {
    let body = "echo '\x1b[1mbold\x07'\nsrun a \n\n";
    assert!(like(JOB, format!("#SBATCH -n 4\n{body}")).out.ends_with(body));
}

#[test]
fn a_script_that_is_too_long_or_not_utf_8_is_told_which() {
    like(JOB, "#SBATCH -n 4\n".repeat(30_000)).assert_refused("up to 256 KiB");
    like(JOB, b"#SBATCH -n 4\n# caf\xe9\nsrun a\n").assert_refused("needs UTF-8, and line 2 ");
    like(JOB, "#!/bin/sh\r#SBATCH -n 4\rsrun a\r").assert_refused("end in CR alone");
    let from_windows = like(JOB, "\u{feff}#SBATCH -n 4\r\nsrun a\r\n");
    assert!(from_windows.out.ends_with("#SBATCH -n 1024\nsrun a\n"), "{}", from_windows.err);
}

#[test]
fn a_gpu_script_that_names_its_partition_is_resized_away_from_the_cluster() {
    let old = "#SBATCH -p booster -N 1 --ntasks-per-node=4 --gres=gpu:4\nsrun a\n";
    let new = like("request 2048^3 --real --arrays 25 --gpu --ram 80G", old);
    assert!(new.out.contains("-p booster -N 8 --ntasks-per-node=4 --gres=gpu:4"), "{}", new.err);
}

#[test]
fn a_script_that_gains_a_memory_request_is_told_how_to_leave_it_out() {
    assert!(like(JOB, "#SBATCH -n 4\nsrun a\n").err.contains("--no-mem"));
    assert!(!like(JOB, "#SBATCH -n 4 --mem=1G\nsrun a\n").err.contains("--no-mem"));
}

#[test]
#[ignore = "needs ShellCheck"]
fn scripts_pass_shellcheck() {
    for more in ["", "--pbs", "--threads 4 --parallel-fft heffte", "--no-mem --pencil auto --pbs"] {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, run(&format!("{JOB} --script {more}")).out).unwrap();
        assert_eq!(crate::output_of("shellcheck", &[file.path().to_str().unwrap()]), "");
    }
}

#[test]
fn a_library_sets_the_layout_and_reads_pencils_in_its_own_order() {
    let stated = |library: &str| {
        json(&format!(
            "request 1024^3 --real --arrays 3 --ram 64G --cores 128 --pencil 8x32 --parallel-fft {library}"
        ))
    };
    let [theirs, ours] = ["2decomp", "mpi4py-fft"].map(stated);
    assert_eq!(
        (&theirs["job"]["pencil"], &theirs["job"]["pencil_setting"]),
        (&json!([32, 8]), &json!("p_row=8, p_col=32"))
    );
    assert_eq!((&ours["job"]["pencil"], &ours["warnings"]), (&json!([8, 32]), &json!([])));

    let counted = |more: &str| run(&format!("{JOB} {more}")).out;
    assert!(counted("--parallel-fft fftw-mpi").contains("in slabs"));
    assert!(counted("--parallel-fft 2decomp").contains("5 exchange buffers"));
    assert!(counted("--parallel-fft 2decomp --buffers 2").contains("2 exchange buffers"));
    let idle = |library: &str| {
        let job = "request 64^3 --arrays 3 --buffers 2 --ram 64G --pencil 128x1 --cores 128";
        run(&format!("{job} --parallel-fft {library}")).code
    };
    assert_eq!([idle("dedalus"), idle("mpi4py-fft")], [0, 1]);
}

#[test]
fn the_order_of_pencils_is_a_warning_only_if_it_costs_a_tenth() {
    let line = |pencil: &str| {
        format!("request 1024^3 --real --arrays 3 --ram 240G --cores 128 --pencil {pencil}")
    };
    assert!(run(&line("256x4")).err.contains("reverses the order"));
    assert!(!run(&line("64x16")).err.contains("reverses the order"));
    assert!(run(&format!("{} -v", line("64x16"))).out.contains("\nOrder "));
}

#[test]
fn each_gpu_gets_its_share_of_the_cores() {
    let line =
        "request 1024^3 --arrays 3 --gpu --ram 15360M --ranks-per-node 4 --cores 64 --sbatch";
    assert!(run(line).out.ends_with("--gpus-per-node=4 --cpus-per-task=16\n"));
}

#[test]
fn a_plan_that_leaves_half_of_the_memory_says_why() {
    assert!(run("plan --dims 3 --ram 40G --primes 2").err.contains("the next fast side, 1024,"));
}
