//! Calibration from end to end, with a formula in place of a program.

#[path = "../../../tests/support/memory_pattern.rs"]
mod memory_pattern;

use std::cell::{Cell, RefCell};

use memory_pattern::{Dice, MIB, MemoryPattern, Score};

use super::record::FreeMemory;
use crate::{
    Budget, Error, Planner,
    calibrate::{Calibration, Calibrator},
    process::{Ending, Limits, Phase, Program, Usage},
    progress::Listener,
};

const GIB: u64 = 1 << 30;

/// Calibrates a program whose `usage` follows from N, on a machine with 64 GiB free.
fn calibrate_usage(
    planner: &Planner,
    budget: u64,
    usage: impl Fn(u64) -> Usage,
) -> Result<Calibration, Error> {
    let left = Cell::new(60.0);
    let execute = |n: u64, limits: Limits| {
        let mut usage = usage(n);
        let mut ending = Ending::Finished;
        if usage.peak_bytes > limits.bytes {
            ending = Ending::TooLarge;
            usage.peak_bytes = limits.bytes + 1;
        } else if usage.seconds > limits.seconds {
            ending = Ending::TooSlow;
        }
        usage.seconds = usage.seconds.min(limits.seconds);
        left.set(left.get() - usage.seconds);
        Ok((ending, usage))
    };
    let room = FreeMemory { resident: 64 * GIB, mapped: Vec::new() };
    let calibrator = Calibrator::new();
    let program = Program::new(["mock"]);
    let budget = Budget::from(budget);
    let trials = calibrator.trying(&program, Listener::new(&|_| true))?;
    let evidence = trials.try_by(&execute, room, planner, &budget, None);
    let found = evidence.and_then(|evidence| Calibration::new(&evidence, planner, &budget));
    assert!(left.get() >= 0.0, "the allowance is kept");
    found
}

/// The same for one process with this `peak` and `seconds`. Also returns the peak of every run.
fn calibrate(
    planner: Planner,
    budget: u64,
    peak: impl Fn(f64) -> f64,
    seconds: impl Fn(f64) -> f64,
) -> (Result<Calibration, Error>, Vec<f64>) {
    let peaks = RefCell::new(Vec::new());
    let usage = |n: u64| {
        let peak = peak(n as f64);
        peaks.borrow_mut().push(peak);
        Usage { seconds: seconds(n as f64), peak_bytes: peak as u64, ..Usage::default() }
    };
    (calibrate_usage(&planner, budget, usage), peaks.take())
}

/// The measurements of a program with this `pattern`, with a process's code and some noise.
fn usage_of(pattern: &MemoryPattern, n: u64, is_first: bool) -> Usage {
    const CODE_KIB: u64 = 2048;
    let pattern = MemoryPattern {
        jit: pattern.jit.max(if is_first { pattern.cache } else { 0 }),
        ..*pattern
    };
    let mut dice = Dice(n);
    let mut code = || dice.between(CODE_KIB, CODE_KIB + 400) << 10;
    let size = pattern.ranks.max(1);
    let ranks: Vec<_> =
        (0..size).map(|rank| pattern.rank_peak(n, rank, size, false) as u64 + code()).collect();
    let serial = |name: &str, bytes| Phase {
        program: name.into(),
        size: Some(1),
        others: vec![bytes],
        ..Phase::default()
    };
    let solver = match pattern.ranks {
        0 => serial("solver", ranks[0]),
        _ => Phase {
            size: Some(size as u32),
            ranks: (0..).zip(ranks).collect(),
            ..serial("solver", code())
        },
    };
    let phases = vec![solver, serial("post", pattern.post_peak(n) as u64 + code())];
    let peak_bytes = phases.iter().map(Phase::bytes).max().unwrap();
    let allocated: f64 = (0..size).map(|rank| pattern.rank_peak(n, rank, size, true)).sum();
    let allocated_bytes = peak_bytes.max(allocated as u64);
    Usage {
        seconds: 0.3 + 2e-9 * peak_bytes as f64,
        peak_bytes,
        allocated_bytes,
        phases,
        ..Usage::default()
    }
}

#[test]
fn generated_programs_fit_or_warn() {
    let mut score = Score::default();
    for seed in 0..600 {
        let mebibytes = 400 << (seed % 8);
        let (pattern, target) = MemoryPattern::random(seed, mebibytes);
        let mut planner = Planner::new().dims(pattern.dims as u32);
        if pattern.ranks > 0 {
            planner = planner.ranks(target.ranks as u32).nodes(target.nodes as u32);
        }
        let is_first = Cell::new(true);
        match calibrate_usage(&planner, mebibytes << 20, |n| {
            usage_of(&pattern, n, is_first.replace(false))
        }) {
            Ok(found) => {
                let report = format!("{found}\n{:?}", found.warnings());
                score.add_plan(&pattern, target, found.plan().n(), mebibytes as f64 * MIB, &report);
            }
            Err(_) => score.add_refusal(),
        }
    }
    score.assert_useful();
}

#[test]
fn the_margin_is_a_fraction_of_all_that_grows_even_if_one_rank_has_it() {
    let pattern = MemoryPattern { dims: 2, ranks: 2, gather: 64, ..MemoryPattern::default() };
    let found = calibrate_usage(&Planner::new().ranks(8), GIB, |n| usage_of(&pattern, n, false));
    let found = found.unwrap();
    assert!(found.margin < 0.1, "{found}");
}

#[test]
fn a_trial_on_one_rank_leaves_room_for_what_four_ranks_add() {
    // LAMMPS uses 173 bytes per point on one rank, and 226 on four.
    let peak = |ranks: f64, per_point: f64, n: f64| ranks * 38.0 * MIB + per_point * n.powi(3);
    for budget in [2, 8, 32].map(|gibibytes| gibibytes * GIB) {
        let planner = Planner::new().dims(3).real(true).ranks(4).nodes(1).no_gather(true);
        let found = calibrate(planner, budget, |n| peak(1.0, 173.0, n), |_| 0.1).0.unwrap();
        let fill = peak(4.0, 226.0, found.plan().n() as f64) / budget as f64;
        assert!((0.8..=1.0).contains(&fill), "{fill}\n{found}");
        assert!(found.warnings().concat().contains("35% more"), "{:?}", found.warnings());
    }
}

#[test]
fn a_brief_step_that_is_seen_in_part_does_not_steepen_the_line() {
    let pattern = MemoryPattern { dims: 2, arrays: 128, post: 100, ..MemoryPattern::default() };
    let seen_in_part = |n| {
        let mut usage = usage_of(&pattern, n, false);
        if usage.peak_bytes < 70 << 20 {
            usage.phases[1].others[0] /= 8;
        }
        usage
    };
    let found = calibrate_usage(&Planner::new(), 400 << 20, seen_in_part).unwrap();
    assert!((7.9..8.1).contains(&found.arrays()), "{found}");
}

#[test]
fn a_trial_that_is_stopped_for_memory_is_a_lower_bound() {
    let peak = |n: f64| 64.0 * n * n * if n < 600.0 { 1.0 } else { 20.0 };
    let found = calibrate(Planner::new(), 400 << 20, peak, |_| 0.1).0.unwrap();
    // The limit of 100 MiB was exceeded before N = 800, so the budget is exceeded by 1600.
    assert!(
        found.plan().n() < 1600 && found.warnings().concat().contains("stopped its trial"),
        "{found}"
    );
}

#[test]
fn a_program_that_shows_no_growth_gets_no_grid_beyond_one_array() {
    let largest = Cell::new(0f64);
    let peak = |n: f64| {
        largest.set(largest.get().max(n));
        5.0 * MIB + MIB * (n as u64 % 3) as f64
    };
    let error = calibrate(Planner::new(), 400 << 20, peak, |_| 0.1).0.unwrap_err();
    assert!(
        error.to_string().contains("does not grow") && 16.0 * largest.get().powi(2) <= 100.0 * MIB
    );
}

#[test]
fn a_linear_program_is_planned_to_fill_its_budget_and_no_trial_adds_over_a_quarter() {
    let mut rng = fastrand::Rng::with_seed(9);
    for _ in 0..200 {
        let dims = rng.i32(1..=4);
        // A quarter binds only a small budget, so those must be as likely as large ones.
        let budget = (2.0 * GIB as f64 * 1000f64.powf(rng.f64())) as u64;
        let per_point = 8.0 + 2500.0 * rng.f64().powi(3);
        let base = 400.0 * MIB * rng.f64();
        let peak = |n: f64| base + per_point * n.powi(dims);
        let seconds = |n: f64| 1.0 + (peak(n) - base) * 4e-9;
        let (found, peaks) = calibrate(Planner::new().dims(dims as u32), budget, peak, seconds);
        let found = found.unwrap();
        assert!(peaks.iter().all(|&peak| peak <= peaks[0] + (budget.min(64 * GIB) / 4) as f64));
        let n = found.plan().n() as f64;
        let next = found.plan().next_n().unwrap() as f64;
        assert!(
            peak(n) <= budget as f64 && 1.02 * peak(next) + 16.0 * MIB > budget as f64,
            "{found}"
        );
        assert!((found.predicted_bytes() as f64 / peak(n) - 1.0).abs() < 1e-6);
        assert!((16.0 * found.arrays() / per_point - 1.0).abs() < 1e-6);
    }
}

#[test]
fn misleading_small_runs_never_give_a_plan_that_is_too_large() {
    let line = |n: f64| 30.0 * MIB + 96.0 * n * n;
    let noise = |n: f64| 8.0 * MIB * (fastrand::Rng::with_seed(n as u64).f64() - 0.5);
    let programs: [&dyn Fn(f64) -> f64; 3] = [
        // An allocator that keeps one more array while they are under 32 MiB.
        &|n| line(n) + if 16.0 * n * n < 32.0 * MIB { 16.0 * n * n } else { 0.0 },
        // A start-up that peaks above the small grids.
        &|n| line(n).max(80.0 * MIB),
        &|n| line(n) + noise(n),
    ];
    for (index, peak) in programs.into_iter().enumerate() {
        for budget in (3..40).map(|quarters| quarters * GIB / 4) {
            let found = calibrate(Planner::new(), budget, peak, |_| 1.0).0.unwrap();
            let share = peak(found.plan().n() as f64) / budget as f64;
            assert!((0.7..=1.0).contains(&share), "program {index} fills {share}:\n{found}");
        }
    }
}

#[test]
fn a_wrong_number_of_dimensions_is_named() {
    for (stated, real) in [(2, 3), (3, 2), (1, 2), (1, 3), (2, 1), (3, 4)] {
        let peak = |n: f64| 30.0 * MIB + 96.0 * n.powi(real);
        let found = calibrate(Planner::new().dims(stated), 16 * GIB, peak, |_| 0.1).0;
        let message = found.unwrap_err().with_flags();
        // Memory that grows by a lower power is less than one array of the grid.
        let words =
            if real < stated as i32 { "check --dims".into() } else { format!("looks {real}-D") };
        assert!(message.contains(&words), "{stated} for {real}: {message}");
    }
}

#[test]
fn unsound_fits_are_refused_by_their_cause() {
    let refusal = |budget, peak: fn(f64) -> f64, seconds: fn(f64) -> f64| {
        calibrate(Planner::new(), budget, peak, seconds).0.unwrap_err().to_string()
    };
    let line = |n: f64| 200.0 * MIB + 96.0 * n * n;
    assert!(refusal(8 * GIB, |_| 30.0 * MIB, |_| 1.0).contains("does not grow with N"));
    assert!(refusal(8 * GIB, line, |_| 25.0).contains("too little time"));
    let steep = |n: f64| 200.0 * MIB + 2000.0 * n * n;
    let time_for_two_runs = |n: f64| if n <= 32.0 { 10.0 } else { 45.0 };
    assert!(refusal(8 * GIB, steep, time_for_two_runs).contains("too few runs"));
    assert!(refusal(8 * GIB, line, |_| 1e9).contains("N = 32 had not ended"));
    assert!(refusal(GIB / 4, line, |_| 1.0).contains("a trial may use 128 MiB"));
}
