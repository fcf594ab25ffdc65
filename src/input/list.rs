//! Parses lists, as they are written in a shell or pasted from a program.

use super::decimal::is_blank;

/// What stands within the brackets of `(1, 2)`, `[1 2]`, `{1, 2}` or Fortran's `(/ 1, 2 /)`.
pub(crate) fn unbracket(text: &str) -> Option<&str> {
    let text = text.trim_matches(is_blank);
    for (open, close) in [("(/", "/)"), ("(", ")"), ("[", "]"), ("{", "}")] {
        let inner = text.strip_prefix(open).and_then(|rest| rest.strip_suffix(close));
        if let Some(inner) = inner.filter(|inner| !inner.contains(close)) {
            return Some(unbracket(inner).unwrap_or(inner).trim_matches(is_blank));
        }
    }
    None
}

/// The items of a list, separated by commas or spaces, without any brackets and quotes.
#[cfg(feature = "runs")]
pub(crate) fn items(text: &str) -> Result<Vec<&str>, String> {
    let items = unbracket(text).unwrap_or(text).split(|c| c == ',' || is_blank(c));
    let items: Vec<_> =
        items.map(|item| item.trim_matches(['\'', '"'])).filter(|item| !item.is_empty()).collect();
    if items.is_empty() {
        return Err("it is empty; list its items with commas between them".into());
    }
    Ok(items)
}

/// A list of whole numbers.
#[cfg(feature = "runs")]
pub(crate) fn numbers(text: &str) -> Result<Vec<u64>, String> {
    items(text)?.into_iter().map(super::power).collect()
}
