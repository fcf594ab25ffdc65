//! Saves and restores FFTW's wisdom around planning.
//!
//! `FFTW_ESTIMATE` uses any wisdom that an earlier `FFTW_MEASURE` has left. Sizes that had once been measured
//! would then get better plans than the others, and unfairly win a comparison of estimated plans.

use std::ffi::{c_char, c_int, c_void};

use super::fftw_loader::Shared;
use crate::error::Error;

type WriteLetter = unsafe extern "C" fn(c_char, *mut c_void);

#[derive(Clone, Copy)]
pub(super) struct Wisdom {
    export: unsafe extern "C" fn(WriteLetter, *mut c_void),
    forget: unsafe extern "C" fn(),
    import: unsafe extern "C" fn(*const c_char) -> c_int,
}

/// # Safety
/// `text` must point to a `Vec<c_char>` that nothing else is using.
unsafe extern "C" fn push(letter: c_char, text: *mut c_void) {
    // SAFETY: the caller's promise.
    unsafe { (*text.cast::<Vec<c_char>>()).push(letter) }
}

impl Wisdom {
    pub(super) fn of(core: Shared) -> Result<Self, Error> {
        // SAFETY: each type is that of the function's declaration in fftw3.h.
        unsafe {
            Ok(Self {
                export: core.function("export_wisdom")?,
                forget: core.function("forget_wisdom")?,
                import: core.function("import_wisdom_from_string")?,
            })
        }
    }

    /// Runs `planning`, and puts the wisdom back as it was, since the program that calls fftfit may have its own there.
    ///
    /// # Safety
    /// No other thread may use FFTW's planner meanwhile.
    pub(super) unsafe fn unchanged_by<R>(self, planning: impl FnOnce() -> R) -> R {
        let mut text = Vec::<c_char>::new();
        // SAFETY: the caller's promise; `push` gets its vector; and the text ends with a zero.
        unsafe {
            (self.export)(push, (&raw mut text).cast());
            text.push(0);
            let result = planning();
            (self.forget)();
            (self.import)(text.as_ptr());
            result
        }
    }
}
