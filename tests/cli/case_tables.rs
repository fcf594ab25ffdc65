//! Runs the `.tsv` tables of command lines.
//!
//! Each row has a command line, the JSON fields that it must give, and why. `"any"` is anything but null, and
//! `job` lists some of the job's fields, with a pencil's counts in either order. These keys are special, and
//! are not JSON fields:
//!
//! | Key | What it gives |
//! |---|---|
//! | `exit` | The status |
//! | `warns`, `says` | Text in a warning, or in a warning or an error |
//! | `n_within`, `nodes_within`, `ranks_within` | The least and the most that the plan's N, or the job's nodes or ranks, may be |
//! | `gib_within`, `rank_mib_within` | The same for the job's request: for a node, and for each of its ranks |
//! | `instead_points_within` | The same for the points of `largest_fitting` |
//! | `lacks` | Text that the line for `sbatch` must not have |
//! | `sbatch_has`, `pbs_has` | Words of those lines |

use serde_json::{Map, Value};

use crate::{Run, fftfit};

/// Runs each row in this folder, which has the reports that some of them read.
pub(crate) fn assert_cases(table: &str) {
    let mut wrong = Vec::new();
    for row in table.lines().skip(1) {
        let [line, expected, _why] = row.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{row}")
        };
        let mut command = fftfit(&format!("{line} --json"));
        command.current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cli"));
        let run = Run::of(command);
        let found: Value = serde_json::from_str(&run.out).unwrap_or_default();
        for (key, value) in serde_json::from_str::<Map<_, _>>(expected).unwrap() {
            if !is_right(&key, &value, &run, &found) {
                let [given, n, job] = [&found[&key], side_of(&found), &found["job"]];
                wrong.push(format!(
                    "{line}: {key} is {given}, not {value}. N = {n}. {job} {}",
                    run.err
                ));
            }
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn defaults_never_accept_a_grid_that_would_run_out_of_memory() {
    assert_cases(include_str!("safe-defaults.tsv"));
}

#[test]
fn runs_of_real_programs_give_requests_that_are_large_enough() {
    assert_cases(include_str!("real-program-runs.tsv"));
}

#[test]
fn limits_padding_and_batches_are_planned_correctly() {
    assert_cases(include_str!("planner-edge-cases.tsv"));
}

fn side_of(found: &Value) -> &Value {
    &found.get("plan").unwrap_or(found)["n"]
}

fn is_right(key: &str, value: &Value, run: &Run, found: &Value) -> bool {
    let has_words = |text: &str| text.contains(value.as_str().unwrap());
    let is_between =
        |number: Option<f64>| (value[0].as_f64()..=value[1].as_f64()).contains(&number);
    let is_within = |number: &Value| is_between(number.as_f64());
    let mebibytes = found["job"]["request_bytes"].as_f64().map(|bytes| bytes / f64::from(1 << 20));
    let is_in = |line: &Value| {
        let mut words = value.as_array().unwrap().iter().map(|word| word.as_str().unwrap());
        words.all(|word| line.as_str().is_some_and(|line| line.contains(word)))
    };
    match key {
        "exit" => *value == run.code,
        "says" => has_words(&run.err),
        "warns" => has_words(&run.err) && has_words(&found["warnings"].to_string()),
        "n_within" => is_within(side_of(found)),
        "nodes_within" => is_within(&found["job"]["nodes"]),
        "ranks_within" => is_within(&found["job"]["ranks"]),
        "gib_within" => is_between(mebibytes.map(|mebibytes| mebibytes / 1024.0)),
        "rank_mib_within" => is_between(
            mebibytes.zip(found["job"]["ranks_per_node"].as_f64()).map(|(all, ranks)| all / ranks),
        ),
        "instead_points_within" => {
            let lengths = found["largest_fitting"].as_array();
            is_between(lengths.and_then(|lengths| lengths.iter().map(Value::as_f64).product()))
        }
        "lacks" => !found["sbatch"].as_str().is_some_and(has_words),
        "sbatch_has" => is_in(&found["sbatch"]),
        "pbs_has" => is_in(&found["pbs"]),
        _ if value == "any" => !found[key].is_null(),
        "job" => value.as_object().unwrap().iter().all(|(field, value)| {
            let given = &found["job"][field];
            given == value || field == "pencil" && given[0] == value[1] && given[1] == value[0]
        }),
        _ => found.get(key) == Some(value),
    }
}
