//! NumPy's arrays as Rust's, and back. NumPy is imported when these are first used.

use fftfit::{Error, Float, GridFft, ndarray::ArrayD, num_complex::Complex};
use numpy::{
    Element, PyArray, PyArrayDyn, PyArrayMethods, PyReadonlyArrayDyn, PyReadwriteArray1,
    PyReadwriteArrayDyn, PyUntypedArrayMethods,
};
use pyo3::{exceptions::PyValueError, prelude::*};

use crate::errors::raise;

/// The most axes that NumPy's interface for Rust can describe.
const MOST_DIMS: usize = 32;

/// Hands new arrays to NumPy without a copy.
pub(crate) fn to_numpy<'py, V: Element>(
    py: Python<'py>,
    dims: usize,
    allocate: impl FnOnce() -> Result<Vec<ArrayD<V>>, Error> + Send,
) -> PyResult<Vec<Bound<'py, PyAny>>> {
    require_dims(dims)?;
    // Importing NumPy takes memory, so do it before the arrays are checked against what is available.
    py.import("numpy")?;
    let arrays = py.detach(allocate).map_err(raise)?;
    Ok(arrays.into_iter().map(|array| PyArray::from_owned_array(py, array).into_any()).collect())
}

fn require_dims(dims: usize) -> PyResult<()> {
    match dims {
        ..=MOST_DIMS => Ok(()),
        _ => Err(PyValueError::new_err(format!("an array can have at most {MOST_DIMS} axes"))),
    }
}

/// Returns `array` with its type, if it has the dtype, shape and memory order that `fft` needs.
/// An error calls it by the argument's `name`.
fn checked<'a, 'py, T: Float>(
    fft: &GridFft<T>,
    array: &'a Bound<'py, PyAny>,
    name: &str,
) -> PyResult<&'a Bound<'py, PyArrayDyn<Complex<T>>>>
where
    Complex<T>: Element,
{
    array.py().import("numpy")?;
    let Ok(array) = array.cast::<PyArrayDyn<Complex<T>>>() else {
        let wanted = Complex::<T>::get_dtype(array.py());
        let given = array.getattr("dtype");
        let given = given.unwrap_or_else(|_| array.get_type().into_any());
        let remedy = "a real field goes in real_view(allocate())";
        return Err(refuse(
            name,
            &format!("be a NumPy array of dtype {wanted}, not {given}; {remedy}"),
        ));
    };
    if array.shape() != fft.array_shape() {
        let need = format!("have the shape {:?}, not {:?}", fft.array_shape(), array.shape());
        return Err(refuse(name, &need));
    } else if !array.is_c_contiguous() || !array.is_aligned() {
        let remedy =
            "for Fortran order, make the transform for the reversed shape and pass array.T";
        return Err(refuse(name, &format!("be aligned and contiguous, in C order; {remedy}")));
    }
    require_dims(array.ndim())?;
    Ok(array)
}

fn refuse(name: &str, need: &str) -> PyErr {
    PyValueError::new_err(format!("{name} must {need}"))
}

type Writable<'py, T> = PyReadwriteArrayDyn<'py, Complex<T>>;

/// Borrows `array` for `fft` to write to.
pub(crate) fn borrow<'py, T: Float>(
    fft: &GridFft<T>,
    array: &Bound<'py, PyAny>,
    name: &str,
) -> PyResult<Writable<'py, T>>
where
    Complex<T>: Element,
{
    let borrowed = checked(fft, array, name)?.try_readwrite();
    borrowed.map_err(|_| refuse(name, "be neither read-only nor in use by another thread"))
}

/// Borrows the two arrays of a resampling from `source_fft` to `fft`.
pub(crate) fn borrow_source_and_out<'py, T: Float>(
    (source_fft, source): (&GridFft<T>, &Bound<'py, PyAny>),
    (fft, out): (&GridFft<T>, &Bound<'py, PyAny>),
) -> PyResult<(PyReadonlyArrayDyn<'py, Complex<T>>, Writable<'py, T>)>
where
    Complex<T>: Element,
{
    let source = checked(source_fft, source, "source")?;
    // The borrow checks compare only views of one base object, and two bases can share a buffer.
    let [read, written] = [source, checked(fft, out, "out")?]
        .map(|array| array.data()..array.data().wrapping_add(array.len()));
    if read.start < written.end && written.start < read.end {
        return Err(refuse("out", "not overlap source; resample into another array"));
    }
    let in_use = |_| refuse("source", "not be in use by another thread");
    Ok((source.try_readonly().map_err(in_use)?, borrow(fft, out, "out")?))
}

/// Removes the padding from rows of `row` bytes in place, keeping the first `kept` bytes of each.
/// NumPy would make a temporary copy of the whole array.
#[pyfunction]
pub(crate) fn close_gaps(
    mut bytes: PyReadwriteArray1<u8>,
    row: usize,
    kept: usize,
) -> PyResult<()> {
    let py = bytes.py();
    let bytes = bytes.as_slice_mut()?;
    py.detach(|| {
        for index in 1..bytes.len() / row {
            bytes.copy_within(index * row..index * row + kept, index * kept);
        }
    });
    Ok(())
}
