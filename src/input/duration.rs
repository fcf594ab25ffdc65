//! Parses a duration, such as `10`, `0.5s` or `2min`.

use std::time::Duration;

/// Reads seconds, a number with `ms`, `s`, `min` or `h`, or Slurm's `mm:ss` and `hh:mm:ss`.
pub(crate) fn duration(text: &str) -> Result<Duration, String> {
    let text = text.trim();
    let number = text.trim_end_matches(char::is_alphabetic);
    let unit = match &text[number.len()..] {
        "" => 1.0,
        _ if number.contains(':') => f64::NAN,
        "ms" => 1e-3,
        "s" | "sec" => 1.0,
        "m" | "min" => 60.0,
        "h" => 3600.0,
        _ => f64::NAN,
    };
    let mut count = 0.0;
    for part in number.splitn(3, ':') {
        count = 60.0 * count + part.trim().parse().unwrap_or(f64::NAN);
    }
    let duration = Duration::try_from_secs_f64(count * unit).ok().filter(|time| !time.is_zero());
    duration.ok_or("give a positive time, such as 10, 0.5s or 2min".into())
}
