//! Python's keywords as the library's options.

use fftfit::options::{Options, Task};
use pyo3::{
    exceptions::PyValueError,
    prelude::*,
    types::{PyBool, PyComplex, PyDict, PyFloat, PyMapping, PyString},
};

use crate::errors::{raise_in, spelt_for};

const TASKS: [Task; 6] =
    [Task::Plan, Task::Check, Task::Request, Task::Calibrate, Task::Verify, Task::Tune];

/// The most items read from an iterable, which may be endless. A valid one has at most one per axis.
const MOST_ITEMS: usize = 100;

/// The same, for a list of past runs.
const MOST_RUNS: usize = 100_000;

pub(crate) fn task_named(name: &str) -> PyResult<Task> {
    let task = TASKS.into_iter().find(|task| task.name() == name);
    task.ok_or_else(|| PyValueError::new_err("fftfit has no such command"))
}

/// The options of the task called `name`, each as its keyword, whether it is a switch, and its help.
#[pyfunction]
pub(crate) fn keywords(name: &str) -> PyResult<Vec<(String, bool, String)>> {
    let task = task_named(name)?;
    let rows = task.settings().map(|(_, setting)| {
        (spelt_for(task, setting.flag), setting.value.is_empty(), spelt_for(task, setting.help))
    });
    Ok(rows.collect())
}

/// A value as it would be typed after a flag.
pub(crate) fn spell(value: &Bound<PyAny>) -> PyResult<String> {
    if value.is_instance_of::<PyString>() {
        return value.extract();
    }
    // The words `float` and `complex` may mean either precision, but Python's own types are double.
    let py = value.py();
    if value.is(py.get_type::<PyFloat>()) || value.is(py.get_type::<PyComplex>()) {
        return Ok("f64".into());
    }
    // A type such as `numpy.float32`, and then a tuple, a list or an array.
    if let Ok(name) = value.getattr("__name__") {
        return name.extract();
    }
    match value.try_iter() {
        Ok(items) => {
            let items = items.take(MOST_ITEMS).map(|item| Ok(item?.str()?.to_string()));
            Ok(format!("({})", items.collect::<PyResult<Vec<_>>>()?.join(", ")))
        }
        Err(_) => Ok(value.str()?.to_string()),
    }
}

/// The texts for an option that gives past runs. Its `value` is one text, a list of them, or a
/// mapping from grids to sizes or to job IDs.
fn each_of(value: &Bound<PyAny>, flag: &str) -> PyResult<Vec<String>> {
    let text = |item: &Bound<PyAny>| Ok(item.str()?.to_string());
    if let Ok(mapping) = value.cast::<PyMapping>() {
        let pair = |item: Bound<PyAny>| {
            let (grid, figure): (Bound<PyAny>, Bound<PyAny>) = item.extract()?;
            let is_bytes = flag != "--job" && !figure.is_instance_of::<PyString>();
            Ok(format!("{}={}{}", text(&grid)?, text(&figure)?, if is_bytes { "B" } else { "" }))
        };
        return mapping.items()?.iter().map(pair).collect();
    }
    match value.try_iter() {
        Ok(items) if !value.is_instance_of::<PyString>() => {
            items.take(MOST_RUNS).map(|item| text(&item?)).collect()
        }
        _ => Ok(vec![text(value)?]),
    }
}

/// Reads the `keywords` whose values are not `None`.
pub(crate) fn read(task: Task, keywords: &Bound<PyDict>) -> PyResult<Options> {
    let mut options = Options::new(task);
    for (name, value) in keywords {
        let name: String = name.extract()?;
        let setting = task.setting(&name).map_err(|error| raise_in(task, &error))?;
        let is_integer = value.hasattr("__index__")? && !value.is_instance_of::<PyBool>();
        let done = if value.is_none() {
            Ok(())
        } else if setting.is_of_the_past() {
            each_of(&value, setting.flag)?.iter().try_for_each(|text| options.set(&name, text))
        } else if is_integer {
            options.set_number(&name, &spell(&value)?)
        } else {
            options.set(&name, &spell(&value)?)
        };
        done.map_err(|error| raise_in(task, &error))?;
    }
    Ok(options)
}
