//! A planned or checked grid, which makes its arrays and its transform.

use std::collections::BTreeMap;

use fftfit::{
    Float, Footprint, GridCheck, GridFft, GridPlan, Precision,
    options::{Options, Task, keywords_of},
};
use pyo3::{exceptions::PyValueError, prelude::*, types::PyDict};

use crate::{
    arrays::to_numpy,
    errors::raise,
    keywords::{read, spell},
    transform::Transform,
};

type Keywords = BTreeMap<String, String>;

/// The keywords and the side N that give a plan again.
type PlanArguments = (Keywords, u64);

#[derive(Clone)]
enum Plan {
    Made(Box<GridPlan>),
    /// From a pickle. It is planned again only when it is timed, so that opening a pickle cannot fail on it.
    Stored(PlanArguments),
}

#[pyclass(frozen, module = "fftfit._native")]
#[derive(Clone)]
pub(crate) struct Grid {
    footprint: Footprint,
    /// `None` for a check, and for a plan from a pickle of version 2.
    plan: Option<Plan>,
}

#[pymethods]
impl Grid {
    #[new]
    #[pyo3(signature = (shape, keywords, plan = None))]
    fn new(
        shape: &Bound<PyAny>,
        keywords: &Bound<PyDict>,
        plan: Option<PlanArguments>,
    ) -> PyResult<Self> {
        let mut options = read(Task::Check, keywords)?;
        // Any budget will do: arrays and transforms check the available memory when they are made.
        options.set("ram", "1E").map_err(raise)?;
        options.set_grid([spell(shape)?]);
        let answer = options.answer().map_err(raise)?;
        let grid = Self::checked(answer.check().expect("a check was asked for"));
        Ok(Self { plan: plan.map(Plan::Stored), ..grid })
    }

    /// The arguments from which `new` makes this grid again.
    fn arguments(&self) -> (&[u64], Keywords, Option<PlanArguments>) {
        let plan = self.plan.as_ref().map(|plan| match plan {
            Plan::Made(plan) => (Options::keywords_of_plan(plan).into_iter().collect(), plan.n()),
            Plan::Stored(arguments) => arguments.clone(),
        });
        (self.footprint.shape(), keywords_of(&self.footprint).into_iter().collect(), plan)
    }

    /// The shape, whether it is real, whether it is in single precision, and the threads.
    fn problem(&self) -> (&[u64], bool, bool, u32) {
        let grid = &self.footprint;
        (grid.shape(), grid.real(), grid.precision() == Precision::F32, grid.threads())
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
            Precision::F32 => self.transform(dealiased).map(Transform::single),
            _ => self.transform(dealiased).map(Transform::double),
        };
        py.detach(build).map_err(raise)
    }
}

impl Grid {
    pub(crate) fn planned(plan: &GridPlan) -> Self {
        Self { footprint: Footprint::clone(plan), plan: Some(Plan::Made(plan.clone().into())) }
    }

    pub(crate) fn checked(check: &GridCheck) -> Self {
        Self { footprint: Footprint::clone(check), plan: None }
    }

    /// The plan, for `verify` and `tune`.
    pub(crate) fn plan(&self) -> PyResult<GridPlan> {
        match &self.plan {
            Some(Plan::Made(plan)) => Ok(GridPlan::clone(plan)),
            Some(Plan::Stored((keywords, n))) => {
                let mut options = Options::new(Task::Plan);
                for (name, text) in keywords {
                    options.set(name, text).map_err(raise)?;
                }
                options.plan_at(*n).map_err(raise)
            }
            None => Err(PyValueError::new_err(
                "only a plan can be timed, and not a check or a plan from an older fftfit's pickle; \
                 make one with plan_grid",
            )),
        }
    }

    fn transform<T: Float>(&self, dealiased: bool) -> Result<GridFft<T>, fftfit::Error> {
        if dealiased { self.footprint.dealiased_fft() } else { self.footprint.fft() }
    }
}
