//! The *workspace*: the memory that an FFT library needs besides the array, for twiddle tables, scratch and copies.
//!
//! For rustfft and ndrustfft this is an upper bound, which the tests check with a counting allocator. It never falls
//! when a length grows, so the planner can bisect on it. The rustfft figure is that of `GridFft`, this crate's own
//! transform, which copies a few strided lines at a time into a contiguous buffer called a *tile*.

use super::choices::Precision;
use crate::{
    error::Error,
    smooth::Backend,
    wide::{Wide, wide},
};

const MOST_THREADS: u32 = 4096;

/// What is allowed for the small allocations of each axis and each thread.
const BOOKKEEPING_BYTES: u64 = 32 << 10;

/// Fails for 0 threads, or for more than any one machine runs.
pub(crate) fn validate_threads(threads: u32) -> Result<u32, Error> {
    match threads {
        1..=MOST_THREADS => Ok(threads),
        _ => Err(Error::option("--threads", format!("must be from 1 to {MOST_THREADS}"))),
    }
}

/// The stack of each thread that `backend` starts. C libraries take the system's usual size.
pub(crate) fn stack_bytes(backend: Backend) -> u64 {
    match backend {
        Backend::RustFft | Backend::NdRustFft => 2 << 20,
        _ => 8 << 20,
    }
}

/// A tile of this size takes about half of a common L2 cache.
pub(crate) const TILE_BYTES: u64 = 576 << 10;

/// A tile copies at least this many adjacent bytes from each row of the array. Rows seldom start on a cache line, so a
/// narrower strip would use only half of what it fetches.
const NARROWEST_STRIP_BYTES: u64 = 128;

/// In two dimensions or more, `GridFft` keeps a separate inverse plan, with its own tables, for lengths up to this.
pub(crate) const LONGEST_WITH_INVERSE: u64 = 1 << 16;

/// The most values by which a line in a tile is padded.
const LINE_PADDING: u64 = 16;

/// The kernel's page tables for `bytes`: 8 bytes for each page of 4096.
pub(crate) fn page_tables(bytes: Wide) -> Wide {
    bytes / wide(512)
}

/// The number of values in the tile for an axis of this `length`.
///
/// It holds up to 32 lines: as many as stay within 1/128 of the array and [`TILE_BYTES`], but
/// enough for [`NARROWEST_STRIP_BYTES`].
pub(crate) fn tile_values(length: u64, array_values: Wide, value_bytes: u64) -> Wide {
    let line = wide(length) + wide(LINE_PADDING);
    let room = (array_values / wide(128)).min(wide(TILE_BYTES / value_bytes));
    room.clamp(line * wide(NARROWEST_STRIP_BYTES / value_bytes), line * wide(32))
}

/// Whether `length` is *rough*: `backend` has no direct kernel for it, and falls back on a costlier algorithm.
pub(crate) fn is_rough(backend: Backend, length: u64, real: bool) -> bool {
    let lacks_odd = real && length % 2 == 1 && !backend.real_rule().contains(length);
    lacks_odd || !backend.complex_rule().is_smooth(length)
}

/// The FFTs along one axis. A DCT or DST counts as the FFT behind it.
#[derive(Clone, Copy)]
pub(crate) struct Pass {
    pub(crate) length: u64,
    /// Whether the library may need Bluestein's or Rader's algorithm. See [`is_rough`].
    pub(crate) rough: bool,
    /// Whether it turns real values into half a spectrum.
    pub(crate) real: bool,
}

/// One process's transform of a grid.
pub(crate) struct Workload {
    pub(crate) backend: Backend,
    /// One for each axis. An axis that is not transformed has a length of 1.
    pub(crate) passes: Vec<Pass>,
    pub(crate) precision: Precision,
    pub(crate) threads: u32,
    /// This process's part of one array.
    pub(crate) array_bytes: Wide,
}

impl Workload {
    pub(crate) fn bytes(&self) -> Wide {
        let bookkeeping =
            wide(BOOKKEEPING_BYTES) * wide(self.passes.len() as u64 + u64::from(self.threads));
        self.line_values() * wide(self.precision.complex_bytes())
            + self.array_bytes * wide(self.hidden_arrays())
            + bookkeeping
    }

    /// The number of complex values in the twiddle tables of all axes, plus the scratch and the tile of each thread.
    fn line_values(&self) -> Wide {
        let last = self.passes.len() - 1;
        let value_bytes = self.precision.complex_bytes();
        let mut tables = wide(0);
        let mut scratch = wide(0);
        let mut tile = wide(0);
        for (axis, &Pass { length, rough, real }) in self.passes.iter().enumerate() {
            // cuFFT's extra memory for a rough length is counted in `hidden_arrays` instead.
            let rough = rough && self.backend != Backend::CuFft;
            // An even real transform is a complex one of half the length, with a table of its own.
            let inner = wide(if real && !rough { length / 2 } else { length });
            let table = self.twiddles(inner, rough) + wide(if real { length / 4 } else { 0 });
            tables += match self.backend {
                // ndrustfft has tables for each direction. So has FFTW, unless the transform is complex.
                Backend::NdRustFft => table * wide(2),
                Backend::Fftw if real => table * wide(2),
                Backend::RustFft if last > 0 => {
                    table + self.twiddles(inner.min(wide(LONGEST_WITH_INVERSE)), rough)
                }
                _ => table,
            };
            // A real transform needs half a row, as a copy or as scratch.
            let copy = wide(if real { length / 2 + 1 } else { 0 });
            let in_place = if real && !rough { wide(0) } else { inner };
            scratch = scratch.max(copy + in_place * wide(if rough { 8 } else { 1 }));
            if axis < last {
                let array_values = self.array_bytes / wide(value_bytes);
                tile = tile.max(tile_values(length, array_values, value_bytes));
            }
        }
        let threads = if last == 0 { 1 } else { self.threads };
        tables + wide(threads.into()) * (scratch + tile)
    }

    /// The number of complex values in rustfft's tables for one length. Planning may briefly need more, but that fits
    /// in the allowance for the scratch, which is not yet allocated then.
    fn twiddles(&self, length: Wide, rough: bool) -> Wide {
        let sixteenths = match self.precision {
            // Bluestein's algorithm pads to up to six times the length, so 8 values a point are allowed.
            _ if rough => 8 * 16,
            _ if has_avx() => 17,
            // Without AVX, rustfft first allocates two 16-byte vectors a point: 2 values in f64, or 4 in f32.
            Precision::F64 => 34,
            Precision::F32 => 66,
        };
        length * wide(sixteenths) / wide(16)
    }

    /// The number of array-sized buffers that the library allocates besides its input and its output.
    fn hidden_arrays(&self) -> u64 {
        let one_line = self.passes.len() == 1;
        let real = self.passes.iter().any(|pass| pass.real);
        let rough = self.passes.iter().any(|pass| pass.rough);
        match self.backend {
            Backend::RustFft | Backend::Fftw | Backend::Mkl => 0,
            Backend::NdRustFft => real.into(),
            Backend::KissFft => (!one_line).into(),
            Backend::SciPy => (real && !one_line).into(),
            // NumPy's forward transforms of f32 work on copies in f64.
            Backend::PocketFft if self.precision == Precision::F32 => {
                4 + u64::from(real || one_line)
            }
            Backend::PocketFft => (!one_line).into(),
            // The worst case in cuFFT's manual is eight complex values a point, which is 16 arrays if they are real.
            Backend::CuFft if rough => {
                if real {
                    16
                } else {
                    8
                }
            }
            Backend::VkFft if !rough && self.lines_fit_shared_memory() => 0,
            Backend::CuFft | Backend::VkFft | Backend::RocFft => 1,
        }
    }

    /// Whether a whole line of every axis fits in the 32 KiB of shared memory that a small GPU has. VkFFT then needs
    /// only one pass (an "upload") per axis, and no second array. It loads 64 bytes for each point of a strided axis.
    fn lines_fit_shared_memory(&self) -> bool {
        const SHARED_BYTES: u64 = 32 << 10;
        const STRIDED_POINT_BYTES: u64 = 64;
        let (row, strided) = self.passes.split_last().expect("a grid has an axis");
        row.length <= SHARED_BYTES / self.precision.complex_bytes()
            && strided.iter().all(|pass| pass.length <= SHARED_BYTES / STRIDED_POINT_BYTES)
    }
}

/// Whether rustfft will pick its AVX planner here. The WebAssembly build runs in a browser and plans for some other
/// machine, which is taken to have AVX, as the processors of nearly all clusters do.
pub(crate) fn has_avx() -> bool {
    #[cfg(target_arch = "x86_64")]
    return is_x86_feature_detected!("avx") && is_x86_feature_detected!("fma");
    #[cfg(not(target_arch = "x86_64"))]
    cfg!(target_arch = "wasm32")
}
