//! The rows of a plan's or a check's report about the grid's shape, its dealiased modes and its transforms.

use crate::{
    grid::Grid,
    plan::footprint::Footprint,
    text::{Rows, grid_name, join, listed},
};

/// A shape is written as `64 x 64 x 64` up to this many characters. Beyond that, equal axes become a power: `64^8`.
const LONGEST_SHAPE: usize = 32;

pub(crate) fn shape_name(lengths: &[u64]) -> String {
    Some(join(lengths, " x "))
        .filter(|name| name.len() <= LONGEST_SHAPE)
        .unwrap_or(grid_name(lengths))
}

/// The grid's shape, followed by its padded shape if that differs.
pub(crate) fn grid_in_words(grid: &Grid) -> String {
    let [typed, padded] = [grid.unpadded(), grid.padded()].map(|lengths| shape_name(&lengths));
    if padded == typed { typed } else { format!("{typed}, padded to {padded}") }
}

impl Footprint {
    /// The rows about the modes that the grid resolves and the transforms behind it.
    pub(crate) fn add_axes(&self, rows: &mut Rows) {
        if let Some(wavenumbers) = self.max_wavenumbers() {
            let kept = self.on_transformed_axes(wavenumbers, |kept| {
                format!("wavenumbers up to {}", join(kept, ", "))
            });
            rows.add("Dealiasing", format!("the 2/3 rule keeps {kept}"));
        }
        if let Some(modes) = self.modes() {
            let kept =
                self.on_transformed_axes(modes, |kept| format!("{} modes", shape_name(kept)));
            rows.add("Dealiasing", format!("the 3/2 rule keeps {kept}"));
        }
        if !self.grid().is_periodic() {
            let ffts = self.grid().each_axis(|axis, typed| match axis.transformed(typed) {
                1 => "none".into(),
                length if length == axis.padded(typed) => {
                    format!("{} of {length}", axis.transform)
                }
                length => format!("{} by an FFT of {length}", axis.transform),
            });
            rows.add_detail("Transforms", join(ffts, ", "));
        }
    }

    /// Formats `figures`, one per axis, with `in_words`. It omits any axis that is not transformed or has only
    /// one point.
    fn on_transformed_axes(&self, figures: &[u64], in_words: impl Fn(&[u64]) -> String) -> String {
        let is_transformed = self.grid().each_axis(|axis, typed| axis.transformed(typed) > 1);
        let axes: Vec<_> = (0..figures.len()).filter(|&axis| is_transformed[axis]).collect();
        let words = in_words(&axes.iter().map(|&axis| figures[axis]).collect::<Vec<_>>());
        let numbers: Vec<_> = axes.iter().map(|axis| axis + 1).collect();
        match axes.len() {
            0 => "nothing, as no axis is transformed".into(),
            all if all == figures.len() => words,
            1 => format!("{words} on axis {}", numbers[0]),
            _ => format!("{words} on axes {}", listed(&numbers)),
        }
    }
}
