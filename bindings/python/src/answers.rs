//! Planning, checking and timing. Each task runs without the GIL, and the long ones stop on Ctrl-C.

use std::{cell::Cell, collections::BTreeMap, ffi::OsString, fmt::Display, path::PathBuf};

use fftfit::{
    MemoryReport,
    options::{self, Options, Task, keyword_of, use_python, with_flags_renamed},
};
use pyo3::{prelude::*, types::PyDict};

use crate::{
    errors::{raise, raise_in, spelt_for},
    grid::Grid,
    keywords::{read, spell, task_named},
};

/// The short report, and the full one.
type Reports = (String, String);

fn reports_of(result: &dyn Display) -> Reports {
    (result.to_string(), format!("{result:#}"))
}

/// A result as JSON and as a report, with its warnings and its grids.
#[pyclass(frozen, get_all, module = "fftfit._native")]
pub(crate) struct Answer {
    json: String,
    texts: Reports,
    warnings: Vec<String>,
    /// The grid, if the result is itself a plan or a check.
    grid: Option<Grid>,
    /// The plans within the result, by the name of their JSON field.
    plans: BTreeMap<&'static str, (Grid, Reports)>,
    csv: String,
    /// The files that were read.
    inputs: Vec<PathBuf>,
}

impl Answer {
    fn new(task: Task, found: &options::Answer, inputs: Vec<PathBuf>) -> Self {
        let (grid, plans) = match found {
            options::Answer::Plan(plan) => (Some(Grid::planned(plan)), Vec::new()),
            options::Answer::Tuning(tuning) => (
                None,
                vec![("plan", tuning.plan()), ("recommended_plan", tuning.recommended_plan())],
            ),
            _ => (
                found.check().map(Grid::checked),
                found.plan().map(|plan| ("plan", plan)).into_iter().collect(),
            ),
        };
        let plans =
            plans.into_iter().map(|(field, plan)| (field, (Grid::planned(plan), reports_of(plan))));
        Self {
            json: serde_json::to_string(found).expect("keys are text"),
            texts: reports_of(found),
            warnings: found.warnings().iter().map(|warning| spelt_for(task, warning)).collect(),
            grid,
            plans: plans.collect(),
            csv: found.requests_as_csv(),
            inputs,
        }
    }
}

/// Runs the task called `name`. `grids` are the shapes to check or request, `command` is the user's
/// program, and `plan` is an existing plan to verify or tune.
#[pyfunction]
#[pyo3(signature = (name, grids, command, keywords, plan = None))]
pub(crate) fn answer(
    py: Python,
    name: &str,
    grids: Vec<Bound<PyAny>>,
    command: Option<Vec<OsString>>,
    keywords: &Bound<PyDict>,
    plan: Option<&Bound<Grid>>,
) -> PyResult<Answer> {
    let task = task_named(name)?;
    let mut options = read(task, keywords)?;
    options.set_grid(grids.iter().map(spell).collect::<PyResult<Vec<_>>>()?);
    if let Some(words) = command {
        options.set_program(words);
    }
    describe_this_python(py, &mut options)?;
    let inputs = options.input_files();
    let plan = plan.map(Bound::get);
    py.detach(|| {
        // Each progress report runs Python's signal handlers, and an exception from one stops the work.
        let raised = Cell::new(None);
        let on_progress =
            |_| Python::attach(|py| py.check_signals()).map_err(|e| raised.set(Some(e))).is_ok();
        let found = match plan {
            Some(grid) => options.answer_for(&grid.plan()?, &on_progress),
            None => options.answer_here(&on_progress),
        };
        let found =
            found.map_err(|error| raised.take().unwrap_or_else(|| raise_in(task, &error)))?;
        Ok(Answer::new(task, &found, inputs))
    })
}

/// Counts the memory of the interpreter and NumPy, and selects this Python for timing NumPy and SciPy.
fn describe_this_python(py: Python, options: &mut Options) -> PyResult<()> {
    options.count_python();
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

/// The available memory in bytes, and the warnings from detecting it.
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
