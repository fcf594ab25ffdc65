//! Every answer agrees with every run that it was given, even if the runs contradict each other.

use fastrand::Rng;
use fftfit::{
    Planner,
    calibrate::{Calibrator, Run},
};

const NODE_BYTES: u64 = 240 << 30;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Kind {
    Peak,
    Ran,
    Killed,
}

/// Whose memory a run's figure is.
#[derive(Debug, Clone, Copy, PartialEq)]
enum FigureScope {
    Rank,
    Node,
    Job,
}

/// A run of slabs that its ranks divide evenly.
#[derive(Debug, Clone, Copy)]
struct Past {
    kind: Kind,
    scope: FigureScope,
    n: u64,
    nodes: u32,
    each: u32,
    node_bytes: u64,
}

/// The points on a node that has `each` ranks, in a job of `all` ranks.
fn points_on_a_node(n: u64, each: u32, all: u32) -> u64 {
    u64::from(each) * n.div_ceil(all.into()) * n * n
}

impl Past {
    /// Peaks follow one program. Memory limits may be anywhere from half of its need to twice that.
    fn random(rng: &mut Rng, kind: Kind) -> Self {
        let n = 256 * rng.u64(1..5);
        let is_serial = rng.u8(..4) == 0;
        let (nodes, each) =
            if is_serial { (1, 1) } else { (1 << rng.u32(0..3), 1 << rng.u32(3..7)) };
        let need = 150 * points_on_a_node(n, each, nodes * each) + u64::from(each) * (80 << 20);
        let factor =
            if kind == Kind::Peak { 0.98 + 0.04 * rng.f64() } else { 0.5 + 1.5 * rng.f64() };
        let scope = [FigureScope::Rank, FigureScope::Node, FigureScope::Job][rng.usize(..3)];
        Self { kind, scope, n, nodes, each, node_bytes: (need as f64 * factor) as u64 }
    }

    /// The run, with its figure as that of a rank, of a node or of the job.
    fn as_a_run(&self) -> Run {
        let Self { kind, scope, n, nodes, each, node_bytes } = *self;
        let run = match scope {
            FigureScope::Rank => {
                Run::new(n, node_bytes.div_ceil(each.into())).on_ranks(nodes * each)
            }
            FigureScope::Node => Run::new(n, node_bytes).of_a_node(nodes, nodes * each),
            FigureScope::Job => Run::new(n, node_bytes * u64::from(nodes)).of_a_job(nodes * each),
        };
        match kind {
            Kind::Peak => run,
            Kind::Ran => run.ran(),
            Kind::Killed => run.killed(),
        }
    }

    /// Asserts that a request of `bytes`, for a node with `points` points on `each` ranks, agrees with this run,
    /// which is one of `all`.
    #[track_caller]
    fn assert_allows(&self, bytes: u64, points: u64, each: u32, all: &[Self]) {
        let has_as_many_points =
            points >= points_on_a_node(self.n, self.each, self.nodes * self.each);
        // A rank's figure does not tell how many ranks its node had, so it says nothing of a node with fewer.
        let tells_of_this_node = self.scope != FigureScope::Rank || each >= self.each;
        // A smaller limit that sufficed shows that the measured rank used more than the others.
        let may_be_one_rank =
            self.scope == FigureScope::Rank && all.iter().any(|past| past.kind == Kind::Ran);
        let peak = self.node_bytes / if may_be_one_rank { self.each.into() } else { 1 };
        match self.kind {
            Kind::Killed if has_as_many_points && tells_of_this_node => {
                assert!(bytes > self.node_bytes, "{bytes} {self:?} among {all:#?}")
            }
            Kind::Peak if has_as_many_points && each >= self.each => {
                assert!(bytes >= peak, "{bytes} {self:?} among {all:#?}")
            }
            _ => {}
        }
    }
}

#[test]
fn no_plan_check_or_job_contradicts_a_kill_or_a_peak() {
    let mut rng = Rng::with_seed(38);
    let mut answered = 0;
    for _ in 0..120 {
        let mut kinds = vec![[Kind::Peak, Kind::Ran][rng.usize(..2)]];
        kinds.extend(
            (0..rng.usize(1..5)).map(|_| [Kind::Peak, Kind::Ran, Kind::Killed][rng.usize(..3)]),
        );
        let all: Vec<_> = kinds.into_iter().map(|kind| Past::random(&mut rng, kind)).collect();
        let runs: Vec<_> = all.iter().map(Past::as_a_run).collect();
        let planner = Planner::new().dims(3).real(true).no_gather(true);
        for past in &all {
            let Past { n, nodes, each, node_bytes, .. } = *past;
            let as_it_ran = planner.clone().ranks(nodes * each).nodes(nodes);
            let Ok(check) = Calibrator::new().check_from_runs(&runs, &as_it_ran, &[n], NODE_BYTES)
            else {
                continue;
            };
            answered += 1;
            past.assert_allows(
                check.needed_bytes(),
                points_on_a_node(n, each, nodes * each),
                each,
                &all,
            );
            if past.kind == Kind::Killed {
                assert!(check.predicted_bytes() > node_bytes, "{all:?}\n{check}");
            }

            if let Ok(found) = Calibrator::new().from_runs(&runs, &as_it_ran, node_bytes) {
                assert!(past.kind != Kind::Killed || found.plan().n() < n, "{all:?}\n{found}");
            }
            let request = Calibrator::new()
                .request_from_runs(&runs, &planner.clone().cores(64), &[n], node_bytes)
                .unwrap();
            for job in request.jobs() {
                let each = job.ranks_per_node();
                past.assert_allows(
                    job.request_bytes(),
                    points_on_a_node(n, each, job.ranks()),
                    each,
                    &all,
                );
            }
        }
    }
    assert!(answered >= 300, "only {answered} checks had an answer");
}

#[test]
fn a_kill_never_lowers_a_request() {
    let mut rng = Rng::with_seed(138);
    for _ in 0..200 {
        let kinds: Vec<_> =
            (0..rng.usize(1..4)).map(|_| [Kind::Peak, Kind::Ran][rng.usize(..2)]).collect();
        let mut runs: Vec<_> =
            kinds.into_iter().map(|kind| Past::random(&mut rng, kind).as_a_run()).collect();
        let planner = Planner::new().dims(3).real(true).ranks(64 << rng.u32(0..4)).nodes(8);
        let request = |runs: &[Run]| {
            let check = Calibrator::new().check_from_runs(runs, &planner, &[1024], NODE_BYTES);
            check.unwrap().request_bytes()
        };
        let before = request(&runs);
        runs.push(Past::random(&mut rng, Kind::Killed).as_a_run());
        assert!(request(&runs) >= before, "{runs:#?}");
    }
}
