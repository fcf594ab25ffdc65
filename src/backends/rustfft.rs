//! The rustfft backend. It times the same engine that [`GridFft`](crate::GridFft) runs on rustfft's 1-D kernels.

use ndarray::Axis;
use num_complex::Complex;

use super::library::{Columns, Library, Plan, Search};
use crate::{
    error::Error,
    fft::{
        Float,
        engine::Engine,
        passes::{
            columns::{ColumnPass, LineTransform},
            dct::Dct,
            kernels::Kernels,
        },
        problem::Problem,
        threads::workers::{Crew, WhenBusy, Workers},
    },
    grid::axis::Transform,
};

pub(super) struct RustFft {
    workers: Workers,
}

impl RustFft {
    pub(super) fn new(threads: u32) -> Result<Self, Error> {
        Workers::new(threads).map(|workers| Self { workers })
    }
}

impl<T: Float> Library<T> for RustFft {
    fn plan(
        &self,
        problem: &Problem,
        _: Search,
        _: &mut [Complex<T>],
    ) -> Result<Box<dyn Plan<T>>, Error> {
        let engine = Engine::new(problem, self.workers.clone(), WhenBusy::Wait)?;
        Ok(Box::new(move |direction, data: &mut [Complex<T>]| engine.run(direction, data)))
    }

    fn plan_columns(
        &self,
        columns: Columns,
        _: Search,
        _: &mut [Complex<T>],
    ) -> Result<Box<dyn Plan<T>>, Error> {
        let line = match columns.transform {
            Transform::Fft => LineTransform::Fft(Kernels::new(columns.length, false)),
            transform => LineTransform::Dct(Dct::new(transform, columns.length)),
        };
        let pass = ColumnPass::new(line, columns.stride, columns.array_values);
        let crew = Crew::new(self.workers.clone(), pass.buffer_sizes(), WhenBusy::Wait)?;
        Ok(Box::new(move |direction, data: &mut [Complex<T>]| {
            for run in columns.view(data).axis_iter_mut(Axis(1)) {
                pass.run_shared(direction, run.reversed_axes(), &crew);
            }
        }))
    }
}
