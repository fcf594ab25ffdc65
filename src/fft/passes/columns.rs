//! The 1-D transforms of columns (strided lines), done in a tile: a buffer small enough to stay in cache.
//!
//! A few neighbouring columns are copied into the tile as contiguous lines and transformed there.
//! One sweep down the rows then writes them back and fetches the next few, which were prefetched
//! while the transforms ran.

use std::ops::Range;

use ndarray::{ArrayViewMut2, Axis};
use num_complex::Complex;
use rustfft::FftDirection;

use super::{
    dct::Dct,
    kernels::Kernels,
    sweep::{Strided, Strip, Sweep},
};
use crate::{
    fft::{
        alloc::slice_of,
        float::Float,
        modes::{AxisModes, KeptColumns},
        threads::{
            buffers::{BufferSizes, Buffers},
            workers::Crew,
        },
    },
    grid::workspace::{TILE_BYTES, tile_values},
    wide::{Wide, narrow, wide},
};

/// An array up to this size stays in the L2 cache, where prefetching only costs instructions.
const CACHED_BYTES: u64 = 1 << 20;

/// Longer columns are partly evicted between their prefetch and the sweep, so the sweep prefetches them again.
const LONGEST_CACHED_COLUMN: usize = 1024;

/// What is done to each column, once it is a contiguous line.
pub(crate) enum LineTransform<T> {
    Fft(Kernels<T>),
    Dct(Dct<T>),
}

/// The transforms along one strided axis.
pub(crate) struct ColumnPass<T> {
    line: LineTransform<T>,
    /// The number of lines in a tile.
    width: usize,
    /// The distance between lines in the tile, in values. It is an odd number of cache lines, to avoid set conflicts.
    pitch: usize,
    /// Whether to fetch the next columns while the present ones are transformed.
    prefetches: bool,
    /// The indices in each line that dealiasing sets to zero.
    dropped: Range<usize>,
    /// The columns that dealiasing keeps, or `None` to transform every column.
    kept: Option<KeptColumns>,
}

/// The columns that one thread takes at a time.
struct Share<'a, T> {
    /// The block from this share's first column up to the next share's first, dropped columns included.
    matrix: ArrayViewMut2<'a, Complex<T>>,
    /// This share's columns, numbered among the block's kept columns only.
    kept: Range<usize>,
}

impl<T: Float> ColumnPass<T> {
    /// Plans the pass over blocks, which are matrices of `columns` columns, in an array of `array_values` values.
    pub(crate) fn new(line: LineTransform<T>, columns: usize, array_values: Wide) -> Self {
        let value_bytes = size_of::<Complex<T>>();
        let tile_for = |length: usize| {
            narrow(tile_values(length as u64, array_values, value_bytes as u64)) as usize
        };
        let (length, capacity) = match &line {
            LineTransform::Fft(kernels) => (kernels.length(), tile_for(kernels.length())),
            // The memory estimate counts a DCT as its FFT, so the DCT's extra memory is taken out of the tile.
            LineTransform::Dct(dct) => {
                let left = tile_for(dct.fft_length()) - dct.extra_values();
                (dct.length(), left.min(tile_for(dct.length())))
            }
        };
        let cache_line = 64 / value_bytes;
        let pitch = (length.div_ceil(cache_line) | 1) * cache_line;
        let width = (capacity / pitch / cache_line * cache_line).min(columns);
        let is_cached = array_values * wide(value_bytes as u64) <= wide(CACHED_BYTES);
        // Prefetching beside a larger tile would only evict it.
        let prefetches = !is_cached && (width * pitch * value_bytes) as u64 <= TILE_BYTES;
        Self { line, width, pitch, prefetches, dropped: 0..0, kept: None }
    }

    /// Adds dealiasing: zeroes the modes that this pass's `own` axis drops, and skips columns that `later` axes drop.
    pub(crate) fn keeping(self, own: &AxisModes, later: &[AxisModes]) -> Self {
        Self { dropped: own.dropped(), kept: Some(KeptColumns::new(later)), ..self }
    }

    pub(crate) fn buffer_sizes(&self) -> BufferSizes {
        let scratch = match &self.line {
            LineTransform::Fft(kernels) => kernels.scratch_len(),
            LineTransform::Dct(dct) => dct.scratch_len(),
        };
        BufferSizes { tile: self.width * self.pitch, scratch }
    }

    /// Transforms the kept columns of `block`, whose rows are contiguous.
    pub(crate) fn run_alone(
        &self,
        direction: FftDirection,
        block: ArrayViewMut2<Complex<T>>,
        buffers: &mut Buffers<T>,
    ) {
        let kept = 0..self.kept_among(block.ncols());
        self.run_share(direction, Share { matrix: block, kept }, buffers);
    }

    /// As `run_alone`, on all the threads of `crew`.
    pub(crate) fn run_shared(
        &self,
        direction: FftDirection,
        block: ArrayViewMut2<Complex<T>>,
        crew: &Crew<T>,
    ) {
        // A share starts with a cold tile, so shares are long at first, and shrink only so that the
        // threads finish together.
        let parts = 2 * crew.size() - 1;
        let count = self.kept_among(block.ncols());
        let mut rest = Some(Share { matrix: block, kept: 0..count });
        let shares = std::iter::from_fn(|| {
            let Share { matrix, kept } = rest.take()?;
            let end = kept.start + kept.len().div_ceil(parts).next_multiple_of(self.width);
            if end >= kept.end {
                return Some(Share { matrix, kept });
            }
            let columns = self.run_from(end).start - self.run_from(kept.start).start;
            let (own, others) = matrix.split_at(Axis(1), columns);
            rest = Some(Share { matrix: others, kept: end..kept.end });
            Some(Share { matrix: own, kept: kept.start..end })
        });
        crew.share(shares, |buffers, share| self.run_share(direction, share, buffers));
    }

    fn kept_among(&self, columns: usize) -> usize {
        self.kept.as_ref().map_or(columns, KeptColumns::count)
    }

    fn run_from(&self, nth: usize) -> Range<usize> {
        self.kept.as_ref().map_or(nth..usize::MAX, |kept| kept.run_from(nth))
    }

    fn run_share(&self, direction: FftDirection, share: Share<T>, buffers: &mut Buffers<T>) {
        let Share { matrix, mut kept } = share;
        if kept.is_empty() {
            return;
        }
        let first_column = self.run_from(kept.start).start;
        let strips = std::iter::from_fn(|| {
            let run = (!kept.is_empty()).then(|| self.run_from(kept.start))?;
            let count = run.len().min(kept.len()).min(self.width);
            kept.start += count;
            Some(Strip { first: run.start - first_column, count })
        });
        let scratch = slice_of(&mut buffers.scratch);
        // The dropped modes are zeroed in the tile, which costs no trip to memory.
        let zero = Complex::from(T::zero());
        self.for_each_column(matrix, strips, slice_of(&mut buffers.tile), |line| {
            if direction == FftDirection::Inverse {
                line[self.dropped.clone()].fill(zero);
            }
            match &self.line {
                LineTransform::Fft(kernels) => kernels.run(direction, line, scratch),
                LineTransform::Dct(dct) => dct.run(direction, line, scratch),
            }
            if direction == FftDirection::Forward {
                line[self.dropped.clone()].fill(zero);
            }
        });
    }

    /// Calls `transform` on each column in the `strips` of `matrix`, whose rows are contiguous.
    fn for_each_column(
        &self,
        mut matrix: ArrayViewMut2<Complex<T>>,
        mut strips: impl Iterator<Item = Strip>,
        tile: &mut [Complex<T>],
        mut transform: impl FnMut(&mut [Complex<T>]),
    ) {
        let (rows, columns) = matrix.dim();
        assert!(columns == 1 || matrix.strides()[1] == 1, "rows are contiguous");
        assert!(rows <= self.pitch && self.width * self.pitch <= tile.len(), "the tile has room");
        let stride = matrix.strides()[0].try_into().expect("rows run forwards");
        let grid = Strided { start: matrix.as_mut_ptr(), stride };
        let looks_ahead = rows > LONGEST_CACHED_COLUMN;

        let mut held = Strip::NONE;
        let mut coming = strips.next().unwrap_or(Strip::NONE);
        while held.count + coming.count > 0 {
            let fresh = coming;
            assert!(fresh.count <= self.width && fresh.first + fresh.count <= columns);
            let lines = Strided { start: tile.as_mut_ptr(), stride: self.pitch };
            // SAFETY: by the assertions, both strips lie within `matrix` and their lines within
            // `tile`. Both are borrowed exclusively.
            unsafe { Sweep { grid, tile: lines, rows, held, fresh, looks_ahead }.run() };
            held = fresh;
            coming = strips.next().unwrap_or(Strip::NONE);

            let share = rows.div_ceil(held.count.max(1));
            for (index, line) in tile.chunks_exact_mut(self.pitch).take(held.count).enumerate() {
                if coming.count > 0 && self.prefetches {
                    for row in index * share..rows.min((index + 1) * share) {
                        grid.at(row, coming.first).prefetch::<false>(coming.count);
                    }
                }
                transform(&mut line[..rows]);
            }
        }
    }
}
