//! The options that describe a cluster, and their checks against each other.

use super::layout::{Layout, Pencil};
use crate::{
    error::Error,
    flag::{CORES, DIMS, FEWEST_NODES, NODES, PENCIL, RANKS, RANKS_PER_NODE},
    memory::Budget,
    message::Message,
    message::message,
    text::counted,
};

/// The options that describe a cluster, as they were given.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct ClusterOptions {
    pub(crate) ranks: Option<u32>,
    pub(crate) nodes: Option<u32>,
    pub(crate) ranks_per_node: Option<u32>,
    pub(crate) cores: Option<u32>,
    pub(crate) pencil: Option<Pencil>,
    /// Whether the ranks hold pencils whose two counts fftfit chooses.
    pub(crate) auto_pencil: bool,
    /// Whether only ranks that divide the grid will do.
    pub(crate) even: bool,
    /// Whether the job is to take the fewest nodes, however few cores it uses.
    pub(crate) fewest_nodes: bool,
    pub(crate) buffers: Option<u32>,
}

impl ClusterOptions {
    /// Whether they describe anything but a single process.
    pub(crate) fn names_ranks(&self) -> bool {
        self.ranks.or(self.nodes).or(self.ranks_per_node).or(self.cores).is_some()
            || self.pencil.is_some()
    }

    /// Whether any of them says that the user thinks of a cluster.
    pub(crate) fn names_a_job(&self) -> bool {
        self.names_ranks() || self.auto_pencil || self.even || self.fewest_nodes
    }

    pub(crate) fn has_stated_ranks(&self) -> bool {
        self.ranks.is_some() || self.pencil.is_some()
    }

    /// Whether they say where the ranks are to run, and not only what a node can take.
    pub(crate) fn has_stated_layout(&self) -> bool {
        self.has_stated_ranks() || self.nodes.is_some()
    }

    pub(crate) fn has_pencils(&self) -> bool {
        self.pencil.is_some() || self.auto_pencil
    }

    /// The ranks in all, if they were given as such and do not follow from the nodes.
    pub(crate) fn stated_ranks(&self) -> Result<Option<u32>, Error> {
        let Some(pencil) = self.pencil else { return Ok(self.ranks) };
        match (pencil.rows().checked_mul(pencil.columns()), self.ranks) {
            (None | Some(0), _) => {
                Err(Error::option(PENCIL, format!("must make 1 to {} ranks", u32::MAX)))
            }
            (Some(made), Some(ranks)) if made != ranks => {
                let reason = message!("{pencil} makes {made} ranks, but {RANKS} is {ranks}");
                Err(Error::option(PENCIL, reason))
            }
            (made, _) => Ok(made),
        }
    }

    /// Checks the options against each other. `None` is a single process.
    ///
    /// A node has so many `slots`. A `budget` from within a job knows where the scheduler has placed the ranks.
    pub(crate) fn resolve(
        &self,
        dims: usize,
        slots: Option<u32>,
        budget: &Budget,
    ) -> Result<Option<Layout>, Error> {
        let fail = |option, reason: Message| Err(Error::option(option, reason));
        let counts =
            [(RANKS, self.ranks), (NODES, self.nodes), (RANKS_PER_NODE, self.ranks_per_node)];
        if let Some((option, _)) = counts.iter().find(|(_, count)| *count == Some(0)) {
            return fail(option, "must be at least 1".into());
        }
        if self.fewest_nodes && self.nodes.is_some() {
            return fail(
                FEWEST_NODES,
                message!("chooses the nodes, and {NODES} states them; give one"),
            );
        }
        if self.has_pencils() && dims != 3 {
            return fail(PENCIL, message!("needs 3 dimensions, not {dims}; set {DIMS} 3"));
        }
        if let Some((option, _)) = counts.iter().find(|(_, count)| count.is_some() && dims < 2) {
            return fail(option, "needs at least 2 dimensions to cut into slabs".into());
        }
        let ranks = match (self.stated_ranks()?, self.nodes, slots) {
            (Some(ranks), ..) => ranks,
            (None, None, None) => return Ok(None),
            (None, nodes, each) => (nodes.unwrap_or(1).checked_mul(each.unwrap_or(1)))
                .ok_or(Error::option(NODES, "times the ranks on a node is too many ranks"))?,
        };
        let (nodes, ranks_per_node) = match (self.nodes, slots) {
            (None, Some(each)) => (ranks.div_ceil(each), each.min(ranks)),
            (Some(nodes), Some(each)) if self.ranks_per_node == Some(each) => (nodes, each),
            (Some(nodes), Some(_)) => (nodes, ranks.div_ceil(nodes)),
            (nodes, None) => {
                let even = (nodes.unwrap_or(1), ranks.div_ceil(nodes.unwrap_or(1)));
                budget.placed(ranks, nodes).unwrap_or(even)
            }
        };
        let stated = if self.ranks.is_some() { RANKS } else { PENCIL };
        if nodes > ranks {
            return fail(
                NODES,
                message!("must be from 1 to the number of ranks, {ranks}, that {stated} gives"),
            );
        }
        if let Some(slots) = slots.filter(|&slots| ranks_per_node > slots) {
            let reason = message!(
                "leaves room for {} on a node, but {stated} and {NODES} put {ranks_per_node} there; \
                 give {NODES} {}, or leave it out",
                counted(slots, "rank"),
                ranks.div_ceil(slots)
            );
            return fail(CORES, reason);
        }
        let least = ranks.div_ceil(nodes);
        let most = ranks - (nodes - 1);
        if !(least..=most).contains(&ranks_per_node) {
            let nodes = counted(nodes, "node");
            let reason = message!(
                "must be from {least} to {most} for {ranks} ranks on {nodes}, as {stated} and {NODES} say"
            );
            return fail(RANKS_PER_NODE, reason);
        }
        // Any pencil stands in for the one that `Model::layout_at` chooses.
        let pencil = self.pencil.or(self.auto_pencil.then_some(Pencil::new(ranks, 1)));
        Ok(Some(Layout { ranks, nodes, ranks_per_node, pencil }))
    }
}
