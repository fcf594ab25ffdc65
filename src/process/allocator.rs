//! Sets glibc's mmap threshold for a program that fftfit starts.

use std::process::Command;

const MMAP_THRESHOLD: &str = "MALLOC_MMAP_THRESHOLD_";
const TRIM_THRESHOLD: &str = "MALLOC_TRIM_THRESHOLD_";
const MOST_MAPPINGS: &str = "MALLOC_MMAP_MAX_";

/// Makes `command` use mmap for allocations of at least `bytes`, and its heap for smaller ones. A setting in the
/// user's environment is kept.
pub(crate) fn map_arrays_from(command: &mut Command, bytes: u64) {
    let is_set = |name| std::env::var_os(name).is_some();
    if [MMAP_THRESHOLD, TRIM_THRESHOLD, MOST_MAPPINGS].into_iter().any(is_set) {
        return;
    }
    command.env(MMAP_THRESHOLD, bytes.to_string());
    // Setting one threshold stops glibc from adjusting either, so copy its rule: trim at twice the mmap threshold.
    command.env(TRIM_THRESHOLD, (2 * bytes).to_string());
}
