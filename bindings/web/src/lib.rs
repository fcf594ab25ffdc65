//! What the page asks of fftfit. Each function takes and gives JSON, whose types are in `page/types.d.ts`.

mod answer;
mod form;

use fftfit::options::Task;
use serde::Serialize;
use wasm_bindgen::prelude::wasm_bindgen;

use crate::form::Form;

fn to_json(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("keys are text")
}

/// An option that the page has a field for.
#[derive(Serialize)]
struct Field {
    flag: &'static str,
    heading: &'static str,
    help: &'static str,
    is_a_switch: bool,
    is_for_plan: bool,
    is_for_calibrate: bool,
}

/// Every option of a check, but for those that give past runs. A plan has no others.
#[wasm_bindgen]
pub fn fields() -> String {
    let settings = Task::Check.settings().filter(|(_, setting)| !setting.is_of_the_past());
    let fields = settings.map(|(heading, setting)| Field {
        flag: setting.flag,
        heading,
        help: setting.help,
        is_a_switch: setting.value.is_empty(),
        is_for_plan: Task::Plan.setting(setting.flag).is_ok(),
        is_for_calibrate: Task::Calibrate.setting(setting.flag).is_ok(),
    });
    to_json(&fields.collect::<Vec<_>>())
}

/// The form that a command `line` fills in, or why it fills none.
#[wasm_bindgen]
pub fn read(line: &str) -> String {
    to_json(&Form::read(line))
}

/// The answer to a `form`.
#[wasm_bindgen]
pub fn answer(form: &str) -> String {
    to_json(&answer::to(&serde_json::from_str(form).expect("the page sends a form")))
}
