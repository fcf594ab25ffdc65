//! Chooses the timer for a plan's backend: Python for NumPy and SciPy, and otherwise this process.

use super::{in_process, python, timer::AllocatingTimer};
use crate::{error::Error, plan::GridPlan, progress::Listener};

pub(crate) fn open<'a>(
    plan: &'a GridPlan,
    listener: Listener<'a>,
) -> Result<Box<dyn AllocatingTimer + 'a>, Error> {
    match python::library_of(plan) {
        Some(library) => Ok(Box::new(python::PythonTimer::new(plan, library, listener))),
        None => in_process::open(plan, listener),
    }
}
