//! Plans and checks of one process.

use fftfit::{Budget, Dealias, Error, Planner, Precision, Reserve, Shape, plan_grid};
use proptest::prelude::*;

use crate::{assert_fails, seeded};

#[cfg(feature = "cluster")]
mod on_ranks;

const GIB: u64 = 1 << 30;

/// A planner that counts the arrays alone, as the paper does.
fn paper() -> Planner {
    Planner::new().reserve(Reserve::None)
}

fn shaped(shape: &str) -> Planner {
    paper().shape(shape.parse().unwrap())
}

fn warns(plan: &fftfit::Footprint, words: &str) -> bool {
    plan.warnings().iter().any(|warning| warning.contains(words))
}

#[test]
fn known_plans() {
    let cases = [
        (10 << 40, 2, 476_280),
        (10 << 40, 3, 6075),
        (64 * GIB, 3, 1125),
        (48 << 20, 2, 1024),
        ((48 << 20) - 1, 2, 1008),
        (192, 2, 2),
    ];
    for (ram, dims, n) in cases {
        assert_eq!(plan_grid(ram, 3, dims).unwrap().n(), n);
    }
    // 12 arrays of 1782 x 1782 x 892 complex values take 253 GiB in f32, and twice that in f64.
    let real = paper().arrays(12).dims(3).real(true);
    assert_eq!(real.plan(256 * GIB).unwrap().n(), 1408);
    assert_eq!(real.precision(Precision::F32).plan(256 * GIB).unwrap().n(), 1782);
    assert_eq!(shaped("2NxNx64").plan(64 * GIB).unwrap().shape(), [6600, 3300, 64]);
    assert_eq!(paper().precision(Precision::F32).plan(24 << 20).unwrap().n(), 1024);
    assert_eq!(plan_grid(u64::MAX, 1, 1).unwrap().max_side(), (1 << 60) - 1);
    assert_eq!(plan_grid(u64::MAX, 1, 59).unwrap().n(), 2);
}

#[test]
fn any_budget_is_all_the_memory_and_only_an_integer_is_the_formula() {
    let budgets = [
        "48G".parse().unwrap(),
        Budget::from(48 * GIB),
        "10M".parse().unwrap(),
        #[cfg(feature = "detect")]
        fftfit::available_memory().unwrap(),
    ];
    for budget in budgets {
        let plan = plan_grid(&budget, 3, 2).unwrap();
        assert!(plan.array_bytes() + plan.workspace_bytes() + (4 << 20) < budget.bytes());
        assert!(!warns(&plan, "only the arrays"));
    }
    let formula = plan_grid(48 * GIB, 3, 2).unwrap();
    assert_eq!(formula.array_bytes(), 48 * GIB);
    assert!(warns(&formula, "only the arrays") && !warns(&formula, "reserve"));
    assert!(!plan_grid(100, 3, 2).unwrap_err().to_string().contains("reserve"));
}

#[test]
fn the_verbose_report_has_every_figure() {
    let report = format!("{:#}", plan_grid(10 << 40, 3, 2).unwrap());
    let parts = [
        "476280 = 2^3 3^5 5 7^2",
        "10 TiB",
        "D = 478607.27",
        "9.90 TiB (99.0%",
        "262144",
        "479160 needs 10.02 TiB",
    ];
    for part in parts {
        assert!(report.contains(part), "{part} is not in\n{report}");
    }
}

#[test]
fn bad_options_are_refused_by_name() {
    assert!(matches!(plan_grid(191, 3, 2), Err(Error::BudgetTooSmall { needed_bytes: 192, .. })));
    let new = Planner::new;
    let cases = [
        (new().arrays(0), "--arrays"),
        (new().dims(0), "--dims"),
        (new().dims(u32::MAX), "--dims"),
        (new().dims(64), "overflows"),
        (new().threads(0), "--threads"),
        (new().primes(&[2, 9]), "9 is not a prime"),
        (new().primes(&[3, 5]).real(true), "2 is not a product"),
        (new().reserve(Reserve::Bytes(GIB)), "too small"),
        (new().reserve(Reserve::Bytes(u64::MAX)), "overflows"),
        (shaped("NxN").dims(3), "--dims is 3"),
        (shaped("64x64"), "contains N"),
        (shaped("13NxN"), "13 is not a product"),
    ];
    for (planner, words) in cases {
        assert_fails(planner.plan(GIB), words);
    }
    assert_fails(new().check(&[], GIB), "axes");
    assert_fails(new().check(&[4, 0], GIB), "at least 1");
    assert_fails(new().check(&[u64::MAX; 3], GIB), "overflows");
}

#[test]
fn shapes_are_read_as_typed() {
    let cases = [
        ("2n X N × 64", "2NxNx64"),
        ("2*NxN", "2NxN"),
        ("N,N,64", "NxNx64"),
        ("N^2x64", "NxNx64"),
        ("512³", "512x512x512"),
        ("512*256", "512x256"),
        ("512,512", "512x512"),
        ("(64, 128)", "64x128"),
        ("(64,)", "64"),
        ("2,048", "2048"),
        ("12,288", "12288"),
        ("1,048,576", "1048576"),
    ];
    for (text, shape) in cases {
        assert_eq!(text.parse::<Shape>().unwrap().to_string(), shape);
    }
    let cases = [
        ("", "not a number"),
        ("Nx", "not a number"),
        ("0NxN", "at least 1"),
        ("1.5NxN", "fractional"),
        ("-4x4", "negative"),
        ("2^10", "write it out"),
        ("N^99999999999", "1 to 64 axes"),
    ];
    for (text, words) in cases {
        assert_fails(text.parse::<Shape>(), words);
    }
}

#[test]
fn dealiasing_reports_what_is_resolved() {
    let truncated = paper().dealias(Dealias::TwoThirds).plan(48 * 768 * 768).unwrap();
    assert_eq!(truncated.max_wavenumbers(), Some(&[255, 255][..]));
    let padded = paper().dealias(Dealias::ThreeHalves).plan(48 << 20).unwrap();
    assert_eq!((padded.n(), padded.modes()), (1008, Some(&[672, 672][..])));
    assert_eq!(padded.array_bytes(), 48 * 1008 * 1008);
}

#[test]
fn warnings_come_when_due() {
    assert!(warns(&shaped("NxNx67").plan(GIB).unwrap(), "axis 3 is slow"));
    assert!(shaped("NxNx64").reserve(Reserve::Auto).plan(GIB).unwrap().warnings().is_empty());
    assert!(warns(&plan_grid(GIB, 3, 1).unwrap(), "workspace"));
}

#[test]
fn a_check_names_slow_axes_and_offers_others() {
    let check = Planner::new().check(&[2512, 2512, 2512], 64 * GIB).unwrap();
    assert_eq!((check.fits(), check.fast(), check.shape()), (false, false, &[2512; 3][..]));
    assert_eq!(check.array_bytes(), 48 * 2512u64.pow(3));
    assert!(check.slow_axes().all(|(_, reason)| reason.contains("2^4 157")));
    assert_eq!((check.smaller(), check.larger()), (Some(&[2500; 3][..]), Some(&[2520; 3][..])));
    assert_eq!(check.largest_fitting(), Some(&[1120; 3][..]));

    let odd = Planner::new().real(true).check(&[81, 64, 81], GIB).unwrap();
    assert_eq!(odd.slow_axes().collect::<Vec<_>>(), [(2, "81 is not a multiple of 2")]);
    assert_eq!(odd.smaller(), Some(&[80, 64, 80][..]));
    assert_eq!(Planner::new().multiple_of(8).check(&[5], GIB).unwrap().smaller(), None);
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn the_bound_is_the_exact_root(ram: u64, shift in 0..40u32, arrays in 1..100u32, dims in 1..6u32) {
        let ram = ram >> shift | 1 << 16;
        let bytes = |n: u64| u128::from(n).pow(dims) * 16 * u128::from(arrays);
        let plan = plan_grid(ram, arrays, dims).unwrap();
        prop_assert!(bytes(plan.max_side()) <= ram.into() && bytes(plan.max_side() + 1) > ram.into());
        prop_assert_eq!(Some(plan.n() as usize), fftfit::prev_fast_len(plan.max_side() as usize));
        prop_assert_eq!(plan_grid(plan.array_bytes(), arrays, dims).unwrap().n(), plan.n());
    }

    #[test]
    fn shapes_read_back_as_printed(text in "([0-9]{0,3}[nN]?[x,*^ ]){0,3}[(\\-.]?[0-9N]{1,2}") {
        if let Ok(shape) = text.parse::<Shape>() {
            prop_assert_eq!(shape.to_string().parse(), Ok(shape));
        }
    }
}
