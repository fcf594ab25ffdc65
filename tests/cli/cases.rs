//! Tables of command lines.
//!
//! Each row has a command line, the JSON fields that it must give, and why. `"any"` is anything but
//! null. Four keys are no fields: `exit` is the status, `warns` is text in a warning, `says` is text
//! in a warning or an error, and `n_within` is the least and the most that the plan's N may be.

use serde_json::{Map, Value};

use crate::run;

pub(crate) fn assert_cases(table: &str) {
    let mut wrong = Vec::new();
    for row in table.lines().skip(1) {
        let [line, expected, _why] = row.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{row}")
        };
        let run = run(&format!("{line} --json"));
        let found: Value = serde_json::from_str(&run.out).unwrap_or_default();
        for (key, value) in serde_json::from_str::<Map<_, _>>(expected).unwrap() {
            let has_words = |text: &str| text.contains(value.as_str().unwrap());
            let n = found["plan"]["n"].as_u64();
            let is_right = match key.as_str() {
                "exit" => value == run.code,
                "says" => has_words(&run.err),
                "warns" => has_words(&run.err) && has_words(&found["warnings"].to_string()),
                "n_within" => (value[0].as_u64()..=value[1].as_u64()).contains(&n),
                _ if value == "any" => !found[&key].is_null(),
                _ => found.get(&key) == Some(&value),
            };
            if !is_right {
                let given = &found[&key];
                wrong
                    .push(format!("{line}: {key} is {given}, not {value}. N = {n:?}. {}", run.err));
            }
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}
