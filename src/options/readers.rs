//! Readers of an option's text. Each gives the value, or the bare reason why not.

use std::str::FromStr;

use crate::{
    error::Error,
    input::{items, power},
    message::{Message, message},
};

pub(super) fn parsed<T: FromStr<Err = Error>>(text: &str) -> Result<T, Message> {
    text.parse().map_err(Error::into_reason)
}

pub(super) fn list<T: FromStr<Err = Error>>(text: &str) -> Result<Vec<T>, Message> {
    items(text)?.into_iter().map(parsed).collect()
}

pub(super) fn count(text: &str) -> Result<u32, Message> {
    power(text)?.try_into().map_err(|_| message!("it is too large; the most is {}", u32::MAX))
}

pub(super) fn switch(text: &str) -> Result<bool, Message> {
    match text.trim_matches('.').to_lowercase().as_str() {
        "" | "true" | "t" | "yes" | "1" => Ok(true),
        "false" | "f" | "no" | "0" => Ok(false),
        _ => Err("it is a switch; write true or false".into()),
    }
}
