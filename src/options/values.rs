//! Readers of an option's text. Each gives the value, or the bare reason why not.

use std::str::FromStr;

use crate::{
    cluster::options::Pencils,
    error::Error,
    grid::{choices::Dealias, description::Description},
    input::{ByteSize, amount, is_blank, items, numbers, power},
    smooth::Backend,
};

impl Description {
    /// Takes the `backend` that `name` stands for. Reports and warnings then call it by that name.
    pub(super) fn name_the_backend(&mut self, backend: Backend, name: &str) {
        let name = name.trim_matches(is_blank).to_lowercase();
        self.backend = Some(backend);
        self.typed_backend = Some(name);
    }
}

pub(super) fn parsed<T: FromStr<Err = Error>>(text: &str) -> Result<T, String> {
    text.parse().map_err(Error::into_reason)
}

pub(super) fn list<T: FromStr<Err = Error>>(text: &str) -> Result<Vec<T>, String> {
    items(text)?.into_iter().map(parsed).collect()
}

pub(super) fn count(text: &str) -> Result<u32, String> {
    power(text)?.try_into().map_err(|_| format!("it is too large; the most is {}", u32::MAX))
}

pub(super) fn switch(text: &str) -> Result<bool, String> {
    match text.trim_matches('.').to_lowercase().as_str() {
        "" | "true" | "t" | "yes" | "1" => Ok(true),
        "false" | "f" | "no" | "0" => Ok(false),
        _ => Err("it is a switch; write true or false".into()),
    }
}

pub(super) fn size(text: &str) -> Result<u64, String> {
    // No unit can change a zero.
    if text.trim() == "0" { Ok(0) } else { parsed(text).map(ByteSize::bytes) }
}

pub(super) fn pencils(text: &str) -> Result<Pencils, String> {
    if text.trim().eq_ignore_ascii_case("auto") {
        return Ok(Pencils::Auto);
    }
    parsed(text).map(Pencils::Stated)
}

/// Either rule may come as a decimal.
pub(super) fn dealias(text: &str) -> Result<Dealias, String> {
    match amount(text) {
        Ok(0.66..=0.67) => Ok(Dealias::TwoThirds),
        Ok(1.5) => Ok(Dealias::ThreeHalves),
        _ => parsed(text),
    }
}

pub(super) fn multiples(text: &str) -> Result<Vec<u64>, String> {
    if text.split(',').skip(1).any(|group| group.len() == 3 && !group.contains(' ')) {
        return Err("a comma could group thousands here; drop it, or repeat the option".into());
    }
    numbers(text)
}

/// The error for an option whose `text` could not be read.
pub(super) fn unreadable(flag: &'static str, text: &str, why: &str) -> Error {
    Error::option(flag, format!("cannot be {text:?}: {why}"))
}
