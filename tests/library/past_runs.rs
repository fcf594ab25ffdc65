//! Plans from the rough figures of generated programs, judged by those programs' true memory use.

use fastrand::Rng;
use fftfit::{
    Planner,
    calibrate::{Calibration, Calibrator, Run},
};

const MIB: f64 = (1 << 20) as f64;
const GIB: u64 = 1 << 30;

/// A program with a slab decomposition, and a formula for its memory that shares no code with fftfit's.
#[derive(Debug)]
struct Truth {
    dims: i32,
    overhead: f64,
    shared: f64,
    gathered: f64,
}

impl Truth {
    fn random(rng: &mut Rng, dims: i32) -> Self {
        let overhead = (10.0 + 290.0 * rng.f64()) * MIB;
        Self { dims, overhead, shared: 48.0 + 450.0 * rng.f64(), gathered: 0.0 }
    }

    /// The bytes on `together` ranks, including the one that gathers, in a job of `ranks` ranks.
    fn peak(&self, n: u64, ranks: u64, together: u64) -> f64 {
        let plane = (n as f64).powi(self.dims - 1);
        let on_rank = self.overhead + self.shared * n.div_ceil(ranks) as f64 * plane;
        together as f64 * on_rank + self.gathered * n as f64 * plane
    }

    /// The side at which the arrays take `bytes` in all.
    fn side_for(&self, bytes: f64) -> u64 {
        (bytes / self.shared).powf(1.0 / f64::from(self.dims)) as u64
    }

    /// A run whose figure is off by up to the fraction `error`, and is typed in whole MiB.
    fn run(&self, rng: &mut Rng, n: u64, ranks: u64, error: f64) -> Run {
        let figure = self.peak(n, ranks, 1) * (1.0 + error * (2.0 * rng.f64() - 1.0));
        format!("{n}={:.0}M@{ranks}", figure / MIB).parse().unwrap()
    }
}

#[track_caller]
fn calibrate(runs: &[Run], planner: Planner, budget: u64) -> Calibration {
    let found = Calibrator::new().from_runs(runs, &planner, budget);
    found.unwrap_or_else(|error| panic!("{runs:?} were refused: {error}"))
}

#[track_caller]
fn assert_fit_and_fill(fills: &[f64]) {
    let most = fills.iter().copied().fold(0.0, f64::max);
    let mean = fills.iter().sum::<f64>() / fills.len() as f64;
    println!("{} plans fill {mean:.3} on average, and at most {most:.3}", fills.len());
    assert!(most <= 1.0 && mean >= 0.88, "the most is {most}, and the mean {mean}");
}

#[test]
fn one_to_five_runs_that_are_three_percent_off_always_fit() {
    let mut rng = Rng::with_seed(24);
    let fill = |index: usize| {
        let dims = rng.i32(2..=3);
        let truth = Truth::random(&mut rng, dims);
        let budget = GIB << rng.u32(5..=9);
        let largest = truth.side_for(budget as f64 / (3.0 + 27.0 * rng.f64())) as f64;
        let step: f64 = if index.is_multiple_of(2) { 0.96 } else { 0.7 };
        let sides = (0..=index as i32 % 5).map(|k| (largest * step.powi(k)) as u64);
        let runs: Vec<_> = sides.map(|n| truth.run(&mut rng, n, 1, 0.03)).collect();
        let found = calibrate(&runs, Planner::new().dims(dims as u32), budget);
        truth.peak(found.plan().n(), 1, 1) / budget as f64
    };
    assert_fit_and_fill(&(0..400).map(fill).collect::<Vec<_>>());
}

#[test]
fn runs_on_several_counts_of_ranks_show_what_one_rank_gathers() {
    let mut rng = Rng::with_seed(25);
    let fill = |index: usize| {
        let gathered = [0.0, 8.0, 0.0, 16.0][index % 4];
        let truth = Truth { gathered, ..Truth::random(&mut rng, 3) };
        let budget = 64 * GIB * rng.u64(2..=8);
        let nodes = 1 << rng.u32(1..=4);
        let together = 1 << rng.u32(4..=5);
        let mut run = |step: u32| {
            let ranks = 4 << step;
            let n = truth.side_for(ranks as f64 * (300.0 + 3000.0 * rng.f64()) * MIB);
            truth.run(&mut rng, n, ranks, 0.01)
        };
        let runs: Vec<_> = (0..3 + index as u32 % 3).map(&mut run).collect();
        let planner = Planner::new().dims(3).nodes(nodes).ranks_per_node(together);
        let n = calibrate(&runs, planner, budget).plan().n();
        truth.peak(n, (nodes * together).into(), together.into()) / budget as f64
    };
    assert_fit_and_fill(&(0..120).map(fill).collect::<Vec<_>>());
}

#[test]
fn a_start_up_a_curve_and_a_wide_scatter_still_fit() {
    type Peak = fn(f64) -> f64;
    let cases: [(Peak, &str); 4] = [
        (|n| (20.0 * MIB + 96.0 * n * n).max(900.0 * MIB), ""),
        (|n| 96.0 * n * n + 0.005 * n * n * n, "faster"),
        (|n| 96.0 * n * n * if n == 4000.0 { 1.07 } else { 0.95 }, "do not agree"),
        (|n| (800.0 * n * n).max(30_000.0 * MIB + 999.0 * n), "pool"),
    ];
    for (peak, words) in cases {
        let runs = [1000, 2000, 4000, 5000, 6000].map(|n| Run::new(n, peak(n as f64) as u64));
        let found = calibrate(&runs, Planner::new(), 64 * GIB);
        assert!(peak(found.plan().n() as f64) <= (64 * GIB) as f64, "{found}");
        assert!(found.warnings().concat().contains(words), "{:?}", found.warnings());
        let risks = found.warnings().iter().filter(|warning| !warning.contains("a further run"));
        assert!(risks.count() <= 1, "{:?}", found.warnings());
    }
}

#[test]
fn a_run_may_be_all_overhead_unless_that_is_stated() {
    let truth = Truth { dims: 2, overhead: 400.0 * MIB, shared: 200.0, gathered: 0.0 };
    let runs = [Run::new(4096, truth.peak(4096, 1, 1) as u64)];
    crate::assert_fails(Calibrator::new().from_runs(&runs, &Planner::new(), GIB), "--overhead");
    let found = calibrate(&runs, Planner::new().overhead(400 << 20), GIB);
    assert_fit_and_fill(&[truth.peak(found.plan().n(), 1, 1) / GIB as f64]);
}

/// Requests of 4 to 32 times the largest run's points, for programs that break the plain model in one way.
#[test]
fn weak_scaling_a_lighter_first_run_and_a_large_overhead_never_get_too_little() {
    let mut rng = Rng::with_seed(46);
    for index in 0..90 {
        let overhead =
            if index % 3 == 2 { 3000.0 * MIB } else { 150.0 * MIB } * (0.5 + 0.5 * rng.f64());
        let truth = Truth { overhead, ..Truth::random(&mut rng, 3) };
        // One process keeps no buffer, and so is lighter by one real array.
        let alone = Truth { shared: truth.shared - 8.0, ..truth };
        let run = |step: u32| {
            let ranks = if index % 3 == 1 { 1 << step } else { 4 << step };
            // Under weak scaling, each rank has as many points in every run.
            let mebibytes = if index % 3 == 0 { 1000.0 } else { 400.0 + 1500.0 * rng.f64() };
            let n = truth.side_for(ranks as f64 * mebibytes * MIB);
            let run = if ranks == 1 { &alone } else { &truth }.run(&mut rng, n, ranks, 0.02);
            Run::new(n, run.peak_bytes()).on_ranks(ranks as u32)
        };
        let runs: Vec<_> = (0..=index / 3 % 4).map(run).collect();
        let n = truth.side_for(128.0 * (100.0 + 4000.0 * rng.f64()) * MIB).next_multiple_of(128);
        let planner = Planner::new().dims(3).real(true).ranks(128).nodes(4).no_gather(true);
        let request =
            Calibrator::new().request_from_runs(&runs, &planner, &[n], 4096 * GIB).unwrap();
        let bytes = request.job().unwrap().request_bytes() as f64;
        assert!(bytes >= truth.peak(n, 128, 32), "{truth:?}\n{request}");
    }
}

#[test]
fn one_very_large_run_still_gives_a_plan_for_a_laptop() {
    let truth = Truth { dims: 3, overhead: 900.0 * MIB, shared: 200.0, gathered: 0.0 };
    let run = Run::new(1024, truth.peak(1024, 1, 1) as u64);
    let found = calibrate(&[run], Planner::new().dims(3), 16 * GIB);
    // A process may have 4 GiB more overhead than the run suggests.
    assert!(
        (0.7..=1.0).contains(&(truth.peak(found.plan().n(), 1, 1) / (16 * GIB) as f64)),
        "{found}"
    );
}

/// A program with one or two runs, which leave its overhead open, and a planner for two full nodes.
fn with_few_runs(rng: &mut Rng) -> (Truth, Vec<Run>, Planner) {
    let truth = Truth::random(rng, 3);
    let run = |step: u32| {
        let ranks = 4 << (step * rng.u32(0..3));
        let n = truth.side_for(ranks as f64 * (300.0 + 1500.0 * rng.f64()) * MIB);
        truth.run(rng, n, ranks, 0.02)
    };
    let runs = (0..1 + truth.overhead as u32 % 2).map(run).collect();
    (truth, runs, Planner::new().dims(3).ranks(64).nodes(2).no_gather(true))
}

#[test]
fn more_memory_never_gives_a_smaller_grid() {
    let mut rng = Rng::with_seed(30);
    for _ in 0..60 {
        let (_, runs, planner) = with_few_runs(&mut rng);
        let side = |gibibytes: u64| {
            let found = Calibrator::new().from_runs(&runs, &planner, gibibytes * GIB);
            found.map_or(0, |found| found.plan().n())
        };
        let sides: Vec<_> = (8..130).step_by(6).map(side).collect();
        assert!(sides.is_sorted() && sides.last() > Some(&0), "{runs:?}: {sides:?}");
    }
}

#[test]
fn a_check_accepts_every_planned_grid_and_so_does_the_program() {
    let mut rng = Rng::with_seed(31);
    for _ in 0..200 {
        let (truth, runs, planner) = with_few_runs(&mut rng);
        let budget = rng.u64(80..200) * GIB;
        let found = calibrate(&runs, planner.clone(), budget);
        let check =
            |n| Calibrator::new().check_from_runs(&runs, &planner, &[n; 3], budget).unwrap();
        let n = found.plan().n();
        assert!(check(n).fits() && !check(found.plan().next_n().unwrap()).fits(), "{found}");
        assert!(truth.peak(n, 64, 32) <= budget as f64, "{truth:?}\n{found}");
    }
}

#[test]
fn a_limit_that_the_peaks_contradict_is_named_and_left_out() {
    let request = |limits: &[&str]| {
        let peaks = ["256^3=400M@8", "512^3=2500M@8"].map(|text| text.parse().unwrap());
        let limits = limits.iter().map(|text| text.parse::<Run>().unwrap().ran());
        let runs: Vec<_> = peaks.into_iter().chain(limits).collect();
        let planner = Planner::new().real(true).ranks(8).nodes(1).no_gather(true);
        let found = Calibrator::new().request_from_runs(&runs, &planner, &[768; 3], 240 * GIB);
        let found = found.unwrap();
        (found.job().unwrap().request_bytes(), found.warnings().to_vec())
    };
    let (bytes, warnings) = request(&["768^3=5G@8", "768^3=8300M@8"]);
    assert_eq!(bytes, request(&["768^3=8300M@8"]).0);
    assert!(bytes < request(&[]).0, "the other limit still counts");
    let named: Vec<_> = warnings.iter().filter(|warning| warning.contains("left out")).collect();
    let [warning] = named[..] else { panic!("{warnings:?}") };
    assert!(warning.contains("768^3 on 8 ranks") && warning.contains("5 GiB"), "{warning}");
    assert!(!warning.contains("--"), "{warning}");
}

/// The row `Expected` must add up to the row `Needs`.
#[test]
fn the_figures_of_a_report_add_up() {
    let runs = [Run::new(128, 300 << 20), Run::new(160, 560 << 20)];
    let cube = Planner::new().dims(3);
    let planners = [cube.clone(), cube.clone().ranks(8).nodes(2), cube.gpu(true)];
    for planner in planners {
        let report = calibrate(&runs, planner, 8 * GIB).to_string();
        let mebibytes_after = |label: &str, next: &str| -> Vec<f64> {
            let row = report.split(label).nth(1).unwrap().split(next).next().unwrap();
            let words: Vec<_> =
                row.split([' ', ',', '\n']).filter(|word| !word.is_empty()).collect();
            let size = |pair: &[&str]| {
                let unit =
                    [("MiB", 1.0), ("GiB", 1024.0)].into_iter().find(|unit| unit.0 == pair[1])?;
                Some(pair[0].parse::<f64>().ok()? * unit.1)
            };
            words.windows(2).filter_map(size).collect()
        };
        let parts = mebibytes_after("\nExpected", "\nBest fit");
        let difference = parts.iter().sum::<f64>() - mebibytes_after("\nNeeds", "(")[0];
        // Each figure is rounded to a hundredth of a GiB.
        assert!(parts.len() == 3 && difference.abs() < 21.0, "{report}");
    }
}
