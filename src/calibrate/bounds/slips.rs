//! The mistakes that people often make in giving a run, and the signs of each.

use super::{
    linear::{Assumptions, Programs},
    peak::{Peak, Share, USUAL_TOLERANCE, sizes_of},
};
use crate::{
    calibrate::{
        need::{LEAST_ARRAY_BYTES, TESTING_RUNS},
        run::{Run, Shows, Source, TypedUnit},
        warnings::Doubt,
    },
    grid::model::Model,
    text::{bytes, grid_name},
};

/// A figure that falls to under this share was not just rounded, however few its digits.
const CLEAR_FALL: f64 = 0.6;

/// Two runs are far enough apart to show growth if their points differ by this factor.
const TELLING_FACTOR: f64 = 1.5;

/// Another power of N must explain the peaks this many times better than the grid's own does.
const CLEAR_LEAD: f64 = 2.0;

fn grows_tellingly(from: &Peak, to: &Peak) -> bool {
    to.share.own_points >= TELLING_FACTOR * from.share.own_points
        && to.share.gathered_points() >= from.share.gathered_points()
}

/// Whether one number agrees with all the `peaks`, though their grids grow.
pub(super) fn are_level(peaks: &[Peak], tolerance: f64) -> bool {
    let [first, .., last] = peaks else { return false };
    let least = peaks.iter().map(|peak| peak.least(tolerance)).fold(0.0, f64::max);
    let reaches_it = |peak: &Peak| peak.most(tolerance) / peak.left_out_factor >= least;
    grows_tellingly(first, last) && peaks.iter().all(reaches_it)
}

pub(super) fn refuse_a_fall(peaks: &[Peak]) -> Result<(), String> {
    for (index, small) in peaks.iter().enumerate() {
        let is_lower = |large: &&Peak| {
            large.most(USUAL_TOLERANCE) < small.least(USUAL_TOLERANCE)
                || large.left_out_factor * large.bytes() < CLEAR_FALL * small.bytes()
        };
        let mut larger = peaks[index..].iter().filter(|large| grows_tellingly(small, large));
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

/// Refuses peaks that have this `misfit` on the grid's own axes, and clearly follow another count of axes.
pub(super) fn refuse_another_power(
    peaks: &[Peak],
    plain: Assumptions,
    misfit: f64,
) -> Result<(), String> {
    let dims = plain.dims;
    let agrees = |&power: &usize| {
        let on_other_axes = |peak: &Peak| {
            let factor = peak.share.all_points.powf(power as f64 / dims as f64 - 1.0);
            let Share { own_points, all_points, .. } = peak.share;
            let share = Share {
                own_points: factor * own_points,
                all_points: factor * all_points,
                ..peak.share
            };
            Peak { share, least_own_points: factor * peak.least_own_points, ..*peak }
        };
        let moved: Vec<_> = peaks.iter().map(on_other_axes).collect();
        Programs::least_tolerance(&moved, plain).is_some_and(|other| other <= plain.tolerance)
    };
    // Three runs whose first peaked at its start look like a higher power too, so that takes a fourth.
    let sizes = sizes_of(peaks).len();
    let highest = if sizes > TESTING_RUNS { dims + 2 } else { dims };
    let is_clear = sizes >= TESTING_RUNS && misfit > CLEAR_LEAD * plain.tolerance;
    let fitted = (1..=highest).rev().filter(|&power| is_clear && power != dims).find(agrees);
    let Some(power) = fitted.or(outgrown_power(peaks, dims)) else { return Ok(()) };
    Err(format!(
        "the program's memory grows like N^{power}, but the grid's points grow like N^{dims}; it \
         looks {power}-D, so use --dims {power}, or describe its grid with --shape"
    ))
}

/// No overhead is negative, so memory that clearly outgrows the points has more axes.
fn outgrown_power(peaks: &[Peak], dims: usize) -> Option<usize> {
    let [smallest, .., largest] = peaks else { return None };
    let growth = largest.least(USUAL_TOLERANCE) / smallest.most(USUAL_TOLERANCE);
    let points = (largest.share.own_points / smallest.share.own_points)
        .max(largest.share.gathered_points() / smallest.share.gathered_points());
    let power = (dims as f64 * growth.ln() / points.ln()).round() as usize;
    ((dims + 1..=dims + 2).contains(&power) && points >= TELLING_FACTOR).then_some(power)
}

/// A peak that is less than one array is nearly always a slip. It is an error if no precision explains it.
pub(crate) fn less_than_an_array(runs: &[Run], model: &Model) -> Result<Option<Doubt>, String> {
    let holding_less_than = |point_bytes: f64| {
        let finished = runs.iter().filter(|run| run.shows != Shows::Killed);
        let mut peaks = finished.map(|run| (run, Peak::of(run, &run.grid_in(model))));
        let found = peaks
            .rfind(|(_, peak)| peak.most(USUAL_TOLERANCE) < point_bytes * peak.least_own_points);
        found.map(|(run, peak)| too_small(model, run, &peak))
    };
    if let Some(slip) = holding_less_than(LEAST_ARRAY_BYTES) {
        return Err(slip);
    }
    // Whatever the arrays are like, a watched peak is right.
    let is_watched = runs.iter().any(|run| run.source == Source::Trial { is_printed: false });
    let slip = holding_less_than(model.point_bytes() as f64).filter(|_| !is_watched);
    Ok(slip.map(|slip| Doubt::LessThanAnArray { slip }))
}

/// Names the likeliest slip behind a peak that is too small.
fn too_small(model: &Model, run: &Run, peak: &Peak) -> String {
    let slip = match (run.source, run.ranks()) {
        (Source::Trial { is_printed: false }, _) => {
            "check --dims, and if its memory is on a GPU or in a container, use --peak"
        }
        (Source::Trial { is_printed: true }, _) => {
            "check the unit in --peak, and if the program prints one rank's peak, add --trial-ranks"
        }
        (Source::Scheduler, _) => {
            "check the grid of that job, and whether it ran long enough to be sampled"
        }
        (Source::Typed(TypedUnit::Bytes), _) => {
            "a bare number is read as bytes, so if it is KiB, as GNU time prints it, end it with K"
        }
        (Source::Typed(TypedUnit::SmallM), _) => {
            "m is read as MiB, so if that was the run's minutes, give its peak memory instead"
        }
        (Source::Typed(TypedUnit::Other), None) => {
            "if it is one rank's, as sacct's MaxRSS is, add @ and the run's ranks, as in 512=400M@64"
        }
        (Source::Typed(TypedUnit::Other), Some(_)) => {
            "check its unit, the ranks after @, and --dims"
        }
    };
    format!(
        "the peak of {} for {} is less than one array, which takes {}{}; {slip}",
        bytes(run.peak_bytes()),
        grid_name(run.shape().unwrap_or_default()),
        bytes((peak.share.ranks * peak.least_own_points * model.point_bytes() as f64) as u64),
        if run.ranks().is_some() && run.whose.is_of_a_rank() { " on each rank" } else { "" },
    )
}

/// A figure that was typed with no word of whose it is counts as a rank's. This names one that no node of
/// `model` could have held for each of its ranks, or that would make the `overhead` of a rank unlikely.
pub(crate) fn figure_of_a_node(runs: &[Run], model: &Model, overhead: f64) -> Option<Doubt> {
    /// One process is unlikely to hold so many bytes whatever its grid.
    const UNLIKELY_OVERHEAD: f64 = (2u64 << 30) as f64;
    let budget = model.given_budget();
    let is_too_much = |run: &&Run| {
        let on_a_node = run.nodes().map_or(1, |nodes| run.ranks().unwrap_or(1).div_ceil(nodes));
        let fills_a_node = !budget.is_per_rank()
            && run.peak_bytes().saturating_mul(on_a_node.into()) >= budget.bytes();
        fills_a_node || overhead >= UNLIKELY_OVERHEAD && model.description().overhead.is_none()
    };
    let mut unnamed =
        runs.iter().filter(|run| run.is_unnamed && run.ranks() > Some(1) && !model.is_on_gpu());
    unnamed
        .rfind(is_too_much)
        .map(|run| Doubt::FigureOfANode { run: run.name(), figure: run.peak_bytes() })
}

/// Says what a `killed` run proves, and which run would size a job.
pub(crate) fn only_killed(killed: &Run) -> String {
    let with_as_much = match (killed.is_a_grant(), killed.ranks()) {
        (true, Some(ranks)) => ranks.div_ceil(killed.sharing()),
        _ => 1,
    };
    let halved: Vec<_> =
        killed.shape().unwrap_or_default().iter().map(|length| length.div_ceil(2)).collect();
    format!(
        "the run of {} was killed or failed, which shows that it needs more than {} in all, but not how much \
         more; run a smaller grid, such as {}, on the same ranks, and give that run with --job or --run",
        killed.name(),
        bytes(killed.peak_bytes().saturating_mul(with_as_much.into())),
        grid_name(&halved)
    )
}
