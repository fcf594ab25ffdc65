//! The grid, axis by axis.

use fftfit::Shape;
use serde::Serialize;

use crate::form::{Form, Question};

/// The options that have a rule for each axis, each with the rule that it has if none is given.
pub(crate) const RULES: [(&str, &str); 2] = [("--transform", "fft"), ("--pad", "1")];

/// The form has no rows for more axes than this.
const MOST_AXES: usize = 64;

/// An axis of the largest grid may be off its proportion by this share, so that the ratio can be a simple one.
const LOOSENESS: f64 = 0.03;

/// One axis's row in the form.
#[derive(Serialize)]
pub(crate) struct Axis {
    /// Its length, as a number or in terms of N.
    length: String,
    /// The text of each of the [`RULES`].
    rules: [String; 2],
}

pub(crate) fn rows(form: &Form) -> Vec<Axis> {
    let row = |(index, length)| {
        let rule = |(flag, _)| rule_of(form, flag, index).into();
        Axis { length, rules: RULES.map(rule) }
    };
    lengths(form).into_iter().enumerate().map(row).collect()
}

/// The length of each axis, as far as the form tells. A grid whose axes are not known yet has none.
fn lengths(form: &Form) -> Vec<String> {
    let dims = form.text("--dims").parse().ok().filter(|&dims| dims <= MOST_AXES);
    if form.question != Question::Largest {
        return match form.lengths() {
            Some(lengths) => lengths.iter().map(u64::to_string).collect(),
            None if form.grid.trim().is_empty() => Vec::new(),
            None => vec![form.grid.trim().into(); dims.unwrap_or(1)],
        };
    }
    let shape = proportions(form).unwrap_or(form.text("--shape").into());
    match shape.parse::<Shape>() {
        Ok(shape) => shape.to_string().split('x').map(String::from).collect(),
        Err(_) => vec!["N".into(); dims.unwrap_or_else(|| axes_of_a_run(form))],
    }
}

/// With nothing said, the command takes the axes of the runs, or else 2.
fn axes_of_a_run(form: &Form) -> usize {
    let runs = form.runs.iter().filter(|_| form.uses_runs()).map(|run| &run.grid);
    let jobs = form.jobs.iter().filter(|_| form.uses_a_report()).map(|job| &job.grid);
    let axes =
        runs.chain(jobs).filter_map(|grid| Some(grid.parse::<Shape>().ok()?.lengths()?.len()));
    axes.fold(2, usize::max)
}

/// What is typed for one axis under the option with this `flag`. A single rule holds for every axis.
fn rule_of<'a>(form: &'a Form, flag: &str, index: usize) -> &'a str {
    let text = form.options.get(flag).map_or("", |text| text.trim_matches(['(', ')', '[', ']']));
    if text.contains(',') { text.split(',').nth(index).unwrap_or_default() } else { text }
}

/// The text for the command of one of the [`RULES`]. It is empty if every axis has the `usual` rule.
pub(crate) fn option(form: &Form, (flag, usual): (&str, &str)) -> String {
    let rule = |index| Some(rule_of(form, flag, index).trim()).filter(|rule| !rule.is_empty());
    let rules: Vec<_> =
        (0..lengths(form).len()).map(|index| rule(index).unwrap_or(usual)).collect();
    match rules.first() {
        None => form.text(flag).into(),
        Some(first) if rules.iter().any(|rule| rule != first) => rules.join(","),
        Some(&first) if first == usual => String::new(),
        Some(&first) => first.into(),
    }
}

/// Word of a link that has rules for another count of axes than its grid has.
pub(crate) fn miscount(form: &Form) -> Option<String> {
    let axes = lengths(form).len();
    let counts = RULES.map(|(flag, _)| (flag, form.text(flag).split(',').count()));
    let (flag, rules) =
        counts.into_iter().find(|&(_, rules)| axes > 0 && rules > 1 && rules != axes)?;
    Some(format!("The link has {flag} for {rules} axes, but its grid has {axes}."))
}

/// The shape of the largest grid, such as `4Nx2Nx3N` for 256x129x192, if it follows the grid that was typed.
pub(crate) fn proportions(form: &Form) -> Option<String> {
    let lengths = form.lengths().filter(|_| form.follows_the_grid())?;
    let shortest = lengths.iter().copied().filter(|&length| length > 1).min()? as f64;
    let in_units = |length: u64, units: u32| length as f64 * f64::from(units) / shortest;
    let worst_miss = |units: u32| {
        let wanted =
            lengths.iter().filter(|&&length| length > 1).map(|&length| in_units(length, units));
        let miss = |wanted: f64| (nearest_fast(wanted) / wanted - 1.0).abs();
        wanted.map(miss).fold(LOOSENESS, f64::max)
    };
    // Of those that are close enough, the first is the simplest.
    let units = (1..=16).min_by(|&a, &b| worst_miss(a).total_cmp(&worst_miss(b)))?;
    let side = |&length: &u64| match nearest_fast(in_units(length, units)) {
        _ if length == 1 => "1".into(),
        1.0 => "N".into(),
        times => format!("{times}N"),
    };
    Some(lengths.iter().map(side).collect::<Vec<String>>().join("x"))
}

/// The number nearest to `wanted` that has only the factors 2, 3 and 5, which every library does fast.
fn nearest_fast(wanted: f64) -> f64 {
    let odd_parts = [1.0, 3.0, 5.0, 9.0, 15.0, 25.0, 27.0, 45.0, 75.0, 81.0, 125.0, 135.0];
    let with_twos = |odd: f64| odd * (wanted / odd).log2().round().max(0.0).exp2();
    let by_distance = |a: &f64, b: &f64| (a - wanted).abs().total_cmp(&(b - wanted).abs());
    odd_parts.map(with_twos).into_iter().min_by(by_distance).unwrap_or(1.0)
}
