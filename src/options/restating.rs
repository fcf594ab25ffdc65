//! From a grid back to options, so that a binding can store it and have it again.

use super::names::keyword_of;
use crate::{
    extension::Extension,
    grid::{description::Description, memory_use::Growth},
    plan::Footprint,
    settings::{inputs::Inputs, setting::Task, written},
};

/// The keywords with which a check of the grid's shape has the same arrays and the same transform.
pub fn keywords_of(footprint: &Footprint) -> Vec<(String, String)> {
    let grid = footprint.grid();
    let (arrays, bytes_per_point) = match grid.memory_use().growth {
        Growth::Arrays(arrays) => (Some(arrays.get()), None),
        Growth::BytesPerPoint(bytes) => (None, Some(bytes.get())),
    };
    // Of a cluster only the ranks are kept, so that reading the keywords asks no scheduler and seeks no job.
    let mut description = Description {
        arrays,
        bytes_per_point,
        shape: None,
        extension: Extension::default(),
        ..grid.description().clone()
    };
    description.cluster_mut().options.ranks = grid.ranks_on_nodes().map(|layout| layout.ranks);
    let options = written(&Inputs { description, ..Inputs::default() }, Task::Check);
    options.into_iter().map(|(flag, text)| (keyword_of(flag), text)).collect()
}
