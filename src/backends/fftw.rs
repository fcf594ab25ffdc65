//! The FFTW backend, through its guru64 interface. FFTW is loaded at run time, so that no build needs it.

use std::{
    ffi::{c_int, c_uint, c_void},
    sync::{Mutex, MutexGuard, PoisonError},
};

use num_complex::Complex;
use rustfft::FftDirection;

use super::{
    fftw_loader::{Libraries, failure},
    fftw_wisdom::Wisdom,
    library::{Columns, Library, Plan, Search},
};
use crate::{
    error::Error,
    fft::{Float, alloc::require_memory, problem::Problem},
    grid::{axis::Transform, choices::Precision, workspace::stack_bytes},
    smooth::Backend,
    wide::wide,
};

const MEASURE: c_uint = 0;
const ESTIMATE: c_uint = 1 << 6;
const NO_TIME_LIMIT: f64 = -1.0;

/// FFTW's flags and time limit for a `search`.
pub(super) fn flags_and_limit(search: Search) -> (c_uint, f64) {
    match search {
        Search::Measure(seconds) => (MEASURE, seconds.max(0.0)),
        Search::Estimate => (ESTIMATE, NO_TIME_LIMIT),
    }
}

type Pointer = *mut c_void;
type PlanComplex = unsafe extern "C" fn(
    c_int,
    *const Dim,
    c_int,
    *const Dim,
    Pointer,
    Pointer,
    c_int,
    c_uint,
) -> Pointer;
type PlanReal =
    unsafe extern "C" fn(c_int, *const Dim, c_int, *const Dim, Pointer, Pointer, c_uint) -> Pointer;
type PlanDct = unsafe extern "C" fn(
    c_int,
    *const Dim,
    c_int,
    *const Dim,
    Pointer,
    Pointer,
    *const c_int,
    c_uint,
) -> Pointer;
type Execute = unsafe extern "C" fn(Pointer, Pointer, Pointer);

/// `fftw_iodim64`.
#[repr(C)]
struct Dim {
    length: isize,
    input_stride: isize,
    output_stride: isize,
}

/// Serialises every call to FFTW but its execute functions, which alone are thread-safe.
fn lock_planner() -> MutexGuard<'static, ()> {
    static PLANNER: Mutex<()> = Mutex::new(());
    PLANNER.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The family of FFTW's functions that a plan belongs to.
#[derive(Clone, Copy)]
enum Kind {
    Complex,
    Real,
    /// A DCT or DST, with its `fftw_r2r_kind`.
    Dct(c_int),
}

/// An in-place transform as FFTW's guru interface takes it. `transformed` is `dims`, and `repeated` is `howmany_dims`.
struct Guru {
    transformed: Vec<Dim>,
    repeated: Vec<Dim>,
    kind: Kind,
    inverse: bool,
}

impl Guru {
    /// The steps of one direction of `problem`: an FFT of all its periodic axes, and each DCT or DST.
    fn steps(problem: &Problem, inverse: bool) -> Vec<Self> {
        let stored = problem.stored();
        let kind = if problem.real { Kind::Real } else { Kind::Complex };
        let mut fft = Self { transformed: Vec::new(), repeated: Vec::new(), kind, inverse };
        let mut steps = Vec::new();
        for (axis, &transform) in problem.transforms.iter().enumerate() {
            let stride: usize = stored[axis + 1..].iter().product();
            let complex = stride as isize;
            let field = if problem.real && axis < stored.len() - 1 { 2 * complex } else { complex };
            let (input_stride, output_stride) =
                if inverse { (complex, field) } else { (field, complex) };
            let dim = Dim { length: problem.lengths[axis] as isize, input_stride, output_stride };
            let dims =
                if transform == Transform::Fft { &mut fft.transformed } else { &mut fft.repeated };
            dims.push(dim);
            if let Some(kind) = r2r_kind(transform, inverse) {
                let blocks = [stored[..axis].iter().product(), stored[axis] * stride];
                steps.push(Self::strided([stored[axis], stride], blocks, stride, Kind::Dct(kind)));
            }
        }
        steps.insert(if inverse { steps.len() } else { 0 }, fft);
        steps
    }

    fn of_columns(columns: Columns) -> Self {
        let kind = r2r_kind(columns.transform, false).map_or(Kind::Complex, Kind::Dct);
        let runs = [columns.runs, columns.run_stride()];
        Self::strided([columns.length, columns.stride], runs, columns.count, kind)
    }

    /// The transforms of groups of `count` adjacent lines. `line` is each line's length and stride, and
    /// `runs` is the number of groups and their stride, all in complex values. A DCT takes the real and
    /// imaginary parts as lines of their own.
    fn strided(line: [usize; 2], runs: [usize; 2], count: usize, kind: Kind) -> Self {
        let parts = if matches!(kind, Kind::Dct(_)) { 2 } else { 1 };
        let dim = |length: usize, stride: usize| {
            let stride = stride as isize;
            Dim { length: length as isize, input_stride: stride, output_stride: stride }
        };
        let repeated = vec![dim(runs[0], parts * runs[1]), dim(parts * count, 1)];
        Self { transformed: vec![dim(line[0], parts * line[1])], repeated, kind, inverse: false }
    }
}

/// The `fftw_r2r_kind` of a DCT or DST, as fftw3.h numbers them.
fn r2r_kind(transform: Transform, inverse: bool) -> Option<c_int> {
    const REDFT00: c_int = 3;
    const REDFT01: c_int = 4;
    const REDFT10: c_int = 5;
    const RODFT00: c_int = 7;
    const RODFT01: c_int = 8;
    const RODFT10: c_int = 9;
    match transform {
        Transform::Fft | Transform::None => None,
        Transform::Dct1 => Some(REDFT00),
        Transform::Dst1 => Some(RODFT00),
        Transform::Dct => Some(if inverse { REDFT01 } else { REDFT10 }),
        Transform::Dst => Some(if inverse { RODFT01 } else { RODFT10 }),
    }
}

/// The functions of one precision. The library is never unloaded, so they stay valid.
#[derive(Clone, Copy)]
pub(super) struct Fftw {
    plan_complex: PlanComplex,
    /// Real to complex, and complex to real.
    plan_real: [PlanReal; 2],
    plan_dct: PlanDct,
    execute_complex: Execute,
    execute_dct: Execute,
    execute_real: [Execute; 2],
    destroy_plan: unsafe extern "C" fn(Pointer),
    set_timelimit: unsafe extern "C" fn(f64),
    wisdom: Wisdom,
    plan_with_nthreads: Option<unsafe extern "C" fn(c_int)>,
    /// FFTW has this from 3.3.9 on.
    planner_nthreads: Option<unsafe extern "C" fn() -> c_int>,
    threads: c_int,
}

impl Fftw {
    pub(super) fn load(precision: Precision, threads: u32) -> Result<Self, Error> {
        let suffix = if precision == Precision::F32 { "f" } else { "" };
        let stacks = u64::from(threads - 1) * stack_bytes(Backend::Fftw);
        require_memory(wide(stacks), "FFTW's threads", "lower --threads")?;
        let _planner = lock_planner();
        let Libraries { core, threaded } = Libraries::open(suffix, threads > 1)?;
        // SAFETY: each type is that of the function's declaration in fftw3.h, and the planner is
        // locked for the calls.
        unsafe {
            // If FFTW's threads are set up after its first plan, some kinds of transform are never
            // threaded. So they are set up even if only one thread is wanted now.
            let init_threads = threaded.function::<unsafe extern "C" fn() -> c_int>("init_threads");
            let has_threads = match init_threads {
                Err(missing) if threads > 1 => return Err(missing),
                found => found.is_ok_and(|init_threads| init_threads() != 0),
            };
            if threads > 1 && !has_threads {
                return Err(failure("could not start its threads; use --threads 1"));
            }
            let guard = threaded.function::<unsafe extern "C" fn()>("make_planner_thread_safe");
            if let (Ok(guard), false) = (guard, core.is_private()) {
                guard();
            }
            Ok(Self {
                plan_complex: core.function("plan_guru64_dft")?,
                plan_real: [
                    core.function("plan_guru64_dft_r2c")?,
                    core.function("plan_guru64_dft_c2r")?,
                ],
                plan_dct: core.function("plan_guru64_r2r")?,
                execute_dct: core.function("execute_r2r")?,
                execute_complex: core.function("execute_dft")?,
                execute_real: [
                    core.function("execute_dft_r2c")?,
                    core.function("execute_dft_c2r")?,
                ],
                destroy_plan: core.function("destroy_plan")?,
                set_timelimit: core.function("set_timelimit")?,
                wisdom: Wisdom::of(core)?,
                plan_with_nthreads: threaded
                    .function("plan_with_nthreads")
                    .ok()
                    .filter(|_| has_threads),
                planner_nthreads: threaded.function("planner_nthreads").ok(),
                threads: threads as c_int,
            })
        }
    }

    /// # Safety
    /// The lengths and strides of `guru` must lie within `data`.
    unsafe fn plan_guru<T>(
        &self,
        guru: &Guru,
        search: Search,
        data: &mut [Complex<T>],
    ) -> Result<RawPlan, Error> {
        let Guru { transformed, repeated, kind, inverse } = guru;
        let rank = transformed.len() as c_int;
        let dims = transformed.as_ptr();
        let loops = repeated.len() as c_int;
        let counts = repeated.as_ptr();
        let layout = layout_of(data);
        let data = data.as_mut_ptr().cast();
        let (flags, limit) = flags_and_limit(search);
        let which = usize::from(*inverse);
        let _planner = lock_planner();
        // SAFETY: the caller's promise; `data` has this library's precision; the planner is locked.
        let make_plan = || unsafe {
            let threads_before = self.planner_nthreads.map_or(1, |get| get());
            self.plan_with_nthreads.inspect(|set| set(self.threads));
            let has_limit = limit != NO_TIME_LIMIT;
            if has_limit {
                (self.set_timelimit)(limit);
            }
            let plan = match kind {
                Kind::Complex => {
                    let sign = if *inverse { 1 } else { -1 };
                    (self.plan_complex)(rank, dims, loops, counts, data, data, sign, flags)
                }
                Kind::Real => self.plan_real[which](rank, dims, loops, counts, data, data, flags),
                Kind::Dct(kind) => {
                    (self.plan_dct)(rank, dims, loops, counts, data, data, kind, flags)
                }
            };
            if has_limit {
                (self.set_timelimit)(NO_TIME_LIMIT);
            }
            self.plan_with_nthreads.inspect(|set| set(threads_before));
            plan
        };
        let plan = match search {
            // SAFETY: the planner is locked. A host program that shares this copy of FFTW must not plan
            // meanwhile, as docs/internals.md says.
            Search::Measure(_) => unsafe { self.wisdom.unchanged_by(make_plan) },
            Search::Estimate => make_plan(),
        };
        if plan.is_null() {
            return Err(failure("found no plan for this grid; try --backend rustfft"));
        }
        let execute = match kind {
            Kind::Complex => self.execute_complex,
            Kind::Real => self.execute_real[which],
            Kind::Dct(_) => self.execute_dct,
        };
        Ok(RawPlan { plan, execute, destroy: self.destroy_plan, layout })
    }
}

impl<T: Float> Library<T> for Fftw {
    fn plan(
        &self,
        problem: &Problem,
        search: Search,
        data: &mut [Complex<T>],
    ) -> Result<Box<dyn Plan<T>>, Error> {
        assert_eq!(data.len(), problem.values().to_usize(), "the array has the problem's size");
        let mut plan_steps = |inverse, search| -> Result<Vec<_>, Error> {
            let steps = Guru::steps(problem, inverse);
            let search = match search {
                Search::Measure(seconds) => Search::Measure(seconds / steps.len() as f64),
                Search::Estimate => search,
            };
            // SAFETY: the problem describes exactly `data`.
            steps.iter().map(|step| unsafe { self.plan_guru(step, search, data) }).collect()
        };
        // Only the forward plan is timed, so the inverse is always estimated.
        let (forward, inverse) = (plan_steps(false, search)?, plan_steps(true, Search::Estimate)?);
        let scale = T::nearest(problem.points().recip());
        Ok(Box::new(move |direction, data: &mut [Complex<T>]| {
            let is_inverse = direction == FftDirection::Inverse;
            for step in if is_inverse { &inverse } else { &forward } {
                step.execute(data);
            }
            if is_inverse {
                for value in data {
                    *value = value.scale(scale);
                }
            }
        }))
    }

    fn plan_columns(
        &self,
        columns: Columns,
        search: Search,
        data: &mut [Complex<T>],
    ) -> Result<Box<dyn Plan<T>>, Error> {
        assert_eq!(data.len(), columns.span(), "the array is the columns' span");
        // SAFETY: the columns lie within `data`.
        let plan = unsafe { self.plan_guru(&Guru::of_columns(columns), search, data)? };
        Ok(Box::new(move |_, data: &mut [Complex<T>]| plan.execute(data)))
    }
}

/// The size and alignment, which an array must share with the one that was planned for.
fn layout_of<V>(data: &[V]) -> (usize, usize) {
    (size_of_val(data), data.as_ptr().addr() % 64)
}

/// One of FFTW's in-place plans.
struct RawPlan {
    plan: Pointer,
    execute: Execute,
    destroy: unsafe extern "C" fn(Pointer),
    layout: (usize, usize),
}

impl RawPlan {
    fn execute<T>(&self, data: &mut [Complex<T>]) {
        assert_eq!(layout_of(data), self.layout, "the array is like the planned one");
        let start = data.as_mut_ptr().cast();
        // SAFETY: the plan is live and in place, and was made for this size and alignment.
        unsafe { (self.execute)(self.plan, start, start) };
    }
}

impl Drop for RawPlan {
    fn drop(&mut self) {
        let _planner = lock_planner();
        // SAFETY: the plan is ours and is not used again, and the planner is locked.
        unsafe { (self.destroy)(self.plan) };
    }
}
