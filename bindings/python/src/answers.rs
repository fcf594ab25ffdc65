//! The library's tasks. All run without the GIL, and the long ones stop on Ctrl-C.

use std::{cell::Cell, ffi::OsString, fmt::Display, path::PathBuf};

use fftfit::{
    Footprint, MemoryReport,
    options::{self, Options, Task, keyword_of, use_python, with_flags_renamed},
};
use pyo3::{exceptions::PyValueError, prelude::*, types::PyDict};

use crate::{
    errors::{raise, raise_in, spelt_for},
    grid::Grid,
    keywords::{read, spell},
};

const TASKS: [Task; 6] =
    [Task::Plan, Task::Check, Task::Request, Task::Calibrate, Task::Verify, Task::Tune];

/// A result as JSON and as a report, with all its warnings and any grid that it is about.
#[pyclass(frozen, get_all, module = "fftfit._native")]
pub(crate) struct Answer {
    json: String,
    /// The short report, and the full one.
    texts: (String, String),
    warnings: Vec<String>,
    grid: Option<Grid>,
    /// The same two reports, of the plan within a larger result.
    plan_texts: Option<(String, String)>,
    csv: String,
    /// The files that it was read from.
    inputs: Vec<PathBuf>,
}

impl Answer {
    fn new(task: Task, found: &options::Answer, inputs: Vec<PathBuf>) -> Self {
        let texts_of = |report: &dyn Display| (report.to_string(), format!("{report:#}"));
        let footprint = found.plan().map(|plan| &**plan).or(found.check().map(|check| &**check));
        Self {
            json: serde_json::to_string(found).expect("keys are text"),
            texts: texts_of(found),
            warnings: found.warnings().iter().map(|warning| spelt_for(task, warning)).collect(),
            grid: footprint.map(|footprint| Grid { footprint: Footprint::clone(footprint) }),
            plan_texts: found.plan().map(|plan| texts_of(plan)),
            csv: found.requests_as_csv(),
            inputs,
        }
    }
}

/// Answers the command that is called `name`, for any `grids` and any `command` of the user's.
#[pyfunction]
pub(crate) fn answer(
    py: Python,
    name: &str,
    grids: Vec<Bound<PyAny>>,
    command: Option<Vec<OsString>>,
    keywords: &Bound<PyDict>,
) -> PyResult<Answer> {
    let task = TASKS.into_iter().find(|task| task.name() == name);
    let task = task.ok_or_else(|| PyValueError::new_err("fftfit has no such command"))?;
    let mut options = read(task, keywords)?;
    options.set_grid(grids.iter().map(spell).collect::<PyResult<Vec<_>>>()?);
    if let Some(words) = command {
        options.set_program(words);
    }
    tell_of_this_python(py, &mut options)?;
    let inputs = options.input_files();
    py.detach(|| {
        // The work asks whether to go on, so that a signal handler's exception stops it.
        let raised = Cell::new(None);
        let on_progress =
            |_| Python::attach(|py| py.check_signals()).map_err(|e| raised.set(Some(e))).is_ok();
        let found = options.answer_here(&on_progress);
        let found =
            found.map_err(|error| raised.take().unwrap_or_else(|| raise_in(task, &error)))?;
        Ok(Answer::new(task, &found, inputs))
    })
}

/// Has a plan leave room for NumPy if that is still to be imported, and has NumPy timed in this Python.
fn tell_of_this_python(py: Python, options: &mut Options) -> PyResult<()> {
    let sys = py.import("sys")?;
    if !sys.getattr("modules")?.contains("numpy")? {
        options.leave_room_for_numpy();
    }
    let python: Option<OsString> = sys.getattr("executable")?.extract()?;
    // A Python that is embedded in another program may have none.
    if let Some(python) = python.filter(|python| !python.is_empty()) {
        use_python(python);
    }
    Ok(())
}

/// The bytes, and the warnings.
#[pyfunction]
pub(crate) fn available_memory() -> PyResult<(u64, Vec<String>)> {
    let report = MemoryReport::detect().map_err(raise)?;
    let warnings = report.warnings().iter().map(|warning| with_flags_renamed(warning, keyword_of));
    Ok((report.available_bytes(), warnings.collect()))
}

/// The `fftfit` command.
#[pyfunction]
pub(crate) fn main(py: Python, words: Vec<OsString>) -> u8 {
    py.detach(|| {
        fftfit::cli::main(words, |data| serde_json::to_string_pretty(data).expect("keys are text"))
    })
}
