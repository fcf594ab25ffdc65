//! The rows of a plan's or a check's report about the grid's estimated time per point.

use super::axes::shape_name;
use crate::{
    grid::Grid,
    plan::chosen_side::ChosenSide,
    speed::{Faster, Speeds},
    text::{Rows, percentage},
};

/// Describes a `faster` alternative to `grid`. `n` is the side N of `grid`, if it has one.
pub(super) fn faster_grid(grid: &Grid, n: Option<u64>, faster: &Faster) -> String {
    let (name, at_most, cut) = match (faster.n(), n) {
        (Some(side), Some(n)) => (format!("N = {side}"), "", share_less(side, n)),
        _ => {
            let sides = faster.shape().iter().zip(grid.unpadded());
            let cuts = sides.map(|(&side, given)| share_less(side, given));
            (shape_name(faster.shape()), "up to ", cuts.fold(0.0, f64::max))
        }
    };
    format!(
        "{name} is {at_most}{} smaller, and {}",
        percentage(cut),
        saving(grid, faster.time_ratio())
    )
}

/// Describes the resolution that `--faster` gave up, and the time that it saves.
pub(super) fn given_up(grid: &Grid, choice: &ChosenSide) -> Option<String> {
    let ChosenSide { n, largest_n, .. } = *choice;
    let time_ratio = choice.time_ratio?;
    if n == largest_n {
        return Some(
            "this is the largest fast side, and none within 10% of it is expected to be 3% faster per point"
                .into(),
        );
    }
    let cut = percentage(share_less(n, largest_n));
    Some(format!(
        "N is {cut} below the largest fast side, {largest_n}, and {}",
        saving(grid, time_ratio)
    ))
}

fn saving(grid: &Grid, time_ratio: f64) -> String {
    // The estimate is accurate to about 10%, so a saving of 10% or more is rounded to a multiple of 5%.
    let percent = 100.0 * (1.0 - time_ratio);
    let percent = if percent < 10.0 { percent.round() } else { 5.0 * (percent / 5.0).round() };
    let is_of_fftw = Speeds::of(grid).is_some_and(|speeds| speeds.is_of_fftw());
    let proviso = if is_of_fftw { " and FFTW_MEASURE" } else { "" };
    format!(
        "takes about {percent}% less time per point with {}{proviso}",
        grid.description().backend_name()
    )
}

fn share_less(smaller: u64, larger: u64) -> f64 {
    (larger - smaller) as f64 / larger as f64
}

/// Adds a row that compares the time per point of a slow `grid` with that of the next `larger` fast one.
pub(super) fn add_slowdown(rows: &mut Rows, grid: &Grid, larger: &[u64], slowdown: f64) {
    /// A ratio below this is within the estimate's error of 1.
    const LEAST_SLOWDOWN: f64 = 1.15;
    /// From this ratio on, the estimate is too rough for one decimal, and is rounded to the nearest half.
    const ROUGH_SLOWDOWN: f64 = 2.0;
    let how_long = match slowdown {
        ..LEAST_SLOWDOWN => "as long".into(),
        ..ROUGH_SLOWDOWN => format!("{slowdown:.1} times as long"),
        _ => format!("{} times as long", (2.0 * slowdown).round() / 2.0),
    };
    rows.add(
        "Slowdown",
        format!(
            "with {}, each point takes about {how_long} as at {}",
            grid.description().backend_name(),
            shape_name(larger)
        ),
    );
}
