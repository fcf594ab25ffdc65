//! Parses the text of an option, and formats its value as text again. An error is only the reason, and the
//! caller adds the flag.

use std::{fmt::Display, str::FromStr};

use crate::{
    cluster::{options::Pencils, shell::exact_size},
    error::Error,
    grid::choices::{Dealias, Reserve},
    input::{ByteSize, amount, items, numbers, power},
    memory::Budget,
    text::join,
};

/// Stores a parsed `value` in `place`, or returns its error.
pub(crate) fn store<V>(place: &mut V, value: Result<V, String>) -> Result<(), String> {
    *place = value?;
    Ok(())
}

pub(crate) fn parsed<T: FromStr<Err = Error>>(text: &str) -> Result<T, String> {
    text.parse().map_err(Error::into_reason)
}

pub(crate) fn list<T: FromStr<Err = Error>>(text: &str) -> Result<Vec<T>, String> {
    items(text)?.into_iter().map(parsed).collect()
}

pub(crate) fn count(text: &str) -> Result<u32, String> {
    power(text)?.try_into().map_err(|_| format!("it is too large; the most is {}", u32::MAX))
}

pub(crate) fn switch(text: &str) -> Result<bool, String> {
    match text.trim_matches('.').to_lowercase().as_str() {
        "" | "true" | "t" | "yes" | "1" => Ok(true),
        "false" | "f" | "no" | "0" => Ok(false),
        _ => Err("it is a switch; write true or false".into()),
    }
}

pub(crate) fn size(text: &str) -> Result<u64, String> {
    // Zero needs no unit.
    if text.trim() == "0" { Ok(0) } else { parsed(text).map(ByteSize::bytes) }
}

pub(crate) fn pencils(text: &str) -> Result<Pencils, String> {
    if text.trim().eq_ignore_ascii_case("auto") {
        return Ok(Pencils::Auto);
    }
    parsed(text).map(Pencils::Stated)
}

/// Also accepts 2/3 and 3/2 as decimals, such as 0.667 and 1.5.
pub(crate) fn dealias(text: &str) -> Result<Dealias, String> {
    match amount(text) {
        Ok(0.66..=0.67) => Ok(Dealias::TwoThirds),
        Ok(1.5) => Ok(Dealias::ThreeHalves),
        _ => parsed(text),
    }
}

pub(crate) fn multiples(text: &str) -> Result<Vec<u64>, String> {
    if text.split(',').skip(1).any(|group| group.len() == 3 && !group.contains(' ')) {
        return Err(
            "the comma could be a thousands separator; drop it, or repeat the option".into()
        );
    }
    numbers(text)
}

/// A text for each of the `values`.
pub(crate) fn texts(values: impl IntoIterator<Item = impl Display>) -> Vec<String> {
    values.into_iter().map(|value| value.to_string()).collect()
}

/// One text with commas between the `values`, unless there are none.
pub(crate) fn list_text(values: impl IntoIterator<Item = impl Display>) -> Vec<String> {
    texts(Some(join(values, ",")).filter(|text| !text.is_empty()))
}

pub(crate) fn switch_text(is_on: bool) -> Vec<String> {
    texts(is_on.then_some(""))
}

pub(crate) fn budget_text(budget: &Budget) -> String {
    let bytes = budget.bytes();
    // `46080M` must not become `45G`: a GPU's memory in whole GiB is taken as nominal, and some of it is deducted.
    if !budget.is_in_whole_gigabytes && bytes.is_multiple_of(1 << 20) {
        return format!("{}M", bytes >> 20);
    }
    exact_size(bytes)
}

pub(crate) fn reserve_text(reserve: Reserve) -> String {
    match reserve {
        Reserve::Auto => "auto".into(),
        Reserve::None => "none".into(),
        Reserve::Share(share) => share.to_string(),
        Reserve::Bytes(bytes) => exact_size(bytes),
    }
}

pub(crate) fn pencils_text(pencils: Pencils) -> String {
    match pencils {
        Pencils::Stated(pencil) => pencil.to_string(),
        Pencils::Auto => "auto".into(),
    }
}
