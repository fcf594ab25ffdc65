//! The search for the job that holds a grid. Every layout is judged by `Model::cost`.

use std::cmp::Reverse;

use super::{
    job::Job,
    splits::{Splits, busy_slabs},
};
use crate::{
    error::Error,
    grid::{cluster::Cluster, fixed::Grid, holding::Holding},
    text::{bytes, counted},
    warning::Advice,
    wide::{largest_where, narrow, wide},
};

/// Gives what the program holds on a grid. Runs may show that to depend on its size and its layout.
pub(crate) type HoldingOn<'a> = &'a dyn Fn(&Grid) -> Result<Holding, Error>;

/// `grid`, with what the program holds on it.
pub(crate) fn filled(grid: Grid, holding_on: HoldingOn) -> Result<Grid, Error> {
    let holding = holding_on(&grid)?;
    Ok(grid.holding_this(holding))
}

/// Unless the ranks are stated, no node is given more than this, which bounds the search.
const MOST_ON_A_NODE: u32 = 1024;

/// Memory that is granted for each rank shrinks when ranks are spread evenly, so the bound on the
/// nodes may be a little short. So many counts are tried from it up.
const COUNTS_TRIED: usize = 4;

pub(crate) struct Search<'a> {
    grid: &'a Grid,
    holding_on: HoldingOn<'a>,
    splits: Splits,
    counted_shape: Vec<u64>,
    /// The most ranks that can all get a part of the grid.
    most_ranks: u32,
}

impl<'a> Search<'a> {
    pub(crate) fn new(grid: &'a Grid, holding_on: HoldingOn<'a>) -> Self {
        let splits = Splits::new(grid);
        let most_ranks = splits.finest(u32::MAX).iter().map(|split| split.ranks).fold(1, u32::max);
        Self { grid, holding_on, splits, counted_shape: grid.counted_shape(), most_ranks }
    }

    /// The job that the options allow, or why there is none.
    pub(crate) fn job(&self) -> Result<Job, String> {
        let options = self.grid.description().cluster;
        let layout = match self.grid.layout().filter(|_| options.has_stated_ranks()) {
            Some(stated) => self.for_stated_ranks(stated)?,
            None => {
                let layout = self.for_any_ranks(options.ranks_per_node.unwrap_or(1));
                layout.ok_or_else(|| self.why_no_ranks_will_do())?
            }
        };
        Ok(Job::new(layout, self.on(layout).expect("it was judged")))
    }

    /// The best layout with at most so many ranks on a node.
    pub(crate) fn for_any_ranks(&self, most_on_a_node: u32) -> Option<Cluster> {
        let most_on_a_node = most_on_a_node.min(MOST_ON_A_NODE);
        let fewest = self.fewest_nodes(most_on_a_node)?;
        (fewest..=u32::MAX).take(COUNTS_TRIED).find_map(|nodes| self.best_on(nodes, most_on_a_node))
    }

    fn on(&self, layout: Cluster) -> Option<Grid> {
        filled(self.grid.with_cluster(layout).ok()?, self.holding_on).ok()
    }

    fn fits(&self, layout: Cluster) -> bool {
        self.on(layout).is_some_and(|grid| grid.cost().fits_as_a_job())
    }

    /// The split of at most so many ranks that leaves the fullest one the least.
    fn lightest(&self, most_ranks: u32) -> Cluster {
        let splits = self.splits.finest(most_ranks).into_iter();
        let load = |split: &Cluster| (split.fullest_rank(&self.counted_shape), split.ranks);
        splits.min_by_key(load).expect("one rank can hold any grid")
    }

    fn fewest_nodes(&self, most_on_a_node: u32) -> Option<u32> {
        // A single rank keeps no buffers, so it may fit where two do not.
        if self.fits(self.lightest(1)) {
            return Some(1);
        }
        let mut fewest = None;
        for on_a_node in 1..=most_on_a_node.min(self.most_ranks) {
            let most_nodes = fewest.map_or(u32::MAX, |nodes: u32| nodes - 1);
            fewest = self.fewest_nodes_with(on_a_node, most_nodes).or(fewest);
        }
        fewest
    }

    /// The fewest nodes up to `most_nodes` that hold the grid with so many ranks on each.
    fn fewest_nodes_with(&self, on_a_node: u32, most_nodes: u32) -> Option<u32> {
        let are_enough = |nodes: u32| {
            let split = self.lightest(nodes.saturating_mul(on_a_node));
            self.fits(Cluster { nodes, ranks_per_node: on_a_node.min(split.ranks), ..split })
        };
        // More nodes allow a finer split, so one trial tells whether any count will do.
        let most = self.most_ranks.div_ceil(on_a_node).min(most_nodes);
        (most > 0 && are_enough(most))
            .then(|| largest_where(most.into(), |nodes| !are_enough(nodes as u32)) as u32 + 1)
    }

    /// Says how to use the nodes' cores better, if this `job` leaves most of them idle.
    pub(crate) fn idle_cores(&self, job: &Job) -> Option<Advice> {
        let options = self.grid.description().cluster;
        let cores = options.ranks_per_node.filter(|_| !options.has_stated_ranks())?;
        if job.ranks_per_node() > cores / 2 || cores > MOST_ON_A_NODE {
            return None;
        }
        let remedy = self.fuller_job(job, cores).or_else(|| self.pencils_for_more_ranks(job))?;
        Some(Advice::IdleCores { ranks: job.ranks_per_node(), places: cores, remedy })
    }

    /// Names a job with at least twice the ranks, on nodes of so many `cores`, if there is one.
    fn fuller_job(&self, job: &Job, cores: u32) -> Option<String> {
        let fuller = self.most_ranks_on(self.fewest_nodes_with(cores, u32::MAX)?, cores)?;
        let blocks = if self.grid.is_divided_by(fuller) { "" } else { ", in unequal blocks" };
        let nodes = counted(fuller.nodes, "node");
        (fuller.ranks / 2 >= job.ranks())
            .then(|| format!("--ranks {} fits on {nodes}{blocks}", fuller.ranks))
    }

    /// Suggests pencils, if a `job` on several nodes has about as many slabs as there can be.
    fn pencils_for_more_ranks(&self, job: &Job) -> Option<String> {
        let could_be_pencils = self.counted_shape.len() == 3 && job.pencil().is_none();
        (could_be_pencils && job.nodes() > 1 && job.ranks() > self.most_ranks / 2).then(|| {
            format!(
                "try --pencil auto if your code can cut the grid along two axes, since slabs allow \
                 at most {} ranks",
                self.most_ranks
            )
        })
    }

    /// The best layout on exactly so many `nodes`.
    fn best_on(&self, nodes: u32, most_on_a_node: u32) -> Option<Cluster> {
        let mut dividing = self.splits.dividing(nodes.saturating_mul(most_on_a_node));
        dividing.retain(|split| split.ranks >= nodes);
        dividing.sort_by_cached_key(|&split| (Reverse(split.ranks), self.grid.drawbacks(split)));
        let mut layouts = dividing.into_iter().map(|split| split.spread_over(nodes));
        layouts
            .find(|&layout| self.fits(layout))
            .or_else(|| self.most_ranks_on(nodes, most_on_a_node))
    }

    fn most_ranks_on(&self, nodes: u32, most_on_a_node: u32) -> Option<Cluster> {
        for on_a_node in (1..=most_on_a_node).rev() {
            let splits = self.splits.finest(nodes.saturating_mul(on_a_node)).into_iter();
            let mut layouts: Vec<_> = splits
                .map(|split| split.spread_over(nodes))
                .filter(|layout| layout.ranks_per_node == on_a_node && layout.ranks >= nodes)
                .collect();
            // With equally many ranks on a node, those that fit are the lightest.
            layouts.sort_by_cached_key(|layout| layout.fullest_rank(&self.counted_shape));
            let fitting = layouts.partition_point(|&layout| self.fits(layout));
            if let Some(&most) = layouts[..fitting].iter().max_by_key(|layout| layout.ranks) {
                return Some(self.grid.with_best_pencils(most));
            }
        }
        None
    }

    fn for_stated_ranks(&self, stated: Cluster) -> Result<Cluster, String> {
        if let Some(fault) = self.fault_of(stated) {
            return Err(fault);
        }
        let options = self.grid.description().cluster;
        let cards_on_a_node = options.nodes.map_or(1, |nodes| stated.ranks.div_ceil(nodes));
        let unstated = if self.grid.is_on_gpu() { cards_on_a_node } else { stated.ranks };
        let fewest = stated.ranks.div_ceil(options.ranks_per_node.unwrap_or(unstated));
        let are_enough = |nodes: u32| self.fits(stated.spread_over(nodes));
        if are_enough(fewest) {
            return Ok(stated.spread_over(fewest));
        }
        let alone = stated.spread_over(stated.ranks);
        if !self.fits(alone) {
            let which = format!("with {}, one of them", counted(stated.ranks, "rank"));
            return Err(self.why_too_full(
                alone,
                &which,
                "use more ranks, or leave their number to fftfit",
            ));
        }
        let is_too_few = |nodes: u64| nodes <= fewest.into() || !are_enough(nodes as u32);
        Ok(stated.spread_over(largest_where(stated.ranks.into(), is_too_few) as u32 + 1))
    }

    /// Why the stated ranks cannot hold the grid, however much memory they have.
    fn fault_of(&self, stated: Cluster) -> Option<String> {
        let stored = self.grid.stored();
        let ranks = stated.ranks;
        if !stated.employs_every_rank(&stored) {
            let planes = stored[0];
            let busy = busy_slabs(planes, ranks);
            let pencils = if stored.len() == 3 { ", or pencils with --pencil auto" } else { "" };
            return Some(match stated.pencil {
                None => format!(
                    "{} of the {ranks} ranks would get none of the grid's {planes} planes; use \
                     {busy} ranks{pencils}",
                    ranks - busy
                ),
                Some(pencil) => format!(
                    "{pencil} pencils would leave some ranks without a part of the grid; use fewer \
                     ranks, or leave their number to --pencil auto"
                ),
            });
        }
        let must_divide = self.grid.description().cluster.even;
        (must_divide && !self.grid.is_divided_by(stated)).then(|| {
            let fewer = self.splits.dividing(ranks).into_iter().map(|split| split.ranks).max();
            format!(
                "these {ranks} ranks do not divide the grid into equal blocks, as --even asks; {} \
                 would, or leave their number to fftfit",
                fewer.unwrap_or(1)
            )
        })
    }

    fn why_no_ranks_will_do(&self) -> String {
        let options = self.grid.description().cluster;
        let finest = self.lightest(u32::MAX);
        let alone = finest.spread_over(finest.ranks);
        let dims = self.counted_shape.len();
        if dims == 1 {
            return self.why_too_full(
                alone,
                "a 1-D grid cannot be cut into slabs, and it",
                "raise --ram",
            );
        }
        let remedy = match dims {
            3 if !options.has_pencils() => {
                "pencils allow more ranks than planes, so try --pencil auto"
            }
            _ if options.even => "leave out --even if your code allows unequal blocks",
            _ => "ask for more memory, or use a smaller grid",
        };
        let ranks = counted(finest.ranks, "rank");
        self.why_too_full(
            alone,
            &format!("the grid can be cut among at most {ranks}, and each"),
            remedy,
        )
    }

    /// Why one rank, `which` is named, does not fit even when it is `alone` on its node.
    fn why_too_full(&self, alone: Cluster, which: &str, remedy: &str) -> String {
        let Some(grid) = self.on(alone) else {
            return "the grid needs more memory than 64 bits can count; use a smaller one".into();
        };
        let cost = grid.cost();
        let budget = wide(grid.budget().bytes());
        let has = format!("more than the {} that it can have", bytes(narrow(budget)));
        if cost.root_arrays > budget {
            let gathered = bytes(narrow(cost.root_arrays));
            return format!(
                "one rank gathers {gathered}, {has}; have each rank write its own part"
            );
        }
        if cost.overheads > budget {
            let overhead = bytes(narrow(cost.overheads));
            return format!("a process may need {overhead} whatever its grid, {has}; raise --ram");
        }
        let request = bytes(narrow(cost.request()));
        format!("{which} needs {request} with the FFT's workspace and a margin, {has}; {remedy}")
    }
}
