//! Whether ranks divide a grid into equal blocks, and which pencils cut it best.

use super::{
    axis::Axis,
    layout::{Layout, Pencil},
    model::Model,
};
use crate::{smooth::Factors, wide::gcd};

impl Model {
    /// The lengths that two counts of ranks must divide for all blocks to be equal at N = `n`: that
    /// of the slabs or of a pencil's rows, and that of a pencil's columns.
    ///
    /// Each count cuts two neighbouring axes in turn. A real field's halved axis holds n/2 + 1
    /// values, which is rarely a multiple of anything, so it is exempt.
    pub(crate) fn lengths_to_divide(&self, n: u64) -> [u64; 2] {
        let lengths = self.each_axis(n, Axis::shared_out);
        [0, 1].map(|first| {
            let cut = self.axes().iter().zip(&lengths).skip(first).take(2);
            let whole = cut.filter(|(axis, _)| !axis.halved).map(|(_, &length)| length);
            whole.reduce(gcd).unwrap_or(1)
        })
    }

    /// Whether the ranks of `layout` get equal blocks at N = `n`.
    pub(crate) fn is_divided_by(&self, layout: Layout, n: u64) -> bool {
        layout.divides(self.lengths_to_divide(n))
    }

    /// The ranks, and the pencils that they hold at N = `n`. If `--pencil auto` leaves those open, they
    /// are the lightest, so that the grid is said to fit if it does with any.
    pub(crate) fn layout_at(&self, n: u64) -> Option<Layout> {
        let layout = self.ranks_on_nodes()?;
        if !self.description().cluster.auto_pencil {
            return Some(layout);
        }
        let counted = self.counted_shape(n);
        self.pencil_choices(layout, n)
            .into_iter()
            .min_by_key(|choice| choice.fullest_rank(&counted))
    }

    /// The ranks of `layout` as each of the pencils that they may hold at N = `n`, the squarest first.
    /// Pencils that leave a rank idle, or that `--even` rules out, are here only if all do.
    pub(crate) fn pencil_choices(&self, layout: Layout, n: u64) -> Vec<Layout> {
        let stored = self.stored(n);
        let counted = self.counted_shape(n);
        let lengths = self.lengths_to_divide(n);
        let must_divide = self.description().cluster.even;
        let faults = |choice: &Layout| {
            (!choice.employs_every_rank(&stored), must_divide && !choice.divides(lengths))
        };
        let with_rows =
            |rows: u32| Layout { pencil: Some(Pencil::new(rows, layout.ranks / rows)), ..layout };
        let mut choices: Vec<_> =
            counts_dividing(layout.ranks.into()).into_iter().map(with_rows).collect();
        let least_faults = choices.iter().map(faults).min();
        choices.retain(|choice| Some(faults(choice)) == least_faults);
        choices.sort_by_cached_key(|choice| {
            let [rows, columns] = choice.counts();
            (
                rows.abs_diff(columns),
                !choice.divides(lengths),
                choice.fullest_rank(&counted),
                columns,
            )
        });
        choices
    }
}

/// The counts of ranks that divide `length`.
pub(crate) fn counts_dividing(length: u64) -> Vec<u32> {
    Factors::of(length).divisors().into_iter().filter_map(|count| count.try_into().ok()).collect()
}
