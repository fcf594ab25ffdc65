//! Detects the common mistakes in giving a run: a wrong unit, missing ranks, or the wrong number of dimensions.

use super::{
    linear::{Assumptions, Fit},
    observation::{Observation, USUAL_TOLERANCE, size_starts},
    rank_group::RankGroup,
};
use crate::{
    calibrate::{
        need::{LEAST_ARRAY_BYTES, RUNS_TO_TEST_A_LINE},
        run::{Origin, Run, TypedUnit},
        warnings::Doubt,
    },
    cluster::accounting::SAMPLING_SECONDS,
    grid::model::Model,
    text::{bytes, grid_name},
};

/// A larger grid's peak below this fraction of a smaller grid's is a real fall, however coarsely the two are rounded.
const CLEAR_FALL: f64 = 0.6;

/// Two runs are far enough apart to show growth if their points differ by this factor.
const CLEAR_GROWTH: f64 = 1.5;

/// The fit is retried with other numbers of dimensions only if its residual is over this many times the tolerance.
const CLEAR_LEAD: f64 = 2.0;

fn is_clearly_larger(from: &Observation, to: &Observation) -> bool {
    to.group.rank_points >= CLEAR_GROWTH * from.group.rank_points
        && to.group.gathered_points() >= from.group.gathered_points()
}

/// Whether all the `peaks` are equal within `tolerance`, though their grids grow.
pub(super) fn are_level(peaks: &[Observation], tolerance: f64) -> bool {
    let [first, .., last] = peaks else { return false };
    let least = peaks.iter().map(|peak| peak.least(tolerance)).fold(0.0, f64::max);
    let reaches_it = |peak: &Observation| peak.most(tolerance) / peak.undercount_factor >= least;
    is_clearly_larger(first, last) && peaks.iter().all(reaches_it)
}

/// Refuses `peaks` in which a clearly larger grid used less memory.
pub(super) fn refuse_falling_peaks(peaks: &[Observation]) -> Result<(), String> {
    for (index, small) in peaks.iter().enumerate() {
        let is_lower = |large: &&Observation| {
            large.most(USUAL_TOLERANCE) < small.least(USUAL_TOLERANCE)
                || large.undercount_factor * large.bytes() < CLEAR_FALL * small.bytes()
        };
        let mut larger = peaks[index..].iter().filter(|large| is_clearly_larger(small, large));
        if let Some(large) = larger.find(is_lower) {
            return Err(format!(
                "the peaks fall as N grows, from {} to {}; check their units, and if a peak is one \
                 rank's, add @RANKS to it",
                bytes(small.bytes() as u64),
                bytes(large.bytes() as u64)
            ));
        }
    }
    Ok(())
}

/// Refuses `peaks` that clearly follow another power of N than the grid's points do. `misfit` is their least
/// relative residual with the stated number of dimensions.
pub(super) fn refuse_wrong_dims(
    peaks: &[Observation],
    plain: Assumptions,
    misfit: f64,
) -> Result<(), String> {
    let dims = plain.dims;
    let agrees = |&power: &usize| {
        let on_other_axes = |peak: &Observation| {
            let factor = peak.group.grid_points.powf(power as f64 / dims as f64 - 1.0);
            let RankGroup { rank_points, grid_points, .. } = peak.group;
            let group = RankGroup {
                rank_points: factor * rank_points,
                grid_points: factor * grid_points,
                ..peak.group
            };
            Observation { group, least_rank_points: factor * peak.least_rank_points, ..*peak }
        };
        let moved: Vec<_> = peaks.iter().map(on_other_axes).collect();
        Fit::least_tolerance(&moved, plain).is_some_and(|other| other <= plain.tolerance)
    };
    // A start-up peak in the first of three runs looks like a higher power too, so that needs a fourth run.
    let sizes = size_starts(peaks).len();
    let highest = if sizes > RUNS_TO_TEST_A_LINE { dims + 2 } else { dims };
    let is_clear = sizes >= RUNS_TO_TEST_A_LINE && misfit > CLEAR_LEAD * plain.tolerance;
    let fitted = (1..=highest).rev().filter(|&power| is_clear && power != dims).find(agrees);
    let Some(power) = fitted.or(outgrown_power(peaks, dims)) else { return Ok(()) };
    Err(format!(
        "the program's memory grows like N^{power}, but the grid's points grow like N^{dims}; it \
         looks {power}-D, so use --dims {power}, or describe its grid with --shape"
    ))
}

/// The power of N that the peaks follow, if they grow clearly faster than the points. No overhead can explain that.
fn outgrown_power(peaks: &[Observation], dims: usize) -> Option<usize> {
    let [smallest, .., largest] = peaks else { return None };
    let growth = largest.least(USUAL_TOLERANCE) / smallest.most(USUAL_TOLERANCE);
    let points = (largest.group.rank_points / smallest.group.rank_points)
        .max(largest.group.gathered_points() / smallest.group.gathered_points());
    let power = (dims as f64 * growth.ln() / points.ln()).round() as usize;
    ((dims + 1..=dims + 2).contains(&power) && points >= CLEAR_GROWTH).then_some(power)
}

/// Warns of a peak that is smaller than one array of the grid. It is an error if even real f32 values would not fit.
pub(crate) fn less_than_an_array(runs: &[Run], model: &Model) -> Result<Option<Doubt>, String> {
    let smaller_than = |point_bytes: f64| {
        let finished = runs.iter().filter(|run| !run.bound.is_lower());
        let mut peaks = finished.map(|run| (run, Observation::of(run, &run.grid_in(model))));
        let found = peaks
            .rfind(|(_, peak)| peak.most(USUAL_TOLERANCE) < point_bytes * peak.least_rank_points);
        found.map(|(run, peak)| too_small(model, run, &peak))
    };
    if let Some(reason) = smaller_than(LEAST_ARRAY_BYTES) {
        return Err(reason);
    }
    // A peak that fftfit measured itself is right, whatever the options say of the arrays.
    let is_watched = runs.iter().any(|run| run.origin == Origin::Trial { is_printed: false });
    let reason = smaller_than(model.point_bytes() as f64).filter(|_| !is_watched);
    Ok(reason.map(|reason| Doubt::LessThanAnArray { reason }))
}

/// Describes a peak that is too small, with its likeliest cause.
fn too_small(model: &Model, run: &Run, peak: &Observation) -> String {
    let remedy = match (run.origin, run.ranks()) {
        (Origin::Trial { is_printed: false }, _) => {
            "check --dims, and if its memory is on a GPU or in a container, use --peak"
        }
        (Origin::Trial { is_printed: true }, _) => {
            "check the unit in --peak, and if the program prints one rank's peak, add --trial-ranks"
        }
        (Origin::Scheduler, _) => {
            "check the grid of that job, and whether it ran long enough to be sampled"
        }
        (Origin::Typed(TypedUnit::Bytes), _) => {
            "a bare number is read as bytes, so if it is KiB, as GNU time prints it, end it with K"
        }
        (Origin::Typed(TypedUnit::SmallM), _) => {
            "m is read as MiB, so if that was the run's minutes, give its peak memory instead"
        }
        (Origin::Typed(TypedUnit::Other), None) => {
            "if it is one rank's, as sacct's MaxRSS is, add @ and the run's ranks, as in 512=400M@64"
        }
        (Origin::Typed(TypedUnit::Other), Some(_)) => {
            "check its unit, the ranks after @, and --dims"
        }
    };
    format!(
        "the peak of {} for {} is less than one array, which takes {}{}; {remedy}",
        bytes(run.peak_bytes()),
        grid_name(run.shape().unwrap_or_default()),
        bytes((peak.group.ranks * peak.least_rank_points * model.point_bytes() as f64) as u64),
        if run.ranks().is_some() && run.scope.is_of_a_rank() { " on each rank" } else { "" },
    )
}

/// Warns of a peak that was typed without `/rank` or `/node`, and so is read as one rank's, but looks like a node's.
/// Either its ranks would not fit on a node of `model`, or it implies an unlikely `overhead` per rank.
pub(crate) fn figure_of_a_node(runs: &[Run], model: &Model, overhead: f64) -> Option<Doubt> {
    /// Few processes use this much before they allocate any array.
    const UNLIKELY_OVERHEAD: f64 = (2u64 << 30) as f64;
    let budget = model.given_budget();
    let is_too_much = |run: &&Run| {
        let on_a_node = run.nodes().map_or(1, |nodes| run.ranks().unwrap_or(1).div_ceil(nodes));
        let fills_a_node = !budget.is_per_rank()
            && run.peak_bytes().saturating_mul(on_a_node.into()) >= budget.bytes();
        fills_a_node || overhead >= UNLIKELY_OVERHEAD && model.description().overhead.is_none()
    };
    let mut unscoped =
        runs.iter().filter(|run| run.lacks_a_scope && run.ranks() > Some(1) && !model.is_on_gpu());
    unscoped
        .rfind(is_too_much)
        .map(|run| Doubt::FigureOfANode { run: run.name(), figure: run.peak_bytes() })
}

/// The error for `runs`, in increasing order, that all give only lower bounds. It asks for a run that helps.
pub(crate) fn only_lower_bounds(runs: &[Run]) -> String {
    let mut with_jobs = runs.iter().filter_map(|run| Some((run, run.job.as_ref()?)));
    if let Some((run, job)) = with_jobs.rfind(|(_, job)| job.is_too_short()) {
        return format!(
            "job {} ran for less than the {SAMPLING_SECONDS} s between a scheduler's samples of memory, so its {} is \
             only a lower bound; give a longer job or, if this one was sampled more often (`--acctg-freq=task=1`), \
             give its peak with --run",
            job.id.as_str(),
            bytes(run.peak_bytes())
        );
    }
    let largest = &runs[runs.len() - 1];
    let limits_in_job = match (largest.is_a_limit(), largest.ranks()) {
        (true, Some(ranks)) => ranks.div_ceil(largest.ranks_in_figure()),
        _ => 1,
    };
    let halved: Vec<_> =
        largest.shape().unwrap_or_default().iter().map(|length| length.div_ceil(2)).collect();
    format!(
        "the run of {} was killed or failed, which shows that it needs more than {} in all, but not how much \
         more; run a smaller grid, such as {}, on the same ranks, and give that run with --job or --run",
        largest.name(),
        bytes(largest.peak_bytes().saturating_mul(limits_in_job.into())),
        grid_name(&halved)
    )
}
