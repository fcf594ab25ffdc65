//! What the page asks of fftfit. Each function takes text and gives JSON, whose types are in
//! `page/types.d.ts`.
//!
//! A [`Form`](form::Form) holds all that the user has said. The address, the command, the fields that
//! are shown and the answer are each a function of it.

mod address;
mod answer;
mod axes;
mod command;
mod fault;
mod fields;
mod form;
mod link;
mod lists;
mod past_jobs;
mod view;
mod words;

use serde::Serialize;
use wasm_bindgen::prelude::wasm_bindgen;

use crate::form::Form;

fn to_json(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("keys are text")
}

fn from_json(form: &str) -> Form {
    serde_json::from_str(form).expect("the page sends a form")
}

/// Every option that the page has a field for.
#[wasm_bindgen]
pub fn fields() -> String {
    to_json(&fields::all())
}

/// The form that an `address` stands for. That is the text after its `#`, once decoded.
#[wasm_bindgen]
pub fn read(address: &str) -> String {
    to_json(&address::read(address))
}

/// All that follows from a `form` without working out its answer.
#[wasm_bindgen]
pub fn view(form: &str) -> String {
    to_json(&view::of(&from_json(form)))
}

/// The answer to a `form`, or why it has none.
#[wasm_bindgen]
pub fn answer(form: &str) -> String {
    to_json(&answer::to(&from_json(form)))
}
