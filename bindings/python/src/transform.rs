//! `GridFft`, in either precision, on NumPy's arrays.

use fftfit::{Float, GridFft, GridFftBuilder};
use numpy::PyArray;
use pyo3::{exceptions::PyValueError, prelude::*};

use crate::{
    arrays::{borrow, to_numpy},
    errors::raise,
};

enum Either {
    Single(GridFft<f32>),
    Double(GridFft<f64>),
}

/// Runs `$body` with `$fft` as the transform, in either precision.
macro_rules! with_fft {
    ($transform:expr, |$fft:ident| $body:expr) => {
        match &$transform.fft {
            Either::Single($fft) => $body,
            Either::Double($fft) => $body,
        }
    };
}

/// A transform that is still to be built: the fields of Python's `Problem`.
#[derive(FromPyObject)]
pub(crate) struct Problem {
    shape: Vec<usize>,
    real: bool,
    single: bool,
    threads: u32,
    axes: Option<Vec<usize>>,
    max_wavenumbers: Option<Vec<usize>>,
}

impl Problem {
    fn builder<T: Float>(&self) -> GridFftBuilder<T> {
        let mut builder = GridFft::builder(&self.shape).real(self.real).threads(self.threads);
        if let Some(axes) = &self.axes {
            builder = builder.axes(axes);
        }
        if let Some(max_wavenumbers) = &self.max_wavenumbers {
            builder = builder.max_wavenumbers(max_wavenumbers);
        }
        builder
    }
}

#[pyclass(frozen, module = "fftfit._native")]
pub(crate) struct Transform {
    fft: Either,
}

impl Transform {
    pub(crate) fn single(fft: GridFft<f32>) -> Self {
        Self { fft: Either::Single(fft) }
    }

    pub(crate) fn double(fft: GridFft<f64>) -> Self {
        Self { fft: Either::Double(fft) }
    }
}

#[pymethods]
impl Transform {
    #[new]
    fn new(py: Python, problem: Problem) -> PyResult<Self> {
        let build = || {
            if problem.single {
                problem.builder().build().map(Self::single)
            } else {
                problem.builder().build().map(Self::double)
            }
        };
        py.detach(build).map_err(raise)
    }

    #[getter]
    fn array_shape(&self) -> Vec<usize> {
        with_fft!(self, |fft| fft.array_shape().into())
    }

    fn allocate<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let dims = self.array_shape().len();
        let mut arrays = with_fft!(self, |fft| to_numpy(py, dims, || Ok(vec![fft.allocate()?]))?);
        Ok(arrays.remove(0))
    }

    fn run(&self, array: &Bound<PyAny>, forward: bool) -> PyResult<()> {
        with_fft!(self, |fft| {
            let mut borrowed = borrow(fft, array)?;
            let mut view = borrowed.as_array_mut();
            let run = || if forward { fft.forward(&mut view) } else { fft.inverse(&mut view) };
            array.py().detach(run).map_err(raise)
        })
    }

    fn real_view<'py>(&self, array: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
        with_fft!(self, |fft| {
            let mut borrowed = borrow(fft, array)?;
            let mut values = borrowed.as_array_mut();
            let field = fft.real_view(&mut values).map_err(|_| {
                PyValueError::new_err("real_view needs a transform that was made with real=True")
            })?;
            // SAFETY: the view lies within `array`, which it keeps alive. NumPy refuses to resize an
            // array that is referred to.
            Ok(unsafe { PyArray::borrow_from_array(&field, array.clone()) }.into_any())
        })
    }
}
