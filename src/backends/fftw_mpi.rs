//! FFTW-MPI: in-place transforms of a grid that is distributed in slabs.

use std::{
    ffi::{c_int, c_uint, c_void},
    sync::Once,
};

use mpi::ffi::MPI_Comm;
use num_complex::Complex;
use rustfft::FftDirection;

use super::{fftw::flags_and_limit, fftw_loader::failure, library::Search, world::World};
use crate::{
    error::Error,
    fft::{Float, problem::Problem},
    grid::choices::Precision,
};

type Pointer = *mut c_void;
type PlanComplex =
    unsafe extern "C" fn(c_int, *const isize, Pointer, Pointer, MPI_Comm, c_int, c_uint) -> Pointer;
type PlanReal =
    unsafe extern "C" fn(c_int, *const isize, Pointer, Pointer, MPI_Comm, c_uint) -> Pointer;

/// The functions of one precision.
struct Functions {
    init: unsafe extern "C" fn(),
    plan_complex: PlanComplex,
    /// Real to complex, and complex to real.
    plan_real: [PlanReal; 2],
    execute: unsafe extern "C" fn(Pointer),
    destroy_plan: unsafe extern "C" fn(Pointer),
    forget_wisdom: unsafe extern "C" fn(),
}

/// Declares the functions of fftw3-mpi.h and fftw3.h whose names start with `$prefix`.
macro_rules! functions {
    ($prefix:literal, $mpi_library:literal, $library:literal) => {{
        #[link(name = $mpi_library)]
        #[link(name = $library)]
        unsafe extern "C" {
            #[link_name = concat!($prefix, "_mpi_init")]
            fn init();
            #[link_name = concat!($prefix, "_mpi_plan_dft")]
            fn c2c(
                _: c_int,
                _: *const isize,
                _: Pointer,
                _: Pointer,
                _: MPI_Comm,
                _: c_int,
                _: c_uint,
            ) -> Pointer;
            #[link_name = concat!($prefix, "_mpi_plan_dft_r2c")]
            fn r2c(
                _: c_int,
                _: *const isize,
                _: Pointer,
                _: Pointer,
                _: MPI_Comm,
                _: c_uint,
            ) -> Pointer;
            #[link_name = concat!($prefix, "_mpi_plan_dft_c2r")]
            fn c2r(
                _: c_int,
                _: *const isize,
                _: Pointer,
                _: Pointer,
                _: MPI_Comm,
                _: c_uint,
            ) -> Pointer;
            #[link_name = concat!($prefix, "_execute")]
            fn execute(plan: Pointer);
            #[link_name = concat!($prefix, "_destroy_plan")]
            fn destroy_plan(plan: Pointer);
            #[link_name = concat!($prefix, "_forget_wisdom")]
            fn forget_wisdom();
        }
        let plan_complex = c2c;
        let plan_real = [r2c as PlanReal, c2r];
        Functions { init, plan_complex, plan_real, execute, destroy_plan, forget_wisdom }
    }};
}

static DOUBLE: Functions = functions!("fftw", "fftw3_mpi", "fftw3");
static SINGLE: Functions = functions!("fftwf", "fftw3f_mpi", "fftw3f");

unsafe extern "C" {
    /// The same for both precisions.
    fn fftw_mpi_local_size(
        dims: c_int,
        lengths: *const isize,
        ranks: MPI_Comm,
        planes: *mut isize,
        first_plane: *mut isize,
    ) -> isize;
}

/// This rank's slab of a grid: a range of the first axis, which is the same before and after a transform.
pub(crate) struct Slab {
    pub(crate) problem: Problem,
    /// The number of rows (lines along the last axis) of the whole grid that come before this rank's.
    pub(crate) first_row: usize,
    pub(crate) own_values: usize,
    /// The number of values to allocate, which can exceed `own_values` because the transposes need room.
    pub(crate) room: usize,
}

impl Slab {
    /// `problem` has at least two axes.
    pub(crate) fn new(world: &World, problem: Problem) -> Self {
        static START: Once = Once::new();
        // SAFETY: MPI has started, as a `World` shows, and only this thread uses FFTW.
        START.call_once(|| [&DOUBLE, &SINGLE].iter().for_each(|fftw| unsafe { (fftw.init)() }));
        let stored: Vec<_> = problem.stored().into_iter().map(|length| length as isize).collect();
        let mut planes = 0;
        let mut first_plane = 0;
        // SAFETY: the pointers are to `stored.len()` lengths and to two live variables.
        let room = unsafe {
            let dims = stored.len() as c_int;
            fftw_mpi_local_size(dims, stored.as_ptr(), world.raw(), &mut planes, &mut first_plane)
        };
        let rows: isize = stored[1..stored.len() - 1].iter().product();
        let own_values = (planes * rows * stored[stored.len() - 1]) as usize;
        Self {
            problem,
            first_row: (first_plane * rows) as usize,
            own_values,
            room: room.max(1) as usize,
        }
    }

    /// Calls `fill` with this rank's values and the place of the first in the whole grid.
    pub(crate) fn fill<V>(&self, data: &mut [V], fill: impl Fn(&mut [V], usize)) {
        let row_values = self.problem.stored()[self.problem.lengths.len() - 1];
        fill(&mut data[..self.own_values], self.first_row * row_values);
    }

    /// Plans both directions for `data`, on all ranks together. The inverse always uses `FFTW_ESTIMATE`.
    ///
    /// The search's time limit is not applied. FFTW reads each rank's own clock while it plans that
    /// rank's serial parts, so some would give up before others, and their messages no longer match.
    pub(crate) fn plan<T: Float>(
        &self,
        world: &World,
        search: Search,
        data: &mut [Complex<T>],
    ) -> Result<SlabPlan, Error> {
        assert!(data.len() >= self.room, "the array has room for the transposes");
        let fftw = if T::PRECISION == Precision::F32 { &SINGLE } else { &DOUBLE };
        let lengths: Vec<_> = self.problem.lengths.iter().map(|&length| length as isize).collect();
        let dims = lengths.len() as c_int;
        let start = data.as_mut_ptr().cast();
        let ranks = world.raw();
        let plan = |inverse: bool, search| {
            let (flags, _) = flags_and_limit(search);
            // SAFETY: `data` has this precision and the room that FFTW asked for, and only this thread
            // uses FFTW. Only the fftfit command gets here, so no host program shares FFTW's state.
            unsafe {
                if search == Search::Estimate && !inverse {
                    (fftw.forget_wisdom)();
                }
                let lengths = lengths.as_ptr();
                let sign = if inverse { 1 } else { -1 };
                if self.problem.real {
                    fftw.plan_real[usize::from(inverse)](dims, lengths, start, start, ranks, flags)
                } else {
                    (fftw.plan_complex)(dims, lengths, start, start, ranks, sign, flags)
                }
            }
        };
        let plans = [plan(false, search), plan(true, Search::Estimate)];
        let room = self.room;
        let own_values = self.own_values;
        let points = self.problem.points();
        let planned = SlabPlan { fftw, plans, start, room, own_values, points };
        if plans.contains(&std::ptr::null_mut()) {
            return Err(failure("found no distributed plan for this grid; change its shape"));
        }
        Ok(planned)
    }
}

/// A forward and an inverse plan, for one array.
pub(crate) struct SlabPlan {
    fftw: &'static Functions,
    plans: [Pointer; 2],
    start: Pointer,
    room: usize,
    own_values: usize,
    points: f64,
}

impl SlabPlan {
    /// Transforms the array that was planned for, on all ranks together. An inverse is scaled.
    pub(crate) fn run<T: Float>(&self, direction: FftDirection, data: &mut [Complex<T>]) {
        let is_planned = data.as_mut_ptr().cast() == self.start && data.len() >= self.room;
        assert!(is_planned, "the array is the planned one");
        let is_inverse = direction == FftDirection::Inverse;
        // SAFETY: the plan is live, and its array is borrowed here.
        unsafe { (self.fftw.execute)(self.plans[usize::from(is_inverse)]) };
        if is_inverse {
            let scale = T::nearest(self.points.recip());
            data[..self.own_values].iter_mut().for_each(|value| *value = value.scale(scale));
        }
    }
}

impl Drop for SlabPlan {
    fn drop(&mut self) {
        for plan in self.plans.into_iter().filter(|plan| !plan.is_null()) {
            // SAFETY: the plan is ours, and is not used again.
            unsafe { (self.fftw.destroy_plan)(plan) };
        }
    }
}
