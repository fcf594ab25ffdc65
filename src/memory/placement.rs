//! Where a scheduler put a job's tasks, and what that leaves for each.

use crate::wide::{narrow, wide};

/// A job's nodes, in order. The lists are empty outside a job.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(super) struct Placement {
    pub(super) tasks: Vec<u32>,
    /// Each node's CPUs, if memory is granted for each CPU.
    pub(super) cpus: Vec<u32>,
    /// The CPUs that this node's grant is taken to be for.
    pub(super) cpus_here: u32,
    /// Whether the memory of the other nodes is known too, from the grant or by asking them.
    pub(super) knows_every_node: bool,
}

impl Placement {
    /// Whether the job's tasks are these `ranks`, on so many `nodes` if that is known.
    pub(super) fn has(&self, ranks: u32, nodes: Option<u32>) -> bool {
        self.tasks.iter().map(|&tasks| u64::from(tasks)).sum::<u64>() == u64::from(ranks)
            && nodes.is_none_or(|nodes| nodes as usize == self.tasks.len())
    }

    /// What `ranks_per_node` ranks may hold, when this node's grant leaves `room`.
    ///
    /// Every rank is taken to be as full as any, so the node with the least for each rank decides.
    pub(super) fn share(&self, room: u64, ranks: u32, nodes: u32, ranks_per_node: u32) -> u64 {
        if nodes == 1 || self.cpus.is_empty() {
            return room;
        }
        let is_placed = self.has(ranks, Some(nodes))
            && self.tasks.len() == self.cpus.len()
            && self.tasks.iter().max() == Some(&ranks_per_node);
        let shares = self.cpus.iter().enumerate().map(|(node, &cpus)| {
            let tasks = if is_placed { self.tasks[node] } else { ranks_per_node };
            let [cpus, here, tasks, fullest] =
                [cpus, self.cpus_here, tasks, ranks_per_node].map(|count| wide(count.into()));
            narrow(wide(room) * cpus * fullest / (here * tasks))
        });
        shares.min().unwrap_or(room)
    }
}
