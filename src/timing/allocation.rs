//! `verify --allocate`: allocates every planned array, transforms one, and measures the peak memory.

use ndarray::Array1;
use num_complex::Complex;
use rustfft::FftDirection::{Forward, Inverse};

use super::{problems, stopwatch::Stopwatch, test_data};
use crate::{
    backends::{Library, Search},
    error::Error,
    fft::{
        Float,
        alloc::{require_memory, slice_of},
    },
    grid::{memory_use::Growth, workspace::page_tables},
    memory::host::resident_memory,
    plan::GridPlan,
    progress::Listener,
    wide::{Wide, narrow, wide},
};

/// Code and stacks that become resident once transforms run.
const CODE_BYTES: u64 = 4 << 20;

/// The peak memory and the round-trip error of a transform, with every planned array allocated.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Allocation {
    pub(super) peak_bytes: u64,
    pub(super) predicted_bytes: u64,
    pub(super) round_trip_error: f64,
    pub(super) forward_seconds: f64,
}

/// One process's resident set size (RSS), from before the arrays were allocated.
pub(super) struct Baseline {
    resident: u64,
    /// The peak RSS until then (`VmHWM`), where the system records it.
    record: Option<u64>,
}

impl Baseline {
    pub(crate) fn now() -> Result<Self, Error> {
        let hidden = Error::MemoryUnknown { reason: "this process's use is hidden".into() };
        resident_memory().map(|(resident, record)| Self { resident, record }).ok_or(hidden)
    }

    /// The peak RSS since the baseline: the high-water mark if it has risen, and otherwise the present RSS.
    pub(super) fn peak(&self) -> Result<u64, Error> {
        let now = Self::now()?;
        Ok(now.record.filter(|&record| Some(record) > self.record).unwrap_or(now.resident))
    }

    /// The peak that is expected if the process allocates `bytes` more.
    pub(super) fn predict(&self, bytes: Wide) -> u64 {
        narrow(wide(self.resident + CODE_BYTES) + bytes)
    }
}

/// The bytes of arrays that one process must allocate, and the transform's workspace on top of them.
///
/// A figure from `--bytes-per-point` includes the program's workspace, so `own`, the workspace of the
/// transform that will run here, is then subtracted from the arrays.
pub(super) fn bytes_to_allocate(
    plan: &GridPlan,
    is_first_rank: bool,
    array_bytes: Wide,
    own: Wide,
) -> (Wide, Wide) {
    let cost = plan.model().cost(plan.n());
    let ranks = wide(plan.model().ranks_per_node().into());
    let root_arrays = if is_first_rank { plan.grid().root_arrays() } else { wide(0) };
    // What this process uses already, such as a Python interpreter, is part of the overhead.
    let resident = resident_memory().map_or(0, |(resident, _)| resident);
    let all = plan.grid().rank_arrays()
        + root_arrays
        + wide(plan.overhead_bytes().saturating_sub(resident));
    match plan.grid().memory_use().growth {
        Growth::Arrays(_) => (all.max(array_bytes), cost.workspace / ranks),
        Growth::BytesPerPoint(_) => ((all - own).max(array_bytes), own),
    }
}

/// Allocates `bytes` in all, as arrays of `values` elements and one shorter array, filled with noise.
pub(super) fn allocate_arrays<T: Float>(
    bytes: Wide,
    values: usize,
    listener: Listener,
) -> Result<Vec<Array1<Complex<T>>>, Error> {
    let mut left = narrow(bytes) as usize / size_of::<Complex<T>>();
    let mut arrays = Vec::new();
    while left > 0 {
        // Thousands of small arrays are merged into fewer large ones.
        let length = left.min(if arrays.is_empty() { values } else { values.max(1 << 16) });
        arrays.push(test_data::allocate(length, |done| listener.report("allocating", done))?);
        left -= length;
    }
    Ok(arrays)
}

impl Allocation {
    pub(super) fn measure<T: Float>(
        plan: &GridPlan,
        library: &dyn Library<T>,
        stopwatch: &Stopwatch,
    ) -> Result<Self, Error> {
        let listener = stopwatch.listener;
        let problem = problems::whole(plan.grid())?;
        let array_bytes = problem.values() * wide(plan.precision().complex_bytes());
        let own = problem.workspace(plan.backend(), plan.precision(), plan.threads());
        let (array_total, workspace) = bytes_to_allocate(plan, true, array_bytes, own);
        let needed = array_total + workspace;
        let remedy = "leave out --ram to plan for this machine, or leave out --allocate";
        require_memory(
            needed + page_tables(needed),
            "the planned arrays and their workspace",
            remedy,
        )?;

        let baseline = Baseline::now()?;
        let mut arrays = allocate_arrays::<T>(array_total, problem.values().to_usize(), listener)?;
        let array = slice_of(&mut arrays[0]);
        let mut transform = library.plan(&problem, Search::Estimate, array)?;
        listener.report("transforming", 0.0)?;
        let forward_seconds = stopwatch.time(|| transform.run(Forward, array));
        test_data::check_spectrum(plan.backend(), &problem, array)?;
        listener.report("transforming", 0.5)?;
        transform.run(Inverse, array);
        let round_trip_error = test_data::distance_from_input(&problem, 0, array);

        let peak_bytes = baseline.peak()?;
        std::hint::black_box(&arrays);
        let predicted_bytes = baseline.predict(needed);
        Ok(Self { peak_bytes, predicted_bytes, round_trip_error, forward_seconds })
    }

    /// The peak RSS of the process. Under MPI it is the largest sum over the ranks of one node.
    pub fn peak_bytes(&self) -> u64 {
        self.peak_bytes
    }

    /// The arrays, the overhead and the workspace, with what each process used before and 4 MiB for
    /// its code.
    pub fn predicted_bytes(&self) -> u64 {
        self.predicted_bytes
    }

    /// The largest change that a forward and an inverse transform made to values of order 1.
    pub fn round_trip_error(&self) -> f64 {
        self.round_trip_error
    }

    /// The time of the one forward transform.
    pub fn forward_seconds(&self) -> f64 {
        self.forward_seconds
    }
}
