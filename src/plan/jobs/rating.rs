//! How good a job is.
//!
//! A cluster charges for whole nodes, and a job runs at the pace of its fullest rank. So one figure,
//! the *use* of its cores, says how much of a job does work:
//!
//! ```text
//! use = the grid's points / (the fullest rank's points × nodes × the slots of a node)
//! ```

use super::fitting::Fitting;
use crate::grid::layout::Layout;

pub(super) const GOOD_USE: f64 = 0.75;

/// Equal blocks are worth some idle cores, as with 128 ranks on a node of 192.
pub(super) const FAIR_USE: f64 = 0.6;

/// More nodes must give this many times the use.
const WORTH_MORE_NODES: f64 = 1.05;

/// The kinds of job that people submit, the best first.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    /// Equal blocks with a good use. Every code can run equal blocks.
    EqualBlocks,
    /// Equal blocks with a fair use.
    EqualBlocksWithIdleCores,
    /// A rank in every slot, with a good use.
    FullNodes,
}

pub(super) const KINDS: [Kind; 3] =
    [Kind::EqualBlocks, Kind::EqualBlocksWithIdleCores, Kind::FullNodes];

/// A layout, and what the choice goes by.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Candidate {
    pub(super) layout: Layout,
    pub(super) core_use: f64,
    pub(super) has_equal_blocks: bool,
}

/// Judges layouts of one grid on nodes of one kind.
pub(super) struct Rater<'a> {
    pub(super) fitting: &'a Fitting<'a>,
    /// The most ranks that a node can take.
    pub(super) slots: u32,
    padded: Vec<u64>,
    lengths_to_divide: [u64; 2],
}

impl<'a> Rater<'a> {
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

    /// The best kind that a `job` is of, if it is of any.
    pub(super) fn kind_of(&self, job: &Candidate) -> Option<Kind> {
        let is_full =
            u64::from(job.layout.ranks) == u64::from(job.layout.nodes) * u64::from(self.slots);
        match job.core_use {
            _ if self.fitting.splits.is_thin(&job.layout) => None,
            GOOD_USE.. if job.has_equal_blocks => Some(Kind::EqualBlocks),
            FAIR_USE.. if job.has_equal_blocks => Some(Kind::EqualBlocksWithIdleCores),
            GOOD_USE.. if is_full => Some(Kind::FullNodes),
            _ => None,
        }
    }
}

/// The first of some `jobs` by rising nodes, unless up to a quarter more nodes pay for themselves.
pub(super) fn cheapest(jobs: impl IntoIterator<Item = Candidate>) -> Option<Candidate> {
    let mut jobs = jobs.into_iter();
    let first = jobs.next()?;
    let most_nodes = first.layout.nodes.saturating_add(first.layout.nodes / 4);
    let mut best = first;
    // No job uses more than all of its cores, so the rest need not always be looked for.
    while WORTH_MORE_NODES * best.core_use <= 1.0 {
        let Some(job) = jobs.next().filter(|job| job.layout.nodes <= most_nodes) else { break };
        if job.core_use >= WORTH_MORE_NODES * best.core_use {
            best = job;
        }
    }
    Some(best)
}
