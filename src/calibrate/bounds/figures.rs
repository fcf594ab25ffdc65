//! From peaks that were typed or printed to bounds on the program.

use super::{
    explanation::{Explanation, USUAL_TOLERANCE, explain},
    linear::{Assumptions, Peak},
    run::{Run, TypedUnit},
};
use crate::{
    calibrate::need::{NOISE_BYTES, TESTING_RUNS, WINDOW},
    grid::model::Model,
    text::{bytes, grid_name},
    warning::Risk,
};

/// By what share a peak that a trial printed here may be off.
const PRINTED_TOLERANCE: f64 = 0.01;

/// The bytes a point of the smallest array that there is, a real one in single precision.
const LEAST_ARRAY_BYTES: f64 = 4.0;

/// Explains `runs`, which are not empty and are of the grids of `model`. The error says why they are
/// no ground for a plan.
pub(crate) fn explanation(model: &Model, runs: &[Run]) -> Result<Explanation, String> {
    let are_trials = runs[0].known_seconds().is_some();
    let mut runs: Vec<_> = runs.iter().map(|run| (run, peak_of(model, run))).collect();
    runs.sort_by(|(_, a), (_, b)| {
        let by_points =
            a.own_points.total_cmp(&b.own_points).then(a.all_points.total_cmp(&b.all_points));
        by_points.then(b.figure.cmp(&a.figure))
    });
    // A sampled peak may have missed the true one, so of repeated runs the highest stands.
    runs.dedup_by_key(|(_, peak)| (peak.own_points, peak.all_points));
    if are_trials {
        // Allocators treat small arrays differently, so the smallest trials mislead.
        let least_points = WINDOW * runs[runs.len() - 1].1.own_points;
        let small = runs.partition_point(|(_, peak)| peak.own_points < least_points);
        runs.drain(..small.min(runs.len().saturating_sub(TESTING_RUNS)));
    }

    let holds_less_than = |bytes_a_point: f64| {
        let is_less = |(_, peak): &&(&Run, Peak)| {
            peak.most(USUAL_TOLERANCE) < bytes_a_point * peak.own_points
        };
        runs.iter().rfind(is_less).map(|(run, peak)| less_than_an_array(model, run, peak))
    };
    if let Some(slip) = holds_less_than(LEAST_ARRAY_BYTES) {
        return Err(slip);
    }
    let ranks = |run: &Run| run.ranks().unwrap_or(1);
    let plain = Assumptions {
        tolerance: if are_trials { PRINTED_TOLERANCE } else { USUAL_TOLERANCE },
        dims: model.free_axes(),
        may_gather: runs.iter().any(|(run, _)| ranks(run) != ranks(runs[0].0)),
        may_steepen: false,
        plateau_runs: 0,
    };
    let peaks: Vec<_> = runs.iter().map(|&(_, peak)| peak).collect();
    // The program may only have smaller values than the options say. If its figures are odd in
    // another way too, this is still the likeliest cause.
    match (explain(&peaks, plain), holds_less_than(model.point_bytes() as f64)) {
        (found, None) => found,
        (Err(_), Some(slip)) => Err(slip),
        (Ok(found), Some(slip)) => {
            let warning = Risk::LessThanAnArray { slip };
            Ok(Explanation { warning: Some(warning), ..found })
        }
    }
}

fn peak_of(model: &Model, run: &Run) -> Peak {
    let grid = run.grid_in(model);
    let mut figure = run.figure();
    if run.known_seconds().is_some() {
        // Trials may be so small that the noise of a process's own pages outweighs the tolerance.
        figure.rounding = figure.rounding.saturating_add(NOISE_BYTES as u64 / 2);
    }
    Peak {
        own_points: grid.fullest_of(run.ranks().unwrap_or(1)),
        all_points: grid.points().to_f64(),
        figure,
    }
}

/// Names the likeliest slip behind a peak that is too small.
fn less_than_an_array(model: &Model, run: &Run, peak: &Peak) -> String {
    let is_printed = run.known_seconds().is_some();
    let slip = match (run.typed_unit(), run.ranks()) {
        _ if is_printed => {
            "check the unit in --peak, and if the program prints one rank's peak, add --trial-ranks"
        }
        (TypedUnit::Bytes, _) => {
            "a bare number is read as bytes, so if it is KiB, as GNU time prints it, end it with K"
        }
        (TypedUnit::SmallM, _) => {
            "m is read as MiB, so if that was the run's minutes, give its peak memory instead"
        }
        (TypedUnit::Other, None) => {
            "if it is one rank's, as sacct's MaxRSS is, add @ and the run's ranks, as in 512=400M@64"
        }
        (TypedUnit::Other, Some(_)) => "check its unit, the ranks after @, and --dims",
    };
    format!(
        "the peak of {} for {} is less than one array, which takes {}{}; {slip}",
        bytes(run.peak_bytes()),
        grid_name(run.shape().unwrap_or_default()),
        bytes((peak.own_points * model.point_bytes() as f64) as u64),
        if run.ranks().is_some() { " on each rank" } else { "" },
    )
}
