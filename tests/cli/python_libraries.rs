//! `tune` and `verify` with NumPy and SciPy.

use crate::{Run, column, fftfit, json, run};

fn in_python(python: &str, line: &str) -> Run {
    let mut command = fftfit(line);
    command.env("FFTFIT_PYTHON", python);
    Run::of(command)
}

#[test]
fn a_missing_python_is_named_with_the_remedy() {
    in_python("no-such-python", "tune --ram 1M --backend scipy").assert_refused("FFTFIT_PYTHON");
    run("verify --ram 1M --backend numpy --allocate").assert_refused("--prove");
}

#[test]
#[cfg(unix)]
fn every_size_gets_new_pages_for_its_result_or_none_does() {
    use std::{fs, os::unix::fs::PermissionsExt};

    let folder = tempfile::tempdir().unwrap();
    let python = folder.path().join("python");
    fs::write(&python, "#!/bin/sh\necho fftfit failed threshold $MALLOC_MMAP_THRESHOLD_\n")
        .unwrap();
    fs::set_permissions(&python, fs::Permissions::from_mode(0o755)).unwrap();
    for (library, sides, are_new) in
        [("numpy", [250, 512], true), ("numpy", [100, 144], false), ("scipy", [250, 512], false)]
    {
        let line = format!("tune --ram 1G --backend {library} --sizes {},{}", sides[0], sides[1]);
        let error = in_python(python.to_str().unwrap(), &line).err;
        let figure = error.split_once("threshold ").unwrap().1.split(';').next().unwrap();
        let threshold: u64 = figure.parse().unwrap();
        assert_eq!(sides.map(|side| 16 * side * side >= threshold), [are_new; 2], "{line}");
    }
}

#[test]
#[ignore = "needs Python"]
fn a_missing_package_is_named_with_the_remedy() {
    let folder = tempfile::tempdir().unwrap();
    let empty = folder.path().to_str().unwrap();
    crate::output_of(crate::python(), &["-m", "venv", "--without-pip", empty]);
    in_python(&format!("{empty}/bin/python"), "tune --ram 1M --backend scipy")
        .assert_refused("-m pip install scipy");
}

#[test]
#[ignore = "needs NumPy and SciPy"]
fn both_libraries_time_every_kind_of_grid_in_every_mode() {
    let grids = [
        ("", "full"),
        ("--real --precision f32 --threads 2", "full"),
        ("--shape 2NxNx8 --real --pad 2 --mode sample", "sample"),
        ("--dims 1", "full"),
        ("--transform fft,dct", "lines"),
    ];
    for library in ["numpy", "scipy"] {
        for (options, mode) in grids {
            let found = json(&format!(
                "tune --ram 2G --sizes 128,134 --time 0.5 --backend {library} {options}"
            ));
            assert_eq!(found["mode"], mode, "{found:#}");
            let times = column(&found["candidates"], "seconds");
            assert!((0..2).all(|size| times[size].as_f64() > Some(1e-7)), "{found:#}");
        }
        let found = json(&format!("verify --ram 3M --reserve none --time 0.5 --backend {library}"));
        assert!(found["chosen"]["n"] == 256 && found["neighbours"].as_array().unwrap().len() == 6);
    }
}

#[test]
#[ignore = "needs NumPy"]
#[cfg(target_os = "linux")]
fn python_ends_when_fftfit_is_interrupted() {
    use std::{fs, process::Stdio, thread::sleep, time::Duration};

    let wait_until = |is_so: &dyn Fn() -> bool| {
        assert!((0..1000).any(|_| {
            sleep(Duration::from_millis(20));
            is_so()
        }));
    };
    let mut command = fftfit("tune --ram 200M --backend numpy --mode full --time 600");
    let mut ours = command.stderr(Stdio::null()).spawn().unwrap();
    let id = ours.id().to_string();
    let child = || {
        let is_ours = |status: &String| status.contains(&format!("\nPPid:\t{id}\n"));
        let mut processes =
            fs::read_dir("/proc").unwrap().flatten().map(|entry| entry.path().join("status"));
        processes.find(|status| fs::read_to_string(status).is_ok_and(|status| is_ours(&status)))
    };
    wait_until(&|| child().is_some());
    let status = child().unwrap();
    sleep(Duration::from_secs(2));
    // A terminal would signal Python too. This is the harder case, and no shell ignores this signal.
    crate::output_of("sh", &["-c", "kill -TERM $0", &id]);
    assert!(!ours.wait().unwrap().success());
    wait_until(&|| fs::read_to_string(&status).map_or(true, |status| status.contains("zombie")));
}

#[test]
#[ignore = "needs NumPy, in the Python that FFTFIT_PYTHON names"]
fn no_module_is_imported_from_the_current_folder() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["random.py", "queue.py", "numpy.py"] {
        std::fs::write(folder.path().join(name), "open('was-run', 'w')").unwrap();
    }
    let mut command = fftfit("tune --backend numpy --ram 1M --sizes 32,36 --time 0.1");
    command.current_dir(&folder);
    assert_eq!(Run::of(command).code, 0);
    assert!(!folder.path().join("was-run").exists());
}
