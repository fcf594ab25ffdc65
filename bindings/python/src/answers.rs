//! The library's tasks. All run without the GIL, and the long ones stop on Ctrl-C.

use std::{cell::Cell, ffi::OsString, fmt::Display, ops::Deref};

use fftfit::{
    Error, Footprint, MemoryReport,
    calibrate::Program,
    measure::Progress,
    options::{Options, Task, use_python, with_keywords},
};
use pyo3::{prelude::*, types::PyDict};
use serde::Serialize;

use crate::{
    errors::{raise, raise_in, with_keywords_of},
    grid::Grid,
    keywords::{read, spell},
};

/// [`read`], for a grid that this process may come to hold.
fn read_own(task: Task, keywords: &Bound<PyDict>) -> PyResult<Options> {
    let mut options = read(task, keywords)?;
    if !keywords.py().import("sys")?.getattr("modules")?.contains("numpy")? {
        options.leave_room_for_numpy();
    }
    Ok(options)
}

/// [`read`], for a task that times NumPy and SciPy in this very Python.
fn read_for_timing(task: Task, keywords: &Bound<PyDict>) -> PyResult<Options> {
    let python: Option<OsString> = keywords.py().import("sys")?.getattr("executable")?.extract()?;
    // A Python that is embedded in another program may have none.
    if let Some(python) = python.filter(|python| !python.is_empty()) {
        use_python(python);
    }
    read(task, keywords)
}

/// A result as JSON and as a report, with all its warnings and its grid.
#[pyclass(frozen, get_all, module = "fftfit._native")]
pub(crate) struct Answer {
    json: String,
    text: String,
    verbose_text: String,
    warnings: Vec<String>,
    grid: Grid,
    grid_text: String,
    verbose_grid_text: String,
}

impl Answer {
    fn new(
        found: &(impl Serialize + Display),
        grid: &(impl Deref<Target = Footprint> + Display),
        more_warnings: &[String],
    ) -> Self {
        let warnings = grid.warnings().iter().chain(more_warnings);
        Self {
            json: serde_json::to_string(found).expect("keys are text"),
            text: found.to_string(),
            verbose_text: format!("{found:#}"),
            warnings: warnings.cloned().collect(),
            grid: Grid { footprint: Footprint::clone(grid) },
            grid_text: grid.to_string(),
            verbose_grid_text: format!("{grid:#}"),
        }
    }
}

/// Runs the `work` of a `task`, and puts keywords in place of flags in its messages. The work asks its
/// argument whether to go on, so that a signal handler's exception stops it.
fn interruptible(
    py: Python,
    task: Task,
    work: impl FnOnce(&dyn Fn(Progress) -> bool) -> Result<Answer, Error> + Send,
) -> PyResult<Answer> {
    py.detach(|| {
        let raised = Cell::new(None);
        let go_on =
            |_| Python::attach(|py| py.check_signals()).map_err(|e| raised.set(Some(e))).is_ok();
        let mut answer = work(&go_on)
            .map_err(|error| raised.take().unwrap_or_else(|| raise_in(task, &error)))?;
        for warning in &mut answer.warnings {
            *warning = with_keywords_of(task, warning);
        }
        Ok(answer)
    })
}

#[pyfunction]
pub(crate) fn plan(py: Python, keywords: &Bound<PyDict>) -> PyResult<Answer> {
    let options = read_own(Task::Plan, keywords)?;
    interruptible(py, Task::Plan, |_| options.plan().map(|plan| Answer::new(&plan, &plan, &[])))
}

#[pyfunction]
pub(crate) fn check(
    py: Python,
    shape: &Bound<PyAny>,
    command: Option<Vec<OsString>>,
    keywords: &Bound<PyDict>,
) -> PyResult<Answer> {
    let shape = spell(shape)?;
    let options = read(Task::Check, keywords)?;
    if command.is_none() && !options.has_runs() {
        let options = read_own(Task::Check, keywords)?;
        return interruptible(py, Task::Check, |_| {
            options.check(&shape).map(|found| Answer::new(&found, &found, &[]))
        });
    }

    interruptible(py, Task::Check, |go_on| {
        let found = options.check_by_runs(&shape, command.map(Program::new), go_on)?;
        Ok(Answer::new(&found, &*found, &[]))
    })
}

#[pyfunction]
pub(crate) fn verify(py: Python, keywords: &Bound<PyDict>) -> PyResult<Answer> {
    let options = read_for_timing(Task::Verify, keywords)?;
    interruptible(py, Task::Verify, |go_on| {
        let found = options.verify(go_on)?;
        Ok(Answer::new(&found, found.plan(), found.warnings()))
    })
}

#[pyfunction]
pub(crate) fn tune(
    py: Python,
    command: Option<Vec<OsString>>,
    keywords: &Bound<PyDict>,
) -> PyResult<Answer> {
    let options = read_for_timing(Task::Tune, keywords)?;
    interruptible(py, Task::Tune, |go_on| {
        let found = options.tune(command.map(Program::new), go_on)?;
        Ok(Answer::new(&found, found.plan(), found.warnings()))
    })
}

#[pyfunction]
pub(crate) fn calibrate(
    py: Python,
    command: Option<Vec<OsString>>,
    keywords: &Bound<PyDict>,
) -> PyResult<Answer> {
    let options = read(Task::Calibrate, keywords)?;
    interruptible(py, Task::Calibrate, |go_on| {
        let found = options.calibrate(command.map(Program::new), go_on)?;
        Ok(Answer { warnings: found.all_warnings(), ..Answer::new(&found, found.plan(), &[]) })
    })
}

/// The bytes, and the warnings.
#[pyfunction]
pub(crate) fn available_memory() -> PyResult<(u64, Vec<String>)> {
    let report = MemoryReport::detect().map_err(raise)?;
    Ok((report.available_bytes(), report.warnings().iter().map(|w| with_keywords(w)).collect()))
}

/// The `fftfit` command.
#[pyfunction]
pub(crate) fn main(py: Python, words: Vec<OsString>) -> u8 {
    py.detach(|| {
        fftfit::cli::main(words, |data| serde_json::to_string_pretty(data).expect("keys are text"))
    })
}
