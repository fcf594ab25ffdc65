//! The simplest account of some figures, or the slip that is likely if there is none.

use super::{
    linear::{Assumptions, Programs},
    peak::Peak,
};
use crate::{
    text::bytes,
    warning::{POOL_REMEDY, RunRisk},
};

/// By what share the peak of a past job may be off. Jobs differ by about 3%, and the rest leaves
/// room for the kernel's page tables.
pub(crate) const USUAL_TOLERANCE: f64 = 0.035;

/// Figures that scatter more widely than the second of these have some other cause.
const WIDE_TOLERANCES: [f64; 2] = [0.08, 0.16];

/// A figure that falls to under this share was not just rounded, however few its digits.
const CLEAR_FALL: f64 = 0.6;

/// Two runs are far enough apart to show growth if their points differ by this factor.
const TELLING_FACTOR: f64 = 1.5;

/// The programs that agree with the figures, and what is unusual about them.
pub(crate) struct Explanation {
    pub(crate) programs: Programs,
    pub(crate) warning: Option<RunRisk>,
}

/// Explains `peaks`, which are in increasing order of their own points. `plain` has the assumptions
/// to try first. The error says why no growth can explain them.
pub(crate) fn explain(peaks: &[Peak], plain: Assumptions) -> Result<Explanation, String> {
    let usual = Assumptions { tolerance: USUAL_TOLERANCE, ..plain };
    let under = |assumptions, warning: Option<RunRisk>| {
        Programs::agreeing(peaks, assumptions).map(|programs| Explanation { programs, warning })
    };
    let scattered = |tolerance: f64| {
        let warning = RunRisk::ScatteredRuns { percent: (100.0 * tolerance).round() as u64 };
        under(Assumptions { tolerance, ..plain }, Some(warning))
    };

    refuse_a_fall(peaks)?;
    if are_level(peaks, plain.tolerance) && grows_tellingly(&peaks[0], &peaks[peaks.len() - 1]) {
        return explain_level(peaks, plain);
    }
    let on_a_line = |tolerance: f64| {
        let on_plateau = |&count: &usize| are_level(&peaks[..count], tolerance);
        (0..peaks.len())
            .take_while(on_plateau)
            .find_map(|plateau_runs| under(Assumptions { tolerance, plateau_runs, ..plain }, None))
    };
    if let Some(found) = on_a_line(plain.tolerance).or_else(|| on_a_line(USUAL_TOLERANCE)) {
        return Ok(found);
    }
    // The figures of whole nodes bound a gathered field too loosely to assume one, but they may show one.
    if let Some(found) = under(Assumptions { may_gather: true, ..usual }, None) {
        return Ok(found);
    }
    refuse_a_higher_power(peaks, plain.dims)?;
    let found = under(Assumptions { may_steepen: true, ..usual }, Some(RunRisk::FasterGrowth));
    if let Some(found) = found.or_else(|| scattered(WIDE_TOLERANCES[0])) {
        return Ok(found);
    }
    refuse_a_lower_power(peaks, usual)?;
    scattered(WIDE_TOLERANCES[1]).ok_or_else(|| {
        "no steady growth explains these peaks; check each one's unit and its @RANKS, and leave out \
         any run that stopped early or reached a cap on its memory"
            .into()
    })
}

fn grows_tellingly(from: &Peak, to: &Peak) -> bool {
    to.own_points >= TELLING_FACTOR * from.own_points
        && to.gathered_points() >= from.gathered_points()
}

/// Whether one number agrees with all the `peaks`.
fn are_level(peaks: &[Peak], tolerance: f64) -> bool {
    let least = peaks.iter().map(|peak| peak.least(tolerance)).fold(0.0, f64::max);
    peaks.iter().all(|peak| peak.most_reported(tolerance) >= least)
}

/// A pool or a start-up hides the arrays, so the largest run's may take all of its peak.
fn explain_level(peaks: &[Peak], plain: Assumptions) -> Result<Explanation, String> {
    let is_constant = peaks.iter().all(|peak| peak.bytes() == peaks[0].bytes());
    let programs =
        Programs::agreeing(peaks, Assumptions { plateau_runs: peaks.len() - 1, ..plain });
    match programs.filter(|_| !is_constant) {
        None => Err(format!("the peaks do not grow with the grid, so {POOL_REMEDY}")),
        Some(programs) => Ok(Explanation { programs, warning: Some(RunRisk::LevelPeaks) }),
    }
}

fn refuse_a_fall(peaks: &[Peak]) -> Result<(), String> {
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

/// No overhead is negative, so memory that clearly outgrows the points has more axes.
fn refuse_a_higher_power(peaks: &[Peak], dims: usize) -> Result<(), String> {
    let [smallest, .., largest] = peaks else { return Ok(()) };
    let growth = largest.least(USUAL_TOLERANCE) / smallest.most(USUAL_TOLERANCE);
    let points = (largest.own_points / smallest.own_points)
        .max(largest.gathered_points() / smallest.gathered_points());
    let power = (dims as f64 * growth.ln() / points.ln()).round() as usize;
    match power.checked_sub(dims) {
        Some(1..=2) if points >= TELLING_FACTOR => Err(wrong_power(power, dims)),
        _ => Ok(()),
    }
}

/// Tries the same peaks on grids with fewer axes.
fn refuse_a_lower_power(peaks: &[Peak], usual: Assumptions) -> Result<(), String> {
    let agrees = |&power: &usize| {
        let on_fewer_axes = |peak: &Peak| {
            let all_points = peak.all_points.powf(power as f64 / usual.dims as f64);
            let share = all_points / peak.all_points;
            Peak {
                own_points: share * peak.own_points,
                least_own_points: share * peak.least_own_points,
                all_points,
                ..*peak
            }
        };
        Programs::agreeing(&peaks.iter().map(on_fewer_axes).collect::<Vec<_>>(), usual).is_some()
    };
    (1..usual.dims).rev().find(agrees).map_or(Ok(()), |power| Err(wrong_power(power, usual.dims)))
}

pub(crate) fn wrong_power(power: usize, dims: usize) -> String {
    format!(
        "the program's memory grows like N^{power}, but the grid's points grow like N^{dims}; it \
         looks {power}-D, so use --dims {power}, or describe its grid with --shape"
    )
}
