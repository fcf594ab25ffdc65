//! Readers of an option's text. Each gives the value, or the bare reason why not.

use std::{mem::take, str::FromStr};

use crate::{
    error::Error,
    input::{ByteSize, items, power},
    message::{Message, message},
};

pub(crate) fn parsed<T: FromStr<Err = Error>>(text: &str) -> Result<T, Message> {
    text.parse().map_err(Error::into_reason)
}

pub(crate) fn list<T: FromStr<Err = Error>>(text: &str) -> Result<Vec<T>, Message> {
    items(text)?.into_iter().map(parsed).collect()
}

pub(crate) fn count(text: &str) -> Result<u32, Message> {
    power(text)?.try_into().map_err(|_| message!("it is too large; the most is {}", u32::MAX))
}

pub(crate) fn switch(text: &str) -> Result<bool, Message> {
    match text.trim_matches('.').to_lowercase().as_str() {
        "" | "true" | "t" | "yes" | "1" => Ok(true),
        "false" | "f" | "no" | "0" => Ok(false),
        _ => Err("it is a switch; write true or false".into()),
    }
}

/// Calls a `method` of `builder` with a `value`, if that could be read.
pub(crate) fn set<B: Default, T>(
    builder: &mut B,
    method: impl FnOnce(B, T) -> B,
    value: Result<T, impl Into<Message>>,
) -> Result<(), Message> {
    let value = value.map_err(Into::into)?;
    *builder = method(take(builder), value);
    Ok(())
}

pub(crate) fn size(text: &str) -> Result<u64, Message> {
    // No unit can change a zero.
    if text.trim() == "0" { Ok(0) } else { parsed(text).map(ByteSize::bytes) }
}
