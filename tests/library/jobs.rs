//! The job of a request, beside a search that tries every layout.

use std::cmp::Reverse;

use fftfit::{Budget, Job, Pencil, Planner, Reserve};
use proptest::{option, prelude::*};

use crate::seeded;

const MIB: u64 = 1 << 20;
const GIB: u64 = 1 << 30;

#[derive(Debug, Clone)]
struct Case {
    shape: Vec<u64>,
    real: bool,
    has_pencils: bool,
    even: bool,
    gathers: bool,
    is_per_rank: bool,
    ranks: Option<u32>,
    on_a_node: Option<u32>,
    /// The budget is about this many hundredths of the grid's memory.
    share: u64,
}

/// Ranks as rows and columns. Slabs have one column.
type Split = (u32, u32);

prop_compose! {
    fn cases()(
        shape in prop::collection::vec(prop_oneof![2..30u64, Just(12), Just(24)], 2..=3),
        (real, has_pencils) in any::<(bool, bool)>(),
        (even, gathers, is_per_rank) in (0..4, 0..4, 0..5),
        ranks in option::weighted(0.3, 1..30u32),
        on_a_node in option::weighted(0.8, 1..9u32),
        share in prop_oneof![1..20u64, 20..200u64],
    ) -> Case {
        let has_pencils = has_pencils && shape.len() == 3;
        let [even, gathers, is_per_rank] = [even, gathers, is_per_rank].map(|roll| roll == 0);
        Case { shape, real, has_pencils, even, gathers, is_per_rank, ranks, on_a_node, share }
    }
}

impl Case {
    /// Enough arrays that a tiny grid takes hundreds of MiB.
    fn planner(&self) -> Planner {
        let points: u64 = self.shape.iter().product();
        let gathered = if self.gathers && !self.is_per_rank { 20 * MIB / points } else { 0 };
        (Planner::new().arrays((200 * MIB / points) as u32).real(self.real))
            .root_bytes_per_point(gathered as f64)
            .overhead(0)
    }

    fn budget(&self) -> Budget {
        let bytes = (96 + 32 * self.share) * MIB;
        if self.is_per_rank { Budget::per_rank(bytes) } else { bytes.into() }
    }

    /// The length of an axis in the complex array.
    fn planes(&self, axis: usize) -> u32 {
        let length = self.shape[axis] as u32;
        if self.is_halved(axis) { length / 2 + 1 } else { length }
    }

    fn is_halved(&self, axis: usize) -> bool {
        self.real && axis == self.shape.len() - 1
    }

    fn has_idle_ranks(&self, (rows, columns): Split) -> bool {
        if self.has_pencils {
            return rows > self.planes(0).min(self.planes(1))
                || columns > self.planes(1).min(self.planes(2));
        }
        (rows - 1) * self.planes(0).div_ceil(rows) >= self.planes(0)
    }

    fn is_divided(&self, (rows, columns): Split) -> bool {
        let divides = |count: u32, axis: usize| {
            count == 1 || self.is_halved(axis) || self.shape[axis].is_multiple_of(count.into())
        };
        divides(rows, 0) && divides(rows, 1) && divides(columns, 1) && divides(columns, 2)
    }

    /// What each node must be asked for when the layout is stated, if a node has that.
    fn request(&self, (rows, columns): Split, nodes: u32) -> Option<u64> {
        let mut planner = self.planner().ranks(rows * columns).nodes(nodes);
        if self.has_pencils {
            planner = planner.pencil(Pencil::new(rows, columns));
        }
        let check = planner.check(&self.shape, self.budget()).unwrap();
        check.fits().then(|| check.request_bytes())
    }

    fn planner_for_a_job(&self) -> Planner {
        let mut planner = self.planner().even(self.even);
        planner = self.ranks.into_iter().fold(planner, Planner::ranks);
        planner = self.on_a_node.into_iter().fold(planner, Planner::ranks_per_node);
        if self.has_pencils { planner.auto_pencil() } else { planner }
    }

    /// Every split that the options allow. Stated ranks may idle, if they cannot help it.
    fn splits(&self) -> Vec<Split> {
        let most_columns = if self.has_pencils { 30 } else { 1 };
        let all = (1..30).flat_map(|rows| (1..=most_columns).map(move |columns| (rows, columns)));
        let mut splits: Vec<_> = all
            .filter(|split| self.ranks.is_none_or(|stated| stated == split.0 * split.1))
            .collect();
        if splits.iter().any(|&split| !self.has_idle_ranks(split)) {
            splits.retain(|&split| !self.has_idle_ranks(split));
        }
        splits.retain(|&split| !self.even || self.is_divided(split));
        splits
    }

    /// The points of the fullest rank, in any of the orientations of a transform.
    fn fullest(&self, (rows, columns): Split) -> u64 {
        let part =
            |axis: usize, count: u32| self.shape.get(axis).map_or(1, |n| n.div_ceil(count.into()));
        let cuts = [[rows, columns, 1], [rows, 1, columns], [1, rows, columns]];
        cuts.map(|cut| part(0, cut[0]) * part(1, cut[1]) * part(2, cut[2]))
            .into_iter()
            .max()
            .unwrap()
    }

    fn core_use(&self, split: Split, nodes: u32) -> f64 {
        let places = nodes * self.on_a_node.unwrap_or(1);
        self.shape.iter().product::<u64>() as f64 / (self.fullest(split) * u64::from(places)) as f64
    }

    /// Whether a split is more than 4:1 from a square, though twice its smaller count could be had.
    fn is_thin(&self, (rows, columns): Split) -> bool {
        let all = self.splits();
        rows > 4 * columns && all.iter().any(|other| other.1 >= 2 * columns)
            || columns > 4 * rows && all.iter().any(|other| other.0 >= 2 * rows)
    }

    /// The nodes and the core use of every job with equal blocks and no thin pencils, up to a given number of
    /// nodes.
    fn jobs_with_equal_blocks(&self, most_nodes: u32) -> Vec<(u32, f64)> {
        let splits = self
            .splits()
            .into_iter()
            .filter(|&split| self.is_divided(split) && !self.is_thin(split));
        let on_fewest_nodes = |split: Split| {
            let ranks = split.0 * split.1;
            let mut counts = ranks.div_ceil(self.on_a_node.unwrap_or(1))..=ranks.min(most_nodes);
            counts
                .find(|&nodes| self.request(split, nodes).is_some())
                .map(|nodes| (nodes, self.core_use(split, nodes)))
        };
        splits.filter_map(on_fewest_nodes).collect()
    }

    /// The nodes and the ranks of the layout on the fewest nodes.
    fn on_fewest_nodes(&self) -> Option<(u32, u32)> {
        let most_on_a_node = self.on_a_node.or(self.ranks).unwrap_or(1);
        let mut layouts = Vec::new();
        for split in self.splits() {
            let ranks = split.0 * split.1;
            // No other count of nodes lowers the ranks on one.
            let all_nodes = (1..=most_on_a_node).map(|on_a_node| ranks.div_ceil(on_a_node));
            layouts.extend(all_nodes.map(|nodes| {
                (nodes, self.ranks.is_none() && !self.is_divided(split), Reverse(ranks), split)
            }));
        }
        layouts.sort();
        let best =
            layouts.into_iter().find(|&(nodes, .., split)| self.request(split, nodes).is_some());
        best.map(|(nodes, _, Reverse(ranks), _)| (nodes, ranks))
    }
}

fn split_of(job: &Job) -> Split {
    job.pencil().map_or((job.ranks(), 1), |pencil| (pencil.rows(), pencil.columns()))
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn the_job_on_the_fewest_nodes_has_as_few_as_any_layout_and_passes_its_own_check(case in cases()) {
        let request = case.planner_for_a_job().fewest_nodes(true).request(&case.shape, case.budget())?;
        prop_assert_eq!(request.job().map(Job::nodes), case.on_fewest_nodes().map(|(nodes, _)| nodes));
        prop_assert_eq!(request.nodes_needed(), request.job().map(|job| job.nodes()));
        let Some(job) = request.job() else { return Ok(()) };
        prop_assert_eq!(case.request(split_of(job), job.nodes()), Some(job.request_bytes()));
        prop_assert_eq!(job.ranks_per_node(), job.ranks().div_ceil(job.nodes()));
        prop_assert!(case.splits().contains(&split_of(job)) && job.pencil().is_some() == case.has_pencils);
    }

    #[test]
    fn the_job_fits_is_near_the_fewest_nodes_and_has_equal_blocks_if_any_fair_job_has(case in cases()) {
        let case = Case { ranks: None, ..case };
        let request = case.planner_for_a_job().request(&case.shape, case.budget())?;
        let fewest = case.on_fewest_nodes();
        prop_assert_eq!(request.job().is_some(), fewest.is_some());
        if let Some((job, (fewest, _))) = request.job().zip(fewest) {
            prop_assert!((fewest..=8 * fewest).contains(&job.nodes()));
            let rivals = case.jobs_with_equal_blocks(2 * fewest);
            for least_use in [0.75, 0.6] {
                let nodes = rivals.iter().filter(|rival| rival.1 >= least_use).map(|rival| rival.0).min();
                let Some(nodes) = nodes else { continue };
                prop_assert!(job.has_equal_blocks() && job.core_use() >= least_use, "{job:?}");
                prop_assert!(4 * job.nodes() <= 5 * nodes && !case.is_thin(split_of(job)), "{job:?}");
                break;
            }
        }
        prop_assert_eq!(request.nodes_needed(), fewest.map(|(nodes, _)| nodes));
        prop_assert!(request.job().is_none_or(|job| request.jobs().contains(job)));
        prop_assert!(request.jobs().is_sorted_by_key(Job::nodes));
        for job in request.jobs() {
            prop_assert_eq!(case.request(split_of(job), job.nodes()), Some(job.request_bytes()));
            prop_assert!(case.even || (job.core_use() - case.core_use(split_of(job), job.nodes())).abs() < 1e-9);
        }
    }

    #[test]
    fn chosen_pencils_are_equal_or_the_squarest_and_cost_a_plan_nothing(
        shape in prop::collection::vec(60..500u64, 3), ranks in 1..32u32, real: bool,
    ) {
        let planner = Planner::new().real(real).ranks(ranks);
        let chosen = planner.clone().auto_pencil().check(&shape, 64 * GIB)?.pencil().unwrap();
        let squarest = (1..=ranks.isqrt()).rfind(|&rows| ranks.is_multiple_of(rows));
        let is_equal = shape[0].is_multiple_of(chosen.rows().into()) && shape[1].is_multiple_of(chosen.columns().into());
        prop_assert!(is_equal || Some(chosen.rows().min(chosen.columns())) == squarest);

        let on_cubes = planner.dims(3);
        let side = |planner: Planner| planner.plan(shape[0] * GIB).unwrap().n();
        let all_rows = (1..=ranks).filter(|&rows| ranks.is_multiple_of(rows));
        let each = all_rows.map(|rows| side(on_cubes.clone().pencil(Pencil::new(rows, ranks / rows))));
        prop_assert_eq!(side(on_cubes.clone().auto_pencil()), each.max().unwrap());
    }

    #[test]
    fn the_evenly_divided_side_is_the_first_that_a_count_down_finds(
        ranks in 2..40u32, added in 0..50u64, mebibytes in 100..9000u64,
    ) {
        let planner = Planner::new().dims(3).ranks(ranks).reserve(Reserve::None).pad(&[format!("+{added}").parse()?]);
        let plan = planner.plan(mebibytes * MIB)?;
        let is_even = |&n: &u64| {
            let padded = (n + added) as usize;
            padded.is_multiple_of(ranks as usize) && fftfit::next_fast_len(padded) == Some(padded)
        };
        prop_assert_eq!(plan.evenly_divided_n(), (2..=plan.n()).rev().find(is_even));
    }
}

#[test]
fn a_request_is_never_rounded_past_the_node() {
    let planner = Planner::new().real(true).arrays(10);
    for mebibytes in (120_000..131_072).step_by(97) {
        let request = planner.request(&[4096; 3], mebibytes * MIB).unwrap();
        assert!(request.job().unwrap().request_bytes() <= mebibytes * MIB);
    }
}

#[test]
fn a_grid_with_no_job_says_what_would_help() {
    let three = || Planner::new().arrays(3);
    let cube = |planner: Planner, budget: Budget| planner.request(&[2048; 3], budget).unwrap();
    let cases = [
        (cube(three().ranks(64).nodes(2), Budget::per_rank(4 * GIB)), "use more ranks"),
        (cube(three().ranks(4096).arrays(30), GIB.into()), "--pencil auto"),
        (cube(three().nodes(2).cores(8), (64 * GIB).into()), "use --nodes "),
        (cube(three().ranks(683).even(true), GIB.into()), "512 would"),
        (cube(three().arrays(30), GIB.into()), "--pencil auto"),
        (cube(three().root_bytes_per_point(8.0), GIB.into()), "write its own part"),
    ];
    for (request, words) in cases {
        assert!(request.job().is_none() && request.nodes_reason().contains(words), "{request}");
    }
}
