//! From a grid back to options, so that a binding can store it and have it again.

use crate::{grid::memory_use::Growth, plan::Footprint, text::join};

/// The keywords with which a check of the grid's shape has the same arrays and the same transform.
pub fn keywords_of(footprint: &Footprint) -> Vec<(&'static str, String)> {
    let grid = footprint.grid();
    let mut keywords = vec![
        ("precision", grid.precision().to_string()),
        ("real", grid.is_real().to_string()),
        ("threads", grid.threads().to_string()),
        ("pad", join(grid.axes().iter().map(|axis| axis.pad), ",")),
        ("transform", join(grid.axes().iter().map(|axis| axis.transform), ",")),
    ];
    match grid.memory_use().growth {
        Growth::Arrays(arrays) => keywords.push(("arrays", arrays.to_string())),
        Growth::BytesPerPoint(bytes) => keywords.push(("bytes_per_point", bytes.to_string())),
    }
    keywords.extend(grid.dealias().map(|rule| ("dealias", rule.to_string())));
    keywords.extend(grid.ranks_on_nodes().map(|cluster| ("ranks", cluster.ranks.to_string())));
    keywords
}
