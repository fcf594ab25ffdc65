//! The rows of the web page's form that give each axis of the grid its own transform and padding.
//!
//! The form stores each of those two options as the command takes it, as a list such as `3/2,1,3/2`. The
//! list may be longer than the grid, so an axis that is deleted and typed again gets its settings back.

use fftfit::Shape;
use serde::Serialize;

use crate::form::{Form, Question};

/// The options that have a value for each axis, with their defaults.
pub(crate) const PER_AXIS: [(&str, &str); 2] = [("--transform", "fft"), ("--pad", "1")];

/// A larger `--dims` gets no rows of its own.
const MOST_AXES: usize = 64;

/// One axis's row in the form.
#[derive(Serialize)]
pub(crate) struct Axis {
    /// Its length, as a number or in terms of N.
    length: String,
    /// Its value for each of [`PER_AXIS`].
    values: [String; 2],
}

pub(crate) fn rows(form: &Form) -> Vec<Axis> {
    let row = |(index, length)| Axis {
        length,
        values: PER_AXIS.map(|option| value(form, option, index).into()),
    };
    lengths(form).into_iter().enumerate().map(row).collect()
}

/// The length of each axis, as text. There are none until a grid has been typed.
fn lengths(form: &Form) -> Vec<String> {
    let dims = form.text("--dims").parse().ok().filter(|&dims| dims <= MOST_AXES);
    if form.question != Question::Largest {
        return match form.lengths() {
            Some(lengths) => lengths.iter().map(u64::to_string).collect(),
            None if form.grid.trim().is_empty() => Vec::new(),
            None => vec![form.grid.trim().into(); dims.unwrap_or(1)],
        };
    }
    match form.text("--shape").parse::<Shape>() {
        Ok(shape) => shape.to_string().split('x').map(String::from).collect(),
        Err(_) => {
            let dims = dims.or(inherited_dims(form)).unwrap_or_else(|| default_dims(form));
            vec!["N".into(); dims]
        }
    }
}

/// The number of axes in the hidden grid field, if the user asks for the largest grid with neither `--dims` nor
/// `--shape`. Someone who has typed `512^3` for another question then gets a 3-D answer.
pub(crate) fn inherited_dims(form: &Form) -> Option<usize> {
    let is_open = form.question == Question::Largest && !form.has("--dims") && !form.has("--shape");
    form.lengths().filter(|_| is_open).map(|lengths| lengths.len())
}

/// The command's own default: the dimensions of the past runs, or else 2.
fn default_dims(form: &Form) -> usize {
    let grids = form.runs.iter().map(|run| &run.grid).chain(form.jobs.iter().map(|job| &job.grid));
    let grids = grids.filter(|_| form.uses_past_runs());
    grids.filter_map(|grid| Some(grid.parse::<Shape>().ok()?.lengths()?.len())).fold(2, usize::max)
}

fn stored_values<'a>(form: &'a Form, flag: &str) -> Vec<&'a str> {
    form.options.get(flag).map_or("", String::as_str).split(',').collect()
}

/// An option's value on one axis. Past the end of the list, it is the others' value if they all agree, or the default.
fn value<'a>(form: &'a Form, (flag, default): (&str, &'a str), index: usize) -> &'a str {
    let stored = stored_values(form, flag);
    let common = stored.first().filter(|&first| stored.iter().all(|value| value == first));
    stored.get(index).or(common).copied().filter(|value| !value.is_empty()).unwrap_or(default)
}

/// An option's value on each axis that has a row.
pub(crate) fn values<'a>(form: &'a Form, option @ (_, default): (&str, &'a str)) -> Vec<&'a str> {
    let typed = (0..lengths(form).len()).map(|index| value(form, option, index).trim());
    typed.map(|value| if value.is_empty() { default } else { value }).collect()
}

/// Whether `flag` is `--transform` and the user has set it. It then goes into the command even if it is the default,
/// since the library treats a shape such as `NxN+1` as ambiguous until the transforms are stated.
fn is_a_stated_transform(form: &Form, flag: &str) -> bool {
    flag == "--transform" && form.has(flag)
}

/// An option's text for the command. It is empty if the option can be left out.
pub(crate) fn argument(form: &Form, option @ (flag, default): (&str, &str)) -> String {
    let values = values(form, option);
    let text = match values.first() {
        None => form.text(flag).into(),
        Some(first) if values.iter().any(|value| value != first) => values.join(","),
        Some(&first) if first == default && !is_a_stated_transform(form, flag) => String::new(),
        Some(&first) => first.into(),
    };
    // The command would split `2 + 10` into three values.
    text.replace(' ', "")
}

/// Gives every axis a stored value of its own, so that forms with the same settings are equal.
pub(crate) fn normalize(form: &mut Form) {
    for option @ (flag, default) in PER_AXIS {
        let count = lengths(form).len().max(stored_values(form, flag).len());
        let values: Vec<_> = (0..count).map(|index| value(form, option, index)).collect();
        if values.iter().all(|&value| value == default) && !is_a_stated_transform(form, flag) {
            form.options.remove(flag);
        } else {
            form.options.insert(flag.into(), values.join(","));
        }
    }
}

/// `form`, with the dimensions, the shape and the per-axis options of `source`.
pub(crate) fn with_axes_of(source: &Form, mut form: Form) -> Form {
    for flag in ["--dims", "--shape", "--transform", "--pad"] {
        form.options.remove(flag);
        form.options.extend(source.options.get(flag).map(|text| (flag.into(), text.clone())));
    }
    if source.question == Question::Largest && !source.has("--shape") {
        form.options.entry("--dims".into()).or_insert(lengths(source).len().to_string());
    }
    form
}

/// The error for a link whose per-axis list does not have one value for each axis.
pub(crate) fn count_mismatch(form: &Form) -> Option<String> {
    let axes = lengths(form).len();
    let counts = PER_AXIS.map(|(flag, _)| (flag, stored_values(form, flag).len()));
    let (flag, count) =
        counts.into_iter().find(|&(_, count)| axes > 0 && count > 1 && count != axes)?;
    Some(format!("The link has `{flag}` for {count} axes, but its grid has {axes}."))
}
