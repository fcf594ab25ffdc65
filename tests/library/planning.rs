use fftfit::{
    Backend, Dealias, Error, GridPlan, Pencil, Planner, Precision, Reserve, Shape, plan_grid,
};
use proptest::{option, prelude::*, sample::select};

use crate::{assert_fails, seeded};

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
        (new().ranks(0), "--ranks"),
        (new().ranks(2).dims(1), "--ranks"),
        (new().nodes(0), "--nodes"),
        (new().ranks(2).nodes(3), "--nodes"),
        (new().pencil(Pencil::new(2, 2)), "3 dimensions"),
        (new().dims(3).pencil(Pencil::new(2, 2)).ranks(5), "--ranks is 5"),
        (new().dims(3).pencil(Pencil::new(1 << 16, 1 << 16)), "--pencil"),
        (shaped("NxN").dims(3), "--dims is 3"),
        (shaped("64x64"), "holds N"),
        (shaped("13NxN"), "13 is not a product"),
    ];
    for (planner, words) in cases {
        assert_fails(planner.plan(GIB), words);
    }
    assert_fails(new().ranks(4).nodes(4).plan(u64::MAX), "overflows");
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
        ("2,048", "ambiguous"),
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
    let on_ranks = |rows| Planner::new().ranks(2).check(&[rows, 1 << 16], 1 << 50).unwrap();
    assert!(warns(&on_ranks(1 << 15), "32-bit") && !warns(&on_ranks((1 << 15) - 2), "32-bit"));
}

#[test]
fn the_fullest_rank_decides() {
    let cube =
        |planner: Planner| planner.arrays(1).reserve(Reserve::None).check(&[256; 3], GIB).unwrap();
    let slabs = cube(Planner::new().ranks(28).nodes(3));
    assert_eq!((slabs.idle_ranks(), slabs.rank_array_bytes()), (Some(2), Some(10 << 20)));
    assert_eq!(slabs.needed_bytes(), 10 * (10 << 20));
    assert!(slabs.workspace_bytes() > slabs.needed_bytes(), "a transposition buffer on each rank");
    // The orientations hold 86 x 52 x 129, 86 x 256 x 26 and 256 x 86 x 26 values.
    let pencils = cube(Planner::new().pencil(Pencil::new(3, 5)).real(true));
    assert_eq!(pencils.rank_array_bytes(), Some(16 * 86 * 52 * 129));

    let on = |ranks| paper().dims(3).ranks(ranks).plan(64 * GIB).unwrap();
    assert_eq!(on(32).evenly_divided_n(), Some(1120));
    assert_eq!(on(12).evenly_divided_n(), Some(1080));
    assert_eq!(on(13).evenly_divided_n(), None);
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

/// Every option at once, with an account of the cost that shares no code with the planner.
#[derive(Debug, Clone)]
struct Case {
    /// A factor of N, or a fixed length if negative.
    axes: Vec<i64>,
    arrays: u32,
    precision: Precision,
    real: bool,
    dealias: Option<Dealias>,
    reserve: Reserve,
    threads: u32,
    backend: Backend,
    multiple: u64,
    /// Rows, columns and nodes. One column means slabs.
    ranks: Option<(u32, u32, u32)>,
}

prop_compose! {
    fn cases()(
        axes in prop::collection::vec(select(vec![1, 1, 1, 2, 3, 11, -64, -67]), 1..=4),
        arrays in 1..40u32,
        precision in select(Precision::ALL),
        real: bool,
        dealias in option::of(select(Dealias::ALL)),
        reserve in select(vec!["auto", "none", "12.5%", "3MiB"]),
        threads in 1..9u32,
        backend in select(Backend::ALL),
        multiple in select(vec![1, 1, 4, 10]),
        ranks in option::of((1..30u32, 1..5u32, 1..4u32)),
    ) -> Case {
        let ranks = ranks.filter(|_| axes.len() > 1).map(|(rows, columns, nodes)| {
            (rows, if axes.len() == 3 { columns } else { 1 }, nodes.min(rows))
        });
        let reserve = reserve.parse().unwrap();
        Case { axes, arrays, precision, real, dealias, reserve, threads, backend, multiple, ranks }
    }
}

impl Case {
    fn planner(&self) -> Planner {
        let mut planner = (Planner::new().arrays(self.arrays).precision(self.precision))
            .real(self.real)
            .reserve(self.reserve)
            .threads(self.threads)
            .backend(self.backend)
            .multiple_of(self.multiple);
        if let Some(dealias) = self.dealias {
            planner = planner.dealias(dealias);
        }
        match self.ranks {
            None => planner,
            Some((rows, 1, nodes)) => planner.ranks(rows).nodes(nodes),
            Some((rows, columns, nodes)) => planner.pencil(Pencil::new(rows, columns)).nodes(nodes),
        }
    }

    fn plan(&self, budget: u64) -> Result<GridPlan, Error> {
        let axes =
            self.axes.iter().map(|&k| if k > 0 { format!("{k}N") } else { (-k).to_string() });
        self.planner().shape(axes.collect::<Vec<_>>().join("x").parse()?).plan(budget)
    }

    fn lengths(&self, n: u64) -> Vec<u64> {
        self.axes.iter().map(|&k| k.unsigned_abs() * if k > 0 { n } else { 1 }).collect()
    }

    fn allows(&self, n: u64) -> bool {
        let [complex, real] = [self.backend.complex_rule(), self.backend.real_rule()];
        self.lengths(n).iter().enumerate().filter(|(i, _)| self.axes[*i] > 0).all(|(i, &length)| {
            let halved = self.real && i == self.axes.len() - 1;
            length % self.multiple == 0
                && (self.dealias != Some(Dealias::ThreeHalves) || length % 3 == 0)
                && if halved {
                    length % 2 == 0 && real.contains(length)
                } else {
                    complex.contains(length)
                }
        })
    }

    fn node_array_bytes(&self, n: u64) -> u64 {
        let mut s = self.lengths(n);
        let last = s.last_mut().unwrap();
        *last = if self.real { *last / 2 + 1 } else { *last };
        let values = match self.ranks.map(|(r, c, m)| (r as u64, c as u64, m as u64)) {
            None => s.iter().product(),
            Some((p, 1, m)) => {
                let plane = (s[0].div_ceil(p) * s[1]).max(s[1].div_ceil(p) * s[0]);
                p.div_ceil(m) * plane * s[2..].iter().product::<u64>()
            }
            Some((r, c, m)) => {
                let z = s[0].div_ceil(r) * s[1].div_ceil(c) * s[2];
                let y = s[0].div_ceil(r) * s[1] * s[2].div_ceil(c);
                (r * c).div_ceil(m) * z.max(y).max(s[0] * s[1].div_ceil(r) * s[2].div_ceil(c))
            }
        };
        values * self.arrays as u64 * if self.precision == Precision::F32 { 8 } else { 16 }
    }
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
    fn plans_fit_are_maximal_and_grow_with_memory(
        case in cases(), budget in 1u64 << 39..1 << 40, shift in 0..16, more in 0u64..1 << 30,
    ) {
        let budget = budget >> shift;
        let plan = match case.plan(budget) {
            Ok(plan) => plan,
            Err(Error::BudgetTooSmall { smallest, .. }) => {
                prop_assert_eq!((2..).find(|&n| case.allows(n)), Some(smallest));
                prop_assert!(!case.planner().check(&case.lengths(smallest), budget)?.fits());
                return Ok(());
            }
            Err(error) => {
                let is_refused = error.to_string().contains("cannot run");
                prop_assert!(is_refused || case.axes.iter().all(|&k| k < 0) || !case.allows(60), "{}", error);
                return Ok(());
            }
        };
        let n = plan.n();
        let next = plan.next_n().unwrap();
        prop_assert!(case.allows(n) && case.allows(next) && next > n);
        prop_assert!(!(n + 1..next.min(n + 300)).any(|n| case.allows(n)));
        prop_assert_eq!(case.node_array_bytes(n) + plan.reserve_bytes(), plan.needed_bytes());
        prop_assert!(plan.needed_bytes() <= budget);
        prop_assert!(case.planner().check(plan.shape(), budget)?.fits());
        prop_assert!(!case.planner().check(&case.lengths(next), budget)?.fits());
        prop_assert!(case.reserve == Reserve::None || plan.reserve_bytes() > plan.workspace_bytes());
        prop_assert!(case.plan(budget + (more >> shift)).ok().is_none_or(|larger| larger.n() >= n));
        let verbose = format!("{plan:#}");
        prop_assert!(verbose.lines().all(|line| line.len() <= 80));
        prop_assert!(plan.to_string().lines().count() <= 8);
    }

    #[test]
    fn shapes_read_back_as_printed(text in "([0-9]{0,3}[nN]?[x,*^ ]){0,3}[(\\-.]?[0-9N]{1,2}") {
        if let Ok(shape) = text.parse::<Shape>() {
            prop_assert_eq!(shape.to_string().parse(), Ok(shape));
        }
    }
}
