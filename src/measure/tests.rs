//! Verify and tune from end to end, with real transforms and a mock clock.

use std::{cell::Cell, rc::Rc, time::Duration};

use num_complex::Complex64;
use rustfft::FftDirection;

use super::{Mode, Timing, Tuner, Verdict, Verifier};
use crate::{
    Error, GridPlan, Planner, Transform,
    backends::{self, Columns, Library, Plan, Search},
    fft::problem::Problem,
    plan_grid,
    progress::Listener,
    timing::{in_process::InProcessTimer, stopwatch::Stopwatch},
};

fn rustfft() -> Box<dyn Library<f64>> {
    backends::open(crate::plan_grid(1 << 20, 3, 2).unwrap().model()).unwrap()
}

/// On more values than this the mock does only the first run of a plan, which is checked.
const MOST_REPEATED_VALUES: usize = 1 << 18;

/// Runs rustfft, and moves the clock by what `cost` says a point of that side costs, in
/// microseconds.
#[derive(Clone)]
struct Mock {
    now: Rc<Cell<f64>>,
    cost: Rc<dyn Fn(u64, f64) -> f64>,
    /// What each side's whole transform costs beyond its passes, as a factor.
    surprise: fn(u64) -> f64,
    spoil: fn(&mut [Complex64]),
}

impl Mock {
    /// Wraps `inner`, so that each run moves the clock by the cost of `values` values at this `side`.
    fn timed(&self, mut inner: Box<dyn Plan<f64>>, side: u64, values: f64) -> Box<dyn Plan<f64>> {
        // Planning is slow, and must not show in any timing.
        self.now.set(self.now.get() + 0.01);
        let Self { now, cost, spoil, .. } = self.clone();
        let mut runs = 0;
        Box::new(move |direction: FftDirection, data: &mut [Complex64]| {
            runs += 1;
            if runs == 1 || data.len() <= MOST_REPEATED_VALUES {
                assert!(data.iter().all(|value| value.re.is_normal() && value.im.is_normal()));
                inner.run(direction, data);
                spoil(data);
            }
            now.set(now.get() + cost(side, now.get()) * 1e-6 * values);
        })
    }
}

impl Library<f64> for Mock {
    fn plan(
        &self,
        problem: &Problem,
        search: Search,
        data: &mut [Complex64],
    ) -> Result<Box<dyn Plan<f64>>, Error> {
        let inner = rustfft().plan(problem, search, data)?;
        let side = problem.lengths[problem.axes()[0]];
        let factor = if problem.axes()[0] == 0 { (self.surprise)(side) } else { 1.0 };
        Ok(self.timed(inner, side, factor * data.len() as f64))
    }

    fn plan_columns(
        &self,
        columns: Columns,
        search: Search,
        data: &mut [Complex64],
    ) -> Result<Box<dyn Plan<f64>>, Error> {
        let inner = rustfft().plan_columns(columns, search, data)?;
        // Columns cost little, unless their stride is whole pages.
        let factor = if columns.stride.is_multiple_of(256) { 1.0 } else { 0.02 };
        Ok(self.timed(
            inner,
            columns.length as u64,
            factor * (columns.length * columns.count) as f64,
        ))
    }
}

fn mock_timer_with(
    plan: &GridPlan,
    cost: impl Fn(u64, f64) -> f64 + 'static,
    surprise: fn(u64) -> f64,
    spoil: fn(&mut [Complex64]),
) -> InProcessTimer<'_, f64> {
    let now = Rc::new(Cell::new(0.0));
    let library = Box::new(Mock { now: now.clone(), cost: Rc::new(cost), surprise, spoil });
    let stopwatch =
        Stopwatch { clock: Box::new(move || now.get()), listener: Listener::new(&|_| true) };
    InProcessTimer { plan, library, stopwatch }
}

fn mock_timer(
    plan: &GridPlan,
    cost: impl Fn(u64, f64) -> f64 + 'static,
) -> InProcessTimer<'_, f64> {
    mock_timer_with(plan, cost, |_| 1.0, |_| ())
}

fn square(n: u64) -> GridPlan {
    plan_grid(48 * n * n, 3, 2).unwrap()
}

/// Seeded noise of ±20%.
fn jitter(now: f64) -> f64 {
    0.8 + 0.4 * fastrand::Rng::with_seed(now.to_bits()).f64()
}

#[test]
fn all_three_verdicts() {
    let plan = square(100);
    let verdict = |cost_of_101: f64| {
        let cost = move |n, now| {
            jitter(now)
                * match n {
                    100 => 1.0,
                    101 => cost_of_101,
                    _ => 2.0,
                }
        };
        Verifier::new().run_on(&mock_timer(&plan, cost)).unwrap().verdict()
    };
    assert_eq!(verdict(1.5), Verdict::Confirmed);
    assert_eq!(verdict(1.0), Verdict::Inconclusive);
    assert_eq!(verdict(0.7), Verdict::Refuted);
}

#[test]
fn figures_are_per_transform_or_per_line_and_ratios_per_point() {
    let plan = square(100);
    for (mode, seconds) in [(Mode::Full, 1e-2), (Mode::Lines, 1e-4)] {
        let mock_timer = mock_timer(&plan, |n, _| if n == 100 { 1.0 } else { 3.0 });
        let verification =
            Verifier::new().mode(mode).time(Duration::from_secs(4)).run_on(&mock_timer).unwrap();
        assert!((verification.chosen().seconds() / seconds - 1.0).abs() < 1e-9);
        assert!(verification.neighbours().iter().all(|timing| (timing.ratio() - 3.0).abs() < 1e-9));
        assert!(
            (3.5..=4.0).contains(&mock_timer.stopwatch.now()),
            "the time allowed is used, and kept"
        );
    }
}

#[test]
fn noise_does_not_favour_a_size_for_how_it_divides_into_samples() {
    // The grids take from 7 to 12 ms, on both sides of a sample's length.
    let plan = square(48);
    let mock_timer = mock_timer(&plan, |_, now| 4.0 * jitter(now));
    let verification = Verifier::new().time(Duration::from_secs(60)).run_on(&mock_timer);
    assert!(
        verification.unwrap().neighbours().iter().all(|timing| (timing.ratio() - 1.0).abs() < 0.03)
    );
}

#[test]
fn a_slowing_machine_favours_no_size() {
    let plan = square(100);
    let verification =
        Verifier::new().run_on(&mock_timer(&plan, |_, now| 1.0 + now / 10.0)).unwrap();
    assert_eq!(verification.verdict(), Verdict::Inconclusive);
    assert!(verification.neighbours().iter().all(|timing| (timing.ratio() - 1.0).abs() < 0.02));
}

#[test]
fn neighbours_are_the_nearest_non_smooth_sizes() {
    let neighbours = |plan: GridPlan| {
        let verification =
            Verifier::new().time(Duration::from_secs(1)).run_on(&mock_timer(&plan, |_, _| 1.0));
        verification.unwrap().neighbours().iter().map(Timing::n).collect::<Vec<_>>()
    };
    assert_eq!(neighbours(square(100)), [94, 95, 97, 101, 102, 103]);
    assert_eq!(neighbours(square(14)), [13, 17, 19, 23]);
    let real = Planner::new().reserve(crate::Reserve::None).real(true).plan(48 * 100 * 51).unwrap();
    assert_eq!(neighbours(real), [86, 92, 94, 102, 104, 106]);
}

#[test]
fn auto_takes_samples_on_a_slow_machine() {
    let plan = square(1000);
    let mode = |cost: f64| {
        let verifier = Verifier::new().neighbours(1).time(Duration::from_secs(1));
        verifier.run_on(&mock_timer(&plan, move |_, _| cost)).unwrap().mode()
    };
    assert_eq!((mode(0.025), mode(0.2)), (Mode::Full, Mode::Sample));
}

#[test]
fn only_a_measurement_with_no_stated_time_waits_for_an_array_that_is_slow_to_touch() {
    let plan = square(4000);
    let now = Cell::new(0.0);
    let forewarned = Cell::new(None);
    // Each stretch of the array takes 3 s, and all else a moment.
    let listener = |progress: crate::measure::Progress| {
        now.set(now.get() + if progress.stage() == "allocating" { 3.0 } else { 0.1 });
        forewarned.set(forewarned.get().or(progress.longest_seconds()));
        true
    };
    let clock = || now.replace(now.get() + 0.01);
    let mut mock_timer = mock_timer(&plan, |_, _| 1.0);
    mock_timer.stopwatch = Stopwatch { clock: Box::new(clock), listener: Listener::new(&listener) };
    let verifier = Verifier::new().neighbours(1);
    let found = verifier.clone().time(Duration::from_secs(10)).run_on(&mock_timer).unwrap();
    assert!(found.mode() == Mode::Lines && found.mode_reason().contains("touching"));
    let tuner = Tuner::new().within("2%".parse().unwrap());
    let hurried = tuner.clone().time(Duration::from_secs(10)).run_on(&mock_timer).unwrap();
    assert_eq!((hurried.mode(), forewarned.get()), (Mode::Lines, None));

    let start = now.get();
    let unhurried = tuner.run_on(&mock_timer).unwrap();
    assert!(unhurried.mode() != Mode::Lines && forewarned.get() == Some(60.0));
    assert!((15.0..60.0).contains(&(now.get() - start)));
    assert!(!unhurried.warnings().iter().any(|warning| warning.contains("raise --time")));
    assert_ne!(verifier.run_on(&mock_timer).unwrap().mode(), Mode::Lines);
}

#[test]
fn samples_see_a_slow_stride_and_lines_claim_nothing() {
    let plan = square(256);
    let tune = |mode| {
        let tuner = Tuner::new().mode(mode).time(Duration::from_secs(3));
        tuner.run_on(&mock_timer(&plan, |n, _| if n == 256 { 0.7 } else { 1.0 })).unwrap()
    };
    let sampled = tune(Mode::Sample);
    let whole = sampled.candidates().last().unwrap().seconds();
    assert!(sampled.recommended() == 252 && (whole / (1.4e-6 * 65536.0) - 1.0).abs() < 1e-9);
    let lines = tune(Mode::Lines);
    assert_eq!(lines.recommended(), 252);
    assert!(!lines.to_string().contains("less time") && lines.to_string().contains("256."));
    assert!(lines.warnings().iter().any(|warning| warning.contains("miss the cost of strides")));
}

#[test]
fn whole_transforms_of_the_best_sizes_decide_the_recommendation() {
    let plan = square(2000);
    let cost = |n, _| match n {
        2000 => 0.100,
        1920 => 0.105,
        _ => 0.15,
    };
    let mock_timer = mock_timer_with(&plan, cost, |n| if n == 2000 { 1.5 } else { 1.0 }, |_| ());
    let tuning = Tuner::new().time(Duration::from_secs(16)).run_on(&mock_timer).unwrap();
    assert_eq!((tuning.mode(), tuning.finalists()), (Mode::Sample, &[1920, 2000][..]));
    assert_eq!(tuning.recommended(), 1920);
    assert!((tuning.candidates().last().unwrap().seconds() - 0.6).abs() < 1e-9);
}

#[test]
fn a_dct_is_timed_by_its_underlying_fft() {
    let plan = Planner::new()
        .reserve(crate::Reserve::None)
        .transform(&[Transform::Dct1])
        .plan(48 * 97 * 97)
        .unwrap();
    let mock_timer = mock_timer(&plan, |length, _| if length == 192 { 1.0 } else { 4.0 });
    let found = Verifier::new().neighbours(1).run_on(&mock_timer).unwrap();
    assert_eq!(found.neighbours().iter().map(Timing::n).collect::<Vec<_>>(), [96, 98]);
    assert!(found.verdict() == Verdict::Confirmed && found.mode_reason().contains("FFT lengths"));
    assert!((found.chosen().seconds() / 192e-6 - 1.0).abs() < 1e-9);
}

#[test]
fn a_listener_can_stop_the_work() {
    let plan = square(100);
    let stopped =
        Tuner::new().run_for(&plan, Listener::new(&|progress| progress.stage() != "timing"));
    assert_eq!(stopped, Err(Error::Interrupted));
}

#[test]
fn a_wrong_transform_is_never_timed() {
    let spoilers: [fn(&mut [Complex64]); 5] = [
        |data| data.fill(Complex64::ZERO),
        |data| data.reverse(),
        |data| data.iter_mut().for_each(|value| *value = value.conj()),
        |data| data[7] *= 1.01,
        |data| data[7].re = f64::NAN,
    ];
    let plan = square(100);
    for (mode, spoil) in
        [Mode::Full, Mode::Lines, Mode::Sample].into_iter().flat_map(|m| spoilers.map(|s| (m, s)))
    {
        let error =
            Verifier::new().mode(mode).run_on(&mock_timer_with(&plan, |_, _| 1.0, |_| 1.0, spoil));
        assert!(error.unwrap_err().to_string().contains("wrong transform"));
    }
}

#[test]
fn tune_spends_its_time_on_contenders_and_prefers_the_larger() {
    let plan = square(100);
    let cost = |n, now| {
        jitter(now)
            * match n {
                90 | 96 => 1.0,
                98 => 3.0,
                _ => 2.0,
            }
    };
    let tuning = Tuner::new().run_on(&mock_timer(&plan, cost)).unwrap();
    assert_eq!(tuning.recommended(), 96);
    let [n90, n96, n98, ..] = tuning.candidates() else { panic!("five candidates") };
    assert!(n90.samples() > 4 * n98.samples() && n96.samples() > 4 * n98.samples());
    assert!(n96.unbeaten() && !n98.unbeaten());
    assert_eq!(n96.array_bytes(), 48 * 96 * 96);
    assert!((n96.resolution_lost() - 0.04).abs() < 1e-12);

    let clear_winner = |n, _| if n == 90 { 0.95 } else { 1.0 };
    assert_eq!(Tuner::new().run_on(&mock_timer(&plan, clear_winner)).unwrap().recommended(), 90);
}

#[test]
fn padding_looks_upward_within_the_budget() {
    let plan = square(100);
    let sides = |tuner: Tuner| {
        let tuning = tuner.time(Duration::from_secs(1)).run_on(&mock_timer(&plan, |_, _| 1.0))?;
        Ok::<_, Error>(
            tuning.candidates().iter().map(|candidate| candidate.n()).collect::<Vec<_>>(),
        )
    };
    assert_eq!(sides(Tuner::new().at_least(73)).unwrap(), [75, 77, 80]);
    assert_eq!(sides(Tuner::new().at_least(97)).unwrap(), [98, 99, 100]);
    assert_eq!(sides(Tuner::new().at_least(73).within("0%".parse().unwrap())).unwrap(), [75]);
    assert!(sides(Tuner::new().at_least(101)).unwrap_err().to_string().contains("`at_least`"));
}

#[test]
fn a_short_time_goes_to_the_likeliest_sizes() {
    let plan = square(1050);
    let tuner = Tuner::new().mode(Mode::Lines);
    let sides = |milliseconds| {
        let tuner = tuner.clone().time(Duration::from_millis(milliseconds));
        let tuning = tuner.run_on(&mock_timer(&plan, |_, _| 1.0)).unwrap();
        let sides: Vec<_> = tuning.candidates().iter().map(|candidate| candidate.n()).collect();
        (sides, tuning.to_string().contains("longer"))
    };
    let (few, says_so) = sides(50);
    assert!(says_so && few.len() == 6 && few.contains(&1024) && few.contains(&1050), "{few:?}");
    assert_eq!(
        sides(3000),
        (vec![945, 960, 968, 972, 980, 990, 1000, 1008, 1024, 1029, 1050], false)
    );
}

#[test]
fn a_short_report_has_ten_rows_with_the_usual_and_the_best_size() {
    let plan = square(630);
    let tuner = Tuner::new().mode(Mode::Lines).within("40%".parse().unwrap());
    let tuning = tuner.run_on(&mock_timer(&plan, |n, _| n as f64 / 1000.0)).unwrap();
    let sides_in = |report: String| -> Vec<u64> {
        let rows = report.lines().filter(|line| line.contains('%') && line.contains("iB"));
        rows.filter_map(|row| row.split_whitespace().next()?.parse().ok()).collect()
    };
    let short = sides_in(tuning.to_string());
    assert_eq!((short.len(), short[0], short[9]), (10, 630, 378));
    assert_eq!(sides_in(format!("{tuning:#}")).len(), tuning.candidates().len());
}

#[test]
fn no_gain_is_claimed_that_is_within_its_error() {
    let plan = square(100);
    let mut unsure = 0;
    for seed in 0..20 {
        let noise = move |now: f64| jitter(now + f64::from(seed)).powi(3);
        let cost = move |n, now| noise(now) * if n == 100 { 1.2 } else { 1.0 };
        let tuner = Tuner::new().time(Duration::from_millis(100));
        let tuning = tuner.run_on(&mock_timer(&plan, cost)).unwrap();
        let usual = tuning.candidates().last().unwrap();
        let is_sure = usual.ratio() - usual.ratio_uncertainty() > 1.0;
        assert_eq!(tuning.to_string().replace('\n', " ").contains("% less time"), is_sure);
        unsure += u32::from(!is_sure && tuning.recommended() != 100);
    }
    assert!(unsure > 0);
}

#[test]
fn verify_times_a_fast_rival_which_does_not_change_the_verdict() {
    let plan = square(100);
    let rival = plan.rival().unwrap();
    let cost = move |n, _| match n {
        100 => 1.0,
        _ if n == rival => 0.5,
        _ => 2.0,
    };
    let verification = Verifier::new().mode(Mode::Full).run_on(&mock_timer(&plan, cost)).unwrap();
    let timed = verification.rival.as_ref().unwrap();
    assert_eq!((timed.n(), rival < 100), (rival, true));
    assert!((timed.ratio() - 0.5).abs() < 0.01, "{}", timed.ratio());
    assert!(verification.neighbours().iter().all(|neighbour| neighbour.n() != rival));
    assert_eq!(verification.verdict(), Verdict::Confirmed);
}
