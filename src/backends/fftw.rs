//! FFTW, loaded at run time so that no build needs it.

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
    grid::{choices::Precision, workspace::stack_bytes},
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
type Execute = unsafe extern "C" fn(Pointer, Pointer, Pointer);

/// `fftw_iodim64`.
#[repr(C)]
struct Dim {
    length: isize,
    input_stride: isize,
    output_stride: isize,
}

/// Only FFTW's execute functions may run on two threads at once.
fn lock_planner() -> MutexGuard<'static, ()> {
    static PLANNER: Mutex<()> = Mutex::new(());
    PLANNER.lock().unwrap_or_else(PoisonError::into_inner)
}

/// An in-place transform as FFTW's "guru" interface takes it: its transformed axes, and those that only repeat it.
#[derive(Default)]
struct Guru {
    transformed: Vec<Dim>,
    repeated: Vec<Dim>,
    real: bool,
    inverse: bool,
}

impl Guru {
    fn of_problem(problem: &Problem, inverse: bool) -> Self {
        let stored = problem.stored();
        let mut guru = Self { real: problem.real, inverse, ..Self::default() };
        for axis in 0..stored.len() {
            let complex = stored[axis + 1..].iter().product::<usize>() as isize;
            let field = if problem.real && axis < stored.len() - 1 { 2 * complex } else { complex };
            let (input_stride, output_stride) =
                if inverse { (complex, field) } else { (field, complex) };
            let dim = Dim { length: problem.lengths[axis] as isize, input_stride, output_stride };
            if problem.axes().contains(&axis) {
                guru.transformed.push(dim)
            } else {
                guru.repeated.push(dim)
            }
        }
        guru
    }

    fn of_columns(columns: Columns) -> Self {
        let dim = |length: usize, stride: usize| {
            let stride = stride as isize;
            Dim { length: length as isize, input_stride: stride, output_stride: stride }
        };
        let repeated = vec![dim(columns.runs, columns.run_stride()), dim(columns.count, 1)];
        Self { transformed: vec![dim(columns.length, columns.stride)], repeated, ..Self::default() }
    }
}

/// The functions of one precision. The library is never unloaded, so they stay valid.
#[derive(Clone, Copy)]
pub(super) struct Fftw {
    plan_complex: PlanComplex,
    /// Real to complex, and complex to real.
    plan_real: [PlanReal; 2],
    execute_complex: Execute,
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
            // Threads that are set up after the first plan miss some kinds of problem, so they are
            // set up even for one.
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
    /// The lengths and strides of `problem` must lie within `data`.
    unsafe fn plan_guru<T>(
        &self,
        guru: &Guru,
        search: Search,
        data: &mut [Complex<T>],
    ) -> Result<RawPlan, Error> {
        let Guru { transformed, repeated, real, inverse } = guru;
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
            let plan = if *real {
                self.plan_real[which](rank, dims, loops, counts, data, data, flags)
            } else {
                let sign = if *inverse { 1 } else { -1 };
                (self.plan_complex)(rank, dims, loops, counts, data, data, sign, flags)
            };
            if has_limit {
                (self.set_timelimit)(NO_TIME_LIMIT);
            }
            self.plan_with_nthreads.inspect(|set| set(threads_before));
            plan
        };
        let plan = match search {
            // SAFETY: the planner is locked. A host that shares it must keep off, as the manual says.
            Search::Measure(_) => unsafe { self.wisdom.unchanged_by(make_plan) },
            Search::Estimate => make_plan(),
        };
        if plan.is_null() {
            return Err(failure("found no plan for this grid; try --backend rustfft"));
        }
        let execute = if *real { self.execute_real[which] } else { self.execute_complex };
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
        // SAFETY: the problem describes exactly `data`. Only the forward plan is timed, so the inverse
        // is always estimated.
        let (forward, inverse) = unsafe {
            let forward = self.plan_guru(&Guru::of_problem(problem, false), search, data)?;
            (forward, self.plan_guru(&Guru::of_problem(problem, true), Search::Estimate, data)?)
        };
        let scale = T::nearest(problem.points().recip());
        Ok(Box::new(move |direction, data: &mut [Complex<T>]| match direction {
            FftDirection::Forward => forward.execute(data),
            FftDirection::Inverse => {
                inverse.execute(data);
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
