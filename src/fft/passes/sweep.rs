//! Transposes strided columns of a grid into and out of a tile: a cache-sized buffer with one
//! contiguous line for each column.
//!
//! Only here does the transform read and write through raw pointers. The AVX code and the prefetches
//! each give a measurable gain in the `grid_fft` benchmark.

/// Values move in squares of this side, so that reads and writes both run along cache lines.
const BLOCK: usize = 4;

/// How many rows ahead of the sweep to prefetch.
const LOOKAHEAD: usize = 8;

/// A matrix in memory, with contiguous rows `stride` apart.
#[derive(Clone, Copy)]
pub(crate) struct Strided<V> {
    pub(crate) start: *mut V,
    pub(crate) stride: usize,
}

impl<V> Strided<V> {
    /// The matrix that starts at this row and column.
    #[inline(always)]
    pub(crate) fn at(&self, row: usize, column: usize) -> Self {
        Self { start: self.start.wrapping_add(row * self.stride + column), ..*self }
    }

    /// Prefetches `count` values of the first row: into L1 if `SOON`, and otherwise into L2.
    #[inline(always)]
    pub(crate) fn prefetch<const SOON: bool>(&self, count: usize) {
        #[cfg(target_arch = "x86_64")]
        {
            use std::arch::x86_64::{_MM_HINT_T0, _MM_HINT_T1, _mm_prefetch};
            let bytes = count * size_of::<V>();
            let fetch = |offset| {
                let address = self.start.wrapping_byte_add(offset).cast();
                // SAFETY: a prefetch accesses nothing, and every x86-64 processor has SSE.
                unsafe {
                    if SOON {
                        _mm_prefetch::<_MM_HINT_T0>(address)
                    } else {
                        _mm_prefetch::<_MM_HINT_T1>(address)
                    }
                }
            };
            let mut offset = 0;
            while offset < bytes {
                fetch(offset);
                offset += 64;
            }
            fetch(bytes.saturating_sub(1));
        }
        #[cfg(not(target_arch = "x86_64"))]
        let _ = count;
    }
}

/// Neighbouring columns of a grid.
#[derive(Clone, Copy)]
pub(crate) struct Strip {
    pub(crate) first: usize,
    pub(crate) count: usize,
}

impl Strip {
    pub(crate) const NONE: Self = Self { first: 0, count: 0 };
}

/// One trip down the rows of a grid. It writes the lines of a tile back to the `held` columns, and
/// reads the `fresh` columns into the tile.
pub(crate) struct Sweep<V> {
    pub(crate) grid: Strided<V>,
    pub(crate) tile: Strided<V>,
    pub(crate) rows: usize,
    pub(crate) held: Strip,
    pub(crate) fresh: Strip,
    /// Whether to prefetch the rows just ahead.
    pub(crate) looks_ahead: bool,
}

impl<V: bytemuck::Pod> Sweep<V> {
    /// # Safety
    /// `grid` must be valid for `rows` rows of both strips, and `tile` for as many rows of `rows`
    /// values as either strip has columns. They must not overlap, nor be in use elsewhere.
    pub(crate) unsafe fn run(self) {
        // SAFETY: the caller's promise, and AVX is used only where it is present.
        unsafe {
            #[cfg(target_arch = "x86_64")]
            if is_x86_feature_detected!("avx") {
                return self.run_with_avx();
            }
            self.run_with(|from, to| transpose(from, to, BLOCK, BLOCK));
        }
    }

    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx")]
    unsafe fn run_with_avx(self) {
        // SAFETY: the caller's promise.
        unsafe { self.run_with(|from, to| transpose_block_with_avx(from, to)) }
    }

    /// `block` transposes one square of side `BLOCK`. Rows and columns that are left over move one value at a time.
    #[inline(always)]
    unsafe fn run_with(self, block: impl Fn(Strided<V>, Strided<V>)) {
        let Self { grid, tile, rows, looks_ahead, .. } = self;
        let [target, source] = [self.held, self.fresh].map(|strip| grid.at(0, strip.first));
        let [held, fresh] = [self.held, self.fresh].map(|strip| strip.count);
        let [whole_rows, whole_held, whole_fresh] = [rows, held, fresh].map(|n| n - n % BLOCK);
        // SAFETY: every square and strip lies within the matrices that the caller vouches for.
        unsafe {
            for row in (0..whole_rows).step_by(BLOCK) {
                let target = target.at(row, 0);
                let source = source.at(row, 0);
                let tile = tile.at(0, row);
                if looks_ahead {
                    for ahead in LOOKAHEAD..LOOKAHEAD + BLOCK {
                        target.at(ahead, 0).prefetch::<true>(held);
                        source.at(ahead, 0).prefetch::<true>(fresh);
                    }
                }
                for line in (0..whole_held).step_by(BLOCK) {
                    block(tile.at(line, 0), target.at(0, line));
                }
                if held + fresh > whole_held + whole_fresh {
                    transpose(
                        tile.at(whole_held, 0),
                        target.at(0, whole_held),
                        held % BLOCK,
                        BLOCK,
                    );
                    transpose(
                        source.at(0, whole_fresh),
                        tile.at(whole_fresh, 0),
                        BLOCK,
                        fresh % BLOCK,
                    );
                }
                for line in (0..whole_fresh).step_by(BLOCK) {
                    block(source.at(0, line), tile.at(line, 0));
                }
            }
            let tile = tile.at(0, whole_rows);
            transpose(tile, target.at(whole_rows, 0), held, rows % BLOCK);
            transpose(source.at(whole_rows, 0), tile, rows % BLOCK, fresh);
        }
    }
}

/// Copies the `rows` × `columns` matrix `from` into `to`, transposed.
///
/// # Safety
/// Both must be valid for that size, and must not overlap.
#[inline]
unsafe fn transpose<V: Copy>(from: Strided<V>, to: Strided<V>, rows: usize, columns: usize) {
    for i in 0..rows {
        for j in 0..columns {
            // SAFETY: the caller's promise.
            unsafe { to.at(j, i).start.write(from.at(i, j).start.read()) };
        }
    }
}

/// [`transpose`] for one square of 8-byte or 16-byte values, with the same conditions.
#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx")]
#[inline]
unsafe fn transpose_block_with_avx<V: bytemuck::Pod>(from: Strided<V>, to: Strided<V>) {
    use std::arch::x86_64::*;
    const { assert!(size_of::<V>() == 8 || size_of::<V>() == 16) };
    // SAFETY: a vector is the two or four values from this row and column on, all within the
    // square.
    unsafe {
        let load = |row, column| _mm256_loadu_pd(from.at(row, column).start.cast());
        let store = |row, column, vector| _mm256_storeu_pd(to.at(row, column).start.cast(), vector);
        let low = _mm256_permute2f128_pd::<0x20>;
        let high = _mm256_permute2f128_pd::<0x31>;
        if size_of::<V>() == 16 {
            for (i, j) in [(0, 0), (0, 2), (2, 0), (2, 2)] {
                let a = load(i, j);
                let b = load(i + 1, j);
                store(j, i, low(a, b));
                store(j + 1, i, high(a, b));
            }
        } else {
            let a = load(0, 0);
            let b = load(1, 0);
            let c = load(2, 0);
            let d = load(3, 0);
            let evens = (_mm256_unpacklo_pd(a, b), _mm256_unpacklo_pd(c, d));
            let odds = (_mm256_unpackhi_pd(a, b), _mm256_unpackhi_pd(c, d));
            for (j, (upper, lower)) in [(0, evens), (1, odds)] {
                store(j, 0, low(upper, lower));
                store(j + 2, 0, high(upper, lower));
            }
        }
    }
}
