//! Warnings about a job that asks for too many cores, or uses too few.

use super::{job::Job, job_search::JobSearch, order::GOOD_USE};
use crate::{
    cluster::{
        options::{ClusterOptions, Pencils},
        site::{Nodes, Ranks},
        warnings::{Advice, Doubt},
    },
    grid::Grid,
    warning::Warnings,
};

/// Without `--cores`, a job with more threads than this on one node gets a `Doubt`, which callers make an error.
const USUAL_CORES: u64 = 64;

/// The same limit, if the user gave `--nodes` or `--ranks-per-node`.
const MOST_CORES: u64 = 512;

/// The warnings about the cores of the `job` for `grid`.
pub(crate) fn about_the_cores(grid: &Grid, job: &Job) -> Warnings {
    Warnings::default().and(too_many(grid, job)).and(unknown(grid, job)).and(too_few(grid, job))
}

/// Warns if a multi-node job uses one core per node only because `--cores` is missing.
fn unknown(grid: &Grid, job: &Job) -> Option<Advice> {
    let site = grid.site();
    let are_ranks_open = site.slots.is_none() && !matches!(site.ranks, Ranks::Stated(_));
    let has_several_nodes = job.nodes() > 1 && site.nodes != Nodes::LeftToTheScheduler;
    let has_one_core = grid.threads() == 1 && !grid.is_on_gpu();
    (are_ranks_open && has_several_nodes && has_one_core).then_some(Advice::CoresUnknown)
}

fn too_many(grid: &Grid, job: &Job) -> Option<Doubt> {
    let options = grid.description().cluster().options;
    let threads = grid.threads();
    let asked = u64::from(job.ranks_per_node()) * u64::from(threads);
    let is_running = grid.budget().placed(job.ranks(), Some(job.nodes())).is_some();
    let is_laid_out = options.nodes.or(options.ranks_per_node).is_some();
    let likely_cores = if is_laid_out { MOST_CORES } else { USUAL_CORES };
    (options.cores.is_none() && !is_running && asked > likely_cores)
        .then_some(Doubt::ManyCores { ranks: job.ranks_per_node(), threads })
}

/// Says how to use more cores, if the job's ranks cannot fill its nodes.
fn too_few(grid: &Grid, job: &Job) -> Option<Advice> {
    let options = grid.description().cluster().options;
    let slots = grid.site().slots?;
    if job.core_use() >= GOOD_USE
        || job.nodes() == 1
        || grid.site().ranks != Ranks::Free
        || grid.site().nodes == Nodes::Fewest
    {
        return None;
    }
    let is_better = |grid: Grid| {
        JobSearch::new(&grid).job().is_some_and(|other| other.core_use() > 1.1 * job.core_use())
    };
    let threads = grid.threads().saturating_mul(slots.div_ceil(job.ranks_per_node()));
    let cores = options.cores.unwrap_or(slots.saturating_mul(grid.threads()));
    let with_cores = ClusterOptions { cores: Some(cores), ..options };
    // Suggest a number of threads that divides the node's cores, since any other leaves some of them idle.
    let threads =
        (threads..=cores.min(threads.saturating_mul(2))).find(|&count| cores.is_multiple_of(count));
    let threads = threads.filter(|&threads| {
        let threaded = grid.with_threads(threads).and_then(|grid| grid.with_options(with_cores));
        !grid.is_on_gpu() && threaded.is_ok_and(is_better)
    });
    let with_pencils =
        grid.with_options(ClusterOptions { pencils: Some(Pencils::Auto), ..options });
    let pencils = options.pencils.is_none() && with_pencils.is_ok_and(is_better);
    (threads.is_some() || pencils).then_some(Advice::IdleCores {
        percent: (100.0 * job.core_use()).round() as u64,
        threads,
        cores: options.cores.is_none().then_some(cores),
        pencils,
    })
}
