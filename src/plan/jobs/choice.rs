//! Which job an experienced user would submit.
//!
//! A cluster charges for whole nodes, and a job runs at the pace of its fullest rank. So one figure,
//! the *use* of its cores, says how much of a job does work:
//!
//! ```text
//! use = the grid's points / (the fullest rank's points × nodes × the places for ranks on a node)
//! ```
//!
//! 1. Look at the jobs on up to twice the fewest nodes.
//! 2. A job is *good* if its use is 75% or more. If none is, those within a tenth of the best are.
//! 3. Take the good job on the fewest nodes, and the other good ones on up to a quarter more nodes.
//! 4. Among these prefer equal blocks, since every code can run them, and then the highest use. Under
//!    5% more use does not pay for more nodes.

use super::fitting::Fitting;
use crate::grid::layout::Layout;

pub(super) const GOOD_USE: f64 = 0.75;

/// If no job is that good, those with this share of the best use are.
const NEARLY_BEST: f64 = 0.9;

/// More nodes must give this many times the use.
const WORTH_MORE_NODES: f64 = 1.05;

/// Other good jobs are listed on up to this many times the chosen one's nodes.
const MOST_TIMES_THE_NODES: u32 = 4;

/// A longer list of good jobs is thinned.
const MOST_LISTED: usize = 7;

/// A layout that fits, and what the choice goes by.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Candidate {
    pub(super) layout: Layout,
    pub(super) core_use: f64,
    has_equal_blocks: bool,
}

/// The least use of a good job, if the best has this one.
pub(super) fn least_good_use(best: f64) -> f64 {
    if best >= GOOD_USE { GOOD_USE } else { NEARLY_BEST * best }
}

/// Judges layouts of one grid on nodes of one kind.
pub(super) struct Chooser<'a> {
    fitting: &'a Fitting<'a>,
    slots: u32,
    padded: Vec<u64>,
    lengths_to_divide: [u64; 2],
}

impl<'a> Chooser<'a> {
    /// A node has so many `slots`.
    pub(super) fn new(fitting: &'a Fitting<'a>, slots: u32) -> Self {
        let grid = fitting.grid;
        Self { fitting, slots, padded: grid.padded(), lengths_to_divide: grid.lengths_to_divide() }
    }

    pub(super) fn rate(&self, layout: Layout) -> Candidate {
        let points: f64 = self.padded.iter().map(|&length| length as f64).product();
        let all_slots = f64::from(layout.nodes) * f64::from(self.slots);
        let core_use = points / (layout.fullest_rank(&self.padded).to_f64() * all_slots);
        Candidate { layout, core_use, has_equal_blocks: layout.divides(self.lengths_to_divide) }
    }

    /// The job to submit on exactly so many `nodes`, if a sensible split fits there.
    pub(super) fn on_these(&self, nodes: u32) -> Option<Candidate> {
        let most_ranks = nodes.saturating_mul(self.slots);
        let splits = self.fitting.splits.sensible(most_ranks).into_iter();
        let splits = splits.filter(|split| (nodes..=most_ranks).contains(&split.ranks));
        let good = self.good(splits.map(|split| split.spread_over(nodes)), nodes);
        choose(&good)
    }

    /// The job to submit if the grid needs the `fewest` nodes, and some good jobs with it among them.
    pub(super) fn on_any(&self, fewest: u32) -> Option<(Candidate, Vec<Candidate>)> {
        let most_nodes = fewest.saturating_mul(2);
        let most_listed = most_nodes.saturating_mul(MOST_TIMES_THE_NODES);
        let mut splits = self.fitting.splits.sensible(most_nodes.saturating_mul(self.slots));
        splits.retain(|split| {
            (fewest..=most_listed.saturating_mul(self.slots)).contains(&split.ranks)
        });
        let good = self.good(self.each_on_its_fewest_nodes(splits, fewest), most_nodes);
        let within_reach = good.partition_point(|job| job.layout.nodes <= most_nodes);
        let chosen = choose(&good[..within_reach])?;
        Some((chosen, listed(chosen, &good)))
    }

    /// Spreads each of the `splits` over as few nodes as hold it, but for those too coarse to be good.
    fn each_on_its_fewest_nodes(&self, mut splits: Vec<Layout>, fewest: u32) -> Vec<Layout> {
        // The heavier a split's ranks are, the fewer of them fit on a node.
        splits.sort_by_cached_key(|split| self.fitting.load(split));
        let mut on_a_node = self.slots;
        let mut layouts = Vec::new();
        let mut best_use: f64 = 0.0;
        for split in splits {
            if self.rate(split.spread_over(fewest)).core_use
                < NEARLY_BEST * least_good_use(best_use)
            {
                continue;
            }
            let fits_with = |ranks: u32| {
                let ranks_per_node = ranks.min(split.ranks);
                self.fitting.fits(Layout {
                    nodes: split.ranks.div_ceil(ranks),
                    ranks_per_node,
                    ..split
                })
            };
            let Some(most) = (1..=on_a_node).rev().find(|&ranks| fits_with(ranks)) else { break };
            on_a_node = most;
            let layout = split.spread_over(split.ranks.div_ceil(most));
            if layout.nodes <= fewest.saturating_mul(2) {
                best_use = best_use.max(self.rate(layout).core_use);
            }
            layouts.push(layout);
        }
        layouts
    }

    /// The good jobs among some `layouts`, each with the squarest pencils that fit. They are in the
    /// order of their nodes, and then of falling use. Only equal blocks may pass `most_nodes`.
    fn good(&self, layouts: impl IntoIterator<Item = Layout>, most_nodes: u32) -> Vec<Candidate> {
        let is_near = |job: &Candidate| job.layout.nodes <= most_nodes;
        let mut rated: Vec<_> = layouts.into_iter().map(|layout| self.rate(layout)).collect();
        rated.retain(|job| is_near(job) || job.has_equal_blocks);
        rated.sort_by(|a, b| b.core_use.total_cmp(&a.core_use));
        let mut tried = std::collections::BTreeSet::new();
        let mut jobs = Vec::new();
        let mut best_use: f64 = 0.0;
        for Candidate { layout, core_use, .. } in rated {
            if core_use < least_good_use(best_use) {
                break;
            }
            if tried.insert((layout.ranks, layout.nodes)) {
                let job = self.fitting.squarest(layout).map(|layout| self.rate(layout));
                best_use = job.filter(is_near).map_or(best_use, |job| job.core_use.max(best_use));
                jobs.extend(job);
            }
        }
        jobs.retain(|job| job.core_use >= least_good_use(best_use));
        jobs.sort_by(|a, b| {
            let by_nodes = a.layout.nodes.cmp(&b.layout.nodes);
            by_nodes
                .then(b.core_use.total_cmp(&a.core_use))
                .then(a.layout.ranks.cmp(&b.layout.ranks))
        });
        jobs
    }
}

/// Steps 3 and 4 of the rule.
fn choose(good: &[Candidate]) -> Option<Candidate> {
    let fewest = good.first()?.layout.nodes;
    let near = || {
        good.iter().copied().take_while(|job| job.layout.nodes <= fewest.saturating_add(fewest / 4))
    };
    let any_has_equal_blocks = near().any(|job| job.has_equal_blocks);
    let preferred = near().filter(|job| job.has_equal_blocks == any_has_equal_blocks);
    preferred.reduce(
        |best, job| if job.core_use >= WORTH_MORE_NODES * best.core_use { job } else { best },
    )
}

/// The `chosen` job, the `good` one on the fewest nodes, and those with equal blocks, by rising nodes.
fn listed(chosen: Candidate, good: &[Candidate]) -> Vec<Candidate> {
    let nodes = |job: &Candidate| job.layout.nodes;
    let most_nodes = nodes(&chosen).saturating_mul(MOST_TIMES_THE_NODES);
    let mut jobs = vec![chosen];
    jobs.extend(good.iter().filter(|job| job.has_equal_blocks && nodes(job) <= most_nodes));
    jobs.push(good[0]);
    // The sort is stable, so of the jobs on equally many nodes the one that was named first stays.
    jobs.sort_by_key(nodes);
    let mut ranks_seen = std::collections::BTreeSet::from([chosen.layout.ranks]);
    jobs.retain(|job| *job == chosen || ranks_seen.insert(job.layout.ranks));
    jobs.dedup_by_key(|job| nodes(job));
    while jobs.len() > MOST_LISTED {
        let others = (1..jobs.len()).filter(|&index| jobs[index] != chosen);
        let step_to =
            |index: usize| f64::from(nodes(&jobs[index])) / f64::from(nodes(&jobs[index - 1]));
        // Of the two jobs that are nearest in their nodes, the one with less use goes.
        let nearest =
            others.min_by(|&a, &b| step_to(a).total_cmp(&step_to(b))).expect("there are many");
        let before = nearest - 1;
        let is_worse =
            before > 0 && jobs[before] != chosen && jobs[before].core_use < jobs[nearest].core_use;
        jobs.remove(if is_worse { before } else { nearest });
    }
    jobs
}
