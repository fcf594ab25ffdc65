//! The ndrustfft backend. It transforms one axis after another through ndrustfft's own functions, as its users do.

use std::sync::Arc;

use ndarray::{Array1, ArrayViewMutD, Dimension, IxDyn, Zip};
use ndrustfft::{self as nd, FftHandler, R2cFftHandler};
use num_complex::Complex;
use rayon::ThreadPool;
use rustfft::FftDirection::{self, Forward, Inverse};

use super::library::{Columns, Library, Plan, Search};
use crate::{
    error::Error,
    fft::{
        Float,
        alloc::{slice_of, zeros},
        grid_fft::real_rows,
        problem::Problem,
        threads::helpers::start_pool,
    },
};

pub(super) struct NdRustFft {
    pool: Option<Arc<ThreadPool>>,
}

impl NdRustFft {
    pub(super) fn new(threads: u32) -> Result<Self, Error> {
        Ok(Self { pool: (threads > 1).then(|| start_pool(threads).map(Arc::new)).transpose()? })
    }
}

impl<T: Float> Library<T> for NdRustFft {
    fn plan(
        &self,
        problem: &Problem,
        _: Search,
        data: &mut [Complex<T>],
    ) -> Result<Box<dyn Plan<T>>, Error> {
        let stored = problem.stored();
        let is_complex = |&axis: &usize| !problem.real || axis < stored.len() - 1;
        let complex_axes = problem.axes().into_iter().filter(is_complex);
        let real = if problem.real {
            Some((R2cFftHandler::new(problem.row_length()), zeros(data.len())?))
        } else {
            None
        };
        Ok(Box::new(Handlers {
            complex: complex_axes.map(|axis| (axis, FftHandler::new(stored[axis]))).collect(),
            real,
            row_length: problem.row_length(),
            stored: IxDyn(&stored),
            pool: self.pool.clone(),
        }))
    }

    fn plan_columns(
        &self,
        columns: Columns,
        _: Search,
        _: &mut [Complex<T>],
    ) -> Result<Box<dyn Plan<T>>, Error> {
        let handler = FftHandler::new(columns.length);
        let pool = self.pool.clone();
        let mut line = zeros::<T>(columns.length)?;
        Ok(Box::new(move |_, data: &mut [Complex<T>]| {
            // These loops copy those that ndrustfft runs on a whole array. Given this strided part of
            // one, ndrustfft itself would allocate for each line or, on threads, return zeros.
            let mut view = columns.view(data);
            if let Some(pool) = &pool {
                return pool.install(|| {
                    Zip::from(view.rows_mut()).par_for_each(|mut column| {
                        let mut line = column.to_owned();
                        nd::ndfft_inplace(&mut line, &handler, 0);
                        column.assign(&line);
                    });
                });
            }
            for mut column in view.rows_mut() {
                line.assign(&column);
                nd::ndfft_inplace(&mut line, &handler, 0);
                column.assign(&line);
            }
        }))
    }
}

struct Handlers<T> {
    complex: Vec<(usize, FftHandler<T>)>,
    /// The last axis's handler, and the second array that ndrustfft's real transforms need.
    real: Option<(R2cFftHandler<T>, Array1<Complex<T>>)>,
    row_length: usize,
    stored: IxDyn,
    pool: Option<Arc<ThreadPool>>,
}

impl<T: Float> Plan<T> for Handlers<T> {
    fn run(&mut self, direction: FftDirection, data: &mut [Complex<T>]) {
        match self.pool.clone() {
            Some(pool) => pool.install(|| self.run_passes(direction, true, data)),
            None => self.run_passes(direction, false, data),
        }
    }
}

impl<T: Float> Handlers<T> {
    fn run_passes(&mut self, direction: FftDirection, parallel: bool, data: &mut [Complex<T>]) {
        // The arrays must stay in C order. In ndrustfft 0.6.2, `ndfft_inplace_par` returns zeros on
        // the middle axis of a 3-D array in Fortran order.
        let view =
            |values| ArrayViewMutD::from_shape(self.stored.clone(), values).expect("its size");
        let in_place = |array: &mut ArrayViewMutD<_>, axes: &[(usize, FftHandler<T>)]| {
            let pass = match (direction, parallel) {
                (Forward, false) => nd::ndfft_inplace,
                (Forward, true) => nd::ndfft_inplace_par,
                (Inverse, false) => nd::ndifft_inplace,
                (Inverse, true) => nd::ndifft_inplace_par,
            };
            axes.iter().rev().for_each(|(axis, handler)| pass(array, handler, *axis));
        };
        let Some((handler, second)) = &mut self.real else {
            return in_place(&mut view(data), &self.complex);
        };

        let mut second = view(slice_of(second));
        let last = self.stored.ndim() - 1;
        if direction == Inverse {
            second.as_slice_mut().expect("contiguous").copy_from_slice(data);
            in_place(&mut second, &self.complex);
            let pass = if parallel { nd::ndifft_r2c_par } else { nd::ndifft_r2c };
            return pass(
                &second,
                &mut real_rows(data, self.stored.clone(), last, self.row_length),
                handler,
                last,
            );
        }
        let pass = if parallel { nd::ndfft_r2c_par } else { nd::ndfft_r2c };
        pass(
            &real_rows(data, self.stored.clone(), last, self.row_length),
            &mut second,
            handler,
            last,
        );
        // The last pass runs out of place, so that the forward transform, which is timed, needs no copy back.
        match self.complex.split_first() {
            None => view(data).assign(&second),
            Some(((axis, handler), others)) => {
                in_place(&mut second, others);
                let pass = if parallel { nd::ndfft_par } else { nd::ndfft };
                pass(&second, &mut view(data), handler, *axis);
            }
        }
    }
}
