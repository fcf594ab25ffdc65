//! The tables of planning options. Each option has one row, with its flag, its help, a reader that parses its
//! text, and a writer that turns its value back into text.
//!
//! The options about measured runs and timing are in `options/table.rs` and `options/timing_rows.rs`, since they fill
//! in types that depend on this module.

pub(crate) mod cluster;
pub(crate) mod inputs;
pub(crate) mod planning;
pub(crate) mod setting;
pub(crate) mod values;

use inputs::Inputs;
use setting::{Row, Task};

fn rows() -> impl Iterator<Item = &'static Row<Inputs>> {
    [planning::GRID, planning::LENGTHS, planning::MEMORY, planning::PROGRAM, cluster::CLUSTER]
        .into_iter()
        .flatten()
}

/// Turns `inputs` back into the options of `task`, as pairs such as `("--ram", "64G")`. A switch has empty
/// text.
pub(crate) fn written(inputs: &Inputs, task: Task) -> Vec<(&'static str, String)> {
    let texts_of = |row: &'static Row<Inputs>| {
        (row.write)(inputs).into_iter().map(|text| (row.setting.flag, text))
    };
    rows().filter(|row| row.setting.tasks.contains(&task)).flat_map(texts_of).collect()
}

/// Parses options from [`written`] into inputs again. It returns `None` for an unknown flag or a bad value.
pub(crate) fn read(options: &[(&str, String)]) -> Option<Inputs> {
    let mut inputs = Inputs::default();
    for (flag, text) in options {
        (rows().find(|row| row.setting.flag == *flag)?.read)(&mut inputs, text).ok()?;
    }
    Some(inputs)
}
