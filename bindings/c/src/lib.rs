//! The functions of `include/fftfit.h`, which documents them.

#![allow(missing_docs, clippy::missing_safety_doc, reason = "the header is their manual")]

use std::{
    cell::RefCell,
    ffi::{CStr, CString, c_char, c_int},
    panic::{AssertUnwindSafe, catch_unwind},
    thread::LocalKey,
};

use fftfit::{
    MemoryReport,
    options::{Options, Task, keyword_of, message_of, with_flags_renamed},
};

type Text = LocalKey<RefCell<CString>>;

thread_local! {
    static ERROR: RefCell<CString> = RefCell::default();
    static WARNINGS: RefCell<CString> = RefCell::default();
}

/// A number, and its warnings.
type Answer = Result<(u64, Vec<String>), Box<dyn std::error::Error>>;

/// Stores this thread's `message`. In a thread that is exiting, the storage may be destroyed already.
fn set(message: &'static Text, lines: &[String]) {
    let lines: Vec<_> =
        lines.iter().map(|line| with_flags_renamed(line, keyword_of).replace('\0', " ")).collect();
    let _ =
        message.try_with(|text| text.replace(CString::new(lines.join("\n")).unwrap_or_default()));
}

fn get(message: &'static Text) -> *const c_char {
    message.try_with(|text| text.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}

/// Runs `work`, stores its messages for this thread, and turns a panic into an error.
fn guarded(work: impl FnOnce() -> Answer) -> Option<u64> {
    let answer = catch_unwind(AssertUnwindSafe(work));
    let (found, warnings, errors) =
        match answer.unwrap_or(Err("an internal error in fftfit".into())) {
            Ok((found, warnings)) => (Some(found), warnings, Vec::new()),
            Err(error) => (None, Vec::new(), vec![message_of(&*error)]),
        };
    set(&WARNINGS, &warnings);
    set(&ERROR, &errors);
    found
}

/// Puts the answer of `work` in `result`, and returns the status.
fn deliver(result: Option<&mut u64>, work: impl FnOnce() -> Answer) -> c_int {
    let is_null = result.is_none();
    let found =
        guarded(|| if is_null { Err("the result's pointer is null".into()) } else { work() });
    let Some((result, found)) = result.zip(found) else { return 2 };
    *result = found;
    0
}

/// The N for a `line` of options.
fn plan(line: &str) -> Answer {
    let answer = Options::from_line(Task::Plan, line)?.detect()?.answer()?;
    Ok((answer.plan().expect("a plan was asked for").n(), answer.warnings()))
}

#[unsafe(no_mangle)]
pub extern "C" fn fftfit_plan_grid(
    ram_bytes: u64,
    arrays: u32,
    dims: u32,
    n: Option<&mut u64>,
) -> c_int {
    deliver(n, || plan(&format!("ram={ram_bytes}B arrays={arrays} dims={dims}")))
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn fftfit_plan(options: *const c_char, n: Option<&mut u64>) -> c_int {
    deliver(n, || {
        if options.is_null() {
            return Err("the options' pointer is null; pass \"\" for the defaults".into());
        }
        // SAFETY: the caller passes a null-terminated string.
        let line = unsafe { CStr::from_ptr(options) }.to_string_lossy();
        plan(&line)
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn fftfit_available_memory(bytes: Option<&mut u64>) -> c_int {
    deliver(bytes, || {
        let report = MemoryReport::detect()?;
        Ok((report.available_bytes(), report.warnings().into()))
    })
}

fn length(n: u64, step: fn(usize) -> Option<usize>) -> u64 {
    let found =
        || Ok((step(n.try_into()?).ok_or("there is no such fast length")? as u64, Vec::new()));
    guarded(found).unwrap_or(0)
}

#[unsafe(no_mangle)]
pub extern "C" fn fftfit_next_fast_len(n: u64) -> u64 {
    length(n, fftfit::next_fast_len)
}

#[unsafe(no_mangle)]
pub extern "C" fn fftfit_prev_fast_len(n: u64) -> u64 {
    length(n, fftfit::prev_fast_len)
}

#[unsafe(no_mangle)]
pub extern "C" fn fftfit_last_error() -> *const c_char {
    get(&ERROR)
}

#[unsafe(no_mangle)]
pub extern "C" fn fftfit_last_warnings() -> *const c_char {
    get(&WARNINGS)
}
