//! The WebAssembly side of fftfit's web page, a form that answers `plan`, `calibrate`, `check` and `request` in the
//! browser. Each exported function takes text and returns JSON, whose types are declared in `page/types.d.ts`.
//!
//! All user input is in one [`Form`]. The URL, the command line, the visible fields and the answer are
//! each a pure function of it.

mod address;
mod answer;
mod axes;
mod command;
mod fault;
mod fields;
mod form;
mod grids;
mod headline;
mod link;
mod lists;
mod normal_form;
mod past_jobs;
mod validation;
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

/// The form that an `address` encodes. An address is the URL's fragment, after percent-decoding.
#[wasm_bindgen]
pub fn read(address: &str) -> String {
    to_json(&address::read(address))
}

/// What the page shows of a `form`, apart from the answer.
#[wasm_bindgen]
pub fn view(form: &str) -> String {
    to_json(&view::of(&from_json(form)))
}

/// The answer to a `form`, and any errors in it.
#[wasm_bindgen]
pub fn answer(form: &str) -> String {
    to_json(&answer::outcome_of(&from_json(form)))
}
