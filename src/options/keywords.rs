//! Turns a plan or a grid back into keyword arguments, such as `("ram", "64G")`, so that a language binding can store
//! it and rebuild it.

use super::{given::Options, names::keyword_of};
use crate::{
    extension::Extension,
    grid::{Grid, description::Description, memory_use::Growth},
    memory::Budget,
    plan::{Footprint, GridPlan},
    settings::{inputs::Inputs, setting::Task, written},
};

/// The keywords with which `check`, given this grid's shape, rebuilds it with the same arrays and the same transform.
pub fn keywords_of(footprint: &Footprint) -> Vec<(String, String)> {
    let grid = footprint.grid();
    // Of the cluster options only the ranks are kept, so that rebuilding neither queries Slurm nor searches for
    // a job.
    let mut description = Description {
        shape: None,
        extension: Extension::default(),
        ..with_memory_use_of(grid, grid.description())
    };
    description.cluster_mut().options.ranks = grid.ranks_on_nodes().map(|layout| layout.ranks);
    keywords(&Inputs { description, ..Inputs::default() }, Task::Check)
}

impl Options {
    /// The keywords that rebuild `plan` on any machine. They state its budget and its memory use, so that neither is
    /// detected or measured again.
    pub fn keywords_of_plan(plan: &GridPlan) -> Vec<(String, String)> {
        let description = with_memory_use_of(plan.grid(), plan.model().description());
        let budget = Some(Budget::clone(plan.model().given_budget()));
        keywords(&Inputs { description, budget, ..Inputs::default() }, Task::Plan)
    }
}

/// The `description`, with the memory use of `grid`, which may have come from runs.
fn with_memory_use_of(grid: &Grid, description: &Description) -> Description {
    let (arrays, bytes_per_point) = match grid.memory_use().growth {
        Growth::Arrays(arrays) => (Some(arrays.get()), None),
        Growth::BytesPerPoint(bytes) => (None, Some(bytes.get())),
    };
    Description { arrays, bytes_per_point, overhead: grid.overhead(), ..description.clone() }
}

fn keywords(inputs: &Inputs, task: Task) -> Vec<(String, String)> {
    written(inputs, task).into_iter().map(|(flag, text)| (keyword_of(flag), text)).collect()
}
