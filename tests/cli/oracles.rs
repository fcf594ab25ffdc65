//! Comparisons with the real NumPy, SciPy, FFTW, FFTW-MPI and mpi4py-fft.
//! `.ci/run` installs them and runs these.

use crate::{
    ON_LOOPBACK, json, output_of, python, run, timing::assert_backend_handles_every_kind_of_grid,
};

const ORACLES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/oracles");

/// Builds the C program `name` with `compiler` in a folder of its own, and returns its path.
fn build(compiler: &str, name: &str, libraries: &[&str]) -> (tempfile::TempDir, String) {
    let folder = tempfile::tempdir().unwrap();
    let program = folder.path().join(name).to_str().unwrap().to_owned();
    let source = format!("{ORACLES}/{name}.c");
    output_of(
        compiler,
        &[&["-Wall", "-Wextra", "-Werror", &source, "-o", &program], libraries].concat(),
    );
    (folder, program)
}

#[test]
#[ignore = "needs scipy, in the Python that FFTFIT_PYTHON names"]
fn the_pocketfft_preset_matches_scipy_up_to_a_million() {
    for (direction, kind) in [("next", ""), ("next", "--real"), ("prev", ""), ("prev", "--real")] {
        let scipy = output_of(
            python(),
            &[&format!("{ORACLES}/fast_lengths.py"), "1000000", direction, kind],
        );
        let mut ours = String::new();
        for first in (1..=1_000_000).step_by(20_000) {
            let lengths: String = (first..first + 20_000).map(|n| format!(" {n}")).collect();
            ours += &run(&format!("{direction} --backend pocketfft {kind} {lengths}")).out;
        }
        assert_eq!([ours.lines().count(), scipy.lines().count()], [1_000_000; 2]);
        assert_eq!(
            ours.lines().zip(scipy.lines()).position(|(a, b)| a != b),
            None,
            "{direction} {kind}"
        );
    }
}

#[test]
#[ignore = "needs libfftw3"]
fn fftw_handles_every_kind_of_grid() {
    assert_backend_handles_every_kind_of_grid("fftw");
}

#[test]
#[ignore = "needs libfftw3"]
fn fftw_plans_are_measured_unless_time_is_short() {
    let estimated = |options| {
        json(&format!("verify --backend fftw --neighbours 1 {options}"))["warnings"]
            .to_string()
            .contains("estimated plan")
    };
    assert!(estimated("--ram 10M --mode full --time 1e-6"));
    assert!(!estimated("--ram 10K --reserve none --time 20"));
    let tune = "tune --backend fftw --ram 100K --reserve none --time 0.01";
    for effort in ["estimate", "measure"] {
        let found = json(&format!("{tune} --effort {effort}"));
        assert!(found["effort"] == effort && !found["warnings"].to_string().contains("estimated"));
    }
}

#[test]
#[ignore = "needs libfftw3-mpi and Open MPI"]
fn slabs_match_fftw_mpi() {
    let (_folder, program) = build("mpicc", "local_size", &["-lfftw3_mpi", "-lfftw3"]);
    let mut rng = fastrand::Rng::with_seed(4);
    let mut shapes = vec![vec![256, 256, 256], vec![2, 2], vec![3, 1000], vec![1000, 4, 6]];
    shapes.extend((0..30).map(|case| (0..2 + case % 3).map(|_| rng.u64(2..100)).collect()));
    let written = |shape: &[u64]| shape.iter().map(u64::to_string).collect::<Vec<_>>().join("x");
    // FFTW's manual has a real transform ask for the local size of its complex half.
    let grids = shapes.iter().flat_map(|shape| {
        let mut half = shape.clone();
        half[shape.len() - 1] = shape[shape.len() - 1] / 2 + 1;
        [(written(shape), written(shape)), (written(shape) + " --real", written(&half))]
    });
    let (grids, stored): (Vec<_>, Vec<_>) = grids.unzip();

    for ranks in ["1", "2", "3", "4", "7", "28"] {
        let mut arguments: Vec<_> = ON_LOOPBACK.split_whitespace().collect();
        arguments
            .extend(["-np", ranks, &program].into_iter().chain(stored.iter().map(String::as_str)));
        let lines = output_of("mpirun", &arguments);
        assert_eq!(lines.lines().count(), grids.len());
        for (grid, line) in grids.iter().zip(lines.lines()) {
            let ours = json(&format!("check {grid} --ranks {ranks} --arrays 1 --ram 1T"));
            let values = ours["rank_array_bytes"].as_u64().unwrap() / 16;
            assert_eq!(format!("{values} {}", ours["idle_ranks"]), line, "{grid} on {ranks}");
        }
    }
}

fn workspace(line: &str) -> f64 {
    json(&format!("check {line} --ram 1T --arrays 1"))["workspace_bytes"].as_f64().unwrap()
}

/// What a library's code and a planner's notes add to a process. The reserve allows 16 MiB for it.
const SLACK: f64 = (3 << 20) as f64;

#[test]
#[ignore = "needs scipy, in the Python that FFTFIT_PYTHON names"]
fn the_workspace_covers_the_hidden_arrays_of_numpy_and_scipy_and_little_more() {
    let script = format!("{ORACLES}/hidden_arrays.py");
    for (library, precision) in
        [("numpy", "f64"), ("numpy", "f32"), ("scipy", "f64"), ("scipy", "f32")]
    {
        for shape in ["4194304", "2048x2048", "160x160x160"] {
            for (real, names) in [("", ["fftn", "ifftn"]), ("--real", ["rfftn", "irfftn"])] {
                let hidden =
                    |name| output_of(python(), &[&script, library, name, precision, shape]);
                let held = names.map(|name| hidden(name).trim().parse().unwrap());
                let line = format!("{shape} --backend {library} --precision {precision} {real}");
                let held = f64::max(held[0], held[1]);
                let model = workspace(&line);
                assert!(
                    held <= model + SLACK && model <= 1.35 * held + SLACK,
                    "{line}: {held} {model}"
                );
            }
        }
    }
}

#[test]
#[ignore = "needs libfftw3"]
fn the_workspace_covers_fftw_in_one_dimension() {
    let (_folder, program) = build("cc", "fftw_workspace", &["-lfftw3"]);
    // Among 500 lengths, the first four took the most with estimated plans.
    let estimated =
        ["4437048", "2573326", "6117748", "1479016", "4194304"].map(|n| (n, "estimate"));
    for (length, effort) in estimated.into_iter().chain([("283500", "measure")]) {
        for (kind, flag) in [("complex", ""), ("real", "--real")] {
            let held: f64 = output_of(&program, &[length, kind, effort]).trim().parse().unwrap();
            let model = workspace(&format!("{length} --backend fftw {flag}"));
            assert!(held <= model + SLACK, "{length} {kind} {effort}: {held} {model}");
        }
    }
}

#[test]
#[ignore = "needs mpi4py-fft, in the Python that FFTFIT_PYTHON names"]
fn pencils_match_mpi4py_fft() {
    let script = format!("{ORACLES}/pencils.py");
    for (pencil, ranks, shape) in
        [("2x3", "6", "50x50x50"), ("4x2", "8", "9x9x20"), ("2x2", "4", "128x128x128")]
    {
        let mut arguments: Vec<_> = ON_LOOPBACK.split_whitespace().collect();
        let python = python();
        arguments.extend(["-np", ranks, &python, &script, shape, pencil]);
        let theirs = output_of("mpirun", &arguments);
        let theirs: Vec<f64> = theirs.split_whitespace().map(|n| n.parse().unwrap()).collect();
        let ours = json(&format!("check {shape} --pencil {pencil} --real --arrays 1 --ram 1T"));
        let array = ours["rank_array_bytes"].as_f64().unwrap();
        assert_eq!([array / 16.0, ours["idle_ranks"].as_f64().unwrap()], theirs[..2], "{shape}");
        // The manual gives this count for `--buffers`.
        assert!((3.0..=6.0).contains(&(theirs[2] / array)), "{shape}: {}", theirs[2] / array);
    }
}

#[test]
#[ignore = "needs mpi4py-fft, in the Python that FFTFIT_PYTHON names"]
fn the_job_for_mpi4py_fft_runs_and_one_with_idle_ranks_does_not() {
    let start = |ranks: &str, shape: &str, counts: &str| {
        let mut command = std::process::Command::new("mpirun");
        command.args(ON_LOOPBACK.split_whitespace());
        command.args(["-np", ranks, &python(), &format!("{ORACLES}/pencils.py"), shape, counts]);
        crate::Run::of(command)
    };
    let options = "--real --arrays 1 --ram 1T --parallel-fft mpi4py-fft";
    let request = json(&format!("request 48x36x40 --cores 6 {options}"));
    let setting = request["job"]["pencil_setting"].as_str().unwrap();
    let counts =
        setting.strip_prefix("grid=(").unwrap().strip_suffix(", 1)").unwrap().replace(", ", "x");
    let theirs = start("6", "48x36x40", &counts).out;
    let theirs: Vec<u64> = theirs.split_whitespace().map(|n| n.parse().unwrap()).collect();
    let found = json(&format!("check 48x36x40 --pencil {counts} {options}"));
    assert_eq!(found["rank_array_bytes"], 16 * theirs[0]);
    assert!(6 * theirs[2] <= found["workspace_bytes"].as_u64().unwrap());

    assert_ne!(start("4", "3x8x8", "4x1").code, 0);
    let refused = crate::run(&format!("check 3x8x8 --pencil 4x1 {options}"));
    assert!(refused.code == 1 && refused.out.contains("mpi4py-fft fails"), "{}", refused.out);
}
