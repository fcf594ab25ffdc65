//! The decomposition of one grid among MPI ranks: whether the ranks get equal blocks, which ranks get no data, and
//! which process grid is best. For example, 100 planes on 40 ranks make slabs of 3 planes, so 6 ranks are idle.

use std::cell::OnceCell;

use super::{
    layout::{Layout, Pencil},
    options::Pencils,
};
use crate::{
    error::Error,
    grid::{
        Grid,
        axis::{Axis, Transform},
    },
    smooth::Factors,
    wide::{Wide, gcd, product},
};

/// A process grid counts as nearly square if neither dimension is more than 4 times the other.
pub(crate) const WIDEST_RATIO: u32 = 4;

/// The facts about a grid that its decomposition depends on. They are computed once, since a job search tries
/// many decompositions.
pub(crate) struct Decomposition {
    /// The most parts that the library can cut each axis into.
    planes: Vec<u64>,
    /// The shape that the memory use is proportional to.
    memory_shape: Vec<u64>,
    /// The shape that the work is proportional to.
    work_shape: Vec<u64>,
    /// For equal blocks, the rows of the process grid (or the number of slabs) must divide the first of these,
    /// and its columns the second.
    pub(crate) lengths_to_divide: [u64; 2],
    /// The most rows and columns that the process grid can have, if every rank is to get data.
    pub(crate) most_counts: [u32; 2],
    pub(crate) has_pencils: bool,
    is_transposed: bool,
    dividing_counts: OnceCell<[Vec<u32>; 2]>,
    pub(crate) needs_equal_blocks: bool,
    /// Whether the library is known to run with ranks that get no part of the grid.
    pub(crate) lets_ranks_idle: bool,
}

impl Decomposition {
    /// The decomposition with `rows` × `columns` ranks, if it gives every rank data. Slabs have one column.
    pub(crate) fn split(&self, rows: u32, columns: u32) -> Option<Layout> {
        let [most_rows, most_columns] = self.most_counts;
        if rows > most_rows || columns > most_columns {
            return None;
        }
        let split = if self.has_pencils {
            Layout::of_pencil(rows, columns)
        } else {
            Layout::of_slabs(rows)
        };
        self.gives_every_rank_data(split).then_some(split)
    }

    /// The numbers of rows, and of columns, that give equal blocks.
    pub(crate) fn dividing_counts(&self) -> &[Vec<u32>; 2] {
        self.dividing_counts.get_or_init(|| self.lengths_to_divide.map(counts_dividing))
    }

    /// The lengths of the axes that the process grid's rows cut (if `count` is 0), or its columns (if `count` is 1).
    pub(crate) fn lengths_cut_by(&self, count: usize) -> &[u64] {
        if self.has_pencils { &self.work_shape[count..count + 2] } else { &self.work_shape[..1] }
    }

    /// Whether the ranks of `layout` get equal blocks.
    pub(crate) fn is_equal(&self, layout: Layout) -> bool {
        layout.divides(self.lengths_to_divide)
    }

    /// The size of the largest block of one array under `layout`, or a number proportional to it.
    pub(crate) fn load(&self, layout: Layout) -> Wide {
        layout.fullest_rank(&self.memory_shape, self.is_transposed)
    }

    /// The effective number of ranks: the grid's points divided by those of the largest block.
    pub(crate) fn busy_ranks(&self, layout: Layout) -> f64 {
        let points: f64 = self.work_shape.iter().map(|&length| length as f64).product();
        points / layout.fullest_rank(&self.work_shape, self.is_transposed).to_f64()
    }

    /// The number of ranks that get no data. A DCT-I axis of 129 points divides evenly among 128 slabs, one of
    /// which takes the extra plane.
    pub(crate) fn idle_ranks(&self, layout: Layout) -> u32 {
        let are_equal_slabs = layout.pencil.is_none() && self.is_equal(layout);
        if are_equal_slabs && u64::from(layout.ranks) <= self.planes[0] {
            return 0;
        }
        layout.idle_ranks(&self.planes)
    }

    pub(crate) fn gives_every_rank_data(&self, layout: Layout) -> bool {
        match layout.pencil {
            None => self.idle_ranks(layout) == 0,
            Some(_) => layout.axis_with_too_few_planes(&self.planes, true).is_none(),
        }
    }

    /// Whether the process grid is needlessly far from square: one dimension exceeds `WIDEST_RATIO` times the other,
    /// although the FFT grid has enough planes to double the smaller one.
    pub(crate) fn is_thin(&self, layout: Layout) -> bool {
        let counts = layout.counts();
        let smaller = usize::from(counts[1] < counts[0]);
        let is_far_from_a_square =
            counts[1 - smaller] > counts[smaller].saturating_mul(WIDEST_RATIO);
        is_far_from_a_square && counts[smaller] <= self.most_counts[smaller] / 2
    }
}

impl Axis {
    /// The length that the ranks must divide for equal blocks. On a DCT-I or DST-I axis, programs distribute
    /// the intervals between the boundaries, such as 128 for a DCT-I of 129 points.
    fn distributed_length(&self, typed: u64) -> u64 {
        match (self.transform, self.padded(typed)) {
            (Transform::Dct1, points @ 2..) => points - 1,
            (Transform::Dst1, points @ 2..) => points.saturating_add(1),
            (_, points) => points,
        }
    }
}

impl Grid {
    /// Text such as " for nx=64, ny=128, nz=256", to follow the pencils of a library in Fortran order, whose nx
    /// is our last axis. It is empty for other libraries.
    pub(crate) fn named_axes(&self) -> String {
        match (self.site().library, &self.padded()[..]) {
            (Some(library), [nz, ny, nx]) if library.facts().is_in_fortran_order => {
                format!(" for nx={nx}, ny={ny}, nz={nz}")
            }
            _ => String::new(),
        }
    }

    pub(crate) fn decomposition(&self) -> Decomposition {
        let site = self.site();
        let planes = self.planes();
        let is_transposed = self.is_transposed();
        let axes_cut = if is_transposed { 2 } else { 1 };
        let distributed_length =
            self.distributed_modes().unwrap_or_else(|| self.each_axis(Axis::distributed_length));
        // With transposes, the rows of the process grid cut axes 0 and 1 in turn, and its columns cut axes 1 and 2. A
        // real field's halved axis stores n/2 + 1 values, which is rarely a multiple of anything, so it is exempt.
        let lengths_to_divide = [0, 1].map(|first| {
            let cut = self.axes().iter().zip(&distributed_length).skip(first).take(axes_cut);
            let whole = cut.filter(|(axis, _)| !axis.halved).map(|(_, &length)| length);
            whole.reduce(gcd).unwrap_or(1)
        });
        let mut most_counts = match planes[..] {
            [first, second, third] if site.pencils.is_some() => {
                [first.min(second), second.min(third)]
            }
            [first, second, ..]
                if is_transposed && site.library.is_some() && !site.lets_ranks_idle() =>
            {
                [first.min(second), 1]
            }
            [first, _, ..] => [first, 1],
            _ => [1, 1],
        };
        if site.needs_equal_blocks {
            most_counts = [0, 1].map(|count| most_counts[count].min(lengths_to_divide[count]));
        }
        let is_work_by_distributed_length =
            site.needs_equal_blocks || self.distributed_modes().is_some();
        Decomposition {
            planes,
            memory_shape: self.distributed_modes().unwrap_or_else(|| self.counted_shape()),
            work_shape: if is_work_by_distributed_length {
                distributed_length
            } else {
                self.padded()
            },
            lengths_to_divide,
            most_counts: most_counts.map(|count| count.try_into().unwrap_or(u32::MAX)),
            is_transposed,
            dividing_counts: OnceCell::new(),
            has_pencils: site.pencils.is_some(),
            needs_equal_blocks: site.needs_equal_blocks,
            lets_ranks_idle: site.lets_ranks_idle(),
        }
    }

    /// Whether the ranks transpose the data, and so cut the second axis too. Slabs need no transpose if the first axis
    /// is a batch axis, which is not transformed.
    pub(super) fn is_transposed(&self) -> bool {
        self.site().pencils.is_some() || self.axes()[0].is_transformed()
    }

    /// The most parts that the library can cut each axis into.
    pub(crate) fn planes(&self) -> Vec<u64> {
        let counts_points =
            self.site().library.is_some_and(|library| library.facts().cuts_by_points);
        self.distributed_modes()
            .unwrap_or_else(|| if counts_points { self.padded() } else { self.stored() })
    }

    /// The number of units that Dedalus distributes along each axis, or `None` for another library. A unit is a
    /// mode before padding, or a pair of modes on a real periodic axis. The last axis is split only in grid
    /// space, so its unit is a point.
    fn distributed_modes(&self) -> Option<Vec<u64>> {
        self.site().library.filter(|library| library.facts().distributes_modes)?;
        let mut units = self.each_axis(|axis, modes| {
            let come_in_pairs = self.is_real() && axis.transform == Transform::Fft;
            if come_in_pairs { modes.div_ceil(2) } else { modes }
        });
        *units.last_mut()? = *self.padded().last()?;
        Some(units)
    }

    /// The number of values in the largest block of an array of this `shape`, under `layout`.
    pub(crate) fn on_fullest_rank(&self, layout: Layout, shape: &[u64]) -> Wide {
        match self.distributed_modes() {
            Some(units) => {
                product(shape.iter().copied()) * layout.fullest_rank(&units, self.is_transposed())
                    / product(units)
            }
            None => layout.fullest_rank(shape, self.is_transposed()),
        }
    }

    /// How many real numbers the largest block of one array has under `layout`. A complex value counts as two. MPI and
    /// FFT calls often take this count as an `int`.
    pub(super) fn numbers_on_a_rank(&self, layout: Layout) -> Wide {
        let values = layout.fullest_rank(&self.stored(), self.is_transposed());
        if self.has_real_values() { values } else { values + values }
    }

    /// The ranks, nodes and decomposition of this grid. `None` is a single process.
    ///
    /// Under `--pencil auto` it takes the pencils with the smallest blocks, so the grid fits with these if it
    /// fits with any.
    pub(crate) fn layout(&self) -> Option<Layout> {
        let layout = self.ranks_on_nodes()?;
        if self.site().pencils != Some(Pencils::Auto) {
            return Some(layout);
        }
        let decomposition = self.decomposition();
        self.candidate_process_grids(layout).into_iter().min_by_key(|&way| decomposition.load(way))
    }

    /// Every process grid that the ranks of `layout` may form, the best first. One that leaves a rank idle, or
    /// that `--even` rules out, is included only if all are like that.
    pub(crate) fn candidate_process_grids(&self, layout: Layout) -> Vec<Layout> {
        if self.site().pencils != Some(Pencils::Auto) {
            return vec![layout];
        }
        let decomposition = self.decomposition();
        let faults = |way: Layout| {
            (
                !decomposition.gives_every_rank_data(way),
                decomposition.needs_equal_blocks && !decomposition.is_equal(way),
            )
        };
        let with_rows =
            |rows: u32| Layout { pencil: Some(Pencil::new(rows, layout.ranks / rows)), ..layout };
        let mut ways: Vec<_> =
            counts_dividing(layout.ranks.into()).into_iter().map(with_rows).collect();
        let least_faults = ways.iter().copied().map(faults).min();
        ways.retain(|&way| Some(faults(way)) == least_faults);

        // A library in Fortran order calls fftfit's last axis nx, but its users may well have typed nx first. So prefer
        // a process grid that also works if the axes are reversed.
        let may_be_reversed =
            self.site().library.is_some_and(|library| library.facts().is_in_fortran_order);
        let reversed: Vec<_> = decomposition.planes.iter().rev().copied().collect();
        ways.sort_by_cached_key(|&way| {
            let [rows, columns] = way.counts();
            let fails_if_reversed =
                may_be_reversed && way.axis_with_too_few_planes(&reversed, true).is_some();
            let is_unequal_or_thin = !decomposition.is_equal(way) || decomposition.is_thin(way);
            (
                fails_if_reversed,
                is_unequal_or_thin,
                rows.abs_diff(columns),
                decomposition.load(way),
                columns,
            )
        });
        ways
    }

    /// This grid with the best pencils that fit in memory or, if none do, with those that need the least.
    pub(crate) fn with_pencils_chosen(self) -> Result<Self, Error> {
        let Some(lightest) = self.layout().filter(|_| self.site().pencils == Some(Pencils::Auto))
        else {
            return Ok(self);
        };
        for way in self.candidate_process_grids(lightest) {
            let cut = self.with_layout(way)?;
            if cut.cost().fits_in_full() {
                return Ok(cut);
            }
        }
        self.with_layout(lightest)
    }

    /// The points of the padded grid in the largest block.
    #[cfg(feature = "runs")]
    pub(crate) fn rank_points(&self) -> f64 {
        self.on_fullest_rank(self.layout().unwrap_or(Layout::ONE_RANK), &self.padded()).to_f64()
    }

    /// The most padded points on any rank, for a number of `ranks` that may differ from the grid's own. If
    /// their process grid is unknown, this assumes a perfectly even split.
    #[cfg(feature = "runs")]
    pub(crate) fn fullest_of(&self, ranks: u32) -> f64 {
        let layout = self.ranks_on_nodes().unwrap_or(Layout::ONE_RANK);
        let has_other_pencils = self.site().pencils == Some(Pencils::Auto)
            || layout.pencil.is_some() && layout.ranks != ranks;
        if ranks == 1 || self.axes().len() < 2 || has_other_pencils {
            return self.points().to_f64() / f64::from(ranks);
        }
        self.on_fullest_rank(Layout { ranks, ..layout }, &self.padded()).to_f64()
    }
}

/// The counts of ranks that divide `length`.
pub(crate) fn counts_dividing(length: u64) -> Vec<u32> {
    Factors::of(length).divisors().into_iter().filter_map(|count| count.try_into().ok()).collect()
}
