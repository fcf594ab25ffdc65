//! `GridFft`, in either precision, on NumPy's arrays.

use fftfit::{Float, GridFft, GridFftBuilder, num_complex::Complex};
use numpy::{Element, PyArray};
use pyo3::{exceptions::PyValueError, prelude::*};

use crate::{
    arrays::{borrow, borrow_source_and_out, to_numpy},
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
    fn shape(&self) -> Vec<usize> {
        with_fft!(self, |fft| fft.shape().into())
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
            let mut borrowed = borrow(fft, array, "the array")?;
            let mut view = borrowed.as_array_mut();
            let run = || if forward { fft.forward(&mut view) } else { fft.inverse(&mut view) };
            array.py().detach(run).map_err(raise)
        })
    }

    fn wavenumbers<'py>(&self, py: Python<'py>, axis: usize) -> PyResult<Bound<'py, PyAny>> {
        py.import("numpy")?;
        with_fft!(self, |fft| {
            Ok(PyArray::from_owned_array(py, fft.wavenumbers(axis).map_err(raise)?).into_any())
        })
    }

    fn resample(
        &self,
        source_fft: &Self,
        source: &Bound<PyAny>,
        out: &Bound<PyAny>,
    ) -> PyResult<()> {
        match (&source_fft.fft, &self.fft) {
            (Either::Single(from), Either::Single(to)) => resample((from, source), (to, out)),
            (Either::Double(from), Either::Double(to)) => resample((from, source), (to, out)),
            _ => Err(PyValueError::new_err(
                "resample needs two transforms of the same precision; make source_fft with this \
                 one's, and convert source with astype",
            )),
        }
    }

    fn real_view<'py>(&self, array: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
        with_fft!(self, |fft| {
            let mut borrowed = borrow(fft, array, "the array")?;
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

fn resample<'py, T: Float>(
    (source_fft, source): (&GridFft<T>, &Bound<'py, PyAny>),
    (fft, out): (&GridFft<T>, &Bound<'py, PyAny>),
) -> PyResult<()>
where
    Complex<T>: Element,
{
    let py = out.py();
    let (source, mut out) = borrow_source_and_out((source_fft, source), (fft, out))?;
    let (source, mut out) = (source.as_array(), out.as_array_mut());
    py.detach(|| fft.resample(source_fft, &source, &mut out)).map_err(raise)
}
