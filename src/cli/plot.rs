//! Draws the SVG of `--plot`: time per point against the grid's side for `verify` and `tune`, and memory use against
//! grid points for `calibrate`.

use plotters::{
    coord::{Shift, types::RangedCoordf64},
    prelude::*,
};

use super::{memory_curve, output::Failure};
use crate::{
    calibrate::Calibration,
    measure::{Measurement, Mode, Timing},
    text::bytes,
};

/// Okabe and Ito's colours, which colour-blind readers can tell apart. The shapes differ too.
const BLUE_INK: RGBColor = RGBColor(0, 114, 178);
const RED_INK: RGBColor = RGBColor(213, 94, 0);
const GREEN_INK: RGBColor = RGBColor(0, 158, 115);

const FONT: &str = "sans-serif";

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Chart<'a, 'b, X, Y> = ChartContext<'a, SVGBackend<'b>, Cartesian2d<X, Y>>;

/// A white page under two lines of heading, on which `draw` makes its chart.
fn page(
    title: &str,
    caption: &str,
    draw: impl FnOnce(&mut ChartBuilder<SVGBackend>) -> Result<(), Failure>,
) -> Result<String, Failure> {
    const LONGEST_CAPTION: usize = 90;
    let mut shown: String = caption.chars().take(LONGEST_CAPTION).collect();
    if shown.len() < caption.len() {
        shown += "…";
    }
    let mut svg = String::new();
    let page: Area = SVGBackend::with_string(&mut svg, (800, 480)).into_drawing_area();
    page.fill(&WHITE)?;
    let area = page.margin(12, 0, 0, 0).titled(title, (FONT, 22))?;
    let mut builder = ChartBuilder::on(&area);
    builder.caption(shown, (FONT, 16)).margin(12).margin_right(30);
    draw(builder.x_label_area_size(50).y_label_area_size(80))?;
    page.present()?;
    drop(builder);
    drop((area, page));
    Ok(svg)
}

fn legend<'a, 'b: 'a, X: Ranged, Y: Ranged>(
    chart: &mut Chart<'a, 'b, X, Y>,
    position: SeriesLabelPosition,
) -> Result<(), Failure> {
    let mut labels = chart.configure_series_labels();
    labels.position(position).label_font((FONT, 16));
    Ok(labels.background_style(WHITE).border_style(BLACK.mix(0.3)).draw()?)
}

/// Appends an em space to a legend's label, since plotters only estimates the width of text and may fall short.
fn with_padding(label: String) -> String {
    label + "\u{2003}"
}

/// Plots `timings`, which are in increasing order of side. The one at side `pick` is marked, with the label
/// `pick_name`.
pub(super) fn timings(
    found: &Measurement,
    timings: &[&Timing],
    pick: u64,
    pick_name: &str,
) -> Result<String, Failure> {
    let nanoseconds = |timing: &Timing| timing.seconds_per_point() * 1e9;
    let point = |timing: &Timing| (timing.n() as f64, nanoseconds(timing));
    let spread = |timing: &Timing| nanoseconds(timing) * timing.spread() / timing.seconds();
    let first = timings[0].n() as f64;
    let last = timings[timings.len() - 1].n() as f64;
    let margin = (last - first) / 25.0 + 1.0;
    let top = timings.iter().map(|t| nanoseconds(t) + spread(t)).fold(0.0, f64::max);
    let source = match found.mode() {
        Mode::Lines => "1-D lines",
        Mode::Sample => "sampled rows and columns",
        Mode::Command => "your program",
        _ => "whole transforms",
    };
    let title = format!("Time per grid point, from {source} (median and spread)");
    page(&title, &found.conditions(), |builder| {
        let mut chart: Chart<RangedCoordf64, RangedCoordf64> =
            builder.build_cartesian_2d(first - margin..last + margin, 0.0..1.3 * top)?;
        let whole = |n: &f64| if n.fract() == 0.0 { n.to_string() } else { String::new() };
        (chart.configure_mesh().x_desc("grid side N").y_desc("time per point (ns)"))
            .x_labels(9)
            .x_label_formatter(&whole)
            .light_line_style(TRANSPARENT)
            .bold_line_style(BLACK.mix(0.1))
            .label_style((FONT, 16))
            .draw()?;
        chart.draw_series(timings.iter().map(|timing| {
            let (x, y) = point(timing);
            let spread = spread(timing);
            ErrorBar::new_vertical(x, (y - spread).max(0.0), y, y + spread, BLACK.mix(0.4), 4)
        }))?;
        let others = |smooth| timings.iter().filter(move |t| t.n() != pick && t.smooth() == smooth);
        if others(true).count() > 0 {
            let style = BLUE_INK.filled();
            let series =
                chart.draw_series(others(true).map(|t| Circle::new(point(t), 4, style)))?;
            series.label("fast length").legend(move |(x, y)| Circle::new((x + 10, y), 4, style));
        }
        if others(false).count() > 0 {
            let style = RED_INK.stroke_width(2);
            let series =
                chart.draw_series(others(false).map(|t| Cross::new(point(t), 5, style)))?;
            series.label("slow length").legend(move |(x, y)| Cross::new((x + 10, y), 5, style));
        }
        let picked = timings.iter().filter(|t| t.n() == pick);
        let style = GREEN_INK.filled();
        (chart.draw_series(picked.map(|timing| TriangleMarker::new(point(timing), 9, style)))?)
            .label(with_padding(format!("{pick_name}: {pick}")))
            .legend(move |(x, y)| TriangleMarker::new((x + 10, y), 8, style));
        legend(&mut chart, SeriesLabelPosition::UpperRight)
    })
}

/// Plots the measured runs, the fit, the budget and the planned grid. Both axes are logarithmic, since that grid may be
/// thousands of times the size of the runs.
pub(super) fn memory(found: &Calibration) -> Result<String, Failure> {
    const MIB: f64 = (1 << 20) as f64;
    let plan = found.plan();
    let curve = &found.curve;
    let runs: Vec<_> = curve.runs.iter().map(|&(points, bytes)| (points, bytes / MIB)).collect();
    let (planned, _) = curve.planned;
    let (first, _) = curve.line[0];
    let (last, bytes_at_last) = curve.line[curve.line.len() - 1];
    let (budget, suffix) = memory_curve::budget(found);
    let least = runs
        .iter()
        .map(|&(_, mebibytes)| mebibytes)
        .fold(budget as f64 / MIB, f64::min)
        .max(1.0 / MIB);
    let on_line = |(points, bytes): (f64, f64)| (points, (bytes / MIB).max(least / 2.0));
    let top = (budget as f64).max(bytes_at_last) / MIB;
    page(
        &format!("{} against grid points", memory_curve::measure(curve)),
        found.command.as_deref().unwrap_or("past runs"),
        |builder| {
            let left = first / 2.0;
            let right = 2.0 * last;
            let mut chart = builder.build_cartesian_2d(
                (left..right).log_scale(),
                (least / 2.0..2.0 * top).log_scale(),
            )?;
            (chart
                .configure_mesh()
                .x_desc(memory_curve::points_name(found))
                .y_desc("memory (MiB)"))
            .x_label_formatter(&|points| format!("{points:e}"))
            .y_label_formatter(&|mebibytes| mebibytes.to_string())
            .light_line_style(BLACK.mix(0.03))
            .bold_line_style(BLACK.mix(0.1))
            .label_style((FONT, 16))
            .draw()?;
            let line = curve.line.iter().copied().map(on_line);
            let lines = [
                (line.collect(), BLUE_INK, format!("fit: {:.1} arrays", found.arrays())),
                (
                    [left, right].map(|x| (x, budget as f64 / MIB)).to_vec(),
                    RED_INK,
                    format!("budget{suffix}: {}", bytes(budget)),
                ),
            ];
            for (path, ink, label) in lines {
                let style = ink.stroke_width(2);
                (chart.draw_series([PathElement::new(path, style)])?.label(with_padding(label)))
                    .legend(move |(x, y)| PathElement::new([(x, y), (x + 20, y)], style));
            }
            let style = BLUE_INK.filled();
            (chart.draw_series(runs.iter().map(|&run| Circle::new(run, 5, style)))?)
                .label("runs")
                .legend(move |(x, y)| Circle::new((x + 10, y), 5, style));
            let style = GREEN_INK.filled();
            (chart.draw_series([TriangleMarker::new(on_line(curve.planned), 9, style)])?)
                .label(with_padding(format!("plan: N = {}", plan.n())))
                .legend(move |(x, y)| TriangleMarker::new((x + 10, y), 8, style));
            if let Some(proof) = memory_curve::proof_bytes(found) {
                let style = BLACK.stroke_width(2);
                (chart
                    .draw_series([Cross::new((planned, proof as f64 / MIB), 6, style)])?
                    .label("proof"))
                .legend(move |(x, y)| Cross::new((x + 10, y), 5, style));
            }
            legend(&mut chart, SeriesLabelPosition::LowerRight)
        },
    )
}
