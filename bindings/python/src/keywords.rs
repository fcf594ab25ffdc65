//! Python's keywords as the library's options.

use fftfit::options::{Options, Task};
use pyo3::{
    prelude::*,
    types::{PyBool, PyComplex, PyDict, PyFloat, PyString},
};

use crate::errors::raise_in;

/// No list has more than one item for each axis, and an endless one must end.
const MOST_ITEMS: usize = 100;

/// A value as it would be typed after a flag.
pub(crate) fn spell(value: &Bound<PyAny>) -> PyResult<String> {
    if value.is_instance_of::<PyString>() {
        return value.extract();
    }
    // The words `float` and `complex` have two readings, but Python's own types have one.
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

/// Reads the `keywords` whose values are not `None`.
pub(crate) fn read(task: Task, keywords: &Bound<PyDict>) -> PyResult<Options> {
    let mut options = Options::new(task);
    for (name, value) in keywords {
        let name: String = name.extract()?;
        let is_integer = value.hasattr("__index__")? && !value.is_instance_of::<PyBool>();
        let done = if value.is_none() {
            task.setting(&name).map(drop)
        } else if is_integer {
            options.set_number(&name, &spell(&value)?)
        } else {
            options.set(&name, &spell(&value)?)
        };
        done.map_err(|error| raise_in(task, &error))?;
    }
    Ok(options)
}
