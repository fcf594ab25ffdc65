//! Fast lengths, as quickly as a call from Python allows.

use std::sync::LazyLock;

use fftfit::{Backend, LengthRule, options::Task};
use pyo3::{
    IntoPyObjectExt,
    exceptions::PyValueError,
    prelude::*,
    types::{PyDict, PyTuple},
};

use crate::{
    errors::raise,
    keywords::{read, spell},
};

static REAL_RULE: LazyLock<LengthRule> = LazyLock::new(|| Backend::SciPy.real_rule());

/// Defines one of the two functions. Naming each keyword lets Python make its quickest kind of call.
macro_rules! lookup {
    ($(#[$doc:meta])* $name:ident, $up:literal) => {
        $(#[$doc])*
        #[pyfunction]
        #[pyo3(signature = (
            target, real = None, *,
            backend = None, primes = None, multiple_of = None, pad = None, transform = None,
            spacing = None
        ))]
        #[allow(clippy::too_many_arguments, reason = "they are keywords")]
        pub(crate) fn $name<'py>(
            target: &Bound<'py, PyAny>,
            real: Value<'_, 'py>,
            backend: Value<'_, 'py>,
            primes: Value<'_, 'py>,
            multiple_of: Value<'_, 'py>,
            pad: Value<'_, 'py>,
            transform: Value<'_, 'py>,
            spacing: Value<'_, 'py>,
        ) -> PyResult<Bound<'py, PyAny>> {
            let values = [backend, primes, multiple_of, pad, transform, spacing];
            nearest(target, real.is_some_and(|real| real.is_truthy().unwrap_or(false)), values, $up)
        }
    };
}

type Value<'a, 'py> = Option<&'a Bound<'py, PyAny>>;

const KEYWORDS: [&str; 6] = ["backend", "primes", "multiple_of", "pad", "transform", "spacing"];

lookup! {
    /// The smallest fast length that is at least `target`.
    ///
    /// By default this is `scipy.fft.next_fast_len`. The keywords choose another rule. A shape
    /// gives a tuple, and with `spacing` the target is the side of a box.
    next_fast_len, true
}

lookup! {
    /// The largest fast length that is at most `target`, by the rules of `next_fast_len`.
    prev_fast_len, false
}

#[inline]
fn nearest<'py>(
    target: &Bound<'py, PyAny>,
    real: bool,
    values: [Value; 6],
    up: bool,
) -> PyResult<Bound<'py, PyAny>> {
    let plain = target.extract::<i64>().ok().and_then(|n| u64::try_from(n).ok());
    let Some(n) = plain.filter(|_| values.iter().all(Option::is_none)) else {
        return by_options(target, plain.is_some(), real, values, up);
    };
    let length = match (real, up) {
        _ if n == 0 => 0,
        (true, true) => REAL_RULE.next(n).map_err(raise)?,
        (true, false) => REAL_RULE.prev(n).map_err(raise)?,
        (false, true) => fftfit::next_fast_len(n as usize).expect("2^63 is one") as u64,
        (false, false) => fftfit::prev_fast_len(n as usize).expect("1 is one") as u64,
    };
    length.into_bound_py_any(target.py())
}

#[cold]
fn by_options<'py>(
    target: &Bound<'py, PyAny>,
    is_plain: bool,
    real: bool,
    values: [Value; 6],
    up: bool,
) -> PyResult<Bound<'py, PyAny>> {
    let py = target.py();
    let [backend, primes, .., spacing] = values;
    let is_shape = target.try_iter().is_ok();
    if !is_plain && !is_shape && spacing.is_none() {
        return Err(PyValueError::new_err(
            "target must be an integer from 0 to 2**63 - 1, a shape, or a side with its spacing",
        ));
    }
    let keywords = PyDict::new(py);
    keywords.set_item("real", real)?;
    for (name, value) in KEYWORDS.into_iter().zip(values) {
        keywords.set_item(name, value)?;
    }
    if backend.is_none() && primes.is_none() {
        keywords.set_item("backend", "scipy")?;
    }
    let options = read(Task::Lengths, &keywords)?;
    let text = spell(target)?;
    let lengths = py.detach(|| options.lengths(&[text], up)).map_err(raise)?.lengths;
    if is_shape {
        PyTuple::new(py, lengths)?.into_bound_py_any(py)
    } else {
        lengths[0].into_bound_py_any(py)
    }
}
