//! Calibrates real programs, then runs each at its planned N, and sets its peak beside the budget.
//!
//! Words after `--` keep only the programs whose names have one, or the budgets such as `4G`.

mod support;

use std::process::Command;

use fftfit::{
    ByteSize, Error, Planner,
    calibrate::{Calibration, Calibrator, Program},
};
use support::{judge, python};

const BUDGETS: [&str; 3] = ["1G", "4G", "10G"];
const PROGRAMS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/programs");
const MPIRUN: &str = "mpirun --allow-run-as-root --oversubscribe --mca btl self,vader --mca pml ob1 \
                      --mca oob_tcp_if_include lo --host localhost -n";

/// The ranks that an MPI program is calibrated on.
const TRIAL_RANKS: u32 = 2;

struct Case {
    name: &'static str,
    command: String,
    planner: Planner,
    /// The ranks that it is planned for and run on, if it uses MPI.
    ranks: Option<u32>,
    /// Whether it prints its own peak.
    counts_itself: bool,
}

fn cases() -> Vec<Case> {
    let script = |name, file: &str, planner| Case {
        name,
        command: format!("{} {PROGRAMS}/{file}", python()),
        planner,
        ranks: None,
        counts_itself: false,
    };
    let cube = || Planner::new().dims(3);
    let on_ranks = |name, ranks, arguments: &str| Case {
        ranks: Some(ranks),
        ..script(name, &format!("distributed_field.py {{N}} {arguments}"), cube().ranks(ranks))
    };
    vec![
        script("NumPy", "split_step_numpy.py {N}", Planner::new()),
        script("fluidsim 2-D", "navier_stokes.py 2 {N}", Planner::new().multiple_of(2)),
        script("fluidsim 3-D", "navier_stokes.py 3 {N}", cube().multiple_of(2)),
        script("JAX", "heat_jax.py {N}", cube()),
        Case {
            counts_itself: true,
            ..script("multiprocessing", "pooled_spectra.py {N}", Planner::new())
        },
        on_ranks("mpi4py-fft, 2 ranks", 2, ""),
        on_ranks("mpi4py-fft, 2 to 6", 6, ""),
        on_ranks("gathering, 2 to 6", 6, "gather"),
        Case { command: schrodinger(), ..script("Schrödinger", "", Planner::new()) },
    ]
}

fn schrodinger() -> String {
    let build = ["build", "--quiet", "--release", "--example", "schrodinger"];
    assert!(Command::new(env!("CARGO")).args(build).status().is_ok_and(|status| status.success()));
    let this = std::env::current_exe().expect("its own path");
    format!("{} 1G 1", this.with_file_name("../examples/schrodinger").display())
}

fn launcher(ranks: Option<u32>) -> String {
    ranks.map_or(String::new(), |ranks| format!("{MPIRUN} {ranks}"))
}

impl Case {
    fn calibrate(&self, budget: u64) -> Result<Calibration, Error> {
        let line = format!("{} {}", launcher(self.ranks.and(Some(TRIAL_RANKS))), self.command);
        Calibrator::new().run(&Program::new(line.split_whitespace()), &self.planner, budget)
    }

    /// The peak at N = `n`, by a count that shares nothing with fftfit's: the sum of what the kernel
    /// reports to each process's parent.
    fn peak(&self, n: u64) -> u64 {
        let counter = if self.counts_itself {
            String::new()
        } else {
            format!("{} {PROGRAMS}/peak.py", python())
        };
        let line = format!("{} {counter} {}", launcher(self.ranks), self.command)
            .replace("{N}", &n.to_string());
        let output = Command::new("sh")
            .args(["-c", &line])
            .env("FFTFIT_N", n.to_string())
            .output()
            .expect("a shell");
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        let peaks = String::from_utf8_lossy(&output.stdout);
        peaks.lines().map(|line| line.parse::<u64>().expect("a number of bytes")).sum()
    }
}

/// Whether the next fast size would not fit either, going by the `peak` at the planned one.
fn is_largest(found: &Calibration, peak: f64) -> bool {
    let plan = found.plan();
    let growth = plan.next_n().map_or(1.0, |next| next as f64 / plan.n() as f64);
    let besides = found.overhead_bytes() as f64;
    besides + (peak - besides) * growth.powi(plan.shape().len() as i32) > plan.budget_bytes() as f64
}

fn main() -> Result<(), Error> {
    let words = support::arguments();
    let is_wanted = |all: &[&str], name: &str| {
        let mut given =
            words.iter().filter(|word| all.iter().any(|one| one.contains(*word))).peekable();
        given.peek().is_none() || given.any(|word| name.contains(word))
    };
    let cases = cases();
    let names: Vec<_> = cases.iter().map(|case| case.name).collect();

    println!(
        "program              budget  arrays  besides  margin  seconds      N   fills  allowed   error"
    );
    let mut fullest = 0f64;
    let mut emptiest = 1f64;
    let mut worst_on_same_ranks = 0f64;
    let mut worst_on_more_ranks = 0f64;
    for case in cases.iter().filter(|case| is_wanted(&names, case.name)) {
        for text in BUDGETS.into_iter().filter(|text| is_wanted(&BUDGETS, text)) {
            let budget = text.parse::<ByteSize>()?.bytes();
            let found = case.calibrate(budget)?;
            let n = found.plan().n();
            let peak = case.peak(n) as f64;
            let fills = peak / budget as f64;
            let error = found.predicted_bytes() as f64 / peak - 1.0;
            println!(
                "{:<21}{text:>6}{:>8.2}{:>9}{:>7.1}%{:>9.0}{n:>7}{:>7.1}%{:>9}{:>+7.1}%",
                case.name,
                found.arrays(),
                ByteSize::new(found.overhead_bytes()),
                100.0 * (found.bytes_per_point() / 16.0 / found.arrays() - 1.0),
                found.runs().iter().map(|run| run.seconds()).sum::<f64>(),
                100.0 * fills,
                if is_largest(&found, peak) { "no more" } else { "more" },
                100.0 * error,
            );
            let has_more_ranks = case.ranks > Some(TRIAL_RANKS);
            let worst =
                if has_more_ranks { &mut worst_on_more_ranks } else { &mut worst_on_same_ranks };
            *worst = worst.max(error.abs());
            fullest = fullest.max(fills);
            if !is_largest(&found, peak) {
                emptiest = emptiest.min(fills);
            }
        }
    }
    judge("most of a budget that was used, %", 100.0 * fullest, ..=100.0);
    judge("least, where a larger fast size would fit, %", 100.0 * emptiest, 85.0..);
    judge("worst prediction, %", 100.0 * worst_on_same_ranks, ..=5.0);
    judge("worst prediction from two ranks to six, %", 100.0 * worst_on_more_ranks, ..=10.0);
    Ok(())
}
