//! The rows about how fast a grid is expected to be.

use super::axes::shape_name;
use crate::{
    grid::Grid,
    speed::{Faster, Speeds},
    text::Rows,
};

/// Names the `faster` grid beside this `grid`, whose side is `n`, or says why none is known.
pub(super) fn add_faster(rows: &mut Rows, grid: &Grid, n: Option<u64>, faster: Option<&Faster>) {
    if let Some(faster) = faster {
        let (name, smaller) = match (faster.n(), n) {
            (Some(side), Some(n)) => (format!("N = {side}"), percent_less(side, n)),
            _ => {
                let sides = faster.shape().iter().zip(grid.unpadded());
                let cuts = sides.map(|(&side, given)| percent_less(side, given));
                (shape_name(faster.shape()), cuts.max().unwrap_or_default())
            }
        };
        let at_most = if faster.n().is_some() && n.is_some() { "" } else { "up to " };
        let saving = 5.0 * (20.0 * (1.0 - faster.time_ratio())).round();
        let is_of_fftw = Speeds::of(grid).is_some_and(|speeds| speeds.is_of_fftw());
        let proviso = if is_of_fftw { ", if its plans are measured" } else { "" };
        rows.add(
            "Faster",
            format!(
                "{name} is {at_most}{smaller}% smaller, and takes about {saving}% less time per point \
                 with {}{proviso}",
                grid.description().backend_name()
            ),
        );
    }
}

/// Says what a slow `grid` costs beside the next `larger` fast one.
pub(super) fn add_slowdown(rows: &mut Rows, grid: &Grid, larger: &[u64], slowdown: f64) {
    /// The estimate cannot tell a smaller ratio from 1.
    const LEAST_SLOWDOWN: f64 = 1.15;
    /// From this ratio on, the estimate is not good to a tenth.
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

/// By how many percent `smaller` falls short of `larger`. Any shortfall is at least 1%.
fn percent_less(smaller: u64, larger: u64) -> u64 {
    let percent = 100.0 * (1.0 - smaller as f64 / larger as f64);
    (percent.round() as u64).max((smaller < larger).into())
}
