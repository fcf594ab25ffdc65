//! Jobs from the reports of generated programs, judged by those programs' true memory use.

use fastrand::Rng;
use fftfit::{
    Planner,
    accounting::Accounting,
    calibrate::{Calibrator, PastJob, Run},
};

const MIB: f64 = (1 << 20) as f64;
const NODE_BYTES: u64 = 240 << 30;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Launcher {
    Srun,
    OpenMpi,
    Mpich,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Format {
    Table,
    Delimited,
    /// Up to Slurm 24.05.
    OldSeff,
    Seff,
    Qstat,
}

/// A program with a slab decomposition.
#[derive(Debug)]
struct Truth {
    overhead: f64,
    shared: f64,
}

impl Truth {
    fn on_a_rank(&self, n: u64, ranks: u64) -> f64 {
        self.overhead + self.shared * (n.div_ceil(ranks) * n * n) as f64
    }
}

struct Past {
    id: u64,
    n: u64,
    nodes: u64,
    each: u64,
    /// The peak of a rank in KiB, as it was sampled.
    peak: u64,
}

impl Past {
    /// Each step's number, name, tasks and MaxRSS.
    fn steps(&self, launcher: Launcher) -> Vec<(&str, &str, u64, u64)> {
        let Self { nodes, each, peak, .. } = *self;
        let script = ("batch", "batch", 1, 9000);
        match launcher {
            Launcher::Srun => vec![script, ("0", "solver", nodes * each, peak)],
            Launcher::Mpich => vec![script, ("0", "hydra_pmi_proxy", nodes, each * peak)],
            Launcher::OpenMpi if nodes == 1 => vec![("batch", "batch", 1, each * peak + 9000)],
            Launcher::OpenMpi => vec![
                ("batch", "batch", 1, each * peak + 9000),
                ("0", "orted", nodes - 1, each * peak),
            ],
        }
    }

    fn report(&self, format: Format, launcher: Launcher) -> String {
        let Self { id, nodes, each, peak, .. } = *self;
        let steps = self.steps(launcher);
        let mut rows = vec![
            "JobID JobName State NNodes NTasks AllocCPUS MaxRSS".to_string(),
            format!("{id} job COMPLETED {nodes}  {} ", nodes * each),
        ];
        for (step, name, tasks, rss) in &steps {
            rows.push(format!(
                "{id}.{step} {name} COMPLETED {} {tasks} {tasks} {rss}K",
                nodes.min(*tasks)
            ));
        }
        match format {
            Format::Delimited => rows.join("\n").replace(' ', "|"),
            Format::Table => {
                rows.insert(1, ["----------"; 7].join(" "));
                let cell = |text: &str| {
                    if text.len() > 10 {
                        format!("{}+ ", &text[..9])
                    } else {
                        format!("{text:>10} ")
                    }
                };
                rows.iter().map(|row| row.split(' ').map(cell).collect::<String>() + "\n").collect()
            }
            Format::OldSeff | Format::Seff => {
                let step = match format {
                    Format::OldSeff => steps.iter().max_by_key(|(.., rss)| *rss),
                    _ => steps.iter().max_by_key(|(.., tasks, rss)| tasks * rss),
                };
                let &(.., tasks, rss) = step.unwrap();
                let estimated = if format == Format::OldSeff && tasks > 1 {
                    " (estimated maximum)"
                } else {
                    ""
                };
                let on_a_node =
                    if format == Format::Seff || tasks > 1 { " (240.00 GB/node)" } else { "" };
                format!(
                    "Job ID: {id}\nState: COMPLETED (exit code 0)\nNodes: {nodes}\nCores per node: {each}\n\
                     Memory Utilized: {:.2} GB{estimated}\nMemory Efficiency: 1.00% of {}.00 GB{on_a_node}",
                    (tasks * rss) as f64 / MIB,
                    240 * nodes
                )
            }
            Format::Qstat => format!(
                "Job Id: {id}.pbs\n  job_state = F\n  Exit_status = 0\n  resources_used.mem = {}kb\n  Resource_List.select = {nodes}:mpiprocs={each}",
                nodes * each * peak
            ),
        }
    }
}

/// A program, and three jobs of it on ever more nodes, whose peaks are up to 2% off.
fn generate(rng: &mut Rng) -> (Truth, Vec<Past>) {
    let truth =
        Truth { overhead: (20.0 + 200.0 * rng.f64()) * MIB, shared: 100.0 + 200.0 * rng.f64() };
    let fewest = 1 << rng.u32(0..=1);
    let job = |(id, (n, nodes, each)): (usize, (u64, u64, u64))| {
        let peak = truth.on_a_rank(n, nodes * each) * (0.98 + 0.04 * rng.f64());
        Past { id: id as u64 + 1, n, nodes, each, peak: peak as u64 >> 10 }
    };
    let layouts = [(512, fewest, 64), (512, 2 * fewest, 128), (1024, 4 * fewest, 64)];
    let jobs = layouts.into_iter().enumerate().map(job).collect();
    (truth, jobs)
}

fn runs_of(jobs: &[Past], format: Format, launcher: Launcher) -> Vec<Run> {
    let reports: Vec<_> = jobs.iter().map(|job| job.report(format, launcher)).collect();
    let accounting = Accounting::new().with_report(reports.join("\n")).unwrap();
    let run = |job: &Past| {
        format!("{}^3={}", job.n, job.id).parse::<PastJob>().unwrap().look_up(&accounting).unwrap()
    };
    jobs.iter().map(run).collect()
}

#[test]
fn no_request_is_too_small_in_any_format_under_any_launcher() {
    let mut rng = Rng::with_seed(32);
    let planner = Planner::new().real(true).cores(128).no_gather(true);
    for format in [Format::Table, Format::Delimited, Format::OldSeff, Format::Seff, Format::Qstat] {
        for launcher in [Launcher::Srun, Launcher::OpenMpi, Launcher::Mpich] {
            let ratio = |_| {
                let (truth, jobs) = generate(&mut rng);
                let runs = runs_of(&jobs, format, launcher);
                let found = Calibrator::new()
                    .request_from_runs(&runs, &planner, &[2048; 3], NODE_BYTES)
                    .unwrap();
                let job = found.job().unwrap_or_else(|| panic!("{found}"));
                let need =
                    f64::from(job.ranks_per_node()) * truth.on_a_rank(2048, job.ranks().into());
                assert!(
                    job.request_bytes() as f64 >= need,
                    "{format:?} {launcher:?} {truth:?}\n{found}"
                );
                job.request_bytes() as f64 / need
            };
            let mean = (0..20).map(ratio).sum::<f64>() / 20.0;
            println!("{format:?} under {launcher:?}: the mean request is {mean:.3} times the need");
            assert!(
                mean <= if matches!(format, Format::OldSeff | Format::Seff) { 1.5 } else { 1.15 },
                "{format:?} {launcher:?}: {mean}"
            );
        }
    }
}

#[test]
fn a_kill_never_lowers_a_request() {
    let mut rng = Rng::with_seed(33);
    let planner = Planner::new().real(true).ranks(1024).nodes(16);
    for _ in 0..100 {
        let (truth, jobs) = generate(&mut rng);
        let mut runs = runs_of(&jobs[..rng.usize(1..=3)], Format::Delimited, Launcher::Srun);
        let request = |runs: &[Run]| {
            Calibrator::new()
                .check_from_runs(runs, &planner, &[2048; 3], NODE_BYTES)
                .unwrap()
                .request_bytes()
        };
        let before = request(&runs);
        let n = rng.u64(400..1600);
        let reached = truth.on_a_rank(n, 256) * (0.3 + rng.f64());
        runs.push(Run::new(n, reached as u64).on_ranks(256).killed());
        assert!(request(&runs) >= before, "{runs:?}");
    }
}

#[test]
fn what_ran_may_run_again_and_a_larger_grid_gets_all_of_its_share() {
    let mut rng = Rng::with_seed(34);
    for _ in 0..100 {
        let [nodes, each] = [1 << rng.u32(0..4), 1 << rng.u32(0..6)];
        let limit = rng.u64(8000..250_000) << 20;
        let runs = [Run::new(512, limit).of_a_node(nodes, nodes * each).ran()];
        let planner = Planner::new().real(true).nodes(nodes).ranks(nodes * each).no_gather(true);
        let check =
            |n| Calibrator::new().request_from_runs(&runs, &planner, &[n; 3], limit).unwrap();
        assert!(
            check(512).job().is_some_and(|job| job.request_bytes() >= limit / 100 * 99),
            "{}",
            check(512)
        );
        let larger = Calibrator::new().check_from_runs(&runs, &planner, &[1024; 3], limit).unwrap();
        assert!(larger.request_bytes() >= 8 * limit);
    }
}
