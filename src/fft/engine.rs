//! Runs a multi-dimensional transform as one pass of 1-D transforms along each axis, and divides the
//! passes among threads. The lines along the last axis are rows, and those along any other are columns.

use std::{collections::HashMap, ops::Range};

use ndarray::ArrayViewMut2;
use num_complex::Complex;
use rustfft::FftDirection;

use super::{
    alloc::slice_of,
    float::Float,
    passes::{
        columns::{ColumnPass, LineTransform},
        dct::Dct,
        kernels::Kernels,
        rows::Rows,
        sweep::Strided,
    },
    problem::Problem,
    threads::{
        buffers::{BufferSizes, Buffers},
        workers::{Crew, WhenBusy, Workers},
    },
};
use crate::{error::Error, grid::axis::Transform};

/// Waking another thread for fewer values than this costs more than it saves.
pub(super) const SHARING_VALUES: usize = 1 << 14;

/// Rows or blocks are split into about this many tasks per thread, so that a slow thread delays the others little.
pub(super) const TASKS_PER_THREAD: usize = 16;

/// Short rows go to rustfft in groups of at least this many values.
const GROUP_VALUES: usize = 128;

/// A longer row, fetched ahead, would push the current one out of the L2 cache.
const LONGEST_PREFETCHED_ROW: usize = 4096;

/// Threads take whole blocks only if there are this many per thread. Otherwise they share each block's passes.
pub(super) const LEAST_BLOCKS_PER_THREAD: usize = 4;

/// An in-place transform on rustfft's 1-D kernels, with all the buffers it needs.
///
/// A block is the subarray left by fixing the indices of the leading axes, such as one plane of a 3-D grid.
/// Each block is finished before the next begins, so that a plane is still in cache for its second pass. A
/// forward transform does the rows first and an inverse does them last, as a real grid requires.
pub(crate) struct Engine<T> {
    /// The shape of the complex array.
    stored: Vec<usize>,
    /// The pass along each axis but the last, or `None` if that axis needs no transform.
    columns: Vec<Option<ColumnPass<T>>>,
    rows: Rows<T>,
    /// The indices in each row that dealiasing sets to zero.
    dropped: Range<usize>,
    inverse_scale: T,
    crew: Crew<T>,
}

impl<T: Float> Engine<T> {
    /// The caller has made sure that the problem's workspace fits in memory.
    pub(crate) fn new(
        problem: &Problem,
        workers: Workers,
        when_busy: WhenBusy,
    ) -> Result<Self, Error> {
        let stored = problem.stored();
        let modes: Vec<_> = (0..stored.len()).map(|axis| problem.modes(axis)).collect();
        let last = stored.len() - 1;
        let mut planned = HashMap::new();
        let mut kernels = |length| {
            planned.entry(length).or_insert_with(|| Kernels::new(length, last > 0)).clone()
        };
        let column = |axis: usize| {
            let line = match (problem.transforms[axis], stored[axis]) {
                (Transform::None, _) | (_, 1) => return None,
                (Transform::Fft, length) => LineTransform::Fft(kernels(length)),
                (transform, length) => LineTransform::Dct(Dct::new(transform, length)),
            };
            let columns = stored[axis + 1..].iter().product();
            let pass = ColumnPass::new(line, columns, problem.values());
            Some(pass.keeping(&modes[axis], &modes[axis + 1..]))
        };
        let columns: Vec<_> = (0..last).map(column).collect();
        let rows = Rows::new(problem, kernels);

        let mut sizes = BufferSizes { tile: 0, scratch: rows.scratch_len() };
        for needed in columns.iter().flatten().map(ColumnPass::buffer_sizes) {
            sizes.tile = sizes.tile.max(needed.tile);
            sizes.scratch = sizes.scratch.max(needed.scratch);
        }
        let workers = if last == 0 { workers.without_helpers() } else { workers };
        Ok(Self {
            stored,
            columns,
            rows,
            dropped: modes[last].dropped(),
            inverse_scale: T::nearest(problem.points().recip()),
            crew: Crew::new(workers, sizes, when_busy)?,
        })
    }

    pub(super) fn crew(&self) -> &Crew<T> {
        &self.crew
    }

    /// Transforms `data`, which has the problem's shape. The inverse is scaled by 1/points.
    pub(crate) fn run(&self, direction: FftDirection, data: &mut [Complex<T>]) {
        self.run_shared(0, direction, data);
    }

    /// Transforms `axis` and all later axes of each block in `data`, on all the threads.
    fn run_shared(&self, axis: usize, direction: FftDirection, data: &mut [Complex<T>]) {
        let threads = self.crew.size();
        if threads == 1 || data.len() < SHARING_VALUES {
            return self.crew.alone(|buffers| self.run_alone(axis, direction, data, buffers));
        }
        let block_values = self.block_values(axis);
        let blocks = data.len() / block_values;
        if axis == self.columns.len() || blocks >= LEAST_BLOCKS_PER_THREAD * threads {
            let together = if axis == self.columns.len() { self.rows.least_group() } else { 1 };
            let in_a_task = blocks.div_ceil(threads * TASKS_PER_THREAD).next_multiple_of(together);
            let tasks = data.chunks_mut(block_values * in_a_task);
            return self.crew.share(tasks, |buffers, data| {
                self.run_alone(axis, direction, data, buffers);
            });
        }
        for block in data.chunks_exact_mut(block_values) {
            if direction == FftDirection::Forward {
                self.run_shared(axis + 1, direction, block);
            }
            if let Some(pass) = &self.columns[axis] {
                pass.run_shared(direction, self.as_matrix(axis, block), &self.crew);
            }
            if direction == FftDirection::Inverse {
                self.run_shared(axis + 1, direction, block);
            }
        }
    }

    /// As `run_shared`, on this thread alone.
    fn run_alone(
        &self,
        axis: usize,
        direction: FftDirection,
        data: &mut [Complex<T>],
        buffers: &mut Buffers<T>,
    ) {
        if axis == self.columns.len() {
            return self.run_rows(direction, data, slice_of(&mut buffers.scratch));
        }
        for block in data.chunks_exact_mut(self.block_values(axis)) {
            if direction == FftDirection::Forward {
                self.run_alone(axis + 1, direction, block, buffers);
            }
            if let Some(pass) = &self.columns[axis] {
                pass.run_alone(direction, self.as_matrix(axis, block), buffers);
            }
            if direction == FftDirection::Inverse {
                self.run_alone(axis + 1, direction, block, buffers);
            }
        }
    }

    fn run_rows(
        &self,
        direction: FftDirection,
        data: &mut [Complex<T>],
        scratch: &mut [Complex<T>],
    ) {
        let row = self.stored[self.columns.len()];
        let rows_in_group = GROUP_VALUES.div_ceil(row).next_multiple_of(self.rows.least_group());
        let zero_dropped = |group: &mut [Complex<T>]| {
            for row in group.chunks_exact_mut(row) {
                row[self.dropped.clone()].fill(Complex::from(T::zero()));
            }
        };
        let drops = !self.dropped.is_empty();
        let needs_prefetch = row <= LONGEST_PREFETCHED_ROW && !self.rows.prefetches();
        for group in data.chunks_mut(row * rows_in_group) {
            // Fetching two groups ahead overlaps the wait for memory with the transforms.
            if needs_prefetch {
                let here = Strided { start: group.as_mut_ptr(), stride: group.len() };
                here.at(2, 0).prefetch::<false>(group.len());
            }
            if drops && direction == FftDirection::Inverse {
                zero_dropped(group);
            }
            self.rows.run(direction, group, scratch, self.inverse_scale);
            if drops && direction == FftDirection::Forward {
                zero_dropped(group);
            }
        }
    }

    fn block_values(&self, axis: usize) -> usize {
        self.stored[axis..].iter().product()
    }

    /// A block, with the lines along `axis` as its columns.
    fn as_matrix<'a>(
        &self,
        axis: usize,
        block: &'a mut [Complex<T>],
    ) -> ArrayViewMut2<'a, Complex<T>> {
        let shape = (self.stored[axis], block.len() / self.stored[axis]);
        ArrayViewMut2::from_shape(shape, block).expect("a block")
    }
}
