//! However a cluster is described, a check accepts what a plan gives, and both have the same job.

use fftfit::{Budget, Job, Pencil, Planner};
use proptest::{option, prelude::*, sample::select};

use crate::seeded;

prop_compose! {
    fn clusters()(
        cores in option::of(select(&[6, 16, 48][..])),
        ranks in option::weighted(0.4, select(&[8, 24, 64][..])),
        nodes in option::of(1..7u32),
        on_a_node in option::weighted(0.3, select(&[5, 16, 40][..])),
        threads in option::weighted(0.2, 2..4u32),
        (pencils, even, gpu, is_per_rank) in (0..4, 0..5, 0..8, 0..4),
        (real, arrays, mebibytes) in (any::<bool>(), 1..30u32, 1500..30_000u64),
    ) -> (Planner, Budget) {
        let mut planner = Planner::new().dims(3).real(real).arrays(arrays).gpu(gpu == 0);
        planner = cores.into_iter().fold(planner, Planner::cores).even(even == 0 && cores.is_some());
        planner = ranks.into_iter().fold(planner, Planner::ranks);
        planner = nodes.into_iter().fold(planner, Planner::nodes);
        planner = on_a_node.into_iter().fold(planner, Planner::ranks_per_node);
        planner = threads.into_iter().fold(planner, Planner::threads);
        planner = match (pencils, ranks) {
            (0, _) => planner.auto_pencil(),
            (1, Some(ranks)) => planner.pencil(Pencil::new(ranks / 4, 4)),
            _ => planner,
        };
        let bytes = mebibytes << 20;
        (planner, if is_per_rank == 0 { Budget::per_rank(bytes) } else { bytes.into() })
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn a_check_and_a_request_agree_with_the_plan((planner, budget) in clusters()) {
        // Some of the options contradict each other, such as more nodes than ranks.
        let plan = planner.plan(budget.clone());
        prop_assume!(plan.is_ok());
        let plan = plan?;
        let check = planner.check(plan.shape(), budget.clone())?;
        prop_assert!(check.fits(), "{plan}\n{check}");
        prop_assert_eq!((check.pencil(), check.needed_bytes()), (plan.pencil(), plan.needed_bytes()));

        let request = planner.request(plan.shape(), budget)?;
        let outline = |job: Option<&Job>| job.map(|job| (job.sbatch(), job.pencil()));
        prop_assert_eq!(outline(check.job()), outline(request.job()));
        if plan.job().is_some() {
            prop_assert_eq!(outline(request.job()), outline(plan.job()));
        }
    }
}
