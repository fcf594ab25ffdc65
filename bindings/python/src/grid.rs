//! A planned or checked grid, which makes its arrays and its transform.

use std::collections::BTreeMap;

use fftfit::{
    Float, Footprint, GridFft, Precision,
    options::{Task, keywords_of},
};
use pyo3::{prelude::*, types::PyDict};

use crate::{
    arrays::to_numpy,
    errors::raise,
    keywords::{read, spell},
    transform::Transform,
};

#[pyclass(frozen, module = "fftfit._native")]
#[derive(Clone)]
pub(crate) struct Grid {
    pub(crate) footprint: Footprint,
}

#[pymethods]
impl Grid {
    #[new]
    fn new(shape: &Bound<PyAny>, keywords: &Bound<PyDict>) -> PyResult<Self> {
        let mut options = read(Task::Check, keywords)?;
        // The budget is of no account: arrays and transforms check their own memory.
        options.set("ram", "1E").map_err(raise)?;
        options.set_grid([spell(shape)?]);
        let answer = options.answer().map_err(raise)?;
        Ok(Self { footprint: Footprint::clone(answer.check().expect("a check was asked for")) })
    }

    /// The shape and the keywords that make it again.
    fn arguments(&self) -> (&[u64], BTreeMap<String, String>) {
        (self.footprint.shape(), keywords_of(&self.footprint).into_iter().collect())
    }

    fn allocate<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyAny>>> {
        let dims = self.footprint.shape().len();
        match self.footprint.precision() {
            Precision::F32 => to_numpy(py, dims, || self.footprint.allocate::<f32>()),
            _ => to_numpy(py, dims, || self.footprint.allocate::<f64>()),
        }
    }

    fn fft(&self, py: Python, dealiased: bool) -> PyResult<Transform> {
        let build = || match self.footprint.precision() {
            Precision::F32 => self.planned(dealiased).map(Transform::single),
            _ => self.planned(dealiased).map(Transform::double),
        };
        py.detach(build).map_err(raise)
    }
}

impl Grid {
    fn planned<T: Float>(&self, dealiased: bool) -> Result<GridFft<T>, fftfit::Error> {
        if dealiased { self.footprint.dealiased_fft() } else { self.footprint.fft() }
    }
}
