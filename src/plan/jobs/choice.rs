//! Which job an experienced user would submit.
//!
//! Look at the jobs on up to twice the fewest nodes, with pencils no thinner than 4:1. Take the best
//! [`Kind`] that has a job, and of that kind the job on the fewest nodes. If no kind has one, `by_use.rs`
//! decides.

use std::{collections::BTreeSet, ops::RangeInclusive};

use super::{
    by_use::best_of,
    rating::{Candidate, FAIR_USE, KINDS, Kind, Rater, cheapest},
};

/// Other good jobs are listed on up to this many times the chosen one's nodes.
const MOST_TIMES_THE_NODES: u32 = 4;

/// Full nodes are tried at so many counts, from the fewest up. Only a job on thousands of nodes has more.
const MOST_COUNTS_OF_FULL_NODES: usize = 2000;

/// A longer list of good jobs is thinned.
const MOST_LISTED: usize = 5;

impl Rater<'_> {
    /// The job to submit on exactly so many `nodes`, if a sensible split fits there.
    pub(super) fn on_these(&self, nodes: u32) -> Option<Candidate> {
        self.of_the_best_kind(nodes..=nodes).or_else(|| best_of(&self.good_on(nodes)))
    }

    /// The job to submit if the grid needs the `fewest` nodes and may have `most`, and some good jobs with
    /// it among them.
    pub(super) fn on_any(&self, fewest: u32, most: u32) -> Option<(Candidate, Vec<Candidate>)> {
        let near = fewest..=fewest.saturating_mul(2).min(most);
        let good = self.good_within(near.clone());
        let chosen = self.of_the_best_kind(near).or_else(|| best_of(&good))?;
        let most_listed = chosen.layout.nodes.saturating_mul(MOST_TIMES_THE_NODES).min(most);
        let mut others = self.equal_blocks(fewest..=most_listed);
        let kind = self.kind_of(&chosen);
        // Beside a job that uses its cores well, no worse one is of interest.
        others.retain(|job| kind != Some(Kind::EqualBlocks) || self.kind_of(job) == kind);
        others.extend(good.first());
        Some((chosen, listed(chosen, others)))
    }

    fn of_the_best_kind(&self, nodes: RangeInclusive<u32>) -> Option<Candidate> {
        KINDS.into_iter().find_map(|kind| self.of_kind(kind, nodes.clone()))
    }

    /// The job of one `kind` on some range of `nodes`, if there is one.
    pub(super) fn of_kind(&self, kind: Kind, nodes: RangeInclusive<u32>) -> Option<Candidate> {
        if kind == Kind::FullNodes {
            return cheapest(
                nodes.take(MOST_COUNTS_OF_FULL_NODES).filter_map(|nodes| self.on_full(nodes)),
            );
        }
        cheapest(self.equal_blocks(nodes).into_iter().filter(|job| self.kind_of(job) == Some(kind)))
    }

    /// The jobs with equal blocks and a fair use, each on the fewest of these `nodes` that hold it. They are
    /// by rising nodes, then by falling use, and then the squarest first.
    fn equal_blocks(&self, nodes: RangeInclusive<u32>) -> Vec<Candidate> {
        let (fewest, most) = nodes.into_inner();
        let least_ranks = FAIR_USE * f64::from(fewest) * f64::from(self.slots);
        let splits = self.fitting.splits.dividing(most.saturating_mul(self.slots)).into_iter();
        let splits = splits.filter(|split| {
            split.ranks >= fewest
                && f64::from(split.ranks) >= least_ranks
                && !self.fitting.splits.is_thin(split)
        });
        let layouts = splits.filter_map(|split| {
            self.fitting.spread_thinly_enough(split, self.slots, fewest..=most)
        });
        let mut jobs: Vec<_> = layouts
            .map(|layout| self.rate(layout))
            .filter(|job| job.core_use >= FAIR_USE)
            .collect();
        let shape_of = |job: &Candidate| {
            let [rows, columns] = job.layout.counts();
            (rows.abs_diff(columns), self.fitting.load(&job.layout), columns)
        };
        jobs.sort_by(|a, b| {
            a.layout
                .nodes
                .cmp(&b.layout.nodes)
                .then(b.core_use.total_cmp(&a.core_use))
                .then_with(|| shape_of(a).cmp(&shape_of(b)))
        });
        jobs
    }

    /// The job with a rank in every slot of so many `nodes`, if one has a good use and fits.
    fn on_full(&self, nodes: u32) -> Option<Candidate> {
        let splits = self.fitting.splits.among(nodes.checked_mul(self.slots)?).into_iter();
        let mut jobs = splits.map(|split| self.rate(split.spread_over(nodes)));
        jobs.find(|job| self.kind_of(job).is_some() && self.fitting.fits(job.layout))
    }
}

/// The `chosen` job and some of the `others`, by rising nodes.
fn listed(chosen: Candidate, others: Vec<Candidate>) -> Vec<Candidate> {
    let nodes = |job: &Candidate| job.layout.nodes;
    let mut jobs = [vec![chosen], others].concat();
    // The sort is stable, so of the jobs on equally many nodes the one that was named first stays.
    jobs.sort_by_key(nodes);
    let mut ranks_seen = BTreeSet::from([chosen.layout.ranks]);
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
