//! Orders candidate jobs as an experienced user would.
//!
//! A cluster charges for whole nodes, and every rank waits for the one with the largest block of the grid. So one
//! figure, the *core use*, says how much of a job does work. A job is *good* if that is at least 75%, or 60% with equal
//! blocks, unless it is a `Grade::LastResort`:
//!
//! ```text
//! core use = the grid's points / (the largest block's points × nodes × the most ranks that a node can take)
//! ```

use std::cmp::Reverse;

use crate::cluster::{decomposition::Decomposition, layout::Layout};

pub(super) const GOOD_USE: f64 = 0.75;

/// Equal blocks are worth some idle cores, as with 128 ranks on a node of 192.
const FAIR_USE: f64 = 0.6;

/// Among jobs of one grade, one with equal blocks counts as if it had this many times its core use.
const WORTH_OF_EQUAL_BLOCKS: f64 = 1.1;

/// The kinds of job, the best first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Grade {
    /// Equal blocks with a core use of at least 75%. Every code can run equal blocks.
    EqualBlocks,
    /// Equal blocks with a core use of at least 60%.
    EqualBlocksWithIdleCores,
    /// Every node has as many ranks as it can take, and the core use is at least 75%.
    FullNodes,
    /// Any other job with a core use of at least 75%.
    GoodUse,
    PoorUse,
    /// A process grid that is far from square, or ranks that get no data.
    LastResort,
}

/// Some ranks on some nodes, and how good a job they are.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Candidate {
    pub(super) layout: Layout,
    pub(super) core_use: f64,
    pub(super) grade: Grade,
    has_equal_blocks: bool,
}

/// A candidate's place in the order. The first field that differs decides, and less is better.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Place {
    grade: Grade,
    /// It is 0 for every job that is not good, so that those are ordered by core use and not by nodes.
    nodes: u32,
    use_in_millionths: Reverse<u64>,
    ranks: u32,
}

impl Candidate {
    /// Rates `layout`, on nodes that can each take `slots` ranks.
    pub(super) fn new(layout: Layout, slots: u32, decomposition: &Decomposition) -> Self {
        let all_slots = f64::from(layout.nodes) * f64::from(slots);
        let core_use = decomposition.busy_ranks(layout) / all_slots;
        let has_equal_blocks = decomposition.is_equal(layout);
        let has_idle_ranks =
            !decomposition.gives_every_rank_data(layout) && !decomposition.lets_ranks_idle;
        let grade = match core_use {
            _ if decomposition.is_thin(layout) || has_idle_ranks => Grade::LastResort,
            GOOD_USE.. if has_equal_blocks => Grade::EqualBlocks,
            FAIR_USE.. if has_equal_blocks => Grade::EqualBlocksWithIdleCores,
            GOOD_USE.. if f64::from(layout.ranks) == all_slots => Grade::FullNodes,
            GOOD_USE.. => Grade::GoodUse,
            _ => Grade::PoorUse,
        };
        Self { layout, core_use, grade, has_equal_blocks }
    }

    pub(super) fn is_good(&self) -> bool {
        self.grade < Grade::PoorUse
    }

    /// Its core use, with a bonus for equal blocks.
    pub(super) fn worth(&self) -> f64 {
        self.core_use * if self.has_equal_blocks { WORTH_OF_EQUAL_BLOCKS } else { 1.0 }
    }

    pub(super) fn place(&self) -> Place {
        Place {
            grade: self.grade,
            nodes: if self.is_good() { self.layout.nodes } else { 0 },
            use_in_millionths: Reverse((1e6 * self.worth()).round() as u64),
            ranks: self.layout.ranks,
        }
    }
}
