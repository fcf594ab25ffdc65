//! Aligned arrays. If memory is short, allocation returns an error instead of aborting or waking the
//! kernel's OOM killer.

use ndarray::{Array, Array1, ArrayD, Dimension, s};
use num_complex::Complex;

use super::float::Float;
use crate::{
    error::Error,
    grid::workspace::page_tables,
    memory::available_memory,
    wide::{Wide, narrow, product, wide},
};

const CACHE_LINE: usize = 64;

/// The remedy that an out-of-memory error suggests.
pub(super) const SMALLER: &str = "use a smaller grid";

/// The memory that is available, if that is less than `bytes`.
fn shortfall(bytes: Wide) -> Option<u64> {
    // Reading the limits would take longer than a small allocation.
    if bytes < wide(1 << 20) {
        return None;
    }
    let available = available_memory().map_or(u64::MAX, |ram| ram.bytes()).min(isize::MAX as u64);
    (bytes > wide(available)).then_some(available)
}

#[cfg(feature = "measure")]
pub(crate) fn fits_in_memory(bytes: Wide) -> bool {
    shortfall(bytes).is_none()
}

/// Fails unless `bytes` more are available. With overcommit, the allocator itself would not fail.
pub(crate) fn require_memory(bytes: Wide, what: &str, remedy: &'static str) -> Result<(), Error> {
    match shortfall(bytes) {
        None => Ok(()),
        available_bytes => {
            let needed_bytes = narrow(bytes);
            Err(Error::out_of_memory(what, needed_bytes, available_bytes, remedy))
        }
    }
}

/// `count` arrays of zeros of this `shape`, if all of them fit in memory.
pub(super) fn arrays_of_zeros<T: Float>(
    shape: &[u64],
    count: usize,
) -> Result<Vec<ArrayD<Complex<T>>>, Error> {
    let values = product(shape.iter().copied());
    // Each array also has a header, its padding and a share of the page tables.
    let each = values * wide(T::PRECISION.complex_bytes());
    let all = (each + page_tables(each) + wide(512)) * wide(count as u64);
    require_memory(all, "the arrays", SMALLER)?;
    let shape: Vec<_> = shape.iter().map(|&length| length as usize).collect();
    let array =
        |_| Ok(zeros(values.to_usize())?.into_shape_with_order(&*shape).expect("its own size"));
    (0..count).map(array).collect()
}

/// As `arrays_of_zeros`, with the count and the number of axes in the type.
pub(super) fn fixed_arrays_of_zeros<T: Float, D: Dimension, const N: usize>(
    shape: &[u64],
) -> Result<[Array<Complex<T>, D>; N], Error> {
    let dims = shape.len();
    if let Some(asked) = D::NDIM.filter(|&asked| asked != dims) {
        let reason = format!("was asked for {asked}-D arrays, but the grid is {dims}-D");
        return Err(Error::option("allocate_fixed()", reason));
    }
    let mut arrays = arrays_of_zeros(shape, N)?;
    Ok(std::array::from_fn(|_| arrays.remove(0).into_dimensionality().expect("checked above")))
}

pub(crate) fn zeros<T: Float>(count: usize) -> Result<Array1<Complex<T>>, Error> {
    filled(count, |_| Complex::from(T::zero()), |_| Ok(()))
}

/// `count` values that start on a cache line, on huge pages where the system offers them.
///
/// `value` gives each from its index. `report` is called at intervals with the fraction that is done.
pub(crate) fn filled<T: Float>(
    count: usize,
    value: impl Fn(usize) -> Complex<T>,
    report: impl Fn(f64) -> Result<(), Error>,
) -> Result<Array1<Complex<T>>, Error> {
    const STRETCH: usize = 1 << 22;
    let value_bytes = size_of::<Complex<T>>();
    let padded = count.saturating_add(CACHE_LINE / value_bytes);
    let mut values = Vec::<Complex<T>>::new();
    values.try_reserve_exact(padded).map_err(|_| {
        Error::out_of_memory("an array", count.saturating_mul(value_bytes) as u64, None, SMALLER)
    })?;
    #[cfg(target_os = "linux")]
    ask_for_huge_pages(values.spare_capacity_mut());
    let start = values.as_ptr().addr().wrapping_neg() % CACHE_LINE / value_bytes;
    values.resize(start, Complex::from(T::zero()));
    for first in (0..count).step_by(STRETCH) {
        report(first as f64 / count as f64)?;
        values.extend((first..count.min(first + STRETCH)).map(&value));
    }
    Ok(Array1::from(values).slice_move(s![start..start + count]))
}

/// The values of an array from [`filled`].
pub(crate) fn slice_of<V>(array: &mut Array1<V>) -> &mut [V] {
    array.as_slice_mut().expect("allocated contiguously")
}

/// A strided pass touches a new page with every row, so small pages thrash the TLB.
#[cfg(target_os = "linux")]
fn ask_for_huge_pages<T>(memory: &mut [T]) {
    const HUGE_PAGE: usize = 2 << 20;
    let skipped = memory.as_ptr().addr().wrapping_neg() % HUGE_PAGE;
    let length = size_of_val(memory).saturating_sub(skipped) / HUGE_PAGE * HUGE_PAGE;
    if length > 0 {
        // SAFETY: the range lies within `memory`, and this advice changes none of its contents.
        // A refusal only leaves the pages small.
        unsafe {
            libc::madvise(memory.as_mut_ptr().byte_add(skipped).cast(), length, libc::MADV_HUGEPAGE)
        };
    }
}
