//! Plans and checks with every option, MPI ranks included.

use fftfit::{Backend, Dealias, Error, GridPlan, Pencil, Planner, Precision, Reserve, Transform};
use proptest::{option, prelude::*, sample::select};

use super::{GIB, paper, warns};
use crate::{assert_fails, seeded};

#[test]
fn bad_ranks_are_refused_by_name() {
    let new = Planner::new;
    let cases = [
        (new().ranks(0), "--ranks"),
        (new().ranks(2).dims(1), "--ranks"),
        (new().nodes(0), "--nodes"),
        (new().ranks(2).nodes(3), "--nodes"),
        (new().pencil(Pencil::new(2, 2)), "3 dimensions"),
        (new().dims(3).pencil(Pencil::new(2, 2)).ranks(5), "--ranks is 5"),
        (new().dims(3).pencil(Pencil::new(1 << 16, 1 << 16)), "--pencil"),
    ];
    for (planner, words) in cases {
        assert_fails(planner.plan(GIB), words);
    }
    assert_fails(new().ranks(4).nodes(4).plan(u64::MAX), "overflows");
}

#[test]
fn a_rank_with_2_to_the_31_numbers_gets_a_warning() {
    let on_ranks = |rows| Planner::new().ranks(2).check(&[rows, 1 << 16], 1 << 50).unwrap();
    assert!(warns(&on_ranks(1 << 15), "32-bit") && !warns(&on_ranks((1 << 15) - 2), "32-bit"));
}

#[test]
fn slabs_of_a_batch_cut_only_the_batch() {
    let planner = Planner::new().transform(&[Transform::None, Transform::Fft]).arrays(1).ranks(12);
    let check = planner.check(&[24, 5], GIB).unwrap();
    assert_eq!((check.rank_array_bytes(), check.dividing_ranks()), (Some(2 * 5 * 16), None));
    assert!(check.warnings().is_empty());
}

#[test]
fn no_job_is_sized_by_the_free_memory_here() {
    let planner = Planner::new().arrays(3).cores(4);
    assert_fails(
        planner.request(&[64, 64], fftfit::available_memory().unwrap()),
        "--ram is needed",
    );
    assert_fails(planner.plan(fftfit::available_memory().unwrap()), "--ram is needed");
}

#[test]
fn the_fullest_rank_decides() {
    let cube =
        |planner: Planner| planner.arrays(1).reserve(Reserve::None).check(&[256; 3], GIB).unwrap();
    let slabs = cube(Planner::new().ranks(28).nodes(3));
    assert_eq!((slabs.idle_ranks(), slabs.rank_array_bytes()), (Some(2), Some(10 << 20)));
    assert_eq!(slabs.needed_bytes(), 10 * (10 << 20));
    assert!(slabs.workspace_bytes() > slabs.needed_bytes(), "a transposition buffer on each rank");
    // The orientations store 86 x 52 x 129, 86 x 256 x 26 and 256 x 86 x 26 values.
    let pencils = cube(Planner::new().pencil(Pencil::new(3, 5)).real(true));
    assert_eq!(pencils.rank_array_bytes(), Some(16 * 86 * 52 * 129));

    let on = |ranks| paper().dims(3).ranks(ranks).plan(64 * GIB).unwrap();
    assert_eq!(on(32).evenly_divided_n(), Some(1120));
    assert_eq!(on(12).evenly_divided_n(), Some(1080));
    assert_eq!(on(13).evenly_divided_n(), None);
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

    /// Whether a library refuses the largest grid that fits: cuFFT and rocFFT do four axes in one call, and
    /// pencil libraries an axis that has fewer planes than the ranks that cut it.
    fn is_refused(&self, budget: u64) -> bool {
        let fits = |&n: &u64| {
            self.planner()
                .check(&self.lengths(n), budget)
                .is_ok_and(|check| check.needed_bytes() <= budget)
        };
        match self.ranks {
            None | Some((1, 1, _)) => {
                self.axes.len() > 3 && [Backend::CuFft, Backend::RocFft].contains(&self.backend)
            }
            Some((_, 1, _)) => false,
            Some((rows, columns, _)) => {
                let largest = (2..).filter(|&n| self.allows(n)).take_while(fits).last().unwrap();
                let lengths = self.lengths(largest);
                let last = if self.real { lengths[2] / 2 + 1 } else { lengths[2] };
                lengths[0].min(lengths[1]) < rows.into() || lengths[1].min(last) < columns.into()
            }
        }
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
                let is_refused = error.to_string().contains("cannot run") && case.is_refused(budget);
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

}
