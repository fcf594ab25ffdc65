//! From peaks that were typed or printed to bounds on the program.

use super::{
    explanation::{Explanation, USUAL_TOLERANCE, explain},
    linear::{Assumptions, Programs},
    peak::Peak,
    run::{Run, Shows, Source, TypedUnit},
};
use crate::{
    calibrate::need::{TESTING_RUNS, WINDOW},
    grid::model::Model,
    text::{bytes, grid_name},
    warning::RunRisk,
};

/// By what share a peak that a trial printed here may be off.
const PRINTED_TOLERANCE: f64 = 0.01;

/// The bytes a point of the smallest array that there is, a real one in single precision.
const LEAST_ARRAY_BYTES: f64 = 4.0;

/// Explains `runs` of the grids of `model`, at least one of which finished. The error says why they are
/// no ground for a plan.
pub(crate) fn explanation(model: &Model, runs: &[Run]) -> Result<Explanation, String> {
    let are_trials = runs[0].source == Source::Trial;
    let of_kind = |shows| {
        let runs = runs.iter().filter(move |run| run.shows == shows);
        runs.map(|run| (run, Peak::of(run, &run.grid_in(model)))).collect::<Vec<_>>()
    };
    let grants = of_kind(Shows::Ran);
    let mut runs = of_kind(Shows::Peak);
    runs.sort_by(|(_, a), (_, b)| {
        let by_points =
            a.own_points.total_cmp(&b.own_points).then(a.all_points.total_cmp(&b.all_points));
        by_points.then(a.sharing.total_cmp(&b.sharing)).then(b.figure.cmp(&a.figure))
    });
    // A sampled peak may have missed the true one, so of repeated runs the highest stands.
    runs.dedup_by_key(|(_, peak)| (peak.own_points, peak.all_points, peak.sharing));
    if are_trials {
        // Allocators treat small arrays differently, so the smallest trials mislead.
        let least_points = WINDOW * runs[runs.len() - 1].1.own_points;
        let small = runs.partition_point(|(_, peak)| peak.own_points < least_points);
        runs.drain(..small.min(runs.len().saturating_sub(TESTING_RUNS)));
    }

    let holds_less_than = |bytes_a_point: f64| {
        let is_less = |(_, peak): &&(&Run, Peak)| {
            peak.most(USUAL_TOLERANCE) < bytes_a_point * peak.least_own_points
        };
        runs.iter()
            .chain(&grants)
            .rfind(is_less)
            .map(|(run, peak)| less_than_an_array(model, run, peak))
    };
    if let Some(slip) = holds_less_than(LEAST_ARRAY_BYTES) {
        return Err(slip);
    }
    // A gathered field stands out on one rank among several, but only if that is seen in two proportions.
    let proportion = |run: &Run| f64::from(run.ranks().unwrap_or(1)) / f64::from(run.sharing());
    let shows_one_rank =
        runs.iter().any(|(run, _)| run.whose.is_of_a_rank() && run.ranks() > Some(1));
    let plain = Assumptions {
        tolerance: if are_trials { PRINTED_TOLERANCE } else { USUAL_TOLERANCE },
        dims: model.free_axes(),
        may_gather: shows_one_rank
            && runs.iter().any(|(run, _)| proportion(run) != proportion(runs[0].0)),
        may_steepen: false,
        plateau_runs: 0,
    };
    let peaks: Vec<_> = runs.iter().map(|&(_, peak)| peak).collect();
    let grants_only: Vec<_> = grants.iter().map(|&(_, grant)| grant).collect();
    // The program may only have smaller values than the options say. If its figures are odd in
    // another way too, this is still the likeliest cause.
    match (explain_within(&peaks, &grants_only, plain), holds_less_than(model.point_bytes() as f64))
    {
        (found, None) => found,
        (Err(_), Some(slip)) => Err(slip),
        (Ok(found), Some(slip)) => {
            let warning = RunRisk::LessThanAnArray { slip };
            Ok(Explanation { warning: Some(warning), ..found })
        }
    }
}

/// Explains the `peaks`, and narrows that by the `grants` that sufficed, unless they disagree.
fn explain_within(
    peaks: &[Peak],
    grants: &[Peak],
    plain: Assumptions,
) -> Result<Explanation, String> {
    if peaks.is_empty() {
        let programs =
            Programs::within(&[], grants, plain).ok_or("no program fits in these grants")?;
        return Ok(Explanation { programs, warning: None });
    }
    let found = explain(peaks, plain)?;
    if grants.is_empty() {
        return Ok(found);
    }
    Ok(match Programs::within(peaks, grants, found.programs.assumptions()) {
        Some(programs) => Explanation { programs, ..found },
        None => Explanation { warning: Some(RunRisk::GrantBelowPeaks), ..found },
    })
}

/// Names the likeliest slip behind a peak that is too small.
fn less_than_an_array(model: &Model, run: &Run, peak: &Peak) -> String {
    let slip = match (run.source, run.ranks()) {
        (Source::Trial, _) => {
            format!(
                "check the unit in --peak, and if the program prints one rank's peak, add --trial-ranks"
            )
        }
        (Source::Scheduler, _) => {
            "check the grid of that job, and whether it ran long enough to be sampled".into()
        }
        (Source::Typed(TypedUnit::Bytes), _) => {
            "a bare number is read as bytes, so if it is KiB, as GNU time prints it, end it with K".into()
        }
        (Source::Typed(TypedUnit::SmallM), _) => {
            "m is read as MiB, so if that was the run's minutes, give its peak memory instead".into()
        }
        (Source::Typed(TypedUnit::Other), None) => {
            "if it is one rank's, as sacct's MaxRSS is, add @ and the run's ranks, as in 512=400M@64".into()
        }
        (Source::Typed(TypedUnit::Other), Some(_)) => {
            format!("check its unit, the ranks after @, and --dims")
        }
    };
    format!(
        "the peak of {} for {} is less than one array, which takes {}{}; {slip}",
        bytes(run.peak_bytes()),
        grid_name(run.shape().unwrap_or_default()),
        bytes((peak.sharing * peak.least_own_points * model.point_bytes() as f64) as u64),
        if run.ranks().is_some() && run.whose.is_of_a_rank() { " on each rank" } else { "" },
    )
}
