//! The job to submit, and the good jobs that are listed beside it.

use std::ops::RangeInclusive;

use super::{
    job::Job,
    order::{Candidate, Grade},
    search::Search,
};
use crate::cluster::site::Nodes;

/// The job is sought on up to this many times the fewest nodes that hold the grid.
const NEAR: u32 = 2;

/// Other jobs are listed on up to this many times its nodes.
const FAR: u32 = 4;

/// Up to a quarter more nodes are worth their cost if they give this many times the use.
const WORTH_MORE_NODES: f64 = 1.05;

/// A job with no more use than this is not chosen if more nodes give a good one.
const WASTEFUL_USE: f64 = 0.25;

/// Each listed job has at least this many times the nodes of the one before it.
const STEP_IN_THE_LIST: f64 = 1.4;

impl Search<'_> {
    /// The job to submit, if any holds the grid.
    pub(crate) fn job(&self) -> Option<Job> {
        self.as_a_job(self.chosen()?)
    }

    /// The job to submit on exactly so many `nodes`.
    pub(crate) fn job_on(&self, nodes: u32) -> Option<Job> {
        self.as_a_job(self.chosen_on(nodes)?)
    }

    pub(super) fn chosen(&self) -> Option<Candidate> {
        let site = self.grid.site();
        if let Nodes::Stated(nodes) = site.nodes {
            return self.chosen_on(nodes);
        }
        let fewest = self.fewest_nodes()?;
        let near = fewest..=fewest.saturating_mul(NEAR);
        if site.nodes == Nodes::Fewest {
            return near.into_iter().find_map(|nodes| self.best_on(nodes..=nodes));
        }
        let best = self.best_on(near)?;
        Some(self.in_place_of_a_wasteful(best).unwrap_or(best))
    }

    fn chosen_on(&self, nodes: u32) -> Option<Candidate> {
        self.best_on(nodes..=nodes).filter(|&best| self.in_place_of_a_wasteful(best).is_none())
    }

    /// If `candidate` idles three quarters of its cores, a good job on more nodes, if there is one.
    pub(super) fn in_place_of_a_wasteful(&self, candidate: Candidate) -> Option<Candidate> {
        if candidate.core_use > WASTEFUL_USE || self.stated.is_some() {
            return None;
        }
        let nodes = candidate.layout.nodes;
        self.best_on(nodes.saturating_add(1)..=nodes.saturating_mul(FAR)).filter(Candidate::is_good)
    }

    /// The first job in the order, unless a few more nodes pay for themselves. It keeps to those of these
    /// `nodes` that the partition allows.
    pub(super) fn best_on(&self, nodes: RangeInclusive<u32>) -> Option<Candidate> {
        let mut candidates = self.in_order(self.grid.site().allowed(nodes));
        let first = candidates.next()?;
        let most_nodes = first.layout.nodes.saturating_add(first.layout.nodes / 4);
        let is_a_rival =
            |other: &Candidate| other.grade == first.grade && other.layout.nodes <= most_nodes;
        let mut best = first;
        // No job uses more than all of its cores, so the rest need not always be looked for.
        while first.is_good() && WORTH_MORE_NODES * best.core_use <= 1.0 {
            let Some(rival) = candidates.next().filter(is_a_rival) else { break };
            if rival.core_use >= WORTH_MORE_NODES * best.core_use {
                best = rival;
            }
        }
        Some(best)
    }

    /// The pencils of a job follow from its ranks and its nodes alone. So whoever states those gets this job.
    pub(super) fn as_a_job(&self, candidate: Candidate) -> Option<Job> {
        let mut ways = self.grid.ways_to_cut(candidate.layout).into_iter();
        let layout = ways.find(|&way| self.fits(way)).unwrap_or(candidate.layout);
        Some(Job::new(layout, self.rate(layout).core_use, self.grid.with_layout(layout).ok()?))
    }

    /// Some good jobs by rising nodes, with the `chosen` one among them. It is alone if the user has stated
    /// its ranks or its nodes.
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
        for candidate in self.in_order(larger).take_while(|other| other.grade == Grade::EqualBlocks)
        {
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
