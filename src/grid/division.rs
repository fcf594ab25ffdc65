//! Whether ranks divide a grid into equal blocks, and which pencils cut it best.

use super::{
    axis::Axis,
    cluster_options::Pencils,
    fixed::Grid,
    layout::{Layout, Pencil},
};
use crate::{smooth::Factors, wide::gcd};

impl Grid {
    /// The lengths that two counts of ranks must divide for all blocks to be equal: that
    /// of the slabs or of a pencil's rows, and that of a pencil's columns.
    ///
    /// Each count cuts two neighbouring axes in turn. A real field's halved axis holds n/2 + 1
    /// values, which is rarely a multiple of anything, so it is exempt.
    pub(crate) fn lengths_to_divide(&self) -> [u64; 2] {
        let lengths = self.each_axis(Axis::shared_out);
        [0, 1].map(|first| {
            let cut = self.axes().iter().zip(&lengths).skip(first).take(2);
            let whole = cut.filter(|(axis, _)| !axis.halved).map(|(_, &length)| length);
            whole.reduce(gcd).unwrap_or(1)
        })
    }

    /// Whether the ranks of `layout` get equal blocks.
    pub(crate) fn is_divided_by(&self, layout: Layout) -> bool {
        layout.divides(self.lengths_to_divide())
    }

    /// The ranks of `layout` that get no part of the grid. If slabs divide the intervals between two walls,
    /// each has its share, and one takes the plane that is left over.
    pub(crate) fn idle_ranks(&self, layout: Layout) -> u32 {
        let stored = self.stored();
        if layout.shares_out(self.lengths_to_divide(), &stored) {
            0
        } else {
            layout.idle_ranks(&stored)
        }
    }

    /// The ranks, and the pencils that they hold. `None` is a single process.
    ///
    /// If `--pencil auto` leaves those open, they
    /// are the lightest, so that the grid is said to fit if it does with any.
    pub(crate) fn layout(&self) -> Option<Layout> {
        let layout = self.ranks_on_nodes()?;
        if self.site().pencils != Some(Pencils::Auto) {
            return Some(layout);
        }
        let counted = self.counted_shape();
        self.pencil_choices(layout).into_iter().min_by_key(|choice| choice.fullest_rank(&counted))
    }

    /// The ranks of `layout` as each of the pencils that they may hold, the squarest first.
    /// Pencils that leave a rank idle, or that `--even` rules out, are here only if all do.
    pub(crate) fn pencil_choices(&self, layout: Layout) -> Vec<Layout> {
        let stored = self.stored();
        let counted = self.counted_shape();
        let lengths = self.lengths_to_divide();
        let must_divide = self.site().needs_equal_blocks;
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

    /// The padded points on the fullest rank.
    #[cfg(feature = "runs")]
    pub(crate) fn rank_points(&self) -> f64 {
        self.layout().unwrap_or(Layout::ONE_RANK).fullest_rank(&self.padded()).to_f64()
    }

    /// The padded points on the fullest of so many `ranks`, which need not be the grid's own. How
    /// those would cut pencils is not known, so it is then the least that it can be.
    #[cfg(feature = "runs")]
    pub(crate) fn fullest_of(&self, ranks: u32) -> f64 {
        let layout = self.ranks_on_nodes().unwrap_or(Layout::ONE_RANK);
        let has_other_pencils = self.site().pencils == Some(Pencils::Auto)
            || layout.pencil.is_some() && layout.ranks != ranks;
        if ranks == 1 || self.axes().len() < 2 || has_other_pencils {
            return self.points().to_f64() / f64::from(ranks);
        }
        Layout { ranks, ..layout }.fullest_rank(&self.padded()).to_f64()
    }
}

/// The counts of ranks that divide `length`.
pub(crate) fn counts_dividing(length: u64) -> Vec<u32> {
    Factors::of(length).divisors().into_iter().filter_map(|count| count.try_into().ok()).collect()
}
