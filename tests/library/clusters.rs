//! However a cluster is described, a check accepts what a plan gives, and a request has a job for it.

use fftfit::{Budget, Job, ParallelFft, Pencil, Planner};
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

        // Where a plan has no job, a request may ask how many cores a node has.
        let request = planner.request(plan.shape(), budget.clone());
        prop_assume!(!request.as_ref().is_err_and(|error| error.with_flags().starts_with("--cores")));
        let request = request?;
        let outline = |job: Option<&Job>| job.map(|job| (job.sbatch(), job.pencil()));
        if plan.job().is_some() {
            prop_assert_eq!(outline(request.job()), outline(plan.job()));
        }
        // The plan is for the nodes that were stated, or else for as many as its ranks fill.
        let job = request.job();
        prop_assert!(job.is_some(), "{plan}\n{request}");
        prop_assert!(job.is_some_and(|job| job.request_bytes() <= check.budget_bytes() || budget.source().contains("rank")));
    }

    #[test]
    fn a_plan_without_ranks_has_a_job_on_one_node(dims in 1..4u32, arrays in 1..30u32, mebibytes in 100..90_000u64) {
        let planner = Planner::new().dims(dims).arrays(arrays);
        let plan = planner.plan(mebibytes << 20)?;
        let request = planner.request(plan.shape(), mebibytes << 20)?;
        prop_assert_eq!(request.job().map(Job::nodes), Some(1));
    }
}

prop_compose! {
    /// Nodes from 1.5 GiB up, where the memory of the ranks themselves decides the job, and four budgets.
    fn tight_nodes()(
        (arrays, real, has_pencils, even) in (3..60u32, any::<bool>(), any::<bool>(), 0..6),
        cores in select(&[6, 16, 24][..]),
        least in 1500..6000u64,
        steps in prop::array::uniform4(20..900u64),
    ) -> (Planner, Vec<u64>) {
        let planner = Planner::new().dims(3).arrays(arrays).real(real).cores(cores).even(even == 0);
        let budgets = (0..4).map(|count| (least + steps[..count].iter().sum::<u64>()) << 20);
        (if has_pencils { planner.auto_pencil() } else { planner }, budgets.collect())
    }
}

proptest! {
    #![proptest_config(ProptestConfig { max_shrink_iters: 20, ..seeded(120) })]

    #[test]
    fn more_memory_never_gives_a_smaller_grid((planner, budgets) in tight_nodes(), nodes in option::of(1..5u32)) {
        let planner = nodes.into_iter().fold(planner, Planner::nodes);
        let sides: Vec<_> = budgets.iter().map(|&bytes| planner.plan(bytes).ok().map(|plan| plan.n())).collect();
        prop_assert!(sides.is_sorted(), "{sides:?}");
    }

    #[test]
    fn more_memory_never_gives_more_nodes((planner, budgets) in tight_nodes(), side in select(&[96, 125, 192, 250, 384][..])) {
        let nodes_with = |&bytes: &u64| planner.request(&[side], bytes).unwrap().job().map_or(u32::MAX, Job::nodes);
        let nodes: Vec<_> = budgets.iter().rev().map(nodes_with).collect();
        prop_assert!(nodes.is_sorted(), "{nodes:?}");
    }
}

#[test]
fn a_better_job_that_only_more_memory_keeps_on_one_node_costs_no_side() {
    let planner = Planner::new().dims(3).arrays(9).real(true).cores(16).even(true).auto_pencil();
    assert_eq!(
        [2843, 3343].map(|mebibytes| planner.plan(mebibytes << 20).unwrap().n()),
        [256, 256]
    );
}

#[test]
fn every_listed_job_can_be_asked_for() {
    let mut rng = fastrand::Rng::with_seed(44);
    let mut listed = 0;
    for _ in 0..40 {
        let side = [384, 600, 768, 1000, 1536][rng.usize(..5)];
        let mut planner =
            Planner::new().real(true).arrays(rng.u32(5..50)).cores([40, 64, 128][rng.usize(..3)]);
        if rng.bool() {
            planner = planner.parallel_fft(ParallelFft::Decomp2d);
        }
        for job in planner.request(&[side; 3], 64 << 30).unwrap().jobs() {
            let again = planner
                .clone()
                .nodes(job.nodes())
                .ranks(job.ranks())
                .request(&[side; 3], 64 << 30)
                .unwrap();
            let outline = |job: &Job| (job.sbatch(), job.pencil());
            assert_eq!(again.job().map(outline), Some(outline(job)));
            listed += 1;
        }
    }
    assert!(listed > 80, "only {listed} jobs were listed");
}
