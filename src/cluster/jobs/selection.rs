//! Selects the job to recommend, and the alternatives for the report's "Good jobs" table.
//!
//! A job's *core use* is the fraction of its cores that does work. `order.rs` gives each job a *grade* by that figure
//! and by whether its ranks get equal blocks of the grid. A job of one of the better grades is *good*.

use std::ops::RangeInclusive;

use super::{
    job::Job,
    job_search::JobSearch,
    order::{Candidate, Grade},
};
use crate::{
    cluster::{layout::Layout, site::Nodes},
    wide::largest_where,
};

/// The recommended job has at most twice the fewest nodes that the grid fits on, unless it replaces a wasteful one.
const NEAR: u32 = 2;

/// The alternatives to a job, and the replacement for a wasteful one, have at most 4 times its nodes.
const FAR: u32 = 4;

/// Up to 25% more nodes are worth their cost if they raise the core use by this factor.
const WORTH_MORE_NODES: f64 = 1.05;

/// A job with this core use or less is wasteful. It is not chosen if more nodes give a good job.
const WASTEFUL_USE: f64 = 0.25;

/// Each listed job has at least this many times the nodes of the one before it.
const STEP_IN_THE_LIST: f64 = 1.4;

/// More memory must never cost more nodes, so the choice is compared with that of up to 40 smaller budgets. Only a node
/// with far less memory per core than a rank's assumed overhead of 150 MiB would need more comparisons.
const MOST_SMALLER_BUDGETS: usize = 40;

/// On more nodes than this, each of those comparisons takes too long, and none is made.
const MOST_NODES_TO_COMPARE: u32 = 1000;

/// How many smaller budgets the choice of a job on this many `nodes` is compared with.
pub(super) fn smaller_budgets(nodes: u32) -> usize {
    if nodes <= MOST_NODES_TO_COMPARE { MOST_SMALLER_BUDGETS } else { 0 }
}

impl JobSearch<'_> {
    /// The largest budget at which neither `layout` fits, nor any process grid of its ranks that rates as well.
    pub(super) fn largest_failing_budget(&self, layout: Layout) -> Option<u64> {
        let own = self.rate(layout);
        let is_as_good = |way: &Layout| {
            self.rate(*way).grade <= own.grade && self.rate(*way).worth() >= own.worth()
        };
        let ways = self
            .grid
            .candidate_process_grids(layout)
            .into_iter()
            .filter(is_as_good)
            .chain([layout]);
        let best = ways.min_by_key(|&way| self.decomposition.load(way))?;
        Some(self.grid.with_layout(best).ok()?.largest_failing_budget())
    }

    /// The job to submit, if the grid fits in any.
    pub(crate) fn job(&self) -> Option<Job> {
        self.as_a_job(self.chosen()?)
    }

    /// The job to submit on exactly this number of `nodes`.
    pub(crate) fn job_on(&self, nodes: u32) -> Option<Job> {
        self.as_a_job(self.chosen_on(nodes)?)
    }

    fn chosen(&self) -> Option<Candidate> {
        self.chosen_within(u32::MAX)
    }

    /// The job to submit. To save time, the result is exact only if it has at most `most_nodes` nodes.
    pub(super) fn chosen_within(&self, most_nodes: u32) -> Option<Candidate> {
        let site = self.grid.site();
        if let Nodes::Stated(nodes) = site.nodes {
            return self.chosen_on(nodes);
        }
        let fewest = self.fewest_nodes().filter(|&fewest| fewest <= most_nodes)?;
        if site.nodes == Nodes::Fewest {
            return (fewest..=fewest.saturating_mul(NEAR))
                .find_map(|nodes| self.best_on(nodes..=nodes));
        }
        let [first, preferred] = self.preferred(fewest)?;
        let nodes = self.fewest_preferred(fewest, [first, preferred], most_nodes);
        self.best_on(nodes..=nodes).filter(|_| nodes < preferred.layout.nodes).or(Some(preferred))
    }

    /// For a grid that needs `fewest` nodes, the first job in the order of `order.rs`, and the job that is preferred.
    /// They differ if more nodes use their cores enough better.
    fn preferred(&self, fewest: u32) -> Option<[Candidate; 2]> {
        let [first, best] = self.first_and_best_on(fewest..=fewest.saturating_mul(NEAR))?;
        Some([first, self.replacement_if_wasteful(best).unwrap_or(best)])
    }

    /// The smallest number of nodes among the jobs that are preferred at this budget and at all smaller ones.
    ///
    /// More memory can make room for a job that uses its cores better, but on more nodes. A user would not
    /// expect more memory to cost nodes, so this steps down through the budgets at which the choice can change.
    fn fewest_preferred(
        &self,
        mut fewest: u32,
        [mut first, mut preferred]: [Candidate; 2],
        most_nodes: u32,
    ) -> u32 {
        let mut least = preferred.layout.nodes;
        let mut grid = self.grid.clone();
        for _ in 0..smaller_budgets(least) {
            if fewest >= least {
                break;
            }
            // No job on fewer nodes can be preferred while these layouts fit. So the next budget to try is the largest
            // at which one of them does not.
            let decisive = if first.layout.nodes >= least {
                vec![self.spread_within_its_grade(first, fewest.saturating_mul(NEAR))]
            } else {
                vec![first.layout, preferred.layout]
            };
            let failing = decisive
                .into_iter()
                .filter_map(|layout| JobSearch::new(&grid).largest_failing_budget(layout));
            let smaller = failing.max().filter(|&bytes| bytes < grid.given_budget().bytes());
            let Some(Ok(with_less)) = smaller.map(|bytes| grid.with_given_bytes(bytes)) else {
                break;
            };
            grid = with_less;
            let search = JobSearch::new(&grid);
            let Some(needed) =
                search.fewest_nodes().filter(|&needed| needed < least && needed <= most_nodes)
            else {
                break;
            };
            let Some(found) = search.preferred(needed) else { break };
            (fewest, [first, preferred]) = (needed, found);
            least = least.min(preferred.layout.nodes);
        }
        least
    }

    /// Spreads the ranks of a good `candidate` over as many nodes as possible, up to `most`, without changing
    /// its grade.
    fn spread_within_its_grade(&self, candidate: Candidate, most: u32) -> Layout {
        let layout = candidate.layout;
        let most = most.min(layout.ranks).min(self.grid.site().most_nodes);
        let spread = |added: u64| layout.spread_over(layout.nodes + added as u32);
        let keeps_its_grade =
            |added| candidate.is_good() && self.rate(spread(added)).grade == candidate.grade;
        spread(largest_where(most.saturating_sub(layout.nodes).into(), keeps_its_grade))
    }

    /// The best job on exactly this number of `nodes`. It is `None` if that job is wasteful and more nodes would give a
    /// good one.
    fn chosen_on(&self, nodes: u32) -> Option<Candidate> {
        let best = self.best_on(nodes..=nodes)?;
        if self.replacement_if_wasteful(best).is_none() {
            return Some(best);
        }
        // Reject the job only if its replacement exists even at the smallest budget at which the grid fits on these
        // nodes. Otherwise a job that is accepted with less memory could be rejected with more.
        let fits_with = |bytes| {
            self.grid.with_given_bytes(bytes).is_ok_and(|grid| JobSearch::new(&grid).fits_on(nodes))
        };
        let least = largest_where(self.grid.given_budget().bytes(), |bytes| !fits_with(bytes))
            .saturating_add(1);
        let tightest = self.grid.with_given_bytes(least).ok()?;
        JobSearch::new(&tightest).replacement_if_wasteful(best).is_none().then_some(best)
    }

    /// If `candidate` idles three quarters of its cores, a good job on more nodes, if there is one.
    pub(super) fn replacement_if_wasteful(&self, candidate: Candidate) -> Option<Candidate> {
        if candidate.core_use > WASTEFUL_USE || self.stated.is_some() {
            return None;
        }
        let nodes = candidate.layout.nodes;
        self.best_on(nodes.saturating_add(1)..=nodes.saturating_mul(FAR)).filter(Candidate::is_good)
    }

    /// The first job in the order of `order.rs`, on a number of `nodes` that the partition allows. A job on up to 25%
    /// more nodes takes its place if it raises the core use by `WORTH_MORE_NODES`.
    pub(super) fn best_on(&self, nodes: RangeInclusive<u32>) -> Option<Candidate> {
        self.first_and_best_on(nodes).map(|[_, best]| best)
    }

    fn first_and_best_on(&self, nodes: RangeInclusive<u32>) -> Option<[Candidate; 2]> {
        let nodes = self.grid.site().allowed(nodes);
        let first = self.in_order(nodes.clone(), Grade::LastResort).next()?;
        let mut candidates =
            std::iter::once_with(|| self.in_order(nodes, first.grade).skip(1)).flatten();
        let most_nodes = first.layout.nodes.saturating_add(first.layout.nodes / 4);
        let is_a_rival = |other: &Candidate| other.layout.nodes <= most_nodes;
        let mut best = first;
        // Core use cannot exceed 1, so the loop can often stop early.
        while first.is_good() && WORTH_MORE_NODES * best.core_use <= 1.0 {
            let Some(rival) = candidates.next().filter(is_a_rival) else { break };
            if rival.core_use >= WORTH_MORE_NODES * best.core_use {
                best = rival;
            }
        }
        Some([first, best])
    }

    /// Turns `candidate` into a job. Its pencils depend only on its ranks and nodes, so a user who states those
    /// gets the same job.
    pub(super) fn as_a_job(&self, candidate: Candidate) -> Option<Job> {
        let mut ways = self.grid.candidate_process_grids(candidate.layout).into_iter();
        let layout = ways.find(|&way| self.fits(way)).unwrap_or(candidate.layout);
        Some(Job::new(layout, self.rate(layout).core_use, self.grid.with_layout(layout).ok()?))
    }

    /// Some good jobs in increasing order of nodes, including the `chosen` one. If the user stated the ranks or
    /// the nodes, there are no others.
    pub(crate) fn good_jobs(&self, chosen: &Job) -> Vec<Job> {
        let site = self.grid.site();
        let is_free =
            self.stated.is_none() && matches!(site.nodes, Nodes::Free | Nodes::LeftToTheScheduler);
        let Some(fewest) = is_free.then(|| self.fewest_nodes()).flatten() else {
            return vec![chosen.clone()];
        };
        let on_the_fewest =
            (fewest < chosen.nodes()).then(|| self.best_on(fewest..=fewest)).flatten();
        let on_the_fewest =
            on_the_fewest.filter(Candidate::is_good).and_then(|best| self.as_a_job(best));
        let mut listed = Vec::from_iter(on_the_fewest.into_iter().chain([chosen.clone()]));

        let larger = site.allowed(chosen.nodes()..=chosen.nodes().saturating_mul(FAR));
        for candidate in self.in_order(larger, Grade::EqualBlocks) {
            let last = &listed[listed.len() - 1];
            let is_a_step =
                f64::from(candidate.layout.nodes) >= STEP_IN_THE_LIST * f64::from(last.nodes());
            if is_a_step && candidate.layout.ranks > last.ranks() {
                listed.extend(self.as_a_job(candidate));
            }
        }
        listed
    }
}
