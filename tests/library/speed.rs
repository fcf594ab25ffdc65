//! The estimate of speed, against timings that its weights were not fitted to.

use std::collections::BTreeMap;

use fftfit::{Backend, GridPlan, Planner, Precision, Reserve, Transform};
use proptest::prelude::*;

use crate::seeded;

/// What `fftfit tune` measured for rustfft on an AMD Zen 4, at every fast side in four ranges.
const ZEN_4_TIMES: &str = include_str!("zen4-times.tsv");

/// The time per point at each side, for each number of dimensions and for real or complex fields.
fn zen_4_times() -> BTreeMap<(u32, bool), BTreeMap<u64, f64>> {
    let mut kinds = BTreeMap::<_, BTreeMap<u64, f64>>::new();
    for row in ZEN_4_TIMES.lines().skip(1) {
        let [axes, fields, side, time] = row.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{row}")
        };
        let times = kinds.entry((axes.parse::<u32>().unwrap(), fields == "real")).or_default();
        times.insert(side.parse().unwrap(), time.parse().unwrap());
    }
    kinds
}

#[test]
fn the_named_size_is_truly_faster_on_another_processor() {
    let mut cases = Vec::new();
    for ((dims, is_real), times) in zen_4_times() {
        let planner = Planner::new().real(is_real);
        for (&n, time) in &times {
            let least = n - n / 10;
            let check_at = |side| planner.check(&vec![side; dims as usize], 1 << 50).unwrap();
            let first = check_at(least).larger().unwrap()[0];
            // The window must lie within a range that was timed.
            if let Some(faster) = check_at(n).faster().filter(|_| times.contains_key(&first)) {
                let named = times[&faster.n().unwrap()];
                let best = times.range(least..=n).map(|(_, &time)| time).fold(f64::MAX, f64::min);
                let error = (faster.time_ratio() / (named / time) - 1.0).abs();
                cases.push([(named < *time).into(), named / best - 1.0, error]);
            }
        }
    }
    let [truly_faster, over_the_best, error] =
        [0, 1, 2].map(|part| cases.iter().map(|case| case[part]).sum::<f64>() / cases.len() as f64);
    println!(
        "{} named: {truly_faster:.2} truly faster, {over_the_best:.2} over the best, {error:.2} off",
        cases.len()
    );
    assert!(cases.len() > 90 && truly_faster >= 0.9 && over_the_best <= 0.05 && error <= 0.1);
}

#[test]
fn only_what_was_measured_has_an_estimate() {
    let has_estimates = |planner: Planner, lengths: &[u64]| {
        let check = planner.check(lengths, 1 << 50).unwrap();
        assert!(!check.fast());
        (check.faster().is_some(), check.slowdown().is_some())
    };
    let slow = [1033, 1033];
    for planner in [
        Planner::new(),
        Planner::new().backend(Backend::NdRustFft),
        Planner::new().precision(Precision::F32),
    ] {
        assert_eq!(has_estimates(planner, &slow), (true, true));
    }
    for planner in [
        Planner::new().backend(Backend::Fftw),
        Planner::new().backend(Backend::PocketFft),
        Planner::new().primes(&[2, 3]),
        Planner::new().gpu(true),
        #[cfg(feature = "cluster")]
        Planner::new().ranks(4),
        Planner::new().transform(&[Transform::Dct]),
    ] {
        assert_eq!(has_estimates(planner, &slow), (false, false));
    }
    let in_fftw = Planner::new().backend(Backend::Fftw).check(&[1375, 1375], 1 << 50).unwrap();
    assert!(
        in_fftw.faster().is_some() && in_fftw.to_string().contains("FFTW_MEASURE"),
        "{in_fftw}"
    );
    assert_eq!(has_estimates(Planner::new(), &[37, 37]), (false, false));
    assert_eq!(has_estimates(Planner::new(), &[67, 67, 67, 67]), (false, false));
}

#[test]
fn a_slow_grid_costs_more_the_worse_its_algorithm_is() {
    let slowdown = |side| Planner::new().check(&[side, side], 1 << 40).unwrap().slowdown();
    // 1020 has the factor 17. 1009 is a prime after a fast length, and 1019 is one after a slow length.
    let [small_prime, rader, bluestein] = [1020, 1009, 1019].map(|side| slowdown(side).unwrap());
    assert!(1.2 < small_prime && small_prime < rader && rader < bluestein && bluestein < 8.0);
    assert_eq!(slowdown(1024), None);
}

#[test]
fn an_odd_real_line_costs_about_twice_as_much_and_an_odd_real_cube_does_not() {
    let slowdown = |lengths: &[u64]| {
        Planner::new().real(true).check(lengths, 1 << 40).unwrap().slowdown().unwrap()
    };
    // 6561 and 729 are powers of 3, so only their oddness is against them.
    assert!((1.5..3.0).contains(&slowdown(&[6561])));
    assert!(slowdown(&[729, 729, 729]) < 1.2);
}

#[test]
fn a_faster_plan_takes_less_time_per_point_by_the_timings() {
    let mut ratios = Vec::new();
    for ((dims, is_real), times) in zen_4_times() {
        let planner = Planner::new().arrays(1).dims(dims).real(is_real).reserve(Reserve::None);
        for (&n, time) in &times {
            let bytes = planner.check(&[n], 1 << 50).unwrap().array_bytes();
            let chosen = planner.clone().faster(true).plan(bytes).unwrap().n();
            ratios.extend(times.get(&chosen).filter(|_| chosen != n).map(|faster| faster / time));
        }
    }
    let mean = (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp();
    assert!(ratios.len() > 100 && mean < 0.85, "{} plans, {mean}", ratios.len());
}

#[test]
fn a_faster_plan_says_what_it_gave_up() {
    let planner = Planner::new().reserve(Reserve::None);
    let in_a_line =
        |plan: GridPlan| plan.to_string().split_whitespace().collect::<Vec<_>>().join(" ");
    let largest = in_a_line(planner.plan(48 * 2310 * 2310).unwrap());
    assert!(
        largest.contains("N = 2304 is 0.3% smaller") && largest.contains("--faster"),
        "{largest}"
    );
    let faster = in_a_line(planner.faster(true).plan(48 * 2310 * 2310).unwrap());
    assert!(
        faster.starts_with("N = 2304") && faster.contains("0.3% below the largest fast side, 2310"),
        "{faster}"
    );
}

#[test]
fn with_no_estimate_a_faster_plan_is_the_largest() {
    let planner = Planner::new().backend(Backend::SciPy);
    let plan = planner.clone().faster(true).plan(1 << 30).unwrap();
    assert_eq!(plan.n(), planner.plan(1 << 30).unwrap().n());
    assert!(plan.warnings()[0].contains("fftfit tune"));
}

#[test]
fn a_saving_too_small_to_name_is_still_taken() {
    let is_taken_unnamed = |&gibibytes: &u64| {
        let [largest, faster] = [false, true]
            .map(|faster| Planner::new().faster(faster).plan(gibibytes << 30).unwrap());
        largest.faster().is_none() && faster.n() < largest.n()
    };
    assert!((1..=64).filter(is_taken_unnamed).count() >= 10);
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn a_named_grid_is_fast_near_and_worth_naming(
        lengths in prop::collection::vec(1..3000u64, 1..=3),
        is_real: bool,
    ) {
        let planner = Planner::new().real(is_real);
        let check = planner.check(&lengths, 1 << 50).unwrap();
        if let Some(faster) = check.faster() {
            prop_assert!(planner.check(faster.shape(), 1 << 50).unwrap().fast());
            prop_assert!(faster.time_ratio() <= 0.85);
            for (&named, &given) in faster.shape().iter().zip(&lengths) {
                prop_assert!(named <= given && 10 * named >= 9 * given);
            }
        }
    }

    #[test]
    fn a_plan_and_a_check_of_its_grid_name_the_same_size(mebibytes in 1..100_000u64, dims in 1..=3u32) {
        let plan = Planner::new().dims(dims).plan(mebibytes << 20).unwrap();
        let check = Planner::new().check(plan.shape(), mebibytes << 20).unwrap();
        prop_assert_eq!(plan.faster(), check.faster());

        let faster = Planner::new().dims(dims).faster(true).plan(mebibytes << 20).unwrap();
        prop_assert!(faster.n() <= plan.n() && 10 * faster.n() >= 9 * plan.n());
        prop_assert!(plan.faster().is_none_or(|named| named.n() == Some(faster.n())));
        prop_assert!(faster.needed_bytes() <= faster.budget_bytes() && faster.next_n() == plan.next_n());
    }
}
