//! Parses sizes, counts and times as schedulers print them, and words the errors for a job that has no peak.

use crate::input::{Figure, unit_bytes};

/// Parses a size such as `3.40G`. A size of 0 gives `None`, and text that is not a size gives an error.
pub(super) fn size(text: &str) -> Result<Option<Figure>, String> {
    let number = text.trim_end_matches(|c: char| c.is_alphabetic() || c == ' ');
    let unit = unit_bytes(text[number.len()..].trim())?;
    let figure = Figure::of_number(number, unit)?;
    // Schedulers round to two decimals and may drop `.00`, so a whole number is within 0.005 of its unit.
    let rounding = if number.contains(['.', ',']) { figure.rounding } else { unit / 200 };
    Ok((figure.bytes > 0).then_some(Figure { rounding, ..figure }))
}

/// A count of at least 1, which Slurm may shorten to `1K` or `1.50K` for 1024 or 1536.
pub(super) fn count(text: &str) -> Option<u32> {
    let count = match text.strip_suffix('K') {
        Some(short) => (short.parse::<f64>().ok()? * 1024.0).round() as u64,
        // A spreadsheet may have added a decimal.
        None => text.strip_suffix(".0").unwrap_or(text).parse().ok()?,
    };
    u32::try_from(count).ok().filter(|&count| count > 0)
}

/// The seconds in a time such as `1-02:10:31` or `10:31`.
pub(super) fn seconds(text: &str) -> Option<u64> {
    let (days, clock) = text.split_once('-').unwrap_or(("0", text));
    let mut seconds: u64 = 0;
    for part in clock.split(':') {
        seconds = seconds.checked_mul(60)?.checked_add(part.parse().ok()?)?;
    }
    seconds.checked_add(days.parse::<u64>().ok()?.checked_mul(24 * 60 * 60)?)
}

/// The error for a job that has yet to run, and is in this `state`. It follows words such as "job 8812".
pub(super) fn not_started(state: &str) -> String {
    format!(
        "has not run, as its state is {state}, so its peak is not known yet; wait for it, or give another job"
    )
}

/// The error for a job whose peak, in the field with this `name`, is empty or 0. It follows "job 8812" too.
pub(super) fn no_peak(name: &str) -> String {
    format!(
        "has no {name}: it ended before its memory was sampled, or the cluster does not record memory; \
         give a longer job, or give its memory limit, as in --ran 512^3=192G/node@4x48"
    )
}

/// The bytes of a size, if it can be read and is not 0.
pub(super) fn bytes_of(text: &str) -> Option<u64> {
    Some(size(text.trim()).ok()??.bytes)
}
